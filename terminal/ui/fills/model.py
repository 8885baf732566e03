"""The log's model holds only the ids that match. It reads the rows on show as they are needed."""

from array import array
from collections.abc import Callable, Sequence
from functools import partial
from itertools import islice
from typing import NamedTuple

from PySide6.QtCore import QObject, QTimer, Signal

from terminal.desk.fill_search import FIRST_STRETCH, STRETCH, fills_by_id, last_fill_id, matching_ids
from terminal.desk.logs import Filter, fill_range
from terminal.floor.history import FillRecord
from terminal.ui.kit.client import DeskClient
from terminal.ui.kit.tables import ROOT, Cell, CellModel, Column, Index

PAGE = 40
KEPT_ROWS = 2000


class Found(NamedTuple):
    search: int
    first: int  # The stretch of ids that was looked through.
    last: int
    ids: "array[int]"
    rows: Sequence[FillRecord]
    earliest: int = 1  # The first id of the wanted days.


class FillModel(CellModel[FillRecord]):
    """Newest first. While it is `held`, new fills are counted but not shown, so that no row moves."""

    counted = Signal()

    def __init__(self, client: DeskClient, columns: Sequence[Column[FillRecord]], parent: QObject) -> None:
        super().__init__(columns, parent)
        self._client = client
        self._wanted = Filter()
        self._search = self._shown_search = 0
        self._older, self._newer = array("q"), array("q")  # Those found going back, and those that came since.
        self._newer_shown = self._rows = self._latest = self._earliest = 0
        self._records: dict[int, FillRecord] = {}
        self._cells: dict[int, list[Cell]] = {}
        self._missing: set[int] = set()
        self.held = self.is_searching = False

    @property
    def waiting(self) -> int:
        return len(self._newer) - self._newer_shown

    def rowCount(self, parent: Index = ROOT) -> int:
        return self._rows

    def id_at(self, row: int) -> int:
        return (
            self._newer[self._newer_shown - 1 - row]
            if row < self._newer_shown
            else self._older[row - self._newer_shown]
        )

    def record_at(self, row: int) -> FillRecord | None:
        return self._records.get(self.id_at(row))

    def cells(self, row: int) -> list[Cell] | None:
        id = self.id_at(row)
        if id not in self._cells:
            if id not in self._records:
                if not self._missing:
                    QTimer.singleShot(0, self, self._read_missing)
                self._missing.add(row)
                return None
            self._cells[id] = [column.cell(self._records[id]) for column in self.columns]
        return self._cells[id]

    def clear(self) -> None:
        self._search += 1
        self._start_with(Found(self._search, 1, 0, array("q"), ()))

    def search(self, wanted: Filter) -> None:
        self._wanted, self._search, self.is_searching = wanted, self._search + 1, True
        desk, scope, search = self._client.desk, self._client.board.scope, self._search

        def newest() -> Found:
            with desk.records() as records:
                earliest, last = fill_range(records, wanted)[0], last_fill_id(records)
                first = max(earliest, last - FIRST_STRETCH + 1)
                ids = matching_ids(records, scope, wanted, first, last)
                return Found(search, first, last, ids, fills_by_id(records, ids[:PAGE]), earliest)

        self._client.ask(self, newest, self._start_with, key="search")

    def catch_up(self) -> None:
        if self._shown_search == self._search:
            self._look(self._latest + 1, None, self._add_newer, "newer")

    def hold(self, held: bool) -> None:
        self.held = held
        self._show_newer()

    def forget(self, id: int) -> None:
        """Have a fill read again, now that it is busted."""
        self._records.pop(id, None)
        self._cells.pop(id, None)
        self.repaint(0, self._rows - 1)

    def reword(self) -> None:
        """A time's wording depends on the floor's day and time zone."""
        self._cells.clear()
        self.repaint(0, self._rows - 1)

    def _look(self, first: int, last: int | None, then: Callable[[Found], None], key: str) -> None:
        desk, scope, wanted, search = self._client.desk, self._client.board.scope, self._wanted, self._search
        with_rows = last is None or self._rows < PAGE

        def look() -> Found:
            with desk.records() as records:
                through = last_fill_id(records) if last is None else last
                ids = matching_ids(records, scope, wanted, first, through)
                return Found(search, first, through, ids, fills_by_id(records, ids[: PAGE * with_rows]))

        self._client.ask(self, look, then, key=key)

    def _start_with(self, found: Found) -> None:
        if found.search != self._search:
            return
        self.beginResetModel()
        self._older, self._newer, self._records, self._cells = array("q"), array("q"), {}, {}
        self._rows = self._newer_shown = 0
        self._latest, self._earliest, self._shown_search = found.last, found.earliest, found.search
        self.endResetModel()
        self._add_older(found)
        self.catch_up()  # With any that came while the search was on its way.

    def _add_older(self, found: Found) -> None:
        if found.search != self._search:
            return
        self._older += found.ids
        self._keep(found.rows)
        self.is_searching = found.first > self._earliest
        self._grow()
        if self.is_searching:
            self._look(max(self._earliest, found.first - STRETCH), found.first - 1, self._add_older, "older")

    def _add_newer(self, found: Found) -> None:
        if found.search == self._search and found.last > self._latest:
            self._newer.extend(id for id in reversed(found.ids) if id > self._latest)
            self._latest = found.last
            if not self.held:
                self._keep(found.rows)
            self._show_newer()

    def _show_newer(self) -> None:
        """Rows are added at the end and all repainted, since Qt would move every row to insert at the top."""
        moved = not self.held and self.waiting > 0
        if moved:
            self._newer_shown = len(self._newer)
        self._grow()
        if moved:
            self.repaint(0, self._rows - 1)

    def _grow(self) -> None:
        rows = self._newer_shown + len(self._older)
        if rows > self._rows:
            self.beginInsertRows(ROOT, self._rows, rows - 1)
            self._rows = rows
            self.endInsertRows()
        self.counted.emit()

    def _read_missing(self) -> None:
        first, last = max(0, min(self._missing) - PAGE // 2), max(self._missing) + PAGE // 2
        self._missing.clear()
        rows = range(first, min(self._rows, last, first + 5 * PAGE))
        ids = [id for id in map(self.id_at, rows) if id not in self._records]
        self._client.ask(self, partial(self.read, ids), self._show_read, key="rows")

    def read(self, ids: Sequence[int]) -> list[FillRecord]:
        """Off the GUI thread."""
        with self._client.desk.records() as records:
            return fills_by_id(records, ids)

    def _show_read(self, rows: Sequence[FillRecord]) -> None:
        if rows:
            self._keep(rows)
            self.repaint(0, self._rows - 1)

    def _keep(self, rows: Sequence[FillRecord]) -> None:
        self._records.update((record.fill.id, record) for record in rows)
        for id in list(islice(self._records, max(0, len(self._records) - KEPT_ROWS))):
            del self._records[id]
            self._cells.pop(id, None)
