"""The book of resting orders and quotes."""

from decimal import Decimal

from terminal.floor import commands as c
from terminal.floor import events as e
from terminal.floor.context import Context, applies, handles
from terminal.floor.fields import checked_price, checked_series
from terminal.floor.refusal import Refusal, quoted
from terminal.floor.state import Booking, ListedClass
from terminal.rules.nbbo import Side, is_better
from terminal.rules.series import parse_series


@handles(c.Book)
def book(floor: Context, command: c.Book) -> None:
    day = floor.open_day()
    series = checked_series(command.series, day)
    listed, price = floor.listed(series.root, "series"), checked_price("price", command.price)
    if command.member is not None:
        floor.member(command.member)
    floor.require_new_id("bookings", command.id, day)
    facing = booked_price(listed, series.symbol, command.side)
    if facing is not None and is_better(command.side, facing, price):
        message = f"`price` {price} crosses the book's {facing}. Enter it as an order, or mend the price."
        raise Refusal("crossed_book", message, "price")
    floor.emit(
        e.Booked(
            id=command.id,
            option_class=listed.symbol,
            series=series.symbol,
            side=command.side,
            price=price,
            contracts=command.contracts,
            account=command.account,
            member=command.member,
        )
    )


@applies(e.Booked)
def booked(floor: Context, event: e.Booked) -> None:
    booking = Booking(**{name: getattr(event, name) for name in Booking.__struct_fields__})
    floor.state.classes[event.option_class].today.book.setdefault(event.series, {})[event.id] = booking
    floor.state.booked_series[event.id] = event.series


@handles(c.Unbook)
def unbook(floor: Context, command: c.Unbook) -> None:
    series = floor.state.booked_series.get(command.id)
    if series is None:
        message = f"`id`: {quoted(command.id)} is not in the book. It may have been filled or taken out."
        raise Refusal("unknown_booking", message, "id")
    listed = floor.state.classes[parse_series(series).root]
    take_out(floor, listed, listed.today.book[series][command.id])


def take_out(floor: Context, listed: ListedClass, booking: Booking) -> None:
    floor.emit(
        e.Unbooked(id=booking.id, option_class=listed.symbol, series=booking.series, contracts=booking.contracts)
    )


@applies(e.Unbooked)
def unbooked(floor: Context, event: e.Unbooked) -> None:
    reduce_booking(floor, floor.state.classes[event.option_class], event.series, event.id, event.contracts)


def reduce_booking(floor: Context, listed: ListedClass, series: str, id: str, contracts: int) -> None:
    entries = listed.today.book[series]
    entries[id].contracts -= contracts
    if not entries[id].contracts:
        del entries[id], floor.state.booked_series[id]
        if not entries:
            del listed.today.book[series]


def booked_price(listed: ListedClass, series: str, side: Side) -> Decimal | None:
    """The best price in the book for an order on this side."""
    entries = listed.today.book.get(series)
    if not entries:
        return None
    prices = [entry.price for entry in entries.values() if entry.side != side]
    return (min if side == "buy" else max)(prices, default=None)


def levels_facing(listed: ListedClass, series: str, side: Side) -> list[tuple[Decimal, list[Booking]]]:
    """What an order on this side would meet: best price first, each in time order."""
    levels: dict[Decimal, list[Booking]] = {}
    for entry in listed.today.book.get(series, {}).values():
        if entry.side != side:
            levels.setdefault(entry.price, []).append(entry)
    return sorted(levels.items(), key=lambda level: level[0], reverse=side == "sell")
