"""The floor: commands in, events out."""

from collections.abc import Iterable, Sequence
from datetime import datetime
from zoneinfo import ZoneInfo

import msgspec

from terminal.floor import handlers  # noqa: F401  (importing them registers them)
from terminal.floor.access import check_role
from terminal.floor.calendar import stamp
from terminal.floor.commands import Command, ShowUnits
from terminal.floor.context import APPLIERS, HANDLERS, Context, applies
from terminal.floor.events import Event
from terminal.floor.fields import EARLIEST_DATE, LATEST_DATE
from terminal.floor.notes import EDITION, EditionStarted, HolidaysMet, Note
from terminal.floor.refusal import Refusal, quoted
from terminal.floor.state import State


class Floor(Context):
    notes: Sequence[Note] = ()
    """What the journal must keep before the last command's events."""

    def handle(self, command: Command, now: str, secret: str | None = None) -> list[Event]:
        """Apply one command at the time `now`, or raise Refusal with nothing changed."""
        self.prepare(command, now)
        self.secret, self.notes = secret, ()
        if self._holidays_met:
            self._holidays_met = {}
        if self.state.edition == EDITION or type(command) is ShowUnits:
            events = self._decide(command)
        else:
            events = self._decide_first(command)
        if self._holidays_met:
            self.notes = (*self.notes, HolidaysMet(holidays=self._holidays_met))
        return events

    def handle_again(self, command: Command, now: str, secret: str | None, notes: Sequence[Note]) -> list[Event]:
        """As `handle`, with the calendar as the command's entry recorded it."""
        self._recorded_holidays = next((note.holidays for note in notes if isinstance(note, HolidaysMet)), {})
        try:
            return self.handle(command, now, secret)
        finally:
            self._recorded_holidays = None

    def _decide(self, command: Command) -> list[Event]:
        events = self.events = []
        try:
            HANDLERS[type(command)](self, command)
        except Refusal as refusal:
            if events:
                raise RuntimeError("A command was refused after it had changed the floor.") from refusal
            raise
        return events

    def _decide_first(self, command: Command) -> list[Event]:
        """Start this edition of the rules with the command. If that leaves nothing to record, it has not started."""
        before, events = msgspec.json.encode(self.state), []
        started = EditionStarted(edition=EDITION)
        try:
            self.follow([started])
            events = self._decide(command)
        finally:
            if not events:
                self.state = msgspec.json.decode(before, type=State)
                self._derive()
        self.notes = (started,)
        return events

    def prepare(self, command: Command, now: str) -> None:
        """Take the command's time and author, and check their role. The state stays as it is."""
        self.at = now if command.at is None else self._stamp_of(command.at)
        self.today = self.state.day or self.date_at(self.at)
        self.by = command.by
        check_role(self, command)

    def follow(self, events: Iterable[Event]) -> None:
        """Move on by recorded events, working nothing out again."""
        for event in events:
            if applier := APPLIERS.get(type(event)):
                applier(self, event)

    def _stamp_of(self, text: str) -> str:
        """A time with no zone is the floor's own."""
        try:
            moment = datetime.fromisoformat(text)
        except ValueError:
            moment = None
        if moment is None or not EARLIEST_DATE <= moment.date() <= LATEST_DATE:
            message = f"`at` {quoted(text)} must be an ISO 8601 time from 1973 to 2099, such as 2026-03-16T10:42:00."
            raise Refusal("bad_time", message, "at")
        return stamp(moment if moment.tzinfo else moment.replace(tzinfo=ZoneInfo(self.state.time_zone)))


@applies(EditionStarted)
def edition_started(floor: Context, note: EditionStarted) -> None:
    floor.state.edition = note.edition
    for listed in floor.state.classes.values():
        if listed.today.wheel:
            listed.today.wheel.note_new_rules(listed.settings)
