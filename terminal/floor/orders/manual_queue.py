"""Orders that did not execute automatically: how they join the queue and the book, and how they leave."""

from decimal import Decimal
from heapq import heappush
from typing import Literal

from terminal.floor import commands as c
from terminal.floor import events as e
from terminal.floor.context import Context, applies, handles
from terminal.floor.orders.matching import fill_from_book, matches, resting_price
from terminal.floor.orders.open_order import OpenOrder
from terminal.floor.quotes.market import market_of
from terminal.floor.refusal import Refusal, quoted
from terminal.floor.state import ListedClass
from terminal.rules.nbbo import Market, best_of, is_better, opposite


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
    take_place(floor, order)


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
    if order.limit and order.series in floor.book.series and floor.may_execute(order.series):
        floor.book.recheck.add(order.series)
    if not order.contracts:
        del open_orders[id]


def open_order(floor: Context, id: str, field: str = "id", *, even_if_expired: bool = False) -> OpenOrder:
    order = floor.state.manual_queue.get(id)
    if order is None or (order.has_expired(floor.at) and not even_if_expired):
        message = f"`{field}`: {quoted(id)} is not in the manual queue. It may have been filled or cancelled."
        raise Refusal("unknown_order", message, field)
    return order


def require_not_halted(listed: ListedClass, field: str) -> None:
    if listed.today.halt:
        raise Refusal("halted", f"{listed.symbol} is halted, so nothing executes in it. Wait until it resumes.", field)


def require_least(order: OpenOrder, contracts: int, field: str) -> None:
    if contracts < order.least:
        message = f"The order takes no fewer than {order.least:,} at one time, and this would fill {contracts:,}."
        raise Refusal("below_minimum", message, field)


@handles(c.ExecuteOrder)
def execute_order(floor: Context, command: c.ExecuteOrder) -> None:
    """Fill what the book can, at no worse a price than the limit, another market's or our own quote."""
    order = open_order(floor, command.id)
    floor.open_day()
    listed = floor.state.classes[order.option_class]
    require_not_halted(listed, "id")
    market = market_of(floor, listed, order.series)
    ours = market.ours(order.side) if listed.method.wheel else None
    found, contracts, next_level, _ = matches(
        floor, listed, order, market, bound=best_of(order.side, order.limit, ours)
    )
    if not found:
        why = "Nothing is booked against this order."
        if next_level:
            why = _why_not_at(order, resting_price(listed, next_level.price, market, order), market, ours)
        raise Refusal("nothing_booked", f"{why} Take it to the crowd, or cancel it.", "id")
    require_least(order, contracts, "id")
    fill_from_book(floor, listed, order, found)


def _why_not_at(order: OpenOrder, best: Decimal, market: Market, ours: Decimal | None) -> str:
    bounds = {"our quote of": ours, "another market's": market.away(order.side), "the order's limit": order.limit}
    for name, bound in bounds.items():
        if bound is not None and is_better(order.side, bound, best):
            return f"The book's best, {best}, is worse than {name} {bound}."
    return f"The order at {best} in the book can have {market.away(opposite(order.side))} in another market."


@handles(c.CancelOrder)
def cancel_order(floor: Context, command: c.CancelOrder) -> None:
    cancel(floor, open_order(floor, command.id, even_if_expired=True), command.reason, "request")


def cancel(floor: Context, order: OpenOrder, reason: str, cause: e.CancelCause) -> None:
    floor.emit(
        e.OrderCancelled(
            order=order.order,
            option_class=order.option_class,
            contracts=order.contracts,
            reason=reason,
            by=floor.by if cause in ("request", "close") else None,
            cause=cause,
            order_day=order.day_if_not(floor.today),
        )
    )


@applies(e.OrderCancelled)
def order_cancelled(floor: Context, event: e.OrderCancelled) -> None:
    reduce_open(floor, event.order, floor.state.manual_queue[event.order].contracts, is_booking=False)


def unbooked(booking: OpenOrder, cause: Literal["request", "expired", "assignment"]) -> e.Unbooked:
    return e.Unbooked(
        id=booking.order,
        option_class=booking.option_class,
        series=booking.series,
        contracts=booking.contracts,
        cause=cause,
    )
