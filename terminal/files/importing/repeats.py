"""Know the trades that the floor already has, so that a file imported twice adds nothing.

A row with no id gets one made from what it says, not from how the file spells it: `i-DIGEST[-HHMM]-N`, where N
counts the rows of the file that say the same. Floors keep these ids for good, so the recipe must never change.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from hashlib import blake2b
from itertools import accumulate, chain, groupby

from msgspec.structs import replace

from terminal.desk.desk import Viewpoint
from terminal.files.importing.counting import ReadTrade
from terminal.files.importing.rows import Verdict
from terminal.floor.commands import Trade
from terminal.floor.refusal import Refusal, quoted
from terminal.queries import ListTradeFacts, TradeFacts

_ROWS_ASKED_AT_ONCE = 10_000
_PREFIX = "i-"
_DIGEST_END = len(_PREFIX) + 16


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
    in_person: int,
    series: str | None,
    side: str | None,
    price: str | None,
) -> str:
    sold = "sell" if side == "sell" else ""
    return f"{day}\n{option_class}\n{member}\n{contracts}\n{kind}\n{in_person:d}\n{series or ''}\n{sold}\n{price or ''}"


def sift(trades: Sequence[ReadTrade], undone: Sequence[ReadTrade], desk: Viewpoint) -> Iterator[Verdict]:
    """A verdict on each of `trades`, and a refusal for each trade in `undone` that still stands on the floor."""
    stored: dict[str, str] = {}
    void: set[str] = set()
    for facts in _on_the_floor(chain(trades, undone), desk):
        stored[facts.id] = _digest(_joined(*facts[2:]))
        if facts.void_entry:
            void.add(facts.id)
    with_ids, without = [each for each in trades if each.trade.id], [each for each in trades if not each.trade.id]
    yield from _with_ids(with_ids, stored)
    for each in with_ids:
        stored.pop(each.trade.id, None)
    yield from _without_ids(without, stored)
    yield from _still_standing(undone, {id: digest for id, digest in stored.items() if undone and id not in void})


def _on_the_floor(trades: Iterable[ReadTrade], desk: Viewpoint) -> Iterator[TradeFacts]:
    """The floor's trades of the same classes and dates. They are asked for some days at a time, to spare memory."""
    rows: defaultdict[str, Counter[date]] = defaultdict(Counter)
    for each in trades:
        assert each.trade.date is not None
        rows[each.trade.option_class][each.trade.date] += 1
    for option_class, by_day in rows.items():
        days = sorted(by_day)
        for _, part in groupby(zip(accumulate(by_day[day] for day in days), days, strict=True), _part_of):
            wanted = {str(day): day for _, day in part}
            query = ListTradeFacts(option_class, min(wanted.values()), max(wanted.values()))
            yield from (facts for facts in desk.ask(query) if facts.date in wanted)


def _part_of(counted_day: tuple[int, date]) -> int:
    return counted_day[0] // _ROWS_ASKED_AT_ONCE


def _digest(facts: str) -> str:
    return blake2b(facts.encode(), digest_size=8).hexdigest()


def _digests(each: ReadTrade) -> Iterator[str]:
    """Its own, and then any under which an earlier import may have recorded the row."""
    yield _digest(_facts(each.trade))
    if each.is_series_inferred and each.trade.series:
        yield _digest(_facts(replace(each.trade, series=None)))


def _with_ids(trades: Sequence[ReadTrade], stored: dict[str, str]) -> Iterator[Verdict]:
    first_rows: dict[str, int] = {}
    named = {each.trade.id for each in trades}
    recased = {id.casefold(): digest for id, digest in stored.items() if id not in named} if trades else {}
    for each in trades:
        row, trade = each.row, each.trade
        first = first_rows.setdefault(trade.id, row)
        known = stored.get(trade.id) or recased.get(trade.id.casefold())
        if first != row:
            yield row, _taken(trade, f"is also that of row {first}")
        elif known and known in _digests(each):
            yield row, None
        else:
            yield row, _taken(trade, "is that of another trade on the floor") if trade.id in stored else trade


def _taken(trade: Trade, cause: str) -> Refusal:
    message = f"Trade id {quoted(trade.id)} {cause}. Give each trade its own, or leave the id column out."
    return Refusal("duplicate_id", message, "id")


def _without_ids(trades: Sequence[ReadTrade], stored: dict[str, str]) -> Iterator[Verdict]:
    """Times tell like trades apart. A trade with no time stands for one with any, in the file or on the floor.

    The trades that it matches are taken out of `stored`.
    """
    firsts: set[str] = set()
    later: Counter[str] = Counter()  # Few rows repeat another, so only those are counted.
    unmatched: list[ReadTrade] = []
    for each in trades:
        stem = _PREFIX + next(_digests(each)) + (f"-{each.minute}" if each.minute else "")
        if (id := f"{stem}-1") in firsts:
            later[stem] += 1
            id = f"{stem}-{later[stem] + 1}"
        else:
            firsts.add(id)
        each.trade.id = id
        if stored.pop(each.trade.id, None):
            yield each.row, None
        else:
            unmatched.append(each)
    del firsts
    spare: defaultdict[str, list[str]] = defaultdict(list)  # By digest.
    for id in stored if unmatched else ():
        if id.startswith(_PREFIX):
            spare[id[len(_PREFIX) : _DIGEST_END]].append(id)
    for each in unmatched:
        alike = (id for digest in _digests(each) for id in spare.get(digest, ())) if spare else ()
        if match := next((id for id in alike if _could_be_at(id, each.minute)), None):
            spare[match[len(_PREFIX) : _DIGEST_END]].remove(match)
            del stored[match]
        yield each.row, None if match else each.trade


def _could_be_at(id: str, minute: str) -> bool:
    return not minute or id.count("-") != 3 or id.split("-")[2] == minute


def _still_standing(undone: Sequence[ReadTrade], stored: dict[str, str]) -> Iterator[Verdict]:
    """An earlier import may have recorded a trade before it was cancelled. It must not count beside its rebooking."""
    imported: defaultdict[str, list[str]] = defaultdict(list)
    for id, digest in stored.items():
        if id.startswith(_PREFIX):
            imported[digest].append(id)
    for each in undone:
        named = (id for id in (each.original_id, each.trade.id) if id in stored and stored[id] in _digests(each))
        minute = "" if each.role == "cancellation" else each.minute
        alike = (id for digest in _digests(each) for id in imported[digest] if _could_be_at(id, minute))
        if found := next(chain(named, alike), None):
            message = f"The file cancels this trade, but the floor has it as {quoted(found)}. Void that trade first."
            yield each.row, Refusal("cancelled_trade", message)
