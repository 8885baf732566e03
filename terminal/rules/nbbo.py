"""Quotes, and the national best bid and offer (Release 34-45931)."""

from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from typing import Literal

from msgspec import Struct

Side = Literal["buy", "sell"]


SIDES: tuple[Side, Side] = ("buy", "sell")
CENT = Decimal("0.01")


class MarketQuote(Struct, frozen=True, array_like=True, omit_defaults=True, gc=False):
    bid: Decimal | None
    ask: Decimal | None
    firm: bool = True
    at: str = ""  # When it was given.
    until: str | None = None  # From this time it is no quote.
    source: str | None = None  # The feed that gave it.
    by: str | None = None  # Or the member.

    def price_for(self, side: Side) -> Decimal | None:
        """What an order on this side would pay or receive."""
        return self.ask if side == "buy" else self.bid


class Market(Struct, omit_defaults=True, gc=False):
    """The prices that count in one series at one moment: our firm quote, and the best of the other markets'."""

    bid: Decimal | None = None
    ask: Decimal | None = None
    away_bid: Decimal | None = None
    away_bid_market: str | None = None
    away_ask: Decimal | None = None
    away_ask_market: str | None = None
    may_lapse: bool = False  # Whether time alone can take one of these quotes away.

    def ours(self, side: Side) -> Decimal | None:
        """What an order on this side would pay or receive at our quote."""
        return self.ask if side == "buy" else self.bid

    def away(self, side: Side) -> Decimal | None:
        return self.away_ask if side == "buy" else self.away_bid

    def away_market(self, side: Side) -> str | None:
        return self.away_ask_market if side == "buy" else self.away_bid_market

    def away_in_cents(self, side: Side) -> Decimal | None:
        """The price of ours that matches the other markets for an order on this side. Ours are never finer."""
        away = self.away(side)
        return away and (away.quantize(CENT, ROUND_FLOOR if side == "buy" else ROUND_CEILING) or None)

    def better_away(self, price: Decimal) -> Side | None:
        """The side of a trade at this price that would do better in another market. Every execution is held to it."""
        if self.away_ask is not None and price > self.away_ask:
            return "buy"
        return "sell" if self.away_bid is not None and price < self.away_bid else None

    def national(self, side: Side) -> Decimal | None:
        return best_of(side, self.ours(side), self.away(side))

    @property
    def is_crossed(self) -> bool:
        """Whether the national best bid is above the national best offer, ours included."""
        bid, ask = self.national("sell"), self.national("buy")
        return bid is not None and ask is not None and bid > ask

    def count_away(self, market: str, quote: MarketQuote) -> None:
        """Reading: another market's quote that is flagged not firm counts until it is excluded."""
        if quote.bid is not None and (self.away_bid is None or quote.bid > self.away_bid):
            self.away_bid, self.away_bid_market = quote.bid, market
        if quote.ask is not None and (self.away_ask is None or quote.ask < self.away_ask):
            self.away_ask, self.away_ask_market = quote.ask, market


def opposite(side: Side) -> Side:
    return "sell" if side == "buy" else "buy"


def is_better(side: Side, price: Decimal, than: Decimal) -> bool:
    """Whether an order on this side would rather have `price`."""
    return price < than if side == "buy" else price > than


def reaches(side: Side, limit: Decimal | None, price: Decimal) -> bool:
    """Whether an order with this limit would trade at `price`. A market order has no limit."""
    return limit is None or (price <= limit if side == "buy" else price >= limit)


def best_of(side: Side, one: Decimal | None, other: Decimal | None) -> Decimal | None:
    """The price that an order on this side would rather have, of those that there are."""
    return other if one is None or (other is not None and is_better(side, other, one)) else one
