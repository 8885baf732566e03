"""Turning AUTO-X off in a class and on again, and halting all trading in it."""

from heapq import heappush

from terminal.floor import commands as c
from terminal.floor import events as e
from terminal.floor.context import Context, applies, handles
from terminal.floor.fields import SUPERVISORS
from terminal.floor.orders.manual_queue import unbook
from terminal.floor.orders.waking import recheck_class
from terminal.floor.quotes.feed import OURS
from terminal.floor.refusal import Refusal


@handles(c.Disengage)
def disengage(floor: Context, command: c.Disengage) -> None:
    floor.open_day()
    listed = floor.listed(command.option_class)
    stop = listed.today.stops.get("decision")
    # Otherwise a specialist could disengage first, and so stay free to lift what a supervisor wants to stand.
    takes_over = stop and _is_supervisor(floor, floor.by) > _is_supervisor(floor, stop.by)
    if stop and not takes_over:
        raise Refusal("no_change", f"AUTO-X is already off in {listed.symbol}.", "class")
    floor.decide(e.Disengaged(option_class=listed.symbol, cause="decision"), command.reason)


def _is_supervisor(floor: Context, member: str | None) -> bool:
    return member is not None and floor.state.members[member].role in SUPERVISORS


@applies(e.Disengaged)
def disengaged(floor: Context, event: e.Disengaged) -> None:
    floor.state.classes[event.option_class].today.stops[event.cause] = event
    if event.until:
        heappush(floor.timers, (event.until, "class", event.option_class))


@handles(c.Reengage)
def reengage(floor: Context, command: c.Reengage) -> None:
    floor.open_day()
    listed = floor.listed(command.option_class)
    stops = listed.today.stops
    if "decision" not in stops:
        why = "comes back by itself within 30 seconds" if stops else "is already on"
        why = "comes back when the specialist signs on" if "specialist_off" in stops else why
        raise Refusal("no_change", f"AUTO-X in {listed.symbol} {why}.", "class")
    if _is_supervisor(floor, stops["decision"].by) > _is_supervisor(floor, floor.by):
        message = f"{stops['decision'].by} disengaged {listed.symbol}, so only a supervisor can re-engage it."
        raise Refusal("not_permitted", message, "by")
    floor.decide(e.Reengaged(option_class=listed.symbol, cause="decision"), command.reason)


@applies(e.Reengaged)
def reengaged(floor: Context, event: e.Reengaged) -> None:
    del floor.state.classes[event.option_class].today.stops[event.cause]
    recheck_class(floor, event.option_class)


@handles(c.Halt)
def halt(floor: Context, command: c.Halt) -> None:
    """It ends our quotes and members' bookings, since they were made before the news."""
    floor.open_day()
    listed = floor.listed(command.option_class)
    if listed.today.halt:
        raise Refusal("no_change", f"{listed.symbol} is already halted.", "class")
    symbol = listed.symbol
    floor.decide(e.Halted(option_class=symbol), command.reason)
    for series in list(listed.today.quotes):
        floor.emit(e.QuoteLapsed(option_class=symbol, series=series, market=None, cause="halt", by=floor.by))
    for series in floor.feed.series_of[symbol]:
        floor.feed.prices[series].pop(OURS, None)
    for booking in list(floor.state.bookings.values()):
        if booking.option_class == symbol and (booking.member or booking.account == "market_maker"):
            unbook(floor, booking, "halt")


@applies(e.Halted)
def halted(floor: Context, event: e.Halted) -> None:
    today = floor.state.classes[event.option_class].today
    today.halt, today.last_halted_at = event, event.at


@handles(c.Resume)
def resume(floor: Context, command: c.Resume) -> None:
    listed = floor.listed(command.option_class)
    if not listed.today.halt:
        raise Refusal("no_change", f"{listed.symbol} is not halted.", "class")
    floor.decide(e.Resumed(option_class=listed.symbol), command.reason)


@applies(e.Resumed)
def resumed(floor: Context, event: e.Resumed) -> None:
    floor.state.classes[event.option_class].today.halt = None
    recheck_class(floor, event.option_class)
