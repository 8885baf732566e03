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
    state, wheel, crowd, left = floor.state, listed.today.wheel, floor.crowd(listed), contracts
    assert wheel is not None
    waited = order if isinstance(order, OpenOrder) and order.arrival else None
    while left:
        if layout := wheel.relay(crowd):
            floor.emit(e.WheelLaid(option_class=listed.symbol, layout=layout))
        piece = wheel.next_piece(crowd, left, contracts)
        assert 0 < piece.contracts <= left
        left -= piece.contracts
        fill = e.Fill(
            id=state.fills + 1,
            order=order.order,
            option_class=order.option_class,
            series=order.series,
            side=order.side,
            contracts=piece.contracts,
            price=price,
            member=piece.member,
            firm=state.members[piece.member].firm,
            method=crowd.settings.method,
            basis=piece.basis,
        )
        # Set afterwards, since CPython makes a call with over 15 keywords by way of a dict, which is slow.
        fill.holder, fill.units, fill.wheel = piece.holder, crowd.units[piece.holder], crowd.wheel_units
        fill.revolution, fill.turn = piece.revolution, piece.turn
        fill.turn_contracts, fill.turn_before = piece.turn_contracts, piece.turn_before
        if waited:
            mark_waited(floor, waited, fill)
        floor.emit(fill)


def note_wheel_order(floor: Context, listed: ListedClass) -> None:
    """For the applier of an event that sends an order to the wheel."""
    wheel, crowd = listed.today.wheel, floor.crowd(listed)
    assert wheel is not None
    wheel.begin_order(crowd)
    listed.today.tally.weigh(wheel.weights(crowd))


def note_wheel_fill(listed: ListedClass, fill: e.Fill) -> None:
    """For the applier of a fill that the wheel made."""
    today = listed.today
    assert today.wheel is not None and fill.holder is not None
    today.wheel.advance(fill)
    today.tally.note(fill.holder, fill.contracts)


@applies(e.WheelLaid)
def wheel_laid(floor: Context, event: e.WheelLaid) -> None:
    listed = floor.state.classes[event.option_class]
    assert listed.today.wheel is not None
    listed.today.wheel.adopt(event.layout)
    listed.today.tally.weigh(listed.today.wheel.weights(floor.crowd(listed)))
