"""What time alone ends: a timed disengagement, and an order or booking that was good until a moment.

The floor has no clock. These end at the first order or quote whose time is late enough, or at a `check_time`.
"""

from collections.abc import Collection
from heapq import heappop

from msgspec.structs import replace

from terminal.floor import commands as c
from terminal.floor import events as e
from terminal.floor.context import Context, handles
from terminal.floor.orders.manual_queue import cancel, unbook
from terminal.floor.orders.waking import settle


def catch_up(floor: Context) -> None:
    """End what is due, and execute what then can, so that it comes before anything later."""
    state = floor.state
    while state.is_open and floor.is_timer_due():
        moment, kind, name = heappop(floor.timers)
        # A timer outlives an order that was filled or cancelled first.
        if kind == "order" and (order := state.manual_queue.get(name)) and order.expires_at == moment:
            cancel(floor, order, "Its time ran out.", "expired")
        elif kind == "booking" and (booking := state.bookings.get(name)) and booking.expires_at == moment:
            unbook(floor, booking, "expired")
        elif kind == "class" and (stop := state.classes[name].today.stops.get("timed")) and stop.until == moment:
            floor.emit(e.Reengaged(option_class=name, cause="timed", reason="The timed disengagement is over."))
    if floor.book.recheck:
        settle(floor)


def sweep(floor: Context, series: Collection[str]) -> set[str]:
    """Look at these series again, and say in which something executed. Feed prices are stored for those alone."""
    used, first = dict(floor.feed.used), len(floor.events)
    floor.book.recheck.update(series)
    settle(floor)
    moved = {event.series for event in floor.events[first:] if type(event) is e.OrderWoke}
    floor.feed.used = used | {name: is_aged for name, is_aged in floor.feed.used.items() if name in moved}
    return moved


@handles(c.CheckTime)
def check_time(floor: Context, command: c.CheckTime) -> None:
    """Also wakes orders that a quote held back until it lapsed. The journal keeps the series in which one woke."""
    if floor.state.is_open:
        catch_up(floor)
        series = command.series
        moved = sweep(
            floor, [name for name, is_timed in floor.book.held.items() if is_timed] if series is None else series
        )
        floor.command_to_store = replace(command, series=tuple(sorted(moved)))
