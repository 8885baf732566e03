"""Opening and closing the day, and the floor's own settings."""

from hashlib import sha256
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from terminal.floor import commands as c
from terminal.floor import events as e
from terminal.floor.calendar import months_later, next_trading_day
from terminal.floor.context import Context, applies, handles
from terminal.floor.decisions.election import REVIEW_MONTHS
from terminal.floor.fields import checked_date
from terminal.floor.orders.manual_queue import cancel
from terminal.floor.public import REVIEW_REMINDER
from terminal.floor.refusal import Refusal, quoted
from terminal.floor.signing.sign_ons import put_on
from terminal.floor.state import ClassDay, ListedClass
from terminal.floor.trades.units import start_period_if_due
from terminal.rules.model import Model


@handles(c.SetFloor)
def set_floor(floor: Context, command: c.SetFloor) -> None:
    state = floor.state
    zone = command.time_zone or state.time_zone
    try:
        ZoneInfo(zone)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        message = f"`time_zone` {quoted(zone)} must be an IANA name, such as America/Chicago."
        raise Refusal("bad_field", message, "time_zone") from None
    minutes = state.idle_lock_minutes if command.idle_lock_minutes is None else command.idle_lock_minutes
    archive = None if command.archive == state.is_archiving else command.archive
    floor.decide(e.FloorSet(time_zone=zone, idle_lock_minutes=minutes, archive=archive), None)


@applies(e.FloorSet)
def floor_set(floor: Context, event: e.FloorSet) -> None:
    floor.state.time_zone, floor.state.idle_lock_minutes = event.time_zone, event.idle_lock_minutes
    if event.archive is not None:
        floor.state.is_archiving = event.archive


@handles(c.OpenDay)
def open_day(floor: Context, command: c.OpenDay) -> None:
    state, day = floor.state, checked_date("date", command.date)
    if state.is_open:
        raise Refusal("day_open", f"{state.day} is still open. Close it first.")
    if state.day and day <= state.day:
        message = f"`date`: days open in order, and {state.day} is closed. The next is {next_trading_day(state.day)}."
        raise Refusal("day_out_of_order", message, "date")
    if closure := floor.why_closed(day):
        message = f"`date`: {day} is {closure}. The next trading day is {next_trading_day(day)}."
        raise Refusal("not_a_trading_day", message, "date")
    assert floor.secret is not None, "the desk supplies a seed where the command has none"
    floor.today = day
    floor.emit(e.DayOpened(date=day))
    for listed in state.classes.values():
        open_class(floor, listed, int(floor.secret))


@applies(e.DayOpened)
def day_opened(floor: Context, event: e.DayOpened) -> None:
    floor.state.day, floor.state.is_open = event.date, True


def spin_of(seed: int, symbol: str) -> int:
    """A class's draw for the day. Its 48 bits stay exact in any JSON reader, and tell nothing of the seed."""
    return int.from_bytes(sha256(f"{seed}:{symbol}".encode()).digest()[:6])


def open_class(floor: Context, listed: ListedClass, seed: int) -> None:
    symbol, former_method = listed.symbol, listed.settings.method
    floor.emit(e.ClassOpened(option_class=symbol, settings=listed.next_settings, spin=spin_of(seed, symbol)))
    if listed.settings.method != former_method:
        floor.emit(e.Notice(code="method_started", option_class=symbol, facts={"method": listed.settings.method}))
    start_period_if_due(floor, listed)
    if (due := listed.election.review_due) and due - REVIEW_REMINDER <= floor.today:
        floor.emit(e.Notice(code="review_due", option_class=symbol, facts={"due": str(due)}))
    put_on(floor, listed, floor.state.members[listed.specialist], "open")


@applies(e.ClassOpened)
def class_opened(floor: Context, event: e.ClassOpened) -> None:
    listed = floor.altering(event.option_class)
    if event.settings.method != listed.settings.method:
        listed.review = listed.election.review_due = None
    listed.settings = event.settings
    listed.election.just_reviewed = False
    if event.settings.method == Model.name and listed.election.review_due is None:
        listed.election.review_due = months_later(event.day, REVIEW_MONTHS)
    wheel = listed.method.wheel
    listed.today = ClassDay(wheel=wheel(spin=event.spin) if wheel else None)


@handles(c.CloseDay)
def close_day(floor: Context, command: c.CloseDay) -> None:
    day = floor.open_day()
    seed = floor.history.seed(day)
    for order in list(floor.state.manual_queue.values()):
        cancel(floor, order, "Open at the close.")
    for listed in floor.state.classes.values():
        tally = listed.today.tally
        entitlements = tuple(
            e.Entitlement(holder, str(due), tally.received.get(holder, 0))
            for holder, due in sorted(tally.due().items())
        )
        floor.emit(e.ClassClosed(option_class=listed.symbol, method=listed.settings.method, entitlements=entitlements))
    floor.emit(e.DayClosed(date=day, seed=seed))


@applies(e.ClassClosed)
def class_closed(floor: Context, event: e.ClassClosed) -> None:
    """The tally stays until the next open, so that people can read their day after it."""
    listed = floor.altering(event.option_class)
    listed.today = ClassDay(tally=listed.today.tally)


@applies(e.DayClosed)
def day_closed(floor: Context, event: e.DayClosed) -> None:
    floor.state.is_open = False
    floor.state.booked_series.clear()
