"""What handlers work with: the state, the record, look-ups that refuse, and `emit`."""

from collections.abc import Callable, Collection, Mapping
from datetime import date
from typing import Any, TypeVar

from terminal.floor import events as e
from terminal.floor.calendar import local_time, next_trading_day, trading_day_from, weekend_day, why_closed
from terminal.floor.commands import Command
from terminal.floor.entitlements import crowd_of
from terminal.floor.fields import Role
from terminal.floor.fields import role_title as role_title
from terminal.floor.history import History, IdKind
from terminal.floor.refusal import Refusal, quoted
from terminal.floor.state import ListedClass, Member, State
from terminal.rules.wheel import Crowd

C = TypeVar("C", bound=Command)
E = TypeVar("E", bound=e.Event)

HANDLERS: dict[type[Command], Callable[["Context", Any], None]] = {}
APPLIERS: dict[type[e.Event], Callable[["Context", Any], None]] = {}


def handles(kind: type[C]) -> Callable[[Callable[["Context", C], None]], Callable[["Context", C], None]]:
    """A handler checks everything first, and only then emits. It never changes the state itself."""
    return lambda handler: HANDLERS.setdefault(kind, handler)


def applies(kind: type[E]) -> Callable[[Callable[["Context", E], None]], Callable[["Context", E], None]]:
    """An applier changes the state as a recorded event says, and decides nothing."""
    return lambda applier: APPLIERS.setdefault(kind, applier)


class Context:
    def __init__(self, state: State, history: History) -> None:
        self.state = state
        self.history = history
        self.at = ""
        self.today = date.min
        self.by: str | None = None
        self.secret: str | None = None  # The seed or hash that was taken out of the command.
        self.events: list[e.Event] = []
        self._holidays_met: dict[date, str] = {}
        self._recorded_holidays: Mapping[date, str] | None = None  # Takes the calendar's place in a replay.
        self._derive()

    def _derive(self) -> None:
        """Make anew all that is worked out from the state."""
        self._crowds: dict[str, Crowd] = {}

    def emit(self, event: e.Event) -> None:
        event.at, event.day = self.at, self.today
        self.events.append(event)
        if applier := APPLIERS.get(type(event)):
            applier(self, event)

    def decide(self, decision: e.Decision, reason: str | None) -> None:
        decision.by, decision.reason = self.by, reason
        self.emit(decision)

    def crowd(self, listed: ListedClass) -> Crowd:
        crowd = self._crowds.get(listed.symbol)
        if crowd is None:
            crowd = crowd_of(listed, self.state.members, listed.settings, listed.review)
            self._crowds[listed.symbol] = crowd
        return crowd

    def altering(self, symbol: str) -> ListedClass:
        """The class, for an applier that may change who is on its wheel or with what."""
        self._crowds.pop(symbol, None)
        return self.state.classes[symbol]

    def open_day(self) -> date:
        if not self.state.is_open or self.state.day is None:
            raise Refusal("day_not_open", "No day is open. Open the day first.")
        return self.state.day

    def date_at(self, at: str) -> date:
        return local_time(at, self.state.time_zone).date()

    def why_closed(self, day: date) -> str | None:
        """The weekend day or holiday that this is. A day that the floor opened is a trading day for good."""
        closure = weekend_day(day)
        if closure is None:
            closure = why_closed(day) if self._recorded_holidays is None else self._recorded_holidays.get(day)
            if closure:
                self._holidays_met[day] = closure
        return None if closure and self.history.was_opened(day) else closure

    def is_trading_day(self, day: date) -> bool:
        return self.why_closed(day) is None

    def next_day(self, at: str) -> date:
        """The trading day after the last one opened or, on a new floor, the first from this time."""
        day = self.state.day
        return next_trading_day(day) if day else trading_day_from(self.date_at(at))

    def listed(self, symbol: str, field: str = "class") -> ListedClass:
        listed = self.state.classes.get(symbol)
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
            when = f" for {day}" if day else ""
            message = f"`{field}` {quoted(id)} is already among the {kind}{when}. If this is another, give a new id."
            raise Refusal("duplicate_id", message, field)
