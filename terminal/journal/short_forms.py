"""The short forms in which the journal stores orders, their fills, and the other events that come by the thousand.

A short event is a JSON array of its own fields, in a fixed order. It leaves out its time, which is its entry's, and
whatever it shares with the order before it. Any further field that is not at its default goes in an object at the
end. Stored entries depend on these orders, so they never change: a field that an event gains goes in that object.

The other events are stored as their name, their day and their fields in order. A field that one gains goes at its end.
"""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from functools import reduce
from operator import or_
from typing import Any

import msgspec
from msgspec.structs import astuple

from terminal.floor import events as e
from terminal.floor.entry_notes import NOTES, FeedPricesUsed
from terminal.floor.fields import snake_case
from terminal.rules.nbbo import MarketQuote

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


def _trimmed(quote: MarketQuote) -> object:
    is_plain = quote.firm and not quote.at and quote.until is None and quote.source is None
    return (quote.bid, quote.ask) if is_plain else quote


def unlisted(at: str, stored: list[Any]) -> e.Event:
    name, *values = stored
    if name == _PRICES:
        return msgspec.convert({"prices": values[0]}, FeedPricesUsed)
    kind = _KINDS[name]
    return msgspec.convert(dict(zip(kind.__struct_encode_fields__, (at, *values), strict=False)), kind)


ANY_EVENT: Any = reduce(or_, (*e.EVENTS.values(), *NOTES))
_decode = msgspec.json.Decoder(list[ANY_EVENT | list[Any]]).decode
_encode = msgspec.json.Encoder().encode
_SAME_SENDER = 1
"""Ends a short fill that names its order's sender. Fills of releases before 3.0 name none."""
_AboutAnOrder = e.OrderReceived | e.OrderWoke | e.Fill


class _Further:
    """The fields of an event that come after those which its short form has a place for."""

    def __init__(self, kind: type[e.Event], placed: int, last_placed: str) -> None:
        fields = msgspec.structs.fields(kind)
        assert fields[placed - 1].name == last_placed, f"a new field of {kind.__name__} goes after `{last_placed}`"
        self.start = placed
        self.defaults = tuple(field.default for field in fields[placed:])
        self._fields = {field.encode_name: field for field in fields[placed:]}
        self.names = " ".join(self._fields)

    def added_to(self, short: tuple[object, ...], event: e.Event) -> tuple[object, ...]:
        values = zip(self._fields, astuple(event)[self.start :], self.defaults, strict=True)
        return (*short, {name: value for name, value, default in values if value != default})

    def set_on(self, event: e.Event, given: dict[str, object]) -> None:
        for name, value in given.items():
            field = self._fields[name]
            setattr(event, field.name, msgspec.convert(value, field.type))


_FURTHER: dict[type[e.Event], _Further] = {
    e.OrderReceived: _Further(e.OrderReceived, 13, "away_market"),
    e.Fill: _Further(e.Fill, 20, "wheel"),
    e.Manual: _Further(e.Manual, 12, "facilitation"),
}
assert _FURTHER[e.Fill].names == (
    "against manual facilitation origin order_day order_member order_firm against_order against_day "
    "order_by order_source against_by against_source former_price"
), "`shortened` must look at each further field that a new fill can have"


