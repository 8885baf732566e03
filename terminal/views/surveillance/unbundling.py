"""One order cut into several, so that each is small enough for the wheel or for the specialist's small orders."""

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterator
from datetime import date
from functools import partial
from operator import attrgetter
from typing import NamedTuple

from msgspec import Struct, field

from terminal.floor.wording import counted
from terminal.rules.nbbo import SIDES
from terminal.views.document import DocumentTable
from terminal.views.phrases import series_label
from terminal.views.surveillance.chance import chance_of_as_many, chance_of_more, in_words
from terminal.views.surveillance.flow import ROWS_A_DAY, DayFlow, Sender, SentOrder, by_subject, daily
from terminal.views.surveillance.period import MOST_EVIDENCE, Found, Period

WITHIN_SECONDS = 15
DAY_SECONDS = 23_400
TIMES_CHANCE, ONE_ORDER_IN = 3, 20
"""A busy sender's unrelated orders also come close together, so its runs must be this many times as many as those
would make. They must also be beyond chance, or come as often as this among its orders."""
LEAST_EXCESS = 0.2
"""Senders have different customers, so a firm's part of small orders must be this far above the others'."""
_WINDOW = WITHIN_SECONDS + 0.0005  # Times are whole milliseconds, but are read as floats.


class _Piece(NamedTuple):
    entry: int
    at: str
    id: str
    series: str
    side: str
    contracts: int


class _Runs(Struct):
    limit: int
    orders: int = 0
    count: int = 0
    by_luck: float = 0  # How many there would be if the same orders came at any times of the day.
    across_sides: int = 0  # How many there would be if an order were added to those of the other side.
    runs: list[list[_Piece]] = field(default_factory=list)  # The first few.
    last_entry: int = 0


@daily
def _runs(flow: DayFlow) -> dict[tuple[str, Sender], _Runs]:
    limits = {
        symbol: each.guarantee if flow.has_wheel(symbol) else each.small_order for symbol, each in flow.settings.items()
    }
    sent: dict[tuple[str, Sender, str], list[SentOrder]] = defaultdict(list)
    for order in flow.orders:
        if order.sender and order.contracts <= limits[order.option_class]:
            sent[order.option_class, order.sender, order.series].append(order)
    found = {(symbol, sender): _Runs(limits[symbol]) for symbol, sender, _ in sent}
    select = "SELECT entry, at, id, series, side, contracts FROM orders WHERE entry = ?"
    for (symbol, sender, _), orders in sent.items():
        runs = found[symbol, sender]
        runs.orders += len(orders)
        if len(orders) > 1 and sum(order.contracts for order in orders) > runs.limit:
            runs.by_luck += _pairs_over(orders, runs.limit) * 2 * WITHIN_SECONDS / DAY_SECONDS
            for run in _runs_in(sorted(orders, key=attrgetter("seconds")), runs):
                if len(runs.runs) < ROWS_A_DAY:
                    runs.runs.append([_Piece(*flow.records.execute(select, [each.entry]).fetchone()) for each in run])
    return found


def _runs_in(orders: list[SentOrder], runs: _Runs) -> Iterator[list[SentOrder]]:
    """Count those of one series. A run ends with the order that takes it past the limit."""
    recent: list[SentOrder] = []
    for order in orders:
        since = order.seconds - _WINDOW
        if not recent or recent[-1].seconds < since:
            recent = [order]
            continue
        recent = [each for each in recent if each.seconds >= since]
        same = [each for each in recent if each.side == order.side]
        same_side, both_sides = (sum(each.contracts for each in some) for some in (same, recent))
        runs.across_sides += order.contracts + both_sides - same_side > runs.limit
        if order.contracts + same_side > runs.limit:
            runs.count, runs.last_entry = runs.count + 1, max(runs.last_entry, order.entry)
            yield [*same, order]
            recent = [each for each in recent if each.side != order.side]
        else:
            recent.append(order)


