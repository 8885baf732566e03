"""A practice floor: the mark that it gets before anything else and keeps for good, and its own clock."""

from datetime import datetime
from math import ceil

from terminal.floor import commands as c
from terminal.floor import events as e
from terminal.floor.context import Context, applies, handles
from terminal.floor.refusal import Refusal


@handles(c.StartPractice)
def start_practice(floor: Context, command: c.StartPractice) -> None:
    if floor.state.is_practice:
        raise Refusal("no_change", "This is a practice floor already.")
    if floor.state.members or floor.state.day:
        message = "A live floor never becomes a practice floor. Make one from it with `wheel-terminal practice`."
        raise Refusal("live_floor", message)
    floor.emit(e.PracticeStarted())


@applies(e.PracticeStarted)
def practice_started(floor: Context, event: e.PracticeStarted) -> None:
    floor.state.is_practice = True


@handles(c.MoveClock)
def move_clock(floor: Context, command: c.MoveClock) -> None:
    if not floor.state.is_practice:
        raise Refusal("live_floor", "A live floor keeps the real time. Only a practice floor's clock can be moved.")
    to = floor.moment(command.to, "to")
    if to <= floor.now:
        raise Refusal("bad_time", "`to` has already passed, and the clock only moves forward. Give a later time.", "to")
    seconds = ceil((datetime.fromisoformat(to) - datetime.fromisoformat(floor.now)).total_seconds())
    floor.emit(e.ClockMoved(to=to, seconds=seconds))


@applies(e.ClockMoved)
def clock_moved(floor: Context, event: e.ClockMoved) -> None:
    floor.state.clock_ahead_s += event.seconds


def require_own_kind(floor: Context, command: c.Trade | c.VoidTrade | c.ConfirmTrade) -> None:
    """A practice floor's export says what it is, so that it can never earn or void units on a live floor."""
    if command.practice_floor and not floor.state.is_practice:
        raise Refusal("live_floor", "This comes from a practice floor, and this floor is live.", "practice_floor")
