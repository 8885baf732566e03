"""A second look at a quote that is far from the last, since customers' orders execute at it at once."""

from collections.abc import Callable
from contextlib import suppress
from decimal import Decimal, InvalidOperation

from PySide6.QtWidgets import QWidget

from terminal.ui.kit.checks import insist
from terminal.ui.kit.words import series_text
from terminal.views.queries import SeriesMarket

FAR_TIMES = 3
FAR_AT_LEAST = Decimal(1)


def is_far(typed: str | None, known: Decimal | None) -> bool:
    with suppress(InvalidOperation):
        if typed and known and (price := Decimal(typed)).is_finite() and 0 < price <= 1_000_000:
            low, high = sorted((price, known))
            return high > FAR_TIMES * low and high - low >= FAR_AT_LEAST
    return False


def check_quote(
    parent: QWidget, market: SeriesMarket, bid: str | None, ask: str | None, then: Callable[[], object]
) -> None:
    """Calls `then` at once, unless a price must be typed again. A crossed quote is left for the floor to refuse."""
    with suppress(InvalidOperation):
        if bid and ask and Decimal(bid) > Decimal(ask):
            then()
            return
    for name, typed, touch in (("bid", bid, market.bid), ("ask", ask, market.ask)):
        if typed and is_far(typed, known := touch.ours or touch.best):
            about = f"{series_text(market.series)} was last at {known}. Customers' orders will execute at {typed}."
            insist(parent, f"Move the {name} to {typed}?", about, typed, "Set the quote", then)
            return
    then()
