"""The floor: commands in, events out."""

from collections.abc import Iterable
from datetime import datetime
from zoneinfo import ZoneInfo

from terminal.floor import handlers  # noqa: F401  (importing them registers them)
from terminal.floor.access import check_role
from terminal.floor.calendar import stamp
from terminal.floor.commands import Command
from terminal.floor.context import APPLIERS, HANDLERS, Context
from terminal.floor.events import Event
from terminal.floor.fields import EARLIEST_DATE, LATEST_DATE
from terminal.floor.refusal import Refusal, quoted


class Floor(Context):
    def handle(self, command: Command, now: str, secret: str | None = None) -> list[Event]:
        """Apply one command at the time `now`, or raise Refusal with nothing changed."""
        self.prepare(command, now)
        self.secret = secret
        events = self.events = []
        try:
            HANDLERS[type(command)](self, command)
        except Refusal as refusal:
            if events:
                raise RuntimeError("A command was refused after it had changed the floor.") from refusal
            raise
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
