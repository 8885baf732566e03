"""Orders that did not execute automatically: how they join the queue and the book, and how they leave."""

from heapq import heappush

from terminal.floor import commands as c
from terminal.floor import events as e
from terminal.floor.context import Context, applies, handles
from terminal.floor.orders.open_order import OpenOrder
from terminal.floor.owners import require_source
from terminal.floor.quotes.market import hold
from terminal.floor.refusal import Refusal, quoted


@applies(e.Manual)
def queued(floor: Context, event: e.Manual) -> None:
    order = OpenOrder(
        order=event.order,
        day=event.day,
        at=event.at,
        option_class=event.option_class,
        series=event.series,
        side=event.side,
        contracts=event.contracts,
        order_contracts=event.order_contracts,
        account=event.account,
        limit=event.limit,
        rests=event.rests,
        reason=event.reason,
        facilitation=event.facilitation,
    )
    order.by, order.source, order.good_till, order.expires_at = (
        event.by,
        event.source,
        event.good_till,
        event.expires_at,
    )
    order.all_or_none, order.min_contracts = event.all_or_none, event.min_contracts
    order.protection = event.protection
    take_place(floor, order)
    for price in event.held_by:
        hold(floor.state, event.option_class, event.series, price, event.side)


def take_place(floor: Context, order: OpenOrder) -> None:
    """For appliers: put an order or booking behind all that came before it."""
    state = floor.state
    order.arrival = state.arrivals = state.arrivals + 1
    (state.bookings if order.is_booking else state.manual_queue)[order.order] = order
    floor.book.add(order)
    if order.expires_at:
        heappush(floor.timers, (order.expires_at, order.origin or "order", order.order))


def reduce_open(floor: Context, id: str, contracts: int, *, is_booking: bool) -> None:
    """For appliers: take contracts off an order or booking."""
    open_orders = floor.state.bookings if is_booking else floor.state.manual_queue
    order = open_orders[id]
    floor.book.reduce(order, contracts)
    # Less in the book makes nothing marketable, but may clear its way.
    if order.series not in floor.book.series:
        floor.state.classes[order.option_class].today.holds.pop(order.series, None)
    elif floor.may_execute(order.series):
        floor.book.recheck.add(order.series)
    if not order.contracts:
        del open_orders[id]


def open_order(floor: Context, id: str, field: str = "id", *, even_if_expired: bool = False) -> OpenOrder:
    order = floor.state.manual_queue.get(id)
    if order is None or (order.has_expired(floor.at) and not even_if_expired):
        message = f"`{field}`: {quoted(id)} is not in the manual queue. It may have been filled or cancelled."
        raise Refusal("unknown_order", message, field)
    return order


@handles(c.CancelOrder)
def cancel_order(floor: Context, command: c.CancelOrder) -> None:
    order = open_order(floor, command.id, even_if_expired=True)
    floor.require_feed_for(command.source)
    require_source(order, command.source)
    cancel(floor, order, command.reason, "request", command.source)


def cancel(floor: Context, order: OpenOrder, reason: str, cause: e.CancelCause, source: str | None = None) -> None:
    floor.emit(
        e.OrderCancelled(
            order=order.order,
            option_class=order.option_class,
            contracts=order.contracts,
            reason=reason,
            by=floor.by if cause in ("request", "close") else None,
            cause=cause,
            order_day=order.day_if_not(floor.today),
            source=source,
        )
    )


@applies(e.OrderCancelled)
def order_cancelled(floor: Context, event: e.OrderCancelled) -> None:
    reduce_open(floor, event.order, floor.state.manual_queue[event.order].contracts, is_booking=False)


def unbook(floor: Context, booking: OpenOrder, cause: e.UnbookCause, source: str | None = None) -> None:
    floor.emit(
        e.Unbooked(
            id=booking.order,
            option_class=booking.option_class,
            series=booking.series,
            contracts=booking.contracts,
            cause=cause,
            by=None if cause in ("expired", "self_trade") else floor.by,
            source=source,
            member=booking.member if cause in ("halt", "self_trade") else None,
        )
    )
