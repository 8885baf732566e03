"""An arriving order: to the wheel, to the book, or to the manual queue."""

from decimal import Decimal

from terminal.floor import commands as c
from terminal.floor import events as e
from terminal.floor.context import Context, applies, handles
from terminal.floor.fields import checked_price, checked_series
from terminal.floor.orders.bookings import booked_price
from terminal.floor.orders.matching import fill_from_book, matches
from terminal.floor.orders.wheel import fill_on_wheel, note_wheel_order
from terminal.floor.quotes.quoting import away_price, our_price
from terminal.floor.refusal import Refusal
from terminal.floor.state import ListedClass
from terminal.rules.gate import ManualReason, execution_price
from terminal.rules.nbbo import is_better


@handles(c.Order)
def receive_order(floor: Context, command: c.Order) -> None:
    day = floor.open_day()
    series = checked_series(command.series, day)
    listed, symbol, side = floor.listed(series.root, "series"), series.symbol, command.side
    limit = None if command.limit is None else checked_price("limit", command.limit)
    if command.source is not None and command.by is not None:
        raise Refusal("bad_field", "`source` names a feed, and a member is none. Leave it out.", "source")
    floor.require_new_id("orders", command.id, day)
    ours, booked = our_price(listed, symbol, side), booked_price(listed, symbol, side)
    away_market, away = away_price(floor.state, listed, symbol, side) or (None, None)
    order = e.OrderReceived(
        order=command.id,
        option_class=listed.symbol,
        series=symbol,
        side=side,
        contracts=command.contracts,
        account=command.account,
        on_wheel=False,
        limit=limit,
        quote=ours,
        away=away,
        away_market=away_market,
        booked=booked,
        facilitation=command.facilitation,
        source=command.source,
        reference=command.reference,
    )
    wheel = listed.today.wheel
    if wheel is None:
        _against_book(floor, listed, order)
        return
    price = execution_price(
        listed.settings,
        side,
        command.contracts,
        limit,
        customer=command.account == "customer",
        ours=ours,
        away=away,
        booked=booked,
        disengaged=bool(listed.today.stops),
    )
    if isinstance(price, Decimal):
        order.on_wheel = True
        floor.emit(order)
        fill_on_wheel(floor, listed, order, order.contracts, price)
    else:
        floor.emit(order)
        floor.emit(_queued(order, price))


def _against_book(floor: Context, listed: ListedClass, order: e.OrderReceived) -> None:
    """ISE Rule 713: within the order's limit, and never through a better market."""
    floor.emit(order)
    rest = _queued(order, "disengaged")
    if not listed.today.stops:
        found = matches(listed, rest, order.contracts, [order.limit, order.away])
        fill_from_book(floor, listed, rest, found, manual=False)
        rest.contracts -= sum(match.contracts for match in found)
        if not rest.contracts:
            return
        best = booked_price(listed, order.series, order.side)
        if best is None:
            rest.reason = "no_quote"
        elif order.limit is not None and is_better(order.side, order.limit, best):
            rest.reason = "not_marketable"
        else:
            rest.reason = "away_better"
    floor.emit(rest)


def _queued(order: e.OrderReceived, reason: ManualReason) -> e.Manual:
    return e.Manual(
        order=order.order,
        option_class=order.option_class,
        series=order.series,
        side=order.side,
        contracts=order.contracts,
        reason=reason,
        order_contracts=order.contracts,
        account=order.account,
        limit=order.limit,
        facilitation=order.facilitation,
    )


@applies(e.OrderReceived)
def order_received(floor: Context, event: e.OrderReceived) -> None:
    if event.on_wheel:
        note_wheel_order(floor, floor.state.classes[event.option_class])
