"""What a fill changes, and what its bust does."""

from terminal.floor import events as e
from terminal.floor.context import Context, applies
from terminal.floor.orders.manual_queue import reduce_open
from terminal.floor.orders.wheel import count_own_fill
from terminal.floor.state import QuarterVolume, quarter_of
from terminal.rules.size_pro_rata import SizeProRata, protected_price

BY_RULING = "ruling"


@applies(e.Fill)
def filled(floor: Context, fill: e.Fill) -> None:
    floor.state.fills = fill.id
    listed = floor.state.classes[fill.option_class]
    today = listed.today
    # A ruling's fills take the place of busted ones, so the order's open part is as it was.
    if fill.manual and fill.basis != BY_RULING:
        if today.wheel is None and fill.origin is None:
            order = floor.state.manual_queue[fill.order]
            if order.worst_price is None:
                order.protection = protected_price(order.side, fill.price)
        reduce_open(floor, fill.order, fill.contracts, is_booking=fill.origin == "booking")
    if fill.turn:
        wheel = today.wheel
        assert wheel is not None and fill.holder is not None
        wheel.advance(fill)
        wheel.tally.note(fill.holder, fill.contracts)
        if today.own_limits:
            count_own_fill(listed, fill)
        return
    if fill.against is not None:
        reduce_open(floor, fill.against, fill.contracts, is_booking=not fill.against_order)
        if today.last_split and today.last_split[0].order != fill.order:
            today.last_split = []
        today.last_split.append(fill)
    _count_volume(floor, fill, fill.contracts)


def _count_volume(floor: Context, fill: e.Fill, contracts: int) -> None:
    if fill.method == SizeProRata.name and not fill.facilitation:
        volume = floor.state.quarters.setdefault(quarter_of(fill.day), QuarterVolume())
        volume.contracts += contracts
        volume.small_orders += contracts * (fill.basis == "small_order")


@applies(e.FillBusted)
def fill_busted(floor: Context, event: e.FillBusted) -> None:
    """The wheel is not wound back, and neither the order nor a booking is restored."""
    _count_volume(floor, event.fill, -event.fill.contracts)
