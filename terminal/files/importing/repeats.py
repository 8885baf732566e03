"""Leave out what the floor already has: a file's earlier import, and the fills, tickets and trades in a history.

A row with no id gets one made from what it says, not from how the file spells it: `i-DIGEST[-TIME][-aACCOUNT]-N`,
where N counts the rows of the file that say the same. Floors keep these ids for good, so DIGEST must never change.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from functools import lru_cache
from hashlib import blake2b
from itertools import accumulate, chain, groupby
from typing import Literal, TypeVar

from msgspec import Struct

from terminal.desk.desk import Viewpoint
from terminal.errors import Cancelled
from terminal.files.importing.choices import Progress
from terminal.files.importing.counting import ReadTrade
from terminal.files.importing.report import Notes
from terminal.files.importing.rows import Verdict
from terminal.files.importing.words import words_of
from terminal.floor.calendar import local_time
from terminal.floor.history import FillRecord
from terminal.floor.refusal import Refusal, quoted
from terminal.rules.nbbo import opposite
from terminal.views.queries import Filter, ListTradeFacts, ReadFills, TradeFacts

T = TypeVar("T")
Source = Literal["import", "trade", "ticket", "fill"]
_Match = tuple[int, Source]  # A row, and what the floor has it as.
_SAID = {"trade": "trades entered in another way", "ticket": "shares of crowd tickets", "fill": "fills"}
_ROWS_AT_ONCE = 10_000  # The floor's side is held for this many of the file's rows, to spare memory.
_MADE_ID = re.compile(r"i-[0-9a-f]{16}(?:-(\d{4}|\d{6}))?(?:-a([0-9a-f]{6}))?-\d+")
_CENT = Decimal("0.01")


class _Recorded(Struct, gc=False):
    """A member's part in a trade or a fill. What the floor was not told is None or empty."""

    id: str
    source: Source
    day: str
    option_class: str
    member: str
    contracts: int
    series: str | None
    side: str | None
    price: Decimal | None
    is_void: bool
    clock: str = ""
    account: str = ""
    terms: tuple[str, bool] | None = None  # Its kind, and whether it was in person.
    is_matched: bool = False


