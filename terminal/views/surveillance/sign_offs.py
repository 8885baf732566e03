"""Signing off just before one's turn, or just before a large order.

On a busy wheel every sign-off is just before something. So each is ranked among all the moments at which it might have
come, and a member is flagged when their ranks are too low for chance.
"""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from functools import partial
from typing import NamedTuple

from terminal.floor.calendar import seconds_after
from terminal.floor.wording import counted
from terminal.journal.records import RecordedDay, Records, Row
from terminal.views.document import DocumentTable
from terminal.views.queries import FindingKind
from terminal.views.surveillance.chance import chance_of_lower, in_words
from terminal.views.surveillance.period import MOST_EVIDENCE, Found, Period

NEXT_ORDERS, WITHIN_SECONDS, WITHIN_ENTRIES = 3, 300, 1000
"""How far past a sign-off to look for the orders that it missed. This bounds the cost, however many orders come."""
SAMPLES, SAMPLE_ORDERS = 4, 500
"""The usual sizes of a class's orders are taken from this many stretches of each day."""
LEAST_SAMPLE = 30
_AUTOMATIC = "first_fill IS NOT NULL"


class _Order(NamedTuple):
    contracts: int
    id: str
    at: str
    entry: int


class _Absence(NamedTuple):
    day: date
    sign_off: Row
    back_at: str | None
    missed: list[_Order]


def find(period: Period) -> Iterator[Found]:
    absences: dict[tuple[str, ...], list[_Absence]] = defaultdict(list)
    sizes: dict[str, list[int]] = defaultdict(list)
    for day in period.source.each(period.days, "Looking at sign-offs"):
        seats = {seat: rows for seat, rows in period.sign_ons[day.date].items() if any(map(_is_own_sign_off, rows))}
        if seats:
            orders, last_entry = period.records.of_day(day.date), day.close_entry or period.records.head()[0]
            for seat, rows in seats.items():
                absences[seat] += _absences(orders, day, last_entry, rows)
            for symbol, contracts in _sample(orders, day.entry, last_entry):
                sizes[symbol].append(contracts)
    for each in sizes.values():
        each.sort()
    for (symbol, member), its in sorted(absences.items()):
        if of_turns := [each for each in its if each.sign_off["turn_percent"]]:
            ranks = [each.sign_off["turn_percent"] / 100 for each in of_turns]
            words = f"their turn was on average nearer than at {round(100 - 100 * sum(ranks) / len(ranks))}% of moments"
            yield _found(period, "before_turn", symbol, member, of_turns, ranks, words)
        if its and len(sizes[symbol]) >= LEAST_SAMPLE:
            ranks = [_rank(each.missed, sizes[symbol]) for each in its]
            largest = sorted(max(each.missed).contracts for each in its)[len(its) // 2]
            usual = sizes[symbol][len(sizes[symbol]) // 2]
            words = (
                f"the largest of the next orders was typically of {largest:,}, where the usual order is of {usual:,}"
            )
            yield _found(period, "before_order", symbol, member, its, ranks, words)


def _is_own_sign_off(row: Row) -> bool:
    return bool(row["action"] == "off" and row["cause"] == "own")


def _absences(orders: Records, day: RecordedDay, last_entry: int, rows: Sequence[Row]) -> Iterator[_Absence]:
    """Those in which an order was missed. Any other changed nothing."""
    select = f"SELECT contracts, id, at, entry FROM orders WHERE entry BETWEEN ? AND ? AND class = ? AND {_AUTOMATIC}"
    for row, back in zip(rows, [*rows[1:], None], strict=True):
        if _is_own_sign_off(row):
            last = min(back["entry"] - 1 if back else last_entry, row["entry"] + WITHIN_ENTRIES)
            following = orders.execute(f"{select} LIMIT {NEXT_ORDERS}", (row["entry"] + 1, last, row["class"]))
            until = seconds_after(row["at"], WITHIN_SECONDS)
            if missed := [order for order in map(_Order._make, following) if order.at <= until]:
                yield _Absence(day.date, row, back["at"] if back else None, missed)


def _sample(orders: Records, first_entry: int, last_entry: int) -> Iterator[tuple[str, int]]:
    step = (last_entry - first_entry) // SAMPLES + 1
    select = f"SELECT class, contracts FROM orders WHERE entry BETWEEN ? AND ? AND {_AUTOMATIC} LIMIT {SAMPLE_ORDERS}"
    for start in range(first_entry, last_entry + 1, step):
        yield from orders.execute(select, (start, min(start + step - 1, last_entry)))


def _rank(missed: Sequence[_Order], sizes: Sequence[int]) -> float:
    """How often as many orders hold a larger one, with half of how often their largest is the same."""
    largest, whole = max(missed).contracts, len(sizes) + 1  # The order itself is one of the sample.
    smaller, no_larger = bisect_left(sizes, largest) / whole, (bisect_right(sizes, largest) + 1) / whole
    return 1 - (smaller ** len(missed) + no_larger ** len(missed)) / 2


def _found(
    period: Period, kind: FindingKind, symbol: str, member: str, its: list[_Absence], ranks: list[float], words: str
) -> Found:
    chance = chance_of_lower(ranks)
    return Found(
        kind,
        {"class": symbol, "member": member},
        period.named(member),
        f"At {counted(len(its), 'sign-off')}, {words}. {in_words(chance)}",
        chance * period.thresholds.odds <= 1,
        [each.sign_off["entry"] for each in its],
        partial(_evidence, period, its, ranks),
    )


def _evidence(period: Period, absences: list[_Absence], ranks: list[float]) -> DocumentTable:
    rows = [
        (
            *(each.day, period.clock(each.sign_off["at"]), each.back_at and period.clock(each.back_at)),
            *(each.sign_off["turn_in"], round(100 * rank), max(each.missed).contracts),
            *(period.clock(max(each.missed).at), max(each.missed).id, each.sign_off["reason"]),
        )
        for each, rank in zip(absences[:MOST_EVIDENCE], ranks, strict=False)
    ]
    columns = ("Date", "Off at", "Back at", "Turn in", "Rank, %", "Largest missed", "At", "Order", "Reason")
    return DocumentTable(columns, rows, frozenset(n for n, rank in enumerate(ranks[:MOST_EVIDENCE]) if rank <= 0.2))
