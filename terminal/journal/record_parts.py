"""Read the journal and the days of a record, whether they are in the live file or in its archives."""

import sqlite3
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from datetime import date
from typing import TYPE_CHECKING, Any, NamedTuple

from terminal.floor.state import SNAPSHOT_VERSION
from terminal.journal.archive.folder import Archive
from terminal.journal.archive.reader import Archives
from terminal.journal.entries import Entry
from terminal.journal.schema import LAST
from terminal.journal.snapshots import Snapshot

if TYPE_CHECKING:
    from terminal.journal.records import Records

Row = dict[str, Any]


class Day(NamedTuple):
    date: date
    entry: int
    first_fill: int
    last_fill: int  # LAST on the latest day, whose fills may not all have come.
    close_entry: int | None
    seed: str | None
    last_hash: str | None


class RecordParts(ABC):
    """The journal and the `DAY_TABLES` are archived by the day.

    SQL that names one of them must run on the part of the record that holds the wanted day: see `of_day`, `of_fill` and
    `parts`. The methods here and in `Records` all do.
    """

    def __init__(self, db: sqlite3.Connection, as_of: int = LAST, whole: "Records | None" = None) -> None:
        self.db = db
        self.as_of = as_of
        self._whole = whole  # Where this is one archived day, the record that it is a part of.
        self.archives: Archives = whole.archives if whole else Archives(db)

    def execute(self, query: str, values: Sequence[object] = ()) -> sqlite3.Cursor:
        return self.db.execute(query, values)

    def rows(self, query: str, values: Sequence[object] = ()) -> Iterator[Row]:
        cursor = self.execute(query, values)
        columns = [column[0] for column in cursor.description]
        return (dict(zip(columns, row, strict=True)) for row in cursor)

    def row(self, query: str, *values: object) -> Row | None:
        return next(self.rows(query, values), None)

    def value(self, query: str, *values: object) -> Any:
        row = self.execute(query, values).fetchone()
        return row[0] if row else None

    def archived_through(self) -> int:
        """The last entry that is in an archive, or 0."""
        last = self.archives.last()
        return last.last_entry if last else 0

    @abstractmethod
    def _part(self, archive: Archive | None) -> "Records":
        """That archived day or, with none, the live file."""

    def of_day(self, day: date) -> "Records":
        """The part of the record that holds this day's orders and fills. It may hold other days' too."""
        return self._part(self.archives.first("date = ?", str(day)))

    def of_fill(self, id: int) -> "Records":
        """The part of the record that holds this fill, and the rest of its day."""
        return self._part(self.archives.first("last_fill >= ?1 AND ?1 > 0", id))

    def parts(
        self, first: date | None = None, last: date | None = None, *, newest_first: bool = False
    ) -> Iterator["Records"]:
        """The parts that hold these days, in order. Each day is wholly in one part, and no row is in two."""
        archives = self.archives.listed("date BETWEEN ? AND ?", str(first or date.min), str(last or date.max))
        wanted = [*archives] if archives and archives[-1].date == str(last) else [*archives, None]
        return map(self._part, reversed(wanted) if newest_first else wanted)

    def parts_of_order(self, day: date, order: str) -> Iterator["Records"]:
        """The parts that may have a row about this order, which can rest for many days."""
        carried = 'date = ?1 OR date IN (SELECT day FROM carried_orders WHERE order_day = ?1 AND "order" = ?2)'
        return map(self._part, [*self.archives.listed(carried, str(day), order), None])

    def rows_of_days(
        self,
        first: date | None,
        last: date | None,
        query: str,
        values: Sequence[object] = (),
        *,
        newest_first: bool = False,
    ) -> Iterator[Row]:
        """The query's rows from each part in turn. Its ORDER BY, LIMIT and GROUP BY apply within each."""
        for part in self.parts(first, last, newest_first=newest_first):
            yield from part.rows(query, values)

    def last_key(self, table: str, through: int = LAST) -> int:
        """The key of the last row that one of the `DAY_TABLES` had just after this entry, which is not archived."""
        key = "entry" if table == "orders" else "id" if table == "fills" else "n"
        live = self._part(None).value(f"SELECT {key} FROM {table} WHERE +entry <= ? ORDER BY 1 DESC LIMIT 1", through)
        archive = self.archives.last()
        return max(live or 0, archive.last_key(table) if archive else 0)

    def last_fill_id(self) -> int:
        return self.last_key("fills")

    def time_of(self, entry: int) -> str:
        found = self.entry(entry)
        return found.at if found else ""

    def hash_of(self, entry: int) -> str | None:
        if archive := self.archives.first("last_entry = ?", entry):
            return archive.last_hash
        found = self.entry(entry)
        return found.hash if found else None

    def entry_with_hash(self, digest: str) -> int | None:
        """A close's hash is found at once. Any other may mean reading every archive."""
        live = self._part(None)
        closes = "SELECT close_entry FROM archives JOIN days USING (date) WHERE close_hash = ?"
        if number := live.value(closes, digest) or live.value("SELECT entry FROM journal WHERE hash = ?", digest):
            return int(number)
        return next((entry.entry for entry in self.entries(0, self.archived_through()) if entry.hash == digest), None)

    def head(self) -> tuple[int, str]:
        """The last entry's number and hash."""
        row = self.execute("SELECT entry, hash FROM head").fetchone()
        return (row[0], row[1]) if row else (0, "")

    def entries(self, after: int = 0, through: int = LAST) -> Iterator[Entry]:
        for archive in self.archives.listed("last_entry > ? AND first_entry <= ?", after, through):
            yield from self.archives.contents(archive).entries(after, through)
            after = archive.last_entry
        query = "SELECT * FROM journal WHERE entry > ? AND entry <= ? ORDER BY entry"
        yield from map(Entry._make, self._part(None).execute(query, (after, through)))

    def live_snapshots(self, first: int, last: int, version: int = SNAPSHOT_VERSION) -> Iterator[Snapshot]:
        """Those in the live file, latest first."""
        query = "SELECT * FROM snapshots WHERE entry BETWEEN ? AND ? AND version = ? ORDER BY entry DESC"
        for row in self.execute(query, (first, last, version)):
            if entry_hash := self.hash_of(row[0]):
                yield Snapshot.from_row(row, entry_hash)

    def entry(self, number: int) -> Entry | None:
        return next(self.entries(number - 1, number), None)

    def days(self) -> list[Day]:
        rows = self._part(None).execute(
            "SELECT date, days.entry, first_fill, lead(first_fill) OVER (ORDER BY days.entry) - 1, close_entry, seed, "
            "coalesce(close_hash, (SELECT hash FROM journal WHERE journal.entry = close_entry)) "
            "FROM days LEFT JOIN archives USING (date) ORDER BY days.entry"
        )
        return [
            Day(date.fromisoformat(day), entry, first, LAST if last is None else last, *closing_facts)
            for day, entry, first, last, *closing_facts in rows
        ]
