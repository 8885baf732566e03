"""Orders that did not execute automatically: how they join the queue and the book, are replaced, and leave."""

from heapq import heappush

from terminal.floor import commands as c
from terminal.floor import events as e
from terminal.floor.classes.settings import require_on_tick
from terminal.floor.context import Context, applies, handles
from terminal.floor.fields import checked_price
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


@handles(c.ReplaceOrder)
def replace_order(floor: Context, command: c.ReplaceOrder) -> None:
    """It keeps its place only if nothing changes but a smaller size."""
    order = open_order(floor, command.id)
    floor.require_feed_for(command.source)
    require_source(order, command.source)
    floor.trading_day()
    floor.require_hours()
    if command.contracts is None and command.limit is None and command.reference is None:
        raise Refusal("missing_field", "`contracts` and `limit` are both missing: give what changes.", "contracts")
    if command.expect_open not in (None, order.contracts):
        message = f"`expect_open`: {order.contracts:,} of the order are open now. Look at it again."
        raise Refusal("order_changed", message, "expect_open")
    contracts = command.contracts or order.contracts
    limit = order.limit if command.limit is None else checked_price("limit", command.limit)
    if limit != order.limit:
        require_on_tick(floor.state.classes[order.option_class], "limit", limit)
    floor.emit(
        e.OrderReplaced(
            order=order.order,
            option_class=order.option_class,
            series=order.series,
            side=order.side,
            contracts=contracts,
            limit=limit,
            former_contracts=order.contracts,
            former_limit=order.limit,
            kept_place=limit == order.limit and contracts <= order.contracts,
            by=floor.by,
            reference=command.reference,
            source=command.source,
            order_day=order.day_if_not(floor.today),
            restated=command.contracts == order.contracts != order.size,
        )
    )


@applies(e.OrderReplaced)
def order_replaced(floor: Context, event: e.OrderReplaced) -> None:
    order = floor.state.manual_queue[event.order]
    if event.contracts != event.former_contracts or event.restated:
        order.resized_to = event.contracts
    if event.kept_place:
        reduce_open(floor, order.order, order.contracts - event.contracts, is_booking=False)
        return
    reduce_open(floor, order.order, order.contracts, is_booking=False)
    order.contracts, order.limit, order.at = event.contracts, event.limit, event.at
    order.order_contracts, order.rests = max(order.order_contracts, event.contracts), order.can_rest
    take_place(floor, order)
