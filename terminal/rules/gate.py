"""Phlx Rule 1080(c): which orders AUTO-X executes, and at what price."""

from decimal import Decimal
from typing import Literal

from terminal.rules.nbbo import Side, is_better
from terminal.rules.settings import Settings

ManualReason = Literal[
    "not_customer", "over_guarantee", "no_quote", "not_marketable", "away_better", "book_priority", "disengaged"
]


def execution_price(
    settings: Settings,
    side: Side,
    contracts: int,
    limit: Decimal | None,
    *,
    customer: bool,
    ours: Decimal | None,
    away: Decimal | None,
    booked: Decimal | None,
    disengaged: bool,
) -> Decimal | ManualReason:
    """The price at which the wheel takes an order, or the first reason why it cannot.

    `ours`, `away` and `booked` are the best prices that the order could meet.
    """
    if not customer:
        return "not_customer"
    if contracts > settings.guarantee:
        return "over_guarantee"
    if ours is None:
        return "no_quote"
    price, away_better = ours, False
    if away is not None and is_better(side, away, ours):
        if settings.step_up is not None and abs(ours - away) <= settings.step_up:
            price = away
        else:
            away_better = True
    if limit is not None and is_better(side, limit, price):
        return "not_marketable"
    if away_better:
        return "away_better"
    if booked is not None and not is_better(side, ours, booked):
        return "book_priority"
    return "disengaged" if disengaged else price
