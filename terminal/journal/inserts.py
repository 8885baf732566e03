"""Insert rows in bulk, on a second thread while the first goes on deciding commands."""

import sqlite3
from concurrent.futures import Future, ThreadPoolExecutor

BULK_ROWS = 256
_ROWS_PER_STATEMENT = (BULK_ROWS, 16, 1)

# Binding None or a bool is slow in Python's sqlite3, so the rows that come by the thousand do neither.
OR_NULL = "nullif(?, '')"


class Insert:
    """The waiting rows of one INSERT. They go many to a statement, which SQLite runs without Python's lock."""

    def __init__(self, into: str, row: str) -> None:
        self.cells: list[object] = []  # Row after row.
        width = row.count("?")
        # The transaction is rolled back after any failure, so OR FAIL spares SQLite a journal for each statement.
        self._statements = [
            (rows * width, f"INSERT OR FAIL INTO {into} VALUES {','.join([f'({row})'] * rows)}")
            for rows in _ROWS_PER_STATEMENT
        ]

    def take_bulk(self) -> list[object]:
        """As many of the waiting rows as fill the largest statement."""
        count = len(self.cells) - len(self.cells) % self._statements[0][0]
        taken = self.cells[:count]
        del self.cells[:count]
        return taken

    def write(self, db: sqlite3.Connection, cells: list[object]) -> None:
        start, end = 0, len(cells)
        for width, statement in self._statements:
            while end - start >= width:
                db.execute(statement, cells[start : start + width])
                start += width


class Inserts:
    """Everything here happens inside the caller's transaction. Call `wait` before any other use of the connection."""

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
        bulk = [(insert, insert.take_bulk()) for insert in self._inserts]
        self._under_way = self._thread.submit(self._write, bulk, self._under_way)

    def _write(self, bulk: list[tuple[Insert, list[object]]], earlier: Future[None] | None) -> None:
        if earlier:
            earlier.result()  # A failure may have ended the transaction, and these rows would then be committed.
        for insert, cells in bulk:
            insert.write(self._db, cells)

    def wait(self) -> None:
        """Raises what the second thread met, until `discard`."""
        if self._under_way:
            self._under_way.result()
            self._under_way = None

    def flush(self) -> None:
        self.wait()
        for insert in self._inserts:
            if insert.cells:
                insert.write(self._db, insert.cells)
                insert.cells.clear()

    def discard(self) -> None:
        self.close()  # Nothing may be written once the transaction has been rolled back.
        self._thread, self._under_way = ThreadPoolExecutor(1, "inserts"), None
        for insert in self._inserts:
            insert.cells.clear()

    def close(self) -> None:
        self._thread.shutdown()
