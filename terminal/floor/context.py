"""What handlers work with: the state, the record, look-ups that refuse, and `emit`."""

from collections.abc import Callable, Collection
from datetime import date, datetime, time
from functools import lru_cache
from typing import Any, NoReturn, TypeVar
from zoneinfo import ZoneInfo

from terminal.floor import calendar
from terminal.floor import events as e
from terminal.floor.calendar import local_time, next_trading_day, stamp, trading_day_from, weekend_day, why_closed
from terminal.floor.commands import Command
from terminal.floor.entitlements import crowd_of
from terminal.floor.entry_notes import HolidaysMet
from terminal.floor.fields import EARLIEST_DATE, LATEST_DATE, Role, checked_series
from terminal.floor.fields import role_title as role_title
from terminal.floor.history import FillRecord, History, IdKind
from terminal.floor.member import spellings
from terminal.floor.orders.book import BookIndex
from terminal.floor.quotes.feed import Feed
from terminal.floor.refusal import Refusal, quoted
from terminal.floor.state import ListedClass, Member, State
from terminal.rules.firms import firm_key
from terminal.rules.nbbo import MarketQuote
from terminal.rules.wheel import Crowd

C = TypeVar("C", bound=Command)
E = TypeVar("E", bound=e.Event)

MOST_SERIES_REMEMBERED = 500_000
EARLY_CLOSE = "13:15"

HANDLERS: dict[type[Command], Callable[["Context", Any], None]] = {}
APPLIERS: dict[type[e.Event], Callable[["Context", Any], None]] = {}


def handles(kind: type[C]) -> Callable[[Callable[["Context", C], None]], Callable[["Context", C], None]]:
    """A handler checks everything first, and only then emits. It never changes the state itself."""
    return lambda handler: HANDLERS.setdefault(kind, handler)


def applies(kind: type[E]) -> Callable[[Callable[["Context", E], None]], Callable[["Context", E], None]]:
    """An applier changes the state as a recorded event says, and decides nothing."""
    return lambda applier: APPLIERS.setdefault(kind, applier)


@lru_cache(maxsize=64)
def stamp_of(text: str, time_zone: str) -> str | None:
    """Remembered, because a feed gives many commands the same time."""
    try:
        moment = datetime.fromisoformat(text)
    except ValueError:
        return None
    if not EARLIEST_DATE <= moment.date() <= LATEST_DATE:
        return None
    return stamp(moment if moment.tzinfo else moment.replace(tzinfo=ZoneInfo(time_zone)))


