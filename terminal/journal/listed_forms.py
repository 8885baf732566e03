"""The short form of the other events that come by the thousand: their name, their day, and their fields in order.

Stored entries depend on these orders. A field that an event gains goes at its end, with a default.
"""

from typing import Any

import msgspec
from msgspec.structs import astuple

from terminal.floor import events as e
from terminal.floor.entry_notes import FeedPricesUsed
from terminal.floor.fields import snake_case
from terminal.rules.nbbo import Quote

_FIELDS: dict[type[e.Event], str] = {
    e.OrderWoke: "order class series side contracts limit on_wheel matched quote away away_market origin order_day",
    e.OrderReplaced: "order class series side contracts limit former_contracts former_limit kept_place by reference "
    "order_day",
    e.OrderCancelled: "order class contracts reason by cause order_day",
    e.Booked: "id class series side price contracts account member by expires_at source reference",
    e.Unbooked: "id class series contracts cause",
    e.Quoted: "class series market bid ask firm valid_until source",
    e.TradeRecorded: "id class member firm contracts date kind in_person counts series side price by replaces ticket "
    "pending broker",
    e.Share: "order class to contracts basis guaranteed",
}
assert all(
    " ".join(kind.__struct_encode_fields__).startswith(f"at day {fields}") for kind, fields in _FIELDS.items()
), "a stored event's fields have changed their order"

_NAMES = {kind: snake_case(kind.__name__) for kind in _FIELDS}
_KINDS = {name: kind for kind, name in _NAMES.items()}
_PRICES = "prices"


def listed(at: str, event: e.Event) -> object:
    """The event's short form, or else the event itself."""
    if type(event) is FeedPricesUsed:
        return _PRICES, {
            series: {market: _trimmed(quote) for market, quote in quotes.items()}
            for series, quotes in event.prices.items()
        }
    name = _NAMES.get(type(event))
    return (name, *astuple(event)[1:]) if name and event.at == at else event


def _trimmed(quote: Quote) -> object:
    is_plain = quote.firm and not quote.at and quote.until is None and quote.source is None
    return (quote.bid, quote.ask) if is_plain else quote


def unlisted(at: str, stored: list[Any]) -> e.Event:
    name, *values = stored
    if name == _PRICES:
        return msgspec.convert({"prices": values[0]}, FeedPricesUsed)
    kind = _KINDS[name]
    return msgspec.convert(dict(zip(kind.__struct_encode_fields__, (at, *values), strict=False)), kind)
