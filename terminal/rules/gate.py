"""Phlx Rule 1080(c): which orders AUTO-X executes, and at what price."""

from decimal import Decimal
from typing import Literal, Protocol

from terminal.rules.nbbo import Market, Side, is_better, reaches
from terminal.rules.settings import Settings

ManualReason = Literal[
    "not_customer",
    "over_guarantee",
    "no_quote",
    "not_marketable",
    "away_better",
    "book_priority",
    "disengaged",
    "halted",
]


class Booked(Protocol):
    """The book's best price for an order, and whether a public customer's order is there."""

    @property
    def price(self) -> Decimal: ...
    @property
    def has_customer(self) -> bool: ...


def execution_price(
    settings: Settings,
    side: Side,
    contracts: int,
    limit: Decimal | None,
    market: Market,
    booked: Booked | None,
    customer: bool,
    disengaged: bool,
) -> Decimal | ManualReason:
    """The price at which the wheel takes an order, or the first reason why it cannot."""
    if not customer:
        return "not_customer"
    if contracts > settings.guarantee:
        return "over_guarantee"
    ours, away = (market.ask, market.away_ask) if side == "buy" else (market.bid, market.away_bid)
    if ours is None:
        return "no_quote"
    price, away_better = ours, False
    if away is not None and is_better(side, away, ours):
        price = wheel_price(settings, side, ours, market)
        away_better = price == ours
    if limit is not None and not reaches(side, limit, price):
        return "not_marketable"
    if away_better:
        return "away_better"
    if booked is not None and has_priority(side, booked, ours):
        return "book_priority"
    return "disengaged" if disengaged else price


def wheel_price(settings: Settings, side: Side, ours: Decimal, market: Market) -> Decimal:
    """Our quote, or the national best where the step-up covers it. There is no step-up in a crossed market."""
    away, step_up = market.away(side), settings.step_up
    if away is None or step_up is None or not is_better(side, away, ours):
        return ours
    return away if abs(ours - away) <= step_up and not market.is_crossed else ours


def has_priority(side: Side, booked: Booked, price: Decimal) -> bool:
    """Footnote 8: a customer goes ahead at this price or better, and anyone else only by improving on it."""
    return is_better(side, booked.price, price) or (booked.price == price and booked.has_customer)
