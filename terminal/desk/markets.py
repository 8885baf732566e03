"""A class's quotes and book, series by series, as a screen shows them."""

from copy import copy
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from terminal.floor.orders.bookings import booked_price
from terminal.floor.quotes.quoting import away_price, is_excluded, our_price
from terminal.floor.state import Booking, ListedClass, QuarterVolume, State, quarter_of
from terminal.rules.arithmetic import decimal_text
from terminal.rules.gate import ManualReason, execution_price
from terminal.rules.nbbo import Quote, Side, is_better
from terminal.rules.size_pro_rata import SMALL_ORDER_LIMIT_PERCENT, small_orders_are_over_limit


class Touch(NamedTuple):
    """What a small customer's market order on one side would meet."""

    ours: Decimal | None
    best: Decimal | None
    best_market: str | None  # None where ours is the best.
    outcome: Decimal | ManualReason | None  # None in a class with no wheel.


class AwayQuote(NamedTuple):
    market: str
    quote: Quote
    excluded: bool


class Market(NamedTuple):
    series: str
    bid: Touch
    ask: Touch
    away: tuple[AwayQuote, ...]
    book: tuple[Booking, ...]


class SmallOrderShare(NamedTuple):
    """Specialists' small-order executions in a quarter, against all volume."""

    quarter: str
    small_orders: int
    contracts: int

    @property
    def is_over(self) -> bool:
        return small_orders_are_over_limit(self.small_orders, self.contracts)

    @property
    def sentence(self) -> str:
        percent = decimal_text(Fraction(100 * self.small_orders, self.contracts or 1), 1)
        verdict = f"{'over' if self.is_over else 'within'} the {SMALL_ORDER_LIMIT_PERCENT}% limit"
        return f"Small orders in {self.quarter}: {self.small_orders:,} of {self.contracts:,}, or {percent}%, {verdict}."


def small_order_share(state: State, day: date) -> SmallOrderShare:
    volume = state.quarters.get(quarter_of(day), QuarterVolume())
    return SmallOrderShare(quarter_of(day), volume.small_orders, volume.contracts)


def markets_of(state: State, listed: ListedClass) -> tuple[Market, ...]:
    today = listed.today
    return tuple(
        Market(
            series,
            _touch(state, listed, series, "sell"),
            _touch(state, listed, series, "buy"),
            tuple(
                AwayQuote(market, quote, is_excluded(state, market, listed.symbol, series))
                for market, quote in today.away_quotes.get(series, {}).items()
            ),
            tuple(map(copy, today.book.get(series, {}).values())),
        )
        for series in sorted({*today.quotes, *today.away_quotes, *today.book})
    )


def _touch(state: State, listed: ListedClass, series: str, side: Side) -> Touch:
    booked = booked_price(listed, series, side)
    market, away = away_price(state, listed, series, side) or (None, None)
    ours, outcome = booked, None
    if listed.method.wheel:
        ours, stopped = our_price(listed, series, side), bool(listed.today.stops)
        outcome = execution_price(
            listed.settings, side, 1, None, customer=True, ours=ours, away=away, booked=booked, disengaged=stopped
        )
    if away is not None and (ours is None or is_better(side, away, ours)):
        return Touch(ours, away, market, outcome)
    return Touch(ours, ours, None, outcome)