def _pairs_over(orders: list[SentOrder], limit: int) -> int:
    pairs = 0
    for side in SIDES:
        sizes = sorted([order.contracts for order in orders if order.side == side])
        for n in range(bisect_right(sizes, limit // 2), len(sizes)):  # The larger of such a pair is over half.
            pairs += n - bisect_right(sizes, limit - sizes[n], 0, n)
    return pairs


class _OrderSizes(NamedTuple):
    small: int
    orders: int
    others_small: int
    others_orders: int
    entry: int


@daily
def _sizes(flow: DayFlow) -> dict[tuple[str, str], _OrderSizes]:
    """In each class with no wheel, how many of the specialist's firm's orders were small, and how many of others'."""
    limits = {symbol: each.small_order for symbol, each in flow.settings.items() if not flow.has_wheel(symbol)}
    counts: dict[str, Counter[tuple[bool, bool]]] = defaultdict(Counter)
    last: dict[str, int] = {}
    for order in flow.orders:
        if (symbol := order.option_class) in limits:
            if is_own := order.sender == ("firm", flow.specialists[symbol]):
                last[symbol] = order.entry
            counts[symbol][is_own, order.contracts <= limits[symbol]] += 1
    sizes = {}
    for symbol, entry in last.items():
        own, others = ((counts[symbol][is_own, True], counts[symbol][is_own, False]) for is_own in (True, False))
        sizes[symbol, flow.specialists[symbol]] = _OrderSizes(own[0], sum(own), others[0], sum(others), entry)
    return sizes


def find(period: Period) -> Iterator[Found]:
    yield from _find_runs(period)
    yield from _find_small_orders(period)


def _find_small_orders(period: Period) -> Iterator[Found]:
    """A specialist gets all of a small order, so its firm gains by pieces however far apart they come."""
    for (symbol, firm), days in by_subject(_sizes(period)).items():
        small, orders, others_small, others, _ = map(sum, zip(*days.values(), strict=True))
        if others:
            chance, rows = chance_of_more(small, orders, others_small, others), [(d, *n[:4]) for d, n in days.items()]
            yield Found(
                "unbundled",
                {"class": symbol, "firm": firm, "way": "small"},
                firm,
                f"{small / orders:.0%} of its {counted(orders, 'order')} were small enough for its own specialist "
                f"alone, and {others_small / others:.0%} of other senders'. {in_words(chance)}",
                chance * period.thresholds.odds <= 1 and small / orders >= others_small / others + LEAST_EXCESS,
                [sizes.entry for sizes in days.values()],
                partial(
                    DocumentTable, ("Date", "Its small orders", "Its orders", "Others' small", "Others' orders"), rows
                ),
            )


def _find_runs(period: Period) -> Iterator[Found]:
    for (symbol, sender), days in by_subject(_runs(period)).items():
        if not (its := {day: runs for day, runs in days.items() if runs.count}):
            continue
        count, limit = sum(day.count for day in its.values()), its[max(its)].limit
        expected = max(sum(day.by_luck for day in days.values()), sum(day.across_sides for day in days.values()))
        chance = chance_of_as_many(count, expected)
        is_habit = ONE_ORDER_IN * count >= sum(day.orders for day in days.values())
        yield Found(
            "unbundled",
            {"class": symbol, sender.kind: sender.name},
            sender.name if sender.kind == "firm" else f"The feed {sender.name}",
            f"{counted(count, 'time')}, its orders in one series and side came to more than {limit:,} contracts "
            f"within {WITHIN_SECONDS} seconds. {in_words(chance)}",
            count >= TIMES_CHANCE * expected and (is_habit or chance * period.thresholds.odds <= 1),
            [entry for day in its.values() for entry in (min(run[0].entry for run in day.runs), day.last_entry)],
            partial(_evidence, period, its),
        )


def _evidence(period: Period, days: dict[date, _Runs]) -> DocumentTable:
    runs = [(day, run) for day, its in days.items() for run in sorted(its.runs, key=lambda run: run[0].entry)]
    rows = [
        (
            *(day, period.clock(order.at), order.id, series_label(order.series), order.side, order.contracts),
            sum(each.contracts for each in run) if order is run[-1] else None,
        )
        for day, run in runs
        for order in run
    ][:MOST_EVIDENCE]
    marked = frozenset(n for n, row in enumerate(rows) if row[-1])
    return DocumentTable(("Date", "Time", "Order", "Series", "Side", "Contracts", "Together"), rows, marked)
