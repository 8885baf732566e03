"""Executing an order on the wheel, and what stops the wheel or takes a member off it when too much trades."""

from decimal import Decimal

from terminal.floor import events as e
from terminal.floor.calendar import seconds_after
from terminal.floor.context import Context, applies
from terminal.floor.orders.matching import mark_waited
from terminal.floor.orders.open_order import OpenOrder
from terminal.floor.signing.sign_ons import limit_of, take_off
from terminal.floor.state import ListedClass
from terminal.rules.recent import RecentContracts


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
        if order.by or order.source:
            fill.order_by, fill.order_source = order.by, order.source
        if waited:
            mark_waited(floor, waited, fill)
        floor.emit(fill)


@applies(e.WheelLaid)
def wheel_laid(floor: Context, event: e.WheelLaid) -> None:
    wheel = floor.altering(event.option_class).today.wheel
    assert wheel is not None
    wheel.adopt(event.layout)


BURST_SECONDS = 15
DISENGAGED_SECONDS = 30


def count_wheel_order(floor: Context, event: e.OrderReceived | e.OrderWoke) -> None:
    """The applier of an order that arrives or wakes. Only one that goes to the wheel changes anything."""
    if not event.on_wheel:
        return
    listed = floor.state.classes[event.option_class]
    wheel = listed.today.wheel
    assert wheel is not None
    if wheel.needs_begin_order:
        wheel.begin_order(floor.crowd(listed))
    if listed.settings.disengage_size:
        listed.today.recent.add(event.at, seconds_after(event.at, -BURST_SECONDS), event.contracts - event.matched)


applies(e.OrderReceived)(count_wheel_order)
applies(e.OrderWoke)(count_wheel_order)


def count_own_fill(listed: ListedClass, fill: e.Fill) -> None:
    """For the applier of a fill that the wheel made."""
    member = fill.member or ""
    if limit := listed.today.own_limits.get(member):
        recent = listed.today.own_recent.setdefault(member, RecentContracts())
        recent.add(fill.at, seconds_after(fill.at, -limit.seconds), fill.contracts)


def protect_after_order(floor: Context, listed: ListedClass, first_event: int) -> None:
    """The order has completed, and its events start at `first_event`."""
    today, size = listed.today, listed.settings.disengage_size
    if today.own_limits:
        for member in dict.fromkeys(event.member for event in floor.events[first_event:] if type(event) is e.Fill):
            _hold_to_own_limit(floor, listed, member or "")
    if size and (traded := today.recent.up_to(floor.at)) >= size:
        until = seconds_after(floor.at, DISENGAGED_SECONDS)
        reason = f"The wheel traded {traded:,} contracts in {BURST_SECONDS} seconds. The limit is {size:,}."
        floor.emit(e.Disengaged(option_class=listed.symbol, cause="timed", until=until, reason=reason))


def _hold_to_own_limit(floor: Context, listed: ListedClass, member: str) -> None:
    today, limit = listed.today, limit_of(listed, member)
    if limit is None or member in (today.compelled or ()):
        return
    if member != listed.specialist and (had := today.own_recent[member].up_to(floor.at)) >= limit.contracts:
        reason = f"{had:,} contracts in {limit.seconds:,} seconds reached their own limit of {limit.contracts:,}."
        take_off(floor, listed, floor.state.members[member], "limit", reason)
