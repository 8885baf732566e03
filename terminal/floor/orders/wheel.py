"""Executing an order on the wheel."""

from decimal import Decimal

from terminal.floor import events as e
from terminal.floor.context import Context, applies
from terminal.floor.orders.matching import mark_waited
from terminal.floor.orders.open_order import OpenOrder
from terminal.floor.state import ListedClass


def fill_on_wheel(
    floor: Context, listed: ListedClass, order: e.OrderReceived | OpenOrder, contracts: int, price: Decimal
) -> None:
    """Emit one fill for each turn's piece. The event that sent the order to the wheel has come before."""
    state, wheel, left = floor.state, listed.today.wheel, contracts
    crowd = floor.crowds.get(listed.symbol) or floor.crowd(listed)
    assert wheel is not None
    waited = order if type(order) is OpenOrder and order.arrival else None
    while left:
        if layout := wheel.relay(crowd):
            floor.emit(e.WheelLaid(option_class=listed.symbol, layout=layout))
        piece = wheel.next_piece(crowd, left, contracts)
        member, holder, taken = piece.member, piece.holder, piece.contracts
        assert 0 < taken <= left
        left -= taken
        fill = e.Fill(
            id=state.fills + 1,
            order=order.order,
            option_class=order.option_class,
            series=order.series,
            side=order.side,
            contracts=taken,
            price=price,
            member=member,
            firm=state.members[member].firm,
            method=crowd.settings.method,
            basis=piece.basis,
            holder=holder,
            revolution=piece.revolution,
            turn=piece.turn,
            turn_contracts=piece.turn_contracts,
        )
        # Set afterwards, since CPython makes a call with over 15 keywords by way of a dict, which is slow.
        fill.turn_before, fill.units, fill.wheel = piece.turn_before, crowd.units[holder], crowd.wheel_units
        fill.order_by, fill.order_source = order.by, order.source
        if waited:
            mark_waited(floor, waited, fill)
        floor.emit(fill)


@applies(e.WheelLaid)
def wheel_laid(floor: Context, event: e.WheelLaid) -> None:
    wheel = floor.altering(event.option_class).today.wheel
    assert wheel is not None
    wheel.adopt(event.layout)
