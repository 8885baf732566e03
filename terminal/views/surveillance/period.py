"""The dates under surveillance, and what several kinds of finding read from them."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from datetime import date
from functools import cached_property
from typing import NamedTuple

import msgspec

from terminal.floor import events as e
from terminal.floor.caches import Caches
from terminal.floor.findings.thresholds import Thresholds
from terminal.journal.records import LAST, Records, Row
from terminal.views.document import DocumentTable
from terminal.views.phrases import clock
from terminal.views.presence import Hours, grouped, hours_of, sign_ons_of
from terminal.views.queries import FindingKind
from terminal.views.source import Source

OPERATOR = "The operator"
MOST_EVIDENCE = 500
"""Rows. The summary of a finding still counts them all."""


class Found(NamedTuple):
    """`subject` makes the finding's id, so nothing in it may depend on the dates or the thresholds."""

    kind: FindingKind
    subject: dict[str, object]
    who: str
    summary: str
    is_flagged: bool
    entries: Sequence[int]  # Those of its evidence, or only the first and the last.
    evidence: Callable[[], DocumentTable]  # Read only when it is asked for.


class Search(NamedTuple):
    find: Callable[["Period"], Iterator[Found]]
    rule: str  # When it flags, with the thresholds' names in braces.
    is_listed_in_full: bool = False  # Whether the report lists the findings that are not flagged too.


def thresholds_of(records: Records) -> Thresholds:
    text = records.value("SELECT details FROM decisions WHERE kind = 'thresholds_set' ORDER BY n DESC")
    return msgspec.json.decode(text, type=e.ThresholdsSet).thresholds if text else Thresholds()


class Period:
    """What was entered from the first day's open until the open that follows the last day."""

    def __init__(self, source: Source, first: date | None, last: date | None) -> None:
        self.source, self.records = source, source.records
        self.days, every_day = source.days(first, last), source.records.days()
        self.dates = (str(first or date.min), str(last or date.max))
        self.first_entry = 0 if self.days[0] == every_day[0] else self.days[0].entry
        self.last_entry = next((day.entry - 1 for day in every_day if day.date > self.days[-1].date), LAST)
        self.opened = frozenset(day.date for day in every_day)
        self.thresholds = thresholds_of(self.records)
        self.state = source.floor.state
        self.caches = Caches()

    def entered(self, table: str) -> str:
        """The condition for a live table's rows. Their keys rise with their entries, so no other row is read."""
        keys = range(1, (self.records.value(f"SELECT max(n) FROM {table}") or 0) + 1)

        def entry_of(key: int) -> int:
            return int(self.records.value(f"SELECT entry FROM {table} WHERE n >= ? ORDER BY n", key))

        first, after = (bisect_left(keys, entry, key=entry_of) + 1 for entry in (self.first_entry, self.last_entry + 1))
        return f"{table}.n BETWEEN {first} AND {after - 1}"

    def decisions(self, *kinds: str) -> Iterator[Row]:
        marks = ",".join("?" * len(kinds))
        return self.records.rows(
            f"SELECT * FROM decisions WHERE {self.entered('decisions')} AND kind IN ({marks})", kinds
        )

    @cached_property
    def hours(self) -> dict[date, Hours]:
        return {day.date: hours_of(self.source, day) for day in self.source.each(self.days, "Reading days")}

    @cached_property
    def sign_ons(self) -> dict[date, dict[tuple[str, ...], list[Row]]]:
        """By day, and then by class and member."""
        days = self.source.each(self.days, "Reading sign-ons")
        return {day.date: grouped(sign_ons_of(self.source, day, None), "class", "member") for day in days}

    @cached_property
    def class_changes(self) -> dict[str, list[Row]]:
        """By day."""
        changes = defaultdict(list)
        for row in self.decisions("class_changed"):
            changes[row["day"]].append(row)
        return changes

    def seated_firms(self, symbol: str) -> set[str]:
        """Each gains by a rival's loss in the class, whichever of its members causes it."""
        return {self.state.members[member].firm for member in self.state.classes[symbol].seats}

    def clock(self, at: str) -> str:
        return clock(at, self.state.time_zone)

    def named(self, member: str | None) -> str:
        return f"{member} of {self.state.members[member].firm}" if member else OPERATOR
