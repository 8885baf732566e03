"""Who was signed on, and for how long."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import datetime, timedelta
from typing import NamedTuple

from terminal.journal.records import RecordedDay, Row
from terminal.views.source import Source


class Hours(NamedTuple):
    opened: datetime
    closed: datetime

    @property
    def length(self) -> timedelta:
        return self.closed - self.opened


def hours_of(source: Source, day: RecordedDay) -> Hours:
    """A day that is still open runs to its latest entry."""
    opened, closed = (
        datetime.fromisoformat(source.records.time_of(entry))
        for entry in (day.entry, day.close_entry or source.records.head()[0])
    )
    return Hours(opened, max(opened, closed))


def sign_ons_of(source: Source, day: RecordedDay, option_class: str | None) -> list[Row]:
    """Gives every firm's sign-ons and sign-offs, in order. The caller must narrow them before showing any."""
    query = "SELECT * FROM sign_ons WHERE day = ? AND class = coalesce(?, class) ORDER BY n"
    return list(source.records.rows(query, (str(day.date), option_class)))


def time_on(sign_ons: Iterable[Row], hours: Hours) -> timedelta:
    """How long at least one of the members in these rows, all of one class and day, was signed on."""
    present: set[str] = set()
    total, since = timedelta(), hours.opened
    for row in sign_ons:
        # A command may carry any time, so times are held in order and within the day.
        at = min(max(datetime.fromisoformat(row["at"]), since), hours.closed)
        if present:
            total += at - since
        since = at
        (present.add if row["action"] == "on" else present.discard)(row["member"])
    return total + (hours.closed - since if present else timedelta())


def grouped(rows: Iterable[Row], *columns: str) -> dict[tuple[str, ...], list[Row]]:
    groups: dict[tuple[str, ...], list[Row]] = defaultdict(list)
    for row in rows:
        groups[tuple(row[column] for column in columns)].append(row)
    return groups
