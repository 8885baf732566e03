"""What a ticket is for: a queued order, an order that the broker holds, a package of legs, or bare contracts."""

from decimal import Decimal
from typing import NamedTuple

from msgspec.structs import replace

from terminal.floor import commands as c
from terminal.floor import events as e
from terminal.floor.classes.settings import require_on_tick
from terminal.floor.context import Context
from terminal.floor.crowd.prices import Priced
from terminal.floor.fields import MAX_CONTRACTS, checked_price
from terminal.floor.orders.manual_queue import open_order
from terminal.floor.orders.open_order import OpenOrder
from terminal.floor.refusal import Refusal
from terminal.floor.state import ListedClass
from terminal.rules.nbbo import reaches


class TicketSubject(NamedTuple):
    prices: list[Priced]  # Empty for a ticket that does not say both its series and its price.
    queued: OpenOrder | None = None
    series: str | None = None
    legs: tuple[e.TicketLeg, ...] = ()


def terms_of(floor: Context, listed: ListedClass, command: c.CrowdOrder) -> TicketSubject:
    if command.legs is not None:
        return _of_legs(floor, listed, command, command.legs)
    price = None if command.price is None else _price_in(listed, command.price, "price")
    series = None if command.series is None else _series_in(floor, listed, command.series, "series")
    queued = None if command.order is None else _queued_order(floor, listed, command, series)
    series, side = (queued.series, queued.side) if queued else (series, command.side)
    if queued and price is None:
        raise Refusal("missing_field", "`price` is missing: give the price that the crowd answered at.", "price")
    if series and side and price and command.book:
        raise Refusal("bad_field", "`book`: this ticket meets the real book. Leave this out.", "book")
    if queued and price is not None and not reaches(queued.side, queued.limit, price):
        message = f"`price` {command.price} is beyond the order's limit of {queued.limit}. Give a price within it."
        raise Refusal("bad_price", message, "price")
    return TicketSubject([Priced("price", series, side, price)] if series and price else [], queued, series)


def _price_in(listed: ListedClass, given: Decimal, field: str) -> Decimal:
    price = checked_price(field, given)
    require_on_tick(listed, field, price, in_cents=True)
    return price


def _series_in(floor: Context, listed: ListedClass, text: str, field: str) -> str:
    owner, series = floor.series(text, field)
    if owner is not listed:
        raise Refusal(
            "wrong_class", f"`{field}` {series} is not of class {listed.symbol}. Mend one or the other.", field
        )
    return series


def _queued_order(floor: Context, listed: ListedClass, command: c.CrowdOrder, series: str | None) -> OpenOrder:
    order = open_order(floor, command.order or "", "order")
    if command.by in listed.market_makers:
        raise Refusal("not_permitted", "The manual queue is the specialist's to execute. Answer their ticket.", "order")
    if order.option_class != listed.symbol:
        raise Refusal("wrong_class", f"`class`: the order is in {order.option_class}.", "class")
    if command.contracts > order.contracts:
        message = f"`contracts`: only {order.contracts} of the order are open. Make the ticket smaller."
        raise Refusal("bad_field", message, "contracts")
    if series not in (None, order.series):
        raise Refusal("bad_field", f"`series`: the order is in {order.series}.", "series")
    if command.side not in (None, order.side):
        raise Refusal("bad_field", f"`side` is the order's, and the order is to {order.side}.", "side")
    return order


def _of_legs(floor: Context, listed: ListedClass, command: c.CrowdOrder, given: tuple[c.Leg, ...]) -> TicketSubject:
    for field in ("order", "series", "side", "price", "book"):
        if getattr(command, field):
            raise Refusal("bad_field", f"`{field}` is for a ticket with no `legs`. Leave out one or the other.", field)
    legs: list[e.TicketLeg] = []
    prices: list[Priced] = []
    for number, leg in enumerate(given):
        field = f"legs[{number}]"
        series, price = (
            _series_in(floor, listed, leg.series, f"{field}.series"),
            _price_in(listed, leg.price, f"{field}.price"),
        )
        if any(earlier.series == series for earlier in prices):
            message = f"`{field}.series`: {series} is on the ticket twice. Keep one leg, with the whole ratio."
            raise Refusal("bad_field", message, f"{field}.series")
        legs.append(e.TicketLeg(series, leg.side, leg.ratio, price))
        prices.append(Priced(f"{field}.price", series, leg.side, price, leg.ratio))
    if command.contracts * sum(leg.ratio for leg in legs) > MAX_CONTRACTS:
        message = f"`contracts`: the packages come to more than {MAX_CONTRACTS:,} contracts. Use several tickets."
        raise Refusal("bad_field", message, "contracts")
    return TicketSubject(prices, legs=tuple(legs))


def legs_of(ticket: e.CrowdTicket) -> tuple[e.TicketLeg, ...]:
    """What each contract or package of the ticket trades. Nothing, where it does not say."""
    if ticket.series and ticket.side and ticket.price:
        return (e.TicketLeg(ticket.series, ticket.side, 1, ticket.price),)
    return ticket.legs


def entered_by(ticket: e.CrowdTicket) -> str | None:
    return ticket.entered_by if ticket.replaces else ticket.by


def as_order(ticket: e.CrowdTicket, leg: e.TicketLeg, queued: OpenOrder | None) -> OpenOrder:
    """One leg of the ticket as the book and a fill see it."""
    if queued:
        return replace(queued, contracts=ticket.contracts)
    return OpenOrder(
        order=ticket.id,
        day=ticket.date,
        at=ticket.at,
        option_class=ticket.option_class,
        series=leg.series,
        side=leg.side,
        contracts=ticket.contracts * leg.ratio,
        order_contracts=ticket.order_contracts * leg.ratio,
        account="customer" if ticket.kind == "agency" else "market_maker",
        limit=leg.price,
        member=None if ticket.kind == "agency" else entered_by(ticket),
        by=entered_by(ticket),
    )
