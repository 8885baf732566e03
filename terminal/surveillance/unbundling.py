"""One order cut into several, so that each is small enough for the wheel or for the specialist's small orders."""

from bisect import bisect_right
from collections import Counter, defaultdict, deque
from collections.abc import Iterator
from datetime import date
from functools import partial
from itertools import groupby
from operator import itemgetter
from typing import NamedTuple

from msgspec import Struct, field

from terminal.floor.wording import counted
from terminal.queries.document import Table
from terminal.reports.wording import series_label
from terminal.surveillance.chance import chance_of_as_many, chance_of_more, in_words
from terminal.surveillance.flow import ROWS_A_DAY, Flow, Sender, daily
from terminal.surveillance.period import MOST_EVIDENCE, Found, Period

WITHIN_SECONDS = 15
DAY_SECONDS = 23_400
TIMES_CHANCE, ONE_ORDER_IN = 3, 20
"""A busy sender's unrelated orders also come close together, so its runs must be this many times as many as those
would make. They must also be beyond chance, or come as often as this among its orders."""
LEAST_EXCESS = 0.2
"""Senders have different customers, so a firm's part of small orders must be this far above the others'."""
_SELECT = (
    "SELECT class, by, source, series, side, contracts, round((julianday(at) - 2440587.5) * 86400, 3), entry, at, id "
    "FROM orders WHERE entry BETWEEN ? AND ? AND account = 'customer' AND coalesce(by, source) NOT NULL"
)


class _Order(NamedTuple):
    series: str
    side: str
    contracts: int
    seconds: float
    entry: int
    at: str
    id: str


class _Runs(Struct):
    limit: int
    orders: int
    count: int = 0
    by_luck: float = 0  # How many there would be if the same orders came at any times of the day.
    across_sides: int = 0  # How many there would be if an order were added to those of the other side.
    runs: list[list[_Order]] = field(default_factory=list)  # The first few.
    last_entry: int = 0


@daily
def _runs(flow: Flow) -> dict[tuple[str, Sender], _Runs]:
    limits = {
        symbol: each.guarantee if flow.has_wheel(symbol) else each.small_order for symbol, each in flow.settings.items()
    }
    sent: dict[tuple[str, str, str], list[tuple[object, ...]]] = defaultdict(list)
    for row in flow.records.execute(_SELECT, flow.entries):
        if row[5] <= limits[row[0]]:
            sent[row[:3]].append(row[3:])
    pooled: dict[tuple[str, Sender], list[_Order]] = defaultdict(list)
    for (symbol, by, source), rows in sent.items():
        if sender := flow.sender(by, source):
            pooled[symbol, sender] += map(_Order._make, rows)
    found = {subject: _Runs(limits[subject[0]], len(orders)) for subject, orders in pooled.items()}
    for subject, orders in pooled.items():
        for _, of_series in groupby(sorted(orders, key=itemgetter(0, 3, 4)), itemgetter(0)):
            if len(its := list(of_series)) > 1:
                _count(its, found[subject])
    return found


def _count(orders: list[_Order], runs: _Runs) -> None:
    """Of one series, in order of time. A run ends with the order that takes it past the limit."""
    buys, sells = deque[_Order](), deque[_Order]()
    for order in orders:
        same, other = (buys, sells) if order.side == "buy" else (sells, buys)
        for recent in (same, other):
            while recent and recent[0].seconds < order.seconds - WITHIN_SECONDS:
                recent.popleft()
        if other and order.contracts + sum(each.contracts for each in other) > runs.limit:
            runs.across_sides += 1
        same.append(order)
        if len(same) > 1 and sum(each.contracts for each in same) > runs.limit:
            runs.count, runs.last_entry = runs.count + 1, max(runs.last_entry, order.entry)
            if len(runs.runs) < ROWS_A_DAY:
                runs.runs.append(list(same))
            same.clear()
    for side in ("buy", "sell"):
        sizes = sorted(order.contracts for order in orders if order.side == side)
        pairs = sum(len(sizes) - bisect_right(sizes, runs.limit - size, n + 1) for n, size in enumerate(sizes))
        runs.by_luck += pairs * 2 * WITHIN_SECONDS / DAY_SECONDS


class _Sizes(NamedTuple):
    small: int
    orders: int
    others_small: int
    others_orders: int
    entry: int


@daily
def _sizes(flow: Flow) -> dict[tuple[str, str], _Sizes]:
    """In each class with no wheel, how many of the specialist's firm's orders were small, and how many of others'."""
    limits = {symbol: each.small_order for symbol, each in flow.settings.items() if not flow.has_wheel(symbol)}
    select = (
        "SELECT class, by, source, contracts, count(*), max(entry) FROM orders WHERE entry BETWEEN ? AND ? "
        f"AND account = 'customer' AND class IN ({','.join('?' * len(limits))}) GROUP BY 1, 2, 3, 4"
    )
    counts: dict[str, Counter[tuple[bool, bool]]] = defaultdict(Counter)
    last: dict[str, int] = {}
    for symbol, by, source, contracts, orders, entry in flow.records.execute(select, (*flow.entries, *limits)):
        if is_own := flow.sender(by, source) == ("firm", flow.specialists[symbol]):
            last[symbol] = max(last.get(symbol, 0), entry)
        counts[symbol][is_own, contracts <= limits[symbol]] += orders
    sizes = {}
    for symbol, entry in last.items():
        own, others = ((counts[symbol][is_own, True], counts[symbol][is_own, False]) for is_own in (True, False))
        sizes[symbol, flow.specialists[symbol]] = _Sizes(own[0], sum(own), others[0], sum(others), entry)
    return sizes


def find(period: Period) -> Iterator[Found]:
    yield from _find_runs(period)
    yield from _find_small_orders(period)


def _find_small_orders(period: Period) -> Iterator[Found]:
    """A specialist gets all of a small order, so its firm gains by pieces however far apart they come."""
    by_subject: dict[tuple[str, str], dict[date, _Sizes]] = defaultdict(dict)
    for day, found in _sizes(period).items():
        for subject, sizes in found.items():
            by_subject[subject][day] = sizes
    for (symbol, firm), days in sorted(by_subject.items()):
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
                partial(Table, ("Date", "Its small orders", "Its orders", "Others' small", "Others' orders"), rows),
            )


def _find_runs(period: Period) -> Iterator[Found]:
    by_subject: dict[tuple[str, Sender], dict[date, _Runs]] = defaultdict(dict)
    for day, found in _runs(period).items():
        for subject, runs in found.items():
            by_subject[subject][day] = runs
    for (symbol, sender), days in sorted(by_subject.items()):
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


def _evidence(period: Period, days: dict[date, _Runs]) -> Table:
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
    return Table(("Date", "Time", "Order", "Series", "Side", "Contracts", "Together"), rows, marked)
