"""Keep read connections open between queries, since opening one costs more than most queries do."""

import sqlite3
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from weakref import WeakSet

from terminal.floor.refusal import Refusal
from terminal.journal.connection import FloorConnection, begin_reading, open_reader
from terminal.journal.errors import sqlite_explained
from terminal.journal.records import Records

MOST_KEPT = 4


class _Reusable(FloorConnection):
    """It knows its cursors, because one that is left half read would hold the connection at that moment."""

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self.cursors: WeakSet[sqlite3.Cursor] = WeakSet()

    def execute(self, sql: str, parameters: Any = (), /) -> sqlite3.Cursor:
        cursor = super().execute(sql, parameters)
        self.cursors.add(cursor)
        return cursor


class Readers:
    """For the program that holds the floor file, so that nothing can replace the file meanwhile."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._lock = threading.Lock()
        self._idle: list[sqlite3.Connection] = []
        self._closed = False

    @contextmanager
    def reading(self) -> Iterator[Records]:
        """The record as of this moment."""
        with sqlite_explained(str(self._path)):
            idle = self._take_idle()
            db = idle or open_reader(self._path, _Reusable)
            try:
                if idle:
                    begin_reading(idle)
                yield Records(db)
            except BaseException as error:
                if not (isinstance(error, Refusal) and self._kept(db)):  # A refusal is no fault of the connection's.
                    db.close()
                raise
            if not self._kept(db):
                db.close()

    def close(self) -> None:
        with self._lock:
            self._closed = True
            while self._idle:
                self._idle.pop().close()

    def _take_idle(self) -> sqlite3.Connection | None:
        with self._lock:
            return self._idle.pop() if self._idle else None

    def _kept(self, db: sqlite3.Connection) -> bool:
        if not isinstance(db, _Reusable):
            return False
        for cursor in list(db.cursors):
            cursor.close()
        db.execute("ROLLBACK")
        with self._lock:
            if self._closed or len(self._idle) >= MOST_KEPT:
                return False
            self._idle.append(db)
            return True