class Repeats:
    """Each thing on the floor stands for one row, or for several that add up to it, and for no more."""

    def __init__(self, desk: Viewpoint, time_zone: str, is_floors_own: bool, notes: Notes, progress: Progress) -> None:
        self._desk, self._time_zone, self._notes, self._progress = desk, time_zone, notes, progress
        self._is_floors_own = is_floors_own

    def sift(self, trades: Sequence[ReadTrade], undone: Sequence[ReadTrade]) -> Iterator[Verdict]:
        """A verdict on each of `trades`, and a refusal for each trade in `undone` that still stands on the floor."""
        first_rows: dict[str, int] = {}
        by_day: defaultdict[date, tuple[list[ReadTrade], list[ReadTrade]]] = defaultdict(lambda: ([], []))
        for each in trades:
            if each.trade.id and (first := first_rows.setdefault(each.trade.id, each.row)) != each.row:
                yield each.row, _taken(each, f"is also that of row {first}")
            else:
                by_day[each.day][0].append(each)
        for each in undone:
            by_day[each.day][1].append(each)
        days = sorted(by_day)
        counted = zip(accumulate(len(by_day[day][0]) for day in days), days, strict=True)
        for _, part in groupby(counted, lambda pair: pair[0] // _ROWS_AT_ONCE):
            rows, cancelled = (list(chain(*lists)) for lists in zip(*(by_day[day] for _, day in part), strict=True))
            recorded = {each.id: each for each in self._trades_beside([*rows, *cancelled])}
            yield from self._sift_part(rows, recorded)
            yield from _still_standing(cancelled, recorded)

    def _sift_part(self, rows: list[ReadTrade], recorded: dict[str, _Recorded]) -> Iterator[Verdict]:
        with_ids = {each.row for each in rows if each.trade.id}
        named = {each.trade.id for each in rows if each.trade.id}
        recased = {id.casefold(): each for id, each in recorded.items() if id not in named} if named else {}
        _give_ids(each for each in rows if not each.trade.id)
        new: dict[int, ReadTrade] = {}
        for each in rows:
            known = recorded.get(each.trade.id) or recased.get(each.trade.id.casefold())
            if known and (each.row not in with_ids or (_is_same(each, known) and known.terms == _terms(each))):
                known.is_matched = True
                yield each.row, None
            elif each.trade.id in recorded:
                yield each.row, _taken(each, "is that of another trade on the floor")
            else:
                new[each.row] = each
        spare = [
            each for each in recorded.values() if not each.is_matched and (each.source == "import" or not each.is_void)
        ]
        spare = _without_tickets_twice(spare, list(self._fills_beside(new.values())))
        spare.sort(key=lambda each: each.is_void)  # What still stands is matched first.
        matches = [*self._one_for_one(new, spare, with_ids), *self._sums(new, spare, with_ids)] if spare else []
        for row, source in sorted(matches):
            if source != "import":
                self._notes.add(f"Left out what the floor already has as {_SAID[source]}", row)
            yield row, None
        yield from ((row, each.trade) for row, each in new.items())

    def _one_for_one(self, new: dict[int, ReadTrade], spare: list[_Recorded], with_ids: set[int]) -> Iterator[_Match]:
        """The rows that the floor has under other ids, surest first."""
        alike: defaultdict[tuple[str, str, str, int], list[_Recorded]] = defaultdict(list)
        for each in spare:
            alike[each.day, each.member, each.series or each.option_class, each.contracts].append(each)
        for by_series, by_clock in ((True, True), (True, False), (False, False)):
            for row in list(new.values()):
                name = row.option if by_series else row.trade.option_class
                for each in alike.get((str(row.day), row.trade.member, name, row.trade.contracts), ()):
                    is_timely = not by_clock or _agree(row.clock, each.clock)
                    if is_timely and self._may_be(row, each, with_ids) and _is_same(row, each):
                        yield from _matched(new, [row], [each])
                        break

    def _sums(self, new: dict[int, ReadTrade], spare: list[_Recorded], with_ids: set[int]) -> Iterator[_Match]:
        """A broker may give an order one row for all its fills, or cut one trade into several rows."""
        alike: defaultdict[tuple[str, str, str | None], list[_Recorded]] = defaultdict(list)
        for each in spare:
            if each.source != "import":
                alike[each.day, each.member, each.series].append(each)
        orders: defaultdict[tuple[str, str, str, str | None], list[ReadTrade]] = defaultdict(list)
        for row in new.values() if alike else ():
            orders[str(row.day), row.trade.member, row.option, row.trade.side].append(row)
        for (day, member, series, _), rows in orders.items():
            beside = (each for name in (series, None) for each in alike.get((day, member, name), ()))
            parts = [each for each in beside if self._may_be(rows[0], each, with_ids) and _is_like(rows[0], each)]
            for row in rows if parts else ():
                left = [(each, each.contracts, each.price) for each in parts if not each.is_matched and each.series]
                if run := _run_that_makes(left, row.trade.contracts, row.trade.price):
                    yield from _matched(new, [row], run)
            for each in (each for each in parts if not each.is_matched):
                pieces = [(row, row.trade.contracts, row.trade.price) for row in rows if row.row in new]
                if cut := _run_that_makes(pieces, each.contracts, each.price):
                    yield from _matched(new, cut, [each])

    def _may_be(self, row: ReadTrade, other: _Recorded, with_ids: set[int]) -> bool:
        """Whether the row could be a second record of the other, whatever their terms."""
        has_id = row.row in with_ids
        if other.is_matched:
            return False
        if other.source == "import":
            is_same_origin = _agree(row.clock, other.clock) and _agree(_account_key(row.account), other.account)
            is_same_kind = other.terms == _terms(row) and row.is_sale == (other.side == "sell")
            return is_same_origin and is_same_kind and (not has_id or row.series is not None)
        if row.series is None:  # A class and a size alone are too little to tell one trade from another.
            return False
        if other.source == "trade" and has_id:
            return not self._is_floors_own and not _are_of_one_numbering(row.trade.id, other.id)
        return True

    def _trades_beside(self, rows: Sequence[ReadTrade]) -> Iterator[_Recorded]:
        days: defaultdict[str, set[date]] = defaultdict(set)
        for each in rows:
            days[each.trade.option_class].add(each.day)
        for option_class, own in days.items():
            wanted, query = set(map(str, own)), ListTradeFacts(option_class, min(own), max(own))
            yield from (_from_trade(facts) for facts in self._desk.ask(query) if facts.date in wanted)

    def _fills_beside(self, rows: Iterable[ReadTrade]) -> Iterator[_Recorded]:
        """The fills of the same members, series and days."""
        wanted: defaultdict[date, set[tuple[str, str]]] = defaultdict(set)
        for row in rows:
            if row.series:
                wanted[row.day].add((row.trade.member, row.option))
        looked_at = 0
        for day, pairs in wanted.items():
            members = {member for member, _ in pairs}
            own_day, reached, end = Filter(day, day, member=min(members) if len(members) == 1 else None), 0, None
            while end is None or reached < end:
                if not self._progress("Comparing with the floor's fills", looked_at, 0):
                    raise Cancelled
                batch = self._desk.ask(ReadFills(own_day, reached, end))
                reached, end, looked_at = batch.reached, batch.end, looked_at + len(batch.rows)
                for record in batch.rows:
                    yield from _from_fill(record, pairs, self._time_zone)


def _matched(new: dict[int, ReadTrade], rows: Sequence[ReadTrade], found: Sequence[_Recorded]) -> list[_Match]:
    """Takes the rows out of `new`, and marks what they match."""
    for each in found:
        each.is_matched = True
    return [(new.pop(row.row).row, found[0].source) for row in rows]


def _from_trade(facts: TradeFacts) -> _Recorded:
    made = _MADE_ID.fullmatch(facts.id)
    source: Source = "import" if made else "ticket" if facts.id.startswith(f"{facts.date}/") else "trade"
    price, terms = None if facts.price is None else Decimal(facts.price), (facts.kind, bool(facts.in_person))
    clock, account = made.groups("") if made else ("", "")
    what = (facts.date, facts.option_class, facts.member, facts.contracts, facts.series, facts.side, price)
    return _Recorded(facts.id, source, *what, facts.void_entry is not None, clock, account, terms)


def _from_fill(record: FillRecord, wanted: set[tuple[str, str]], time_zone: str) -> Iterator[_Recorded]:
    """A fill has a second member where the order was a booking. A busted share of a ticket may be traded anew."""
    fill, is_busted = record.fill, record.bust_reason is not None
    source: Source = "ticket" if fill.method == "crowd" else "fill"
    price = None if fill.former_price else fill.price  # A broker's file may have either price of an adjusted fill.
    for member, side in ((fill.member, opposite(fill.side)), (fill.order_member, fill.side)):
        if member and (member, fill.series) in wanted and not (is_busted and source == "ticket"):
            what = (str(fill.day), fill.option_class, member, fill.contracts, fill.series, side, price)
            yield _Recorded(fill.order, source, *what, is_busted, f"{local_time(fill.at, time_zone):%H%M}")


def _without_tickets_twice(trades: list[_Recorded], fills: list[_Recorded]) -> list[_Recorded]:
    """A ticket's share is both a trade and a fill for each of its legs, which are what a broker lists."""
    shares = [each for each in fills if each.source == "ticket"]
    alike = {(each.day, each.member, each.series, each.contracts) for each in shares}
    tickets = {(f"{each.day}/{each.id}", each.member) for each in shares}
    return fills + [
        each
        for each in trades
        if each.source != "ticket"
        or not (
            (each.day, each.member, each.series, each.contracts) in alike
            or (each.id.rpartition("/")[0], each.member) in tickets
        )
    ]


def _terms(row: ReadTrade) -> tuple[str, bool]:
    return row.trade.kind, row.trade.in_person


def _is_like(row: ReadTrade, other: _Recorded) -> bool:
    """The same but for size and price, as far as both say."""
    trade = row.trade
    return (
        (str(row.day), trade.option_class, trade.member) == (other.day, other.option_class, other.member)
        and other.series in (None, row.option)
        and (other.side == trade.side or None in (other.side, trade.side))
    )


def _is_same(row: ReadTrade, other: _Recorded) -> bool:
    trade = row.trade
    is_same_price = other.price == trade.price or other.price is None or trade.price is None
    return trade.contracts == other.contracts and is_same_price and _is_like(row, other)


def _agree(one: str, other: str) -> bool:
    """Two times or accounts, of which either may be missing or less exact."""
    return one.startswith(other) or other.startswith(one)


def _are_of_one_numbering(one: str, other: str) -> bool:
    """Two ids from one broker are two trades. An id from a broker and one from the booth may be the same trade."""
    return re.sub(r"\d+", "0", one) == re.sub(r"\d+", "0", other) or len(one) == len(other) >= 8


def _run_that_makes(parts: Sequence[tuple[T, int, Decimal | None]], contracts: int, price: Decimal | None) -> list[T]:
    """Neighbours whose sizes add up to `contracts`, and whose prices average `price`. Empty if there are none."""
    at_the_price = [part for part in parts if part[2] == price]
    for listed in (at_the_price, parts):
        start = total = 0
        for end, (_, size, _) in enumerate(listed, 1):
            total += size
            while total > contracts:
                total, start = total - listed[start][1], start + 1
            if total == contracts:
                run = listed[start:end]
                over = [n * (each - price) for _, n, each in run if each and price]
                if abs(sum(over, Decimal(0))) < total * _CENT:
                    return [part for part, _, _ in run]
    return []


@lru_cache(maxsize=256)
def _account_key(account: str) -> str:
    """Hashed, since witnesses see a trade's id. A spreadsheet drops a number's leading zeros."""
    plain = words_of(account).replace(" ", "").lstrip("0")
    return blake2b(plain.encode(), digest_size=3).hexdigest() if plain else ""


def _give_ids(rows: Iterable[ReadTrade]) -> None:
    """Whether an unsigned quantity is a buy depends on the rest of its file, so only a sell tells trades apart."""
    counts: dict[str, int] = {}
    for row in rows:
        t, price = row.trade, "" if row.trade.price is None else row.trade.price
        said = f"{t.date!s}\n{t.option_class}\n{t.member}\n{t.contracts}\n{t.kind}\n{t.in_person:d}\n{t.series or ''}"
        digest = blake2b(f"{said}\n{'sell' * row.is_sale}\n{price!s}".encode(), digest_size=8).hexdigest()
        account = _account_key(row.account)
        stem = f"i-{digest}{row.clock and '-'}{row.clock}{account and '-a'}{account}"
        counts[stem] = count = counts.get(stem, 0) + 1
        t.id = f"{stem}-{count}"


def _taken(row: ReadTrade, cause: str) -> Refusal:
    message = f"Trade id {quoted(row.trade.id)} {cause}. Give each trade its own, or leave the id column out."
    return Refusal("duplicate_id", message, "id")


def _still_standing(undone: Sequence[ReadTrade], recorded: dict[str, _Recorded]) -> Iterator[Verdict]:
    """An earlier import may have recorded a trade before it was cancelled. It must not count beside its rebooking."""
    imported: defaultdict[tuple[str, int], list[_Recorded]] = defaultdict(list)
    for each in recorded.values() if undone else ():
        if each.source == "import":
            imported[each.day, each.contracts].append(each)
    for row in undone:
        clock, account = "" if row.role == "cancellation" else row.clock, _account_key(row.account)
        named = (recorded[id] for id in (row.original_id, row.trade.id) if id in recorded)
        alike = imported[str(row.day), row.trade.contracts]
        for each in chain(
            named, (each for each in alike if _agree(clock, each.clock) and _agree(account, each.account))
        ):
            if not (each.is_matched or each.is_void) and _is_same(row, each):
                message = (
                    f"The file cancels this trade, but the floor has it as {quoted(each.id)}. Void that trade first."
                )
                yield row.row, Refusal("cancelled_trade", message)
                break
