"""Changing the size or the limit of an open order."""

from terminal.floor import commands as c
from terminal.floor import events as e
from terminal.floor.classes.settings import require_on_tick
from terminal.floor.context import Context, applies, handles
from terminal.floor.fields import checked_price
from terminal.floor.orders.manual_queue import open_order, reduce_open, take_place
from terminal.floor.owners import require_source
from terminal.floor.refusal import Refusal


@handles(c.ReplaceOrder)
def replace_order(floor: Context, command: c.ReplaceOrder) -> None:
    """It keeps its place only if nothing changes but a smaller size."""
    order = open_order(floor, command.id)
    floor.require_feed_for(command.source)
    require_source(order, command.source)
    floor.trading_day()
    floor.require_hours()
    if command.contracts is None and command.limit is None:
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
        )
    )


@applies(e.OrderReplaced)
def order_replaced(floor: Context, event: e.OrderReplaced) -> None:
    order = floor.state.manual_queue[event.order]
    if event.contracts != event.former_contracts:
        order.resized_to = event.contracts
    if event.kept_place:
        reduce_open(floor, order.order, order.contracts - event.contracts, is_booking=False)
        return
    reduce_open(floor, order.order, order.contracts, is_booking=False)
    order.contracts, order.limit, order.at = event.contracts, event.limit, event.at
    order.order_contracts, order.rests = max(order.order_contracts, event.contracts), order.can_rest
    take_place(floor, order)
