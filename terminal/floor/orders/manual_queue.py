"""The specialist's queue of orders that did not execute automatically."""

from msgspec.structs import replace

from terminal.floor import commands as c
from terminal.floor import events as e
from terminal.floor.context import Context, applies, handles
from terminal.floor.orders.bookings import booked_price
from terminal.floor.orders.matching import fill_from_book, matches
from terminal.floor.quotes.quoting import away_price, our_price
from terminal.floor.refusal import Refusal, quoted
from terminal.rules.nbbo import is_better


@applies(e.Manual)
def queued(floor: Context, event: e.Manual) -> None:
    floor.state.manual_queue[event.order] = event


def open_order(floor: Context, id: str, field: str = "id") -> e.Manual:
    order = floor.state.manual_queue.get(id)
    if order is None:
        message = f"`{field}`: {quoted(id)} is not in the manual queue. It may have been filled or cancelled."
        raise Refusal("unknown_order", message, field)
    return order


def reduce_order(floor: Context, id: str, contracts: int) -> None:
    queue = floor.state.manual_queue
    if left := queue[id].contracts - contracts:
        queue[id] = replace(queue[id], contracts=left)
    else:
        del queue[id]


@handles(c.ExecuteOrder)
def execute_order(floor: Context, command: c.ExecuteOrder) -> None:
    """Fill what the book can, at no worse a price than the limit, another market's or our own quote."""
    order = open_order(floor, command.id)
    listed = floor.state.classes[order.option_class]
    away = away_price(floor.state, listed, order.series, order.side)
    bounds = {
        "the order's limit": order.limit,
        "another market's": away.price if away else None,
        "our quote of": our_price(listed, order.series, order.side) if listed.method.wheel else None,
    }
    best, why = booked_price(listed, order.series, order.side), "Nothing is booked against this order."
    if found := matches(listed, order, order.contracts, list(bounds.values())):
        fill_from_book(floor, listed, order, found, manual=True)
        return
    for name, bound in bounds.items():
        if best is not None and bound is not None and is_better(order.side, bound, best):
            why = f"The book's best, {best}, is worse than {name} {bound}."
    raise Refusal("nothing_booked", f"{why} Take it to the crowd, or cancel it.", "id")


@handles(c.CancelOrder)
def cancel_order(floor: Context, command: c.CancelOrder) -> None:
    cancel(floor, open_order(floor, command.id), command.reason)


def cancel(floor: Context, order: e.Manual, reason: str) -> None:
    floor.emit(
        e.OrderCancelled(
            order=order.order, option_class=order.option_class, contracts=order.contracts, reason=reason, by=floor.by
        )
    )


@applies(e.OrderCancelled)
def order_cancelled(floor: Context, event: e.OrderCancelled) -> None:
    del floor.state.manual_queue[event.order]
