"""Rebuild a class as it stood at a past moment, from the recorded events."""

from bisect import bisect_right

from terminal.floor.entitlements import review_for
from terminal.floor.refusal import Refusal
from terminal.journal.records import RecordedDay, Records
from terminal.views import queries as q
from terminal.views.orders.book import depth_of
from terminal.views.reading import Reading, answers
from terminal.views.wheel.answers import prepare_view


def _entries(day: RecordedDay, head: int) -> range:
    return range(day.entry, day.close_entry or head + 1)


@answers(q.ListDays)
def list_days(reading: Reading, query: q.ListDays) -> list[q.DaySpan]:
    records = reading.records
    head = records.head()[0]
    return [
        q.DaySpan(day.date, day.entry, _entries(day, head)[-1], records.time_of(day.entry)) for day in records.days()
    ]


def _entry_at(records: Records, within: int, at: str) -> int:
    """The day's last entry at or before this time; its opening, if there is none."""
    head = records.head()[0]
    entries = next((span for day in records.days() if within in (span := _entries(day, head))), None)
    return entries[max(0, bisect_right(entries, at, key=records.time_of) - 1)] if entries else within


@answers(q.GetMoment)
def get_moment(reading: Reading, query: q.GetMoment) -> q.Moment:
    records, symbol = reading.records, query.option_class
    if not 1 <= query.entry <= records.head()[0]:
        raise Refusal("bad_field", f"The record has no entry {query.entry:,}.", "entry")
    entry = query.entry if query.at is None else _entry_at(records, query.entry, query.at)
    floor, at = reading.source.floor_before(entry + 1), records.time_of(entry)
    if symbol not in floor.state.classes:
        return q.Moment(entry, at, None)
    finish = prepare_view(floor, symbol, reading.viewer, at)
    view = finish(lambda starts, settings: review_for(floor.history, symbol, starts, settings))
    return q.Moment(entry, at, view, depth_of(floor, symbol, query.series, reading.scope))
