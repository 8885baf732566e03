"""Find and open the archives that a floor file lists.

The one that was last read is kept for a short while, since an export or a list asks for it a page at a time.
"""

import sqlite3
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cached_property, partial
from pathlib import Path

from terminal.journal import schema
from terminal.journal.archive.contents import Contents
from terminal.journal.archive.day_tables import DayConnection
from terminal.journal.archive.folder import Archive, folders_of, read_whole
from terminal.journal.connection import FloorConnection, file_of

KEPT_SECONDS = 15
"""A full day takes about 70 MB of memory."""

_kept: dict[object, Contents] = {}  # At most one.
_lock = threading.Lock()
_forgetting: threading.Timer | None = None


def contents_of(archive: Archive, folders: Sequence[Path]) -> Contents:
    """Raises ArchiveError if the file is missing, or is not the one that was written."""
    global _forgetting
    key = (archive, *_marks_of(archive, folders))
    if contents := _kept.get(key):
        return contents
    _kept.clear()
    contents = Contents(read_whole(archive, folders), archive.date, folders[0] / archive.file)
    with _lock:
        _kept.clear()
        _kept[key] = contents
        if _forgetting is None or not _forgetting.is_alive():
            _forgetting = threading.Timer(KEPT_SECONDS, _kept.clear)
            _forgetting.daemon = True
            _forgetting.start()
    return contents


def _marks_of(archive: Archive, folders: Sequence[Path]) -> list[object]:
    """They change if a copy of the file is removed, replaced or written to."""
    marks: list[object] = []
    for folder in folders:
        with suppress(OSError):
            status = (folder / archive.file).stat()
            marks.append((folder, status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns))
    return marks


Execute = Callable[[str, Sequence[object]], sqlite3.Cursor]
_LATER_BUSTS = (
    "SELECT entry, reason, json_extract(details, '$.fill.id') AS id FROM decisions "
    "WHERE kind = 'fill_busted' AND entry > ? AND id <= ?"
)
_LATER_PRICES = (
    "SELECT json_extract(details, '$.price'), json_extract(details, '$.id') AS id FROM decisions "
    "WHERE kind = 'fill_adjusted' AND entry > ? AND id <= ? ORDER BY n"
)


class Archives:
    """It keeps the archive that was last used, since a reader's next question is mostly about the same day."""

    def __init__(self, db: sqlite3.Connection) -> None:
        self._db = db
        self.execute: Execute = db.execute
        self._contents: tuple[Archive, Contents] | None = None
        self._connection: tuple[Archive, list[object], DayConnection] | None = None

    @cached_property
    def floor_file(self) -> Path:
        return file_of(self._db)

    @cached_property
    def folders(self) -> list[Path]:
        return folders_of(self.floor_file)

    def listed(self, condition: str = "1", *values: object) -> list[Archive]:
        """Oldest first."""
        rows = self.execute(f"SELECT * FROM archives WHERE {condition} ORDER BY last_entry", values)
        return list(map(Archive._make, rows))

    def first(self, condition: str, *values: object) -> Archive | None:
        row = self.execute(f"SELECT * FROM archives WHERE {condition} ORDER BY last_entry LIMIT 1", values).fetchone()
        return Archive._make(row) if row else None

    def last(self) -> Archive | None:
        return self.first("last_entry = (SELECT max(last_entry) FROM archives)")

    def contents(self, archive: Archive) -> Contents:
        """Raises ArchiveError if the file is missing, or is not the one that was written."""
        if self._contents is None or self._contents[0] != archive:
            self._contents = archive, contents_of(archive, self.folders)
        return self._contents[1]

    def as_written(self, archive: Archive) -> DayConnection:
        contents = self.contents(archive)
        day = DayConnection(contents.tables, self.floor_file, partial(contents.entries, 0, archive.last_entry))
        if isinstance(self._db, FloorConnection):
            self._db.archived_days.add(day)
        if contents.about.format < schema.FORMAT_VERSION:
            self._add_later_columns(day)
        return day

    def _add_later_columns(self, day: DayConnection) -> None:
        """An archive keeps the format that it was written in, so its copy in memory is given the newer columns."""
        columns = "SELECT name, type FROM pragma_table_info(?, 'main')"
        for table in schema.DAY_TABLES:
            known = len(day.execute(columns, [table]).fetchall())
            for name, kind in self.execute(columns, [table]).fetchall()[known:]:
                day.execute(f'ALTER TABLE {table} ADD COLUMN "{name}" {kind}')

    def connection(self, archive: Archive) -> DayConnection:
        """The day's tables as they would stand in the live file, so with the busts and adjustments that came later."""
        bounds = (archive.last_entry, archive.last_fill)
        busts, prices = (self.execute(query, bounds).fetchall() for query in (_LATER_BUSTS, _LATER_PRICES))
        if self._connection is None or self._connection[:2] != (archive, busts + prices):
            self._connection = None  # Let go of one day before reading another.
            db = self.as_written(archive)
            db.executemany("UPDATE fills SET bust_entry = ?, bust_reason = ? WHERE id = ?", busts)
            db.executemany(schema.REPRICE_FILL, prices)
            self._connection = archive, busts + prices, db
        return self._connection[2]

    def forget(self) -> None:
        self._contents = self._connection = None
