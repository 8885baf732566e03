"""Playing the wheel's public position: timing orders, and quoting by whose turn it is."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from functools import partial
from random import Random
from typing import NamedTuple

from msgspec import Struct, field

from terminal.floor.wording import counted
from terminal.rules.methods import METHODS
from terminal.rules.turns import TurnWheel
from terminal.views.document import DocumentTable
from terminal.views.phrases import series_label
from terminal.views.surveillance.chance import chance_of_at_least, in_words
from terminal.views.surveillance.flow import ROWS_A_DAY, DayFlow, WheelOrder, by_subject, daily
from terminal.views.surveillance.period import MOST_EVIDENCE, Found, Period

FEWEST_ORDERS = 10
BLIND_TRIES = 12
_BEGAN = ("began in its own turn", "In its own turn")
GROUPS = {
    "all": "orders that it sent or woke",
    "buy": "buy orders that it sent or woke",
    "sell": "sell orders that it sent or woke",
    "large": "orders of more than the usual size that it sent or woke",
    "small": "orders of up to the usual size that it sent or woke",
    "woken": "orders that it woke",
    "most": "orders that it sent or woke",  # Counted where it got most of one, wherever that began.
}
"""Each is tested apart, or a firm could hide the orders that it keeps behind as many that it passes to its rivals."""


class _Timed(Struct):
    orders: int = 0
    own: int = 0  # Those that began in the firm's own turn.
    expected: float = 0
    squares: int = 0  # The sum of the squares of how many came in each turn.
    entries: list[int] = field(default_factory=list)


@daily
def _timed(flow: DayFlow) -> dict[tuple[str, str], dict[str, _Timed]]:
    """By class and firm, for the orders whose moment the firm chose while it was signed on."""
    timed: dict[tuple[str, str], dict[str, _Timed]] = defaultdict(lambda: defaultdict(_Timed))
    for symbol, orders in flow.wheel_orders.items():
        usual = sorted(order.contracts for order in orders)[len(orders) // 2]
        has_units = METHODS[flow.settings[symbol].method].wheel is TurnWheel
        for firms, stretch in flow.stretches(symbol):
            if not (chosen := [order for order in stretch if order.timed_by in firms]):
                continue
            ring: Counter[str | None] = Counter()
            for order in stretch:
                for firm, contracts in order.pieces:
                    ring[firm] += contracts if has_units else 1
            whole, in_turn = ring.total(), Counter[tuple[object, ...]]()
            for order in chosen:
                by, size = str(order.timed_by), "large" if order.contracts > usual else "small"
                for group in ("all", order.side, size, *["woken"] * order.waited):
                    its = timed[symbol, by][group]
                    its.orders += 1
                    its.own += order.firm == by
                    its.expected += ring[by] / whole
                    its.squares += 2 * in_turn[by, group, order.turn] + 1
                    in_turn[by, group, order.turn] += 1
                    its.entries[1:] = [order.entry]
            for by in sorted({str(order.timed_by) for order in chosen}) if has_units else ():
                _count_most(timed[symbol, by]["most"], by, stretch)
    return timed


def _count_most(its: _Timed, firm: str, stretch: list[WheelOrder]) -> None:
    """A firm can aim an order to run on into its turn. So each is also laid at blind places on the same contracts."""
    dealt = b"".join(bytes([taker == firm]) * contracts for order in stretch for taker, contracts in order.pieces)
    twice, in_turn, place = dealt * 2, Counter[int](), Random(stretch[0].entry).random
    for order in (order for order in stretch if order.timed_by == firm):
        size, starts = order.contracts, [int(place() * len(dealt)) for _ in range(BLIND_TRIES)]
        its.orders += 1
        its.own += 2 * sum(contracts for taker, contracts in order.pieces if taker == firm) > size
        its.expected += sum([2 * twice.count(1, start, start + size) > size for start in starts]) / BLIND_TRIES
        its.squares += 2 * in_turn[order.turn] + 1
        in_turn[order.turn] += 1


def find_timed_orders(period: Period) -> Iterator[Found]:
    """Chance is the firm's part of what the wheel gave out among the same crowd."""
    for (symbol, firm), days in by_subject(_timed(period)).items():
        by_group = {group: {day: its[group] for day, its in days.items() if group in its} for group in GROUPS}
        chances = {group: _chance(list(its.values())) for group, its in by_group.items() if its}
        group = min(chances, key=lambda group: chances[group])
        chance = min(1.0, 2 * len(chances) * chances[group])  # Each was tested both ways.
        is_flagged = chance * period.thresholds.odds <= 1
        group = group if is_flagged and chances["all"] * period.thresholds.odds > 1 else "all"
        shown = by_group[group]
        rows = [(day, its.orders, its.own, round(Decimal(its.expected), 1)) for day, its in shown.items()]
        orders, own = sum(its.orders for its in shown.values()), sum(its.own for its in shown.values())
        expected = sum(its.expected for its in shown.values())
        went, column = ("went mostly to it", "Mostly its own") if group == "most" else _BEGAN
        if orders >= FEWEST_ORDERS or is_flagged:
            yield Found(
                "timed",
                {"class": symbol, "firm": firm},
                firm,
                f"Of {orders:,} {GROUPS[group]}, {own:,} {went}, where {expected:,.0f} were to be "
                f"expected. {in_words(chance)}",
                is_flagged,
                [entry for its in by_group["all"].values() for entry in its.entries],
                partial(DocumentTable, ("Date", "Orders", column, "Expected"), rows),
            )


