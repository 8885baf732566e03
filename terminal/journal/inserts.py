"""Insert rows in bulk, on a second thread while the first goes on deciding commands."""

import sqlite3
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from functools import cache, partial

BULK_ROWS = 512
"""Each statement takes Python's lock from the deciding thread several times, so fewer and larger ones are quicker."""
_FEW_ROWS = 16
"""SQLite keeps each size of statement prepared, so only a few sizes are used: these two, and any below."""

# Binding None or a bool is slow in Python's sqlite3, so the rows that come by the thousand do neither.
OR_NULL = "nullif(?, '')"


class Insert:
    """The waiting rows of one INSERT. They go many to a statement, which SQLite runs without Python's lock."""

    def __init__(self, into: str, row: str, on_conflict: str = "FAIL") -> None:
        self.cells: list[object] = []  # Row after row.
        self._width = row.count("?")
        # The transaction is rolled back after any failure, so OR FAIL spares SQLite a journal for each statement.
        start = f"INSERT OR {on_conflict} INTO {into} VALUES "
        self._statement = cache(lambda rows: start + ",".join([f"({row})"] * rows))

    def take_bulk(self) -> list[tuple[str, list[object]]]:
        """As many of the largest statement as the waiting rows fill, each with its cells."""
        cells, size = self.cells, BULK_ROWS * self._width
        count = len(cells) - len(cells) % size
        taken = [(self._statement(BULK_ROWS), cells[start : start + size]) for start in range(0, count, size)]
        del cells[:count]
        return taken

    def write(self, db: sqlite3.Connection) -> None:
        cells = self.cells
        start, left = 0, len(cells) // self._width
        while left:
            rows = left if left < _FEW_ROWS else BULK_ROWS if left >= BULK_ROWS else _FEW_ROWS
            end = start + rows * self._width
            db.execute(self._statement(rows), cells[start:end])
            start, left = end, left - rows
        cells.clear()


class Inserts:
    """Call `wait` before any other use of the connection."""

    def __init__(self, db: sqlite3.Connection) -> None:
        self._db = db
        self._inserts: list[Insert] = []
        self._thread = ThreadPoolExecutor(1, "inserts")  # It starts with the first large batch.
        self._under_way: Future[None] | None = None

    def new(self, into: str, row: str) -> list[object]:
        """The list to which this INSERT's cells are added."""
        self._inserts.append(Insert(into, row))
        return self._inserts[-1].cells

    def start(self) -> None:
        """Begin writing the bulk of what waits, and return at once."""
        bulk = [each for insert in self._inserts for each in insert.take_bulk()]
        self._in_turn(partial(self._write, bulk))

    def _write(self, bulk: list[tuple[str, list[object]]]) -> None:
        for statement, cells in bulk:
            self._db.execute(statement, cells)

    def _in_turn(self, work: Callable[[], object]) -> None:
        def unless_failed(earlier: Future[None] | None) -> None:
            if earlier:
                earlier.result()  # A failure may have ended the transaction, and later rows would then be committed.
            work()

        self._under_way = self._thread.submit(unless_failed, self._under_way)

    def begin(self) -> None:
        if self._under_way and not self._under_way.done():
            self._in_turn(partial(self._db.execute, "BEGIN IMMEDIATE"))
        else:
            self.wait()
            self._db.execute("BEGIN IMMEDIATE")

    def commit_and_checkpoint_later(self) -> None:
        """The commit is on the disk when this returns. Only copying the log into the file is left to do."""
        self._db.execute("PRAGMA wal_autocheckpoint = 0")
        try:
            self._db.execute("COMMIT")
        finally:
            self._in_turn(self._checkpoint)

    def _checkpoint(self) -> None:
        with suppress(sqlite3.Error):  # As with SQLite's own checkpoints, the log then stays until a later one.
            self._db.execute("PRAGMA wal_autocheckpoint = 1000")
            self._db.execute("PRAGMA wal_checkpoint(PASSIVE)").fetchone()

    def wait(self) -> None:
        """Raises what the second thread met, until `discard`."""
        if self._under_way:
            self._under_way.result()
            self._under_way = None

    def flush(self) -> None:
        self.wait()
        for insert in self._inserts:
            if insert.cells:
                insert.write(self._db)

    def discard(self) -> None:
        self.close()  # Nothing may be written once the transaction has been rolled back.
        self._thread, self._under_way = ThreadPoolExecutor(1, "inserts"), None
        for insert in self._inserts:
            insert.cells.clear()

    def close(self) -> None:
        self._thread.shutdown()
