"""Prices: how a command gives one, and how the floor spells it."""

from abc import ABC
from decimal import Decimal, InvalidOperation
from functools import lru_cache
from typing import TYPE_CHECKING

from terminal.floor.refusal import Refusal

MAX_PRICE = Decimal(1_000_000)
_CENT, _FINEST = Decimal("0.01"), Decimal("0.0001")

if TYPE_CHECKING:
    Price = Decimal
else:

    class Price(ABC):  # noqa: B024  (it has no behaviour of its own)
        """A price in a command. As a type of its own it is read by `read_price`. Its values are plain Decimals."""

    Price.register(Decimal)


def read_price(kind: type, given: object) -> Decimal:
    """msgspec's `dec_hook` for anything that holds a command. A JSON decoder needs `float_hook=Decimal` too."""
    if type(given) is str:
        return _from_text(given)
    if isinstance(given, bool) or not isinstance(given, int | Decimal):
        raise ValueError("Expected a decimal")
    return Decimal(given)


@lru_cache(maxsize=65_536)
def _from_text(text: str) -> Decimal:
    if "_" in text:  # Python's Decimal skips underscores, so it would read "1_20" as 120.
        raise ValueError("Expected a decimal")
    try:
        return Decimal(text)
    except InvalidOperation:
        raise ValueError("Expected a decimal") from None


def checked_price(field: str, price: Decimal, *, zero_allowed: bool = False) -> Decimal:
    """The price as the floor spells it: two decimals, or as many as four if it needs them."""
    spelled = _spelled(price) if price.is_finite() else None
    if spelled or (zero_allowed and spelled is not None):
        return spelled
    if price.is_finite() and 0 < price <= MAX_PRICE:
        raise Refusal("bad_price", f"`{field}` has more than four decimals. Round it.", field)
    least = "from 0" if zero_allowed else "above 0 and"
    raise Refusal("bad_price", f"`{field}` must be a price {least} up to {MAX_PRICE:,}.", field)


@lru_cache(maxsize=65_536)
def _spelled(price: Decimal) -> Decimal | None:
    """Remembered, because a feed sends the same few thousand prices all day."""
    if not 0 <= price <= MAX_PRICE:
        return None
    if (cents := abs(price).quantize(_CENT)) == price:
        return cents
    return price.normalize() if price.quantize(_FINEST) == price else None
