"""Reopening a day that was closed too soon."""

from terminal.floor import commands as c
from terminal.floor import events as e
from terminal.floor.context import Context, applies, handles
from terminal.floor.days.days import open_class, seed_in_force, spin_of
from terminal.floor.decisions.approvers import require_two_supervisors
from terminal.floor.refusal import Refusal
from terminal.floor.signing.sign_ons import put_on_at_open


@handles(c.ReopenDay)
def reopen_day(floor: Context, command: c.ReopenDay) -> None:
    """Each wheel goes on with its units and tallies, and a new draw. What lapsed at the close stays lapsed."""
    state = floor.state
    if state.is_open:
        raise Refusal("day_open", f"{state.day} is still open.")
    if state.day is None:
        raise Refusal("day_not_open", "No day has been closed yet. Open one instead.")
    require_two_supervisors(floor, command.approved_by)
    seed = seed_in_force(floor, state.reopenings + 1, floor.secret)
    floor.decide(e.DayReopened(date=state.day, approved_by=command.approved_by), command.reason)
    for listed in state.classes.values():
        if listed.opened_on != state.day:  # It was listed after the close.
            open_class(floor, listed, seed)
            continue
        floor.emit(e.ClassReopened(option_class=listed.symbol, spin=spin_of(seed, listed.symbol)))
        put_on_at_open(floor, listed)


@applies(e.DayReopened)
def day_reopened(floor: Context, event: e.DayReopened) -> None:
    floor.state.is_open = True
    floor.state.reopenings += 1


@applies(e.ClassReopened)
def class_reopened(floor: Context, event: e.ClassReopened) -> None:
    today = floor.altering(event.option_class).today
    today.wheel, today.closed_wheel = today.closed_wheel, None
    if today.wheel:
        today.wheel.redraw(event.spin)
    for series in floor.book.of_class[event.option_class]:
        floor.book.note_change(series)
