"""Quotes, and the national best bid and offer (Release 34-45931)."""

from collections.abc import Iterable
from decimal import Decimal
from typing import Literal, NamedTuple

from msgspec import Struct

Side = Literal["buy", "sell"]


class Quote(Struct, frozen=True):
    bid: Decimal | None
    ask: Decimal | None
    firm: bool = True

    def price_for(self, side: Side) -> Decimal | None:
        """What an order on this side would pay or receive."""
        return self.ask if side == "buy" else self.bid


class BestAway(NamedTuple):
    market: str
    price: Decimal


def opposite(side: Side) -> Side:
    return "sell" if side == "buy" else "buy"


def is_better(side: Side, price: Decimal, than: Decimal) -> bool:
    """Whether an order on this side would rather have `price`."""
    return price < than if side == "buy" else price > than


def best_away(side: Side, quotes: Iterable[tuple[str, Quote]]) -> BestAway | None:
    """The best of other markets' quotes. Reading: one flagged not firm counts until it is excluded."""
    best = None
    for market, quote in quotes:
        price = quote.price_for(side)
        if price is not None and (best is None or is_better(side, price, best.price)):
            best = BestAway(market, price)
    return best
