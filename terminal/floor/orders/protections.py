"""What stops the wheel, or takes a member off it, when too much trades too fast."""

from terminal.floor import events as e
from terminal.floor.calendar import seconds_after
from terminal.floor.context import Context, applies
from terminal.floor.signing.sign_ons import limit_of, take_off
from terminal.floor.state import ListedClass
from terminal.rules.recent import RecentContracts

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
