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
    "crossed_market",
    "wide_market",
    "book_priority",
    "disengaged",
    "halted",
    "price_protection",
]
WIDEST_MARKET = Decimal(5)


class BookedLevel(Protocol):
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
    booked: BookedLevel | None,
    customer: bool,
    disengaged: bool,
) -> Decimal | ManualReason:
    """The price at which the wheel takes an order, or the first reason why it cannot.

    `contracts` is the size that its sender last gave, so a part fill does not put the rest on the wheel.
    """
    if not customer:
        return "not_customer"
    if contracts > settings.guarantee:
        return "over_guarantee"
    ours = market.ask if side == "buy" else market.bid
    if ours is None:
        return "no_quote"
    price = ours if settings.step_up is None else wheel_price(settings, side, ours, market)
    if limit is not None and not reaches(side, limit, price):
        return "not_marketable"
    if (market.away_bid or market.away_ask) and (loser := market.better_away(price)):
        away = market.away(side)
        return "away_better" if loser == side or (away and is_better(side, away, price)) else "crossed_market"
    if limit is None and (market.ask is None or market.ask > WIDEST_MARKET) and is_wide(market):
        return "wide_market"
    if booked is not None and has_priority(side, booked, ours):
        return "book_priority"
    return "disengaged" if disengaged else price


def is_wide(market: Market) -> bool:
    """Whether the national best offer is too far above the best bid, or above zero, for a market order."""
    ask = market.national("buy")
    return ask is not None and ask - (market.national("sell") or 0) > WIDEST_MARKET


def wheel_price(settings: Settings, side: Side, ours: Decimal, market: Market) -> Decimal:
    """Our quote, or the national best where the step-up covers it. There is no step-up in a crossed market."""
    away, step_up = market.away_in_cents(side), settings.step_up
    if away is None or step_up is None or not is_better(side, away, ours):
        return ours
    return away if abs(ours - away) <= step_up and not market.is_crossed else ours


def has_priority(side: Side, booked: BookedLevel, price: Decimal) -> bool:
    """Footnote 8: a customer goes ahead at this price or better, and anyone else only by improving on it."""
    return is_better(side, booked.price, price) or (booked.price == price and booked.has_customer)
