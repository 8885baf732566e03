"""The record as one member may read it, at one moment."""

from collections.abc import Iterator, Sequence
from datetime import date
from functools import cached_property
from typing import TypeVar

from terminal.errors import Cancelled
from terminal.floor.floor import Floor
from terminal.floor.refusal import Refusal, quoted
from terminal.floor.scope import Scope
from terminal.floor.state import Member
from terminal.journal.records import RecordedDay, Records
from terminal.journal.recovery import recover
from terminal.views.phrases import moment, span
from terminal.views.queries import Progress, unwatched

T = TypeVar("T")


class Source:
    def __init__(self, records: Records, scope: Scope, now: str, progress: Progress = unwatched) -> None:
        self.records = records
        self.scope = scope
        self.now = now
        self._progress = progress

    @cached_property
    def floor(self) -> Floor:
        """The floor is rebuilt from the record, so that it agrees with `records` and holds up no order."""
        return recover(self.records).floor

    def floor_before(self, entry: int) -> Floor:
        return recover(self.records, through=entry - 1).floor

    def step(self, stage: str, done: int, total: int) -> None:
        """For long work to call as it goes. Raises Cancelled once the answer is no longer wanted."""
        if not self._progress(stage, done, total):
            raise Cancelled

    def each(self, items: Sequence[T], stage: str) -> Iterator[T]:
        for done, item in enumerate(items):
            self.step(stage, done, len(items))
            yield item

    def member(self, id: str) -> Member:
        """Finds a member, even one who has left."""
        return self.floor.state.members.get(id) or self.floor.member(id)

    def days(self, first: date | None, last: date | None) -> list[RecordedDay]:
        """The trading days between two dates, of which there must be one. No date means no bound."""
        days = self.records.days()
        if not days:
            raise Refusal("no_days", "No day has been opened yet, so there is nothing to show.")
        if first and last and first > last:
            raise Refusal("bad_date", f"{first} is after {last}. Give the earlier date first.", "from")
        if chosen := [day for day in days if (first or date.min) <= day.date <= (last or date.max)]:
            return chosen
        message = f"The floor was not open then. Its record covers {span(days[0].date, days[-1].date)}."
        raise Refusal("no_days", message, "from")

    def provenance(self) -> str:
        zone = self.floor.state.time_zone
        return f"Made at {moment(self.now, zone)} from {self.records.head()[0]:,} entries. Times are {zone}."


def not_yours(what: str, field: str | None = None) -> Refusal:
    return Refusal("not_permitted", f"{what} is not your firm's to see. Ask a supervisor.", field)


def no_such(kind: str, id: str, day: date | None) -> Refusal:
    when = f" on {day}" if day else ""
    return Refusal(f"unknown_{kind}", f"There is no {kind} {quoted(id)}{when}. Check the id and the date.", "id")