def _chance(days: list[_Timed]) -> float:
    """Orders that come within one turn share their luck, so they count for fewer."""
    orders, own = sum(day.orders for day in days), sum(day.own for day in days)
    rate, weight = sum(day.expected for day in days) / orders, orders / sum(day.squares for day in days)
    tries = int(orders * weight)
    more = chance_of_at_least(int(own * weight), tries, rate)
    return min(more, chance_of_at_least(int((orders - own) * weight), tries, 1 - rate))


class _Pair(NamedTuple):
    own: WheelOrder
    rivals: WheelOrder


class _Priced(Struct):
    better: int = 0
    worse: int = 0
    pairs: list[_Pair] = field(default_factory=list)  # The first few.
    last_entry: int = 0


@daily
def _priced(flow: DayFlow) -> dict[tuple[str, str], _Priced]:
    """Pairs of neighbouring orders in one series and side, of which just one began with the specialist's firm."""
    priced: dict[tuple[str, str], _Priced] = defaultdict(_Priced)
    for symbol, orders in flow.wheel_orders.items():
        firm, latest = flow.specialists[symbol], dict[tuple[str, str], WheelOrder]()
        for order in orders:
            if (earlier := latest.pop(key := (order.series, order.side), None)) is None:
                latest[key] = order
            elif (earlier.firm == firm) != (order.firm == firm) and Decimal(order.price) != Decimal(earlier.price):
                its, (own, rivals) = priced[symbol, firm], (order, earlier) if order.firm == firm else (earlier, order)
                if (Decimal(own.price) > Decimal(rivals.price)) == (order.side == "buy"):
                    its.better += 1
                else:
                    its.worse += 1
                if len(its.pairs) < ROWS_A_DAY:
                    its.pairs.append(_Pair(own, rivals))
                its.last_entry = order.entry
    return priced


def find_own_prices(period: Period) -> Iterator[Found]:
    """A specialist who quotes without regard to the turn has the better price of a pair half of the time."""
    for (symbol, firm), days in by_subject(_priced(period)).items():
        better, worse = sum(day.better for day in days.values()), sum(day.worse for day in days.values())
        chance = chance_of_at_least(better, better + worse, 0.5)
        yield Found(
            "own_price",
            {"class": symbol, "firm": firm},
            firm,
            f"It had a better price than a rival in {better:,} of {counted(better + worse, 'pair')} of like orders. "
            f"{in_words(chance)}",
            chance * period.thresholds.odds <= 1,
            [entry for day in days.values() for entry in (day.pairs[0].own.entry, day.last_entry)],
            partial(_pairs, period, days),
        )


def _pairs(period: Period, days: dict[date, _Priced]) -> DocumentTable:
    rows = [
        (
            *(day, period.clock(own.at), own.id, series_label(own.series), own.side, Decimal(own.price)),
            *(rivals.firm, period.clock(rivals.at), Decimal(rivals.price)),
        )
        for day, its in days.items()
        for own, rivals in its.pairs
    ]
    columns = ("Date", "Time", "Order", "Series", "Side", "Its price", "Rival", "Rival's time", "Rival's price")
    return DocumentTable(columns, rows[:MOST_EVIDENCE])