class Context:
    quotes_before: Callable[[FillRecord], dict[str, MarketQuote]]
    """By market, the quotes that counted just before a fill. The journal supplies it, by rebuilding the floor then."""

    def __init__(self, state: State, history: History) -> None:
        self.state = state
        self.history = history
        self.feed = Feed()
        self.at = ""
        self.now = ""  # The clock's time, which differs from `at` where the command gave one.
        self.has_own_time = False  # Whether the command gave its `at`.
        self.today = date.min
        self.by: str | None = None
        self.secret: str | None = None  # The seed or hash that was taken out of the command.
        self.events: list[e.Event] = []
        self.command_to_store: Command | None = None  # What the journal keeps, if not the command as it came.
        self._is_replay = False
        self._calendar_met: HolidaysMet | None = None  # What the calendar told the command in hand.
        self._recorded_calendar: HolidaysMet | None = None  # Takes the calendar's place in a replay.
        self._derive()

    def _derive(self) -> None:
        """Make anew all that is worked out from the state."""
        self.crowds: dict[str, Crowd] = {}
        self.index_day()
        self.index_members()
        self.index_roots()
        self.index_orders()

    def index_members(self) -> None:
        """Ids and firms as the floor spells them, by keys that other spellings share."""
        self.member_ids = {id.casefold(): id for id in reversed(self.state.members)}
        self.firms = {firm_key(firm): firm for firm in reversed(spellings(self.state.members.values()))}

    def index_day(self) -> None:
        self.day_ends = calendar.end_of(self.state.day or LATEST_DATE, self.state.time_zone)

    def index_roots(self) -> None:
        classes = self.state.classes.values()
        self._roots = {root: listed.symbol for listed in classes for root in listed.settings.roots}
        self.series_today: dict[str, tuple[ListedClass, str]] = {}
        """What `series` has answered since the last open, by the text that it was given."""
        self.feed.known.clear()

    def index_orders(self) -> None:
        state = self.state
        orders = [*state.manual_queue.values(), *state.bookings.values()]
        stops = (stop for listed in state.classes.values() for stop in listed.today.stops.values())
        self.book = BookIndex(orders)
        self.timers: list[tuple[str, str, str]] = sorted(
            [(order.expires_at, order.origin or "order", order.order) for order in orders if order.expires_at]
            + [(stop.until, "class", stop.option_class) for stop in stops if stop.until]
        )
        """A heap of what ends when: the moment, the kind of thing, and its id."""

    def is_timer_due(self, at: str | None = None) -> bool:
        return bool(self.timers) and self.timers[0][0] <= (at or self.at)

    def series_that_may_execute(self) -> Collection[str]:
        """Those in which a resting order may be marketable. A replay skips none, and so checks this short cut."""
        return self.book.series if self._is_replay else self.book.held

    def may_execute(self, series: str) -> bool:
        return series in self.series_that_may_execute()

    def emit(self, event: e.Event) -> None:
        event.at, event.day = self.at, self.today
        self.events.append(event)
        if applier := APPLIERS.get(type(event)):
            applier(self, event)

    def decide(self, decision: e.Decision, reason: str | None) -> None:
        decision.by, decision.reason = self.by, reason
        self.emit(decision)

    def crowd(self, listed: ListedClass) -> Crowd:
        crowd = self.crowds.get(listed.symbol)
        if crowd is None:
            crowd = crowd_of(listed, self.state.members, listed.settings, listed.review)
            self.crowds[listed.symbol] = crowd
        return crowd

    def altering(self, symbol: str) -> ListedClass:
        """The class, for an applier that may change who is on its wheel or with what."""
        self.crowds.pop(symbol, None)
        return self.state.classes[symbol]

    def open_day(self) -> date:
        if not self.state.is_open or self.state.day is None:
            raise Refusal("day_not_open", "No day is open. Open the day first.")
        return self.state.day

    def is_day_over(self) -> bool:
        """A day ends with its date. But on one that was opened late, a command with no `at` belongs to it."""
        return self.at >= self.day_ends and (self.has_own_time or not self.state.opened_late)

    def trading_day(self) -> date:
        """The open day, for a command that would trade in it."""
        day = self.open_day()
        if self.is_day_over():
            message = f"{day} is over, and it is now {self.date_at(self.at)}. Close it, and open the next trading day."
            raise Refusal("day_over", message)
        return day

    def real_date(self) -> date:
        """Today, which a late `at` cannot put forward."""
        return self.date_at(min(self.at, self.now))

    def date_at(self, at: str) -> date:
        return local_time(at, self.state.time_zone).date()

    def why_closed(self, day: date) -> str | None:
        """The weekend day or holiday that this is. A day that the floor opened is a trading day for good."""
        closure = weekend_day(day)
        if closure is None:
            recorded = self._recorded_calendar
            if closure := why_closed(day) if recorded is None else recorded.holidays.get(day):
                self._met().holidays[day] = closure
        return None if closure and self.history.was_opened(day) else closure

    def closes_early(self, day: date) -> bool:
        recorded = self._recorded_calendar
        if is_early := calendar.closes_early(day) if recorded is None else recorded.early_close:
            self._met().early_close = True
        return is_early

    def _met(self) -> HolidaysMet:
        self._calendar_met = self._calendar_met or HolidaysMet(holidays={})
        return self._calendar_met

    def is_trading_day(self, day: date) -> bool:
        return self.why_closed(day) is None

    def next_day(self, at: str) -> date:
        """The trading day after the last one opened or, on a new floor, the first from this time."""
        day = self.state.day
        return next_trading_day(day) if day else trading_day_from(self.date_at(at))

    def moment(self, text: str, field: str) -> str:
        """The floor's stamp for a time that a command gives. A time with no zone is the floor's own."""
        moment = stamp_of(text, self.state.time_zone)
        if moment is None:
            wanted = "an ISO 8601 time from 1973 to 2099, such as 2026-03-16T10:42:00"
            raise Refusal("bad_time", f"`{field}` {quoted(text)} must be {wanted}.", field)
        return moment

    def future_moment(self, text: str | None, field: str) -> str | None:
        if text is None:
            return None
        if (moment := self.moment(text, field)) <= self.at:
            raise Refusal("already_expired", f"`{field}` {quoted(text)} has already passed. Give a later time.", field)
        return moment

    def hours(self) -> tuple[str, str] | None:
        """The floor's hours on the day in force."""
        hours = self.state.hours
        return (hours[0], min(hours[1], EARLY_CLOSE)) if hours and self.state.closes_early else hours

    def is_in_hours(self) -> bool:
        if (hours := self.hours()) is None:
            return True
        start, end = map(time.fromisoformat, hours)
        return start <= local_time(self.at, self.state.time_zone).time() < end

    def require_hours(self) -> None:
        if (hours := self.hours()) and not self.is_in_hours():
            start, end = hours
            when = f"{local_time(self.at, self.state.time_zone):%H:%M:%S}"
            message = f"The floor takes orders from {start} until {end}, and it is {when}."
            raise Refusal("outside_hours", f"{message} Send it then, or ask a supervisor to change the hours.", "at")

    def require_feed_for(self, source: str | None) -> None:
        if source is not None and self.by is not None:
            raise Refusal("bad_field", "`source` names a feed, and a member is none. Leave it out.", "source")

    def class_named(self, symbol: str) -> str:
        """The class that a symbol stands for: a dot is dropped, and another root gives its class."""
        symbol = symbol.replace(".", "")
        return self._roots.get(symbol, symbol)

    def series(self, text: str, field: str = "series") -> tuple[ListedClass, str]:
        """The class of a series that is still trading, and the series as the floor spells it."""
        found = self.series_today.get(text)
        if found is None:
            series = checked_series(text, self.today, field)
            found = self.listed(series.root, field), series.symbol
            if self.today == self.state.day and len(self.series_today) < MOST_SERIES_REMEMBERED:
                self.series_today[text] = found
        return found

    def listed(self, symbol: str, field: str = "class") -> ListedClass:
        listed = self.state.classes.get(symbol) or self.state.classes.get(self.class_named(symbol))
        if listed is None:
            message = f"`{field}`: class {quoted(symbol)} is not listed. Check the symbol, or list the class first."
            raise Refusal("unknown_class", message, field)
        return listed

    def member(self, id: str, field: str = "member", roles: Collection[Role] | None = None) -> Member:
        member = self.state.members.get(id)
        if member is None:
            message = f"`{field}`: there is no member {quoted(id)}. Check the id, or add the member first."
            raise Refusal("unknown_member", message, field)
        if member.left:
            raise Refusal("member_left", f"`{field}`: {id} has left the floor. Name a present member.", field)
        if roles is not None and member.role not in roles:
            wanted = " or ".join(sorted(map(role_title, roles)))
            raise Refusal("wrong_role", f"`{field}`: {id} is a {role_title(member.role)}. Name a {wanted}.", field)
        return member

    def assigned(self, listed: ListedClass, id: str) -> Member:
        member = self.member(id)
        if not listed.is_assigned(id):
            message = f"`member`: {id} is not assigned to {listed.symbol}. A supervisor can assign them."
            raise Refusal("not_assigned", message, "member")
        return member

    def require_new_id(self, kind: IdKind, id: str, day: date | None = None, field: str = "id") -> None:
        if self.history.is_used(kind, id, day):
            self.refuse_used_id(kind, id, day, field)

    def refuse_used_id(self, kind: IdKind, id: str, day: date | None, field: str = "id") -> NoReturn:
        when = f" for {day}" if day else ""
        message = f"`{field}` {quoted(id)} is already among the {kind}{when}. If this is another, give a new id."
        raise Refusal("duplicate_id", message, field, self.history.entry_of(kind, id, day))