def shortened(at: str, events: Sequence[e.Event]) -> str:
    """The events as the journal stores them. One that has no short form is a JSON object, as it is printed."""
    stored: list[object] = []
    order: _AboutAnOrder | None = None
    short: tuple[object, ...]
    for event in events:
        if type(event) is e.Fill and order is not None and _is_of(order, event):
            short = (
                event.id, event.contracts, event.price, event.member, event.firm, event.method, event.basis,
                event.holder, event.revolution, event.turn, event.turn_contracts, event.turn_before, event.units,
                event.wheel,
            )  # fmt: skip
            # Most events are the wheel's fills, and this is much quicker than `added_to`.
            if not (event.manual or event.facilitation or event.against_order) and (
                event.against is event.origin is event.order_member is event.order_firm is None
                and event.order_day is event.against_day is None
                and event.against_by is event.against_source is None
            ):
                if event.order_by is event.order_source is None:
                    stored.append(short)
                    continue
                if type(order) is e.OrderReceived and event.order_by == order.by and event.order_source == order.source:
                    stored.append((*short, _SAME_SENDER))
                    continue
        elif type(event) is e.OrderReceived and event.at == at:
            order = event
            short = (
                "order", event.day, event.order, event.option_class, event.series, event.side, event.contracts,
                event.account, event.on_wheel, event.limit, event.quote, event.away, event.away_market,
            )  # fmt: skip
        elif type(event) is e.Manual and order is not None and _is_of(order, event):
            short = (
                "manual", event.contracts, event.reason, event.order_contracts, event.account, event.limit,
                event.facilitation,
            )  # fmt: skip
        else:
            stored.append(listed(at, event))
            if isinstance(event, _AboutAnOrder):
                order = event
            continue
        further = _FURTHER[type(event)]
        stored.append(short if astuple(event)[further.start :] == further.defaults else further.added_to(short, event))
    return _encode(stored).decode()


def _is_of(order: _AboutAnOrder, event: e.Fill | e.Manual) -> bool:
    return (
        event.order == order.order
        and event.series == order.series
        and event.side == order.side
        and event.option_class == order.option_class
        and event.at == order.at
        and event.day == order.day
    )


def lengthened(at: str, text: str) -> list[e.Event]:
    """The events of a stored entry, of any format. Raises msgspec.DecodeError if they cannot be read."""
    events: list[Any] = _decode(text)
    order: Any = None
    received: Any = None
    try:
        for place, stored in enumerate(events):
            event = stored
            if type(stored) is list:
                event = events[place] = _short_event(at, order, received, stored)
            if type(event) in (e.OrderReceived, e.OrderWoke, e.Fill):
                order, received = event, event if type(event) is e.OrderReceived else received
    except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError) as error:
        raise msgspec.DecodeError(f"a short event is malformed ({error})") from error
    return events


def _short_event(at: str, order: _AboutAnOrder, received: e.OrderReceived, stored: list[Any]) -> e.Event:
    name = stored[0]
    if type(name) is str and name not in ("order", "manual"):
        return unlisted(at, stored)
    given = stored.pop() if type(stored[-1]) is dict else None
    if name == "order":
        event: e.Event = _order(at, stored)
    else:
        event = _manual(order, stored) if name == "manual" else _fill(order, received, stored)
    if given:
        _FURTHER[type(event)].set_on(event, given)
    return event


def _price(text: str | None) -> Decimal | None:
    return None if text is None else Decimal(text)


def _order(at: str, stored: list[Any]) -> e.OrderReceived:
    _, day, id, option_class, series, side, contracts, account, on_wheel, limit, quote, away, away_market = stored
    return e.OrderReceived(
        at=at, day=date.fromisoformat(day), order=id, option_class=option_class, series=series, side=side,
        contracts=contracts, account=account, on_wheel=on_wheel, limit=_price(limit), quote=_price(quote),
        away=_price(away), away_market=away_market,
    )  # fmt: skip


def _fill(order: _AboutAnOrder, received: e.OrderReceived, stored: list[Any]) -> e.Fill:
    id, contracts, price, member, firm, method, basis, holder, *turn = stored
    fill = e.Fill(
        at=order.at, day=order.day, id=id, order=order.order, option_class=order.option_class, series=order.series,
        side=order.side, contracts=contracts, price=Decimal(price), member=member, firm=firm, method=method,
        basis=basis, holder=holder,
    )  # fmt: skip
    if turn[6:] == [_SAME_SENDER]:
        fill.order_by, fill.order_source, turn = received.by, received.source, turn[:6]
    fill.revolution, fill.turn, fill.turn_contracts, fill.turn_before, fill.units, fill.wheel = turn
    return fill


def _manual(order: _AboutAnOrder, stored: list[Any]) -> e.Manual:
    _, contracts, reason, order_contracts, account, limit, facilitation = stored
    return e.Manual(
        at=order.at, day=order.day, order=order.order, option_class=order.option_class, series=order.series,
        side=order.side, contracts=contracts, reason=reason, order_contracts=order_contracts, account=account,
        limit=_price(limit), facilitation=facilitation,
    )  # fmt: skip
