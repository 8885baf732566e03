"""Know the trades that the floor already has, so that a file imported twice adds nothing.

A row with no id gets one made from what it says, not from how the file spells it: `i-DIGEST[-HHMM]-N`, where N
counts the rows of the file that say the same. Floors keep these ids for good, so the recipe must never change.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from hashlib import blake2b
from typing import NamedTuple

from terminal.files.importing.rows import Verdict
from terminal.floor.commands import Trade
from terminal.floor.refusal import Refusal, quoted
from terminal.journal.records import Records

_PREFIX = "i-"
_DIGEST_END = len(_PREFIX) + 16


class ReadTrade(NamedTuple):
    row: int
    trade: Trade  # Its id is empty if the row gave none.
    minute: str


def _facts(trade: Trade) -> str:
    """Whether an unsigned quantity is a buy depends on the rest of its file, so only a sell tells trades apart."""
    return _joined(
        *(str(trade.date), trade.option_class, trade.member, trade.contracts, trade.kind, trade.in_person),
        *(trade.series, trade.side, None if trade.price is None else str(trade.price)),
    )


def _joined(
    day: str,
    option_class: str,
    member: str,
    contracts: int,
    kind: str,
    in_person: bool,
    series: str | None,
    side: str | None,
    price: str | None,
) -> str:
    sold = "sell" if side == "sell" else ""
    return f"{day}\n{option_class}\n{member}\n{contracts}\n{kind}\n{in_person:d}\n{series or ''}\n{sold}\n{price or ''}"


def sift(trades: Sequence[ReadTrade], records: Records) -> Iterator[Verdict]:
    days = {str(each.trade.date) for each in trades}
    query = (
        "SELECT id, date, class, member, contracts, kind, in_person, series, side, price FROM trades "
        "WHERE class = ? AND date BETWEEN ? AND ?"
    )
    span = (min(days, default=""), max(days, default=""))
    stored = {
        id: _joined(*facts)
        for option_class in {each.trade.option_class for each in trades}
        for id, *facts in records.execute(query, (option_class, *span))
        if facts[0] in days
    }
    yield from _with_ids([each for each in trades if each.trade.id], stored)
    yield from _without_ids([each for each in trades if not each.trade.id], stored)


def _with_ids(trades: Sequence[ReadTrade], stored: dict[str, str]) -> Iterator[Verdict]:
    first_rows: dict[str, int] = {}
    named = {each.trade.id for each in trades}
    recased = {id.casefold(): facts for id, facts in stored.items() if id not in named} if trades else {}
    for row, trade, _ in trades:
        first = first_rows.setdefault(trade.id, row)
        known = stored.get(trade.id) or recased.get(trade.id.casefold())
        if first != row:
            yield row, _taken(trade, f"is also that of row {first}")
        elif known and known == _facts(trade):
            yield row, None
        else:
            yield row, _taken(trade, "is that of another trade on the floor") if trade.id in stored else trade


def _taken(trade: Trade, cause: str) -> Refusal:
    message = f"Trade id {quoted(trade.id)} {cause}. Give each trade its own, or leave the id column out."
    return Refusal("duplicate_id", message, "id")


def _without_ids(trades: Sequence[ReadTrade], stored: dict[str, str]) -> Iterator[Verdict]:
    """Times tell like trades apart. A trade with no time stands for one with any, in the file or on the floor."""
    seen: Counter[str] = Counter()
    unmatched: list[ReadTrade] = []
    for each in trades:
        stem = _PREFIX + blake2b(_facts(each.trade).encode(), digest_size=8).hexdigest()
        stem += f"-{each.minute}" if each.minute else ""
        seen[stem] += 1
        each.trade.id = f"{stem}-{seen[stem]}"
        if stored.pop(each.trade.id, None):
            yield each.row, None
        else:
            unmatched.append(each)
    spare: defaultdict[bool, Counter[str]] = defaultdict(Counter)  # By whether they have a time.
    for id in stored:
        if id.startswith(_PREFIX):
            spare[id.count("-") == 3][id[:_DIGEST_END]] += 1
    for row, trade, minute in unmatched:
        others, stem = spare[not minute], trade.id[:_DIGEST_END]
        if others.get(stem):
            others[stem] -= 1
            yield row, None
        else:
            yield row, trade
