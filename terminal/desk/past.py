"""A class as it stood at a past moment, rebuilt from the recorded events."""

from bisect import bisect_right
from typing import NamedTuple

from terminal.desk.class_view import ClassView, prepare_view
from terminal.desk.desk import Viewpoint
from terminal.floor.entitlements import review_for
from terminal.journal.records import Day, Records
from terminal.journal.recovery import recover


class Span(NamedTuple):
    """A day's entries while it was open, and the time of the first."""

    day: Day
    last_entry: int
    opened_at: str


class Moment(NamedTuple):
    entry: int
    at: str
    view: ClassView | None  # None before the class was listed.


def spans(records: Records) -> list[Span]:
    head = records.head()[0]
    return [
        Span(day, day.close_entry - 1 if day.close_entry else head, _time_of(records, day.entry))
        for day in records.days()
    ]


def _time_of(records: Records, entry: int) -> str:
    return str(records.value("SELECT at FROM journal WHERE entry = ?", entry))


def entry_at(records: Records, span: Span, at: str) -> int:
    """The day's last entry at or before this time; its opening, if there is none."""
    entries = range(span.day.entry, span.last_entry + 1)
    return entries[max(0, bisect_right(entries, at, key=lambda entry: _time_of(records, entry)) - 1)]


def moment_after(desk: Viewpoint, records: Records, entry: int, symbol: str) -> Moment:
    floor, at = recover(records, through=entry).floor, _time_of(records, entry)
    if symbol not in floor.state.classes:
        return Moment(entry, at, None)
    finish = prepare_view(floor, symbol, desk.user, at)
    return Moment(
        entry, at, finish(lambda _, starts, settings, __: review_for(floor.history, symbol, starts, settings))
    )
