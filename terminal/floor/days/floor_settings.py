"""The settings of the whole floor."""

from datetime import time
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from msgspec import UNSET

from terminal.floor import commands as c
from terminal.floor import events as e
from terminal.floor.context import Context, applies, handles
from terminal.floor.refusal import Refusal, quoted

_SETTINGS = ("time_zone", "idle_lock_minutes", "hours")


@handles(c.SetFloor)
def set_floor(floor: Context, command: c.SetFloor) -> None:
    state = floor.state
    if command.safeguards is False:
        raise Refusal(
            "bad_field", "`safeguards` cannot be turned off: every floor has them. Leave it out.", "safeguards"
        )
    event = e.FloorSet(
        time_zone=_checked_zone(command.time_zone or state.time_zone),
        idle_lock_minutes=state.idle_lock_minutes if command.idle_lock_minutes is None else command.idle_lock_minutes,
        hours=state.hours if command.hours is UNSET else command.hours,
        archive=None if command.archive == state.is_archiving else command.archive,
    )
    if event.hours and time.fromisoformat(event.hours[0]) >= time.fromisoformat(event.hours[1]):
        raise Refusal("bad_field", "`hours` must start before they end.", "hours")
    event.changed = tuple(name for name in _SETTINGS if getattr(event, name) != getattr(state, name))
    floor.decide(event, command.reason)


def _checked_zone(zone: str) -> str:
    try:
        ZoneInfo(zone)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        message = f"`time_zone` {quoted(zone)} must be an IANA name, such as America/Chicago."
        raise Refusal("bad_field", message, "time_zone") from None
    return zone


@applies(e.FloorSet)
def floor_set(floor: Context, event: e.FloorSet) -> None:
    for name in _SETTINGS:
        setattr(floor.state, name, getattr(event, name))
    floor.index_day()
    if event.archive is not None:
        floor.state.is_archiving = event.archive
    if "hours" in event.changed or "time_zone" in event.changed:
        floor.book.recheck.update(filter(floor.may_execute, floor.book.series))
