"""Orders and quotes that are put straight into the book."""

from terminal.floor import commands as c
from terminal.floor import events as e
from terminal.floor.classes.settings import require_on_tick
from terminal.floor.context import Context, applies, handles
from terminal.floor.fields import checked_price
from terminal.floor.orders.manual_queue import reduce_open, take_place, unbook
from terminal.floor.orders.open_order import OpenOrder
from terminal.floor.orders.timers import catch_up
from terminal.floor.owners import require_source
from terminal.floor.refusal import Refusal, quoted
from terminal.floor.state import ListedClass
from terminal.rules.nbbo import is_better


@handles(c.Book)
def book(floor: Context, command: c.Book) -> None:
    """A booking that can execute does so at once, as a resting order that wakes."""
    day = floor.open_day()
    listed, series = floor.series(command.series)
    price = checked_price("price", command.price)
    require_on_tick(listed, "price", price)
    if command.member is not None:
        floor.member(command.member)
        if command.account == "customer":
            message = (
                "`account`: a booking that names a member is never a customer's. Leave `member` out, or mend this."
            )
            raise Refusal("bad_field", message, "account")
        if command.account == "market_maker":
            floor.assigned(listed, command.member)
    floor.require_feed_for(command.source)
    floor.require_new_id("bookings", command.id, day)
    booked = e.Booked(
        id=command.id,
        option_class=listed.symbol,
        series=series,
        side=command.side,
        price=price,
        contracts=command.contracts,
        account=command.account,
        member=command.member,
        by=command.by,
        expires_at=floor.future_moment(command.good_till, "good_till"),
        source=command.source,
        reference=command.reference,
    )
    _require_no_cross(floor, booked)
    catch_up(floor)
    floor.emit(booked)


def _require_no_cross(floor: Context, booked: e.Booked) -> None:
    """Only other bookings count. A queued order may rest at any limit, and must not keep bookings out."""
    book = floor.book.series.get(booked.series)
    for level in book.facing(booked.side) if book else ():
        if not is_better(booked.side, level.price, booked.price):
            return
        if level.bookings and any(order.is_booking and not order.has_expired(floor.at) for order in level):
            message = (
                f"`price` {booked.price} crosses the book's {level.price}. Enter it as an order, or mend the price."
            )
            raise Refusal("crossed_book", message, "price")


@applies(e.Booked)
def booked(floor: Context, event: e.Booked) -> None:
    booking = OpenOrder(
        order=event.id,
        day=event.day,
        at=event.at,
        option_class=event.option_class,
        series=event.series,
        side=event.side,
        contracts=event.contracts,
        order_contracts=event.contracts,
        account=event.account,
        limit=event.price,
        rests=True,
        is_booking=True,
        member=event.member,
    )
    booking.by, booking.source, booking.expires_at = event.by, event.source, event.expires_at
    take_place(floor, booking)


@handles(c.Unbook)
def take_out(floor: Context, command: c.Unbook) -> None:
    booking = floor.state.bookings.get(command.id)
    if booking is None:
        message = f"`id`: {quoted(command.id)} is not in the book. It may have been filled or taken out."
        raise Refusal("unknown_booking", message, "id")
    floor.require_feed_for(command.source)
    require_source(booking, command.source)
    unbook(floor, booking, "request", command.source)


def take_out_quotes(floor: Context, listed: ListedClass, member: str) -> None:
    """A member who is no longer assigned to a class quotes there no more."""
    for booking in list(floor.state.bookings.values()):
        if booking.quoted_by == member and booking.option_class == listed.symbol:
            unbook(floor, booking, "assignment")


@applies(e.Unbooked)
def taken_out(floor: Context, event: e.Unbooked) -> None:
    reduce_open(floor, event.id, event.contracts, is_booking=True)
