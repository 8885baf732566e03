"""The log's model holds only the ids that match. It reads the rows on show as they are needed."""

from array import array
from collections.abc import Callable, Sequence
from itertools import islice

from PySide6.QtCore import QObject, QTimer, Signal

from terminal import queries as q
from terminal.floor.history import FillRecord
from terminal.queries import Filter
from terminal.queries.updates import Update
from terminal.ui.kit.client import DeskClient
from terminal.ui.kit.tables import ROOT, Cell, CellModel, Column, Index

PAGE = 40
KEPT_ROWS = 2000


class FillModel(CellModel[FillRecord]):
    """Newest first. While it is `held`, new fills are counted but not shown, so that no row moves."""

    counted = Signal()

    def __init__(self, client: DeskClient, columns: Sequence[Column[FillRecord]], parent: QObject) -> None:
        super().__init__(columns, parent)
        self._client = client
        self._wanted = Filter()
        self._search = self._shown_search = 0
        self._older, self._newer = array("q"), array("q")  # Those found going back, and those that came since.
        self._newer_shown = self._rows = self._latest = 0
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
        self._start_with(None)

    def search(self, wanted: Filter) -> None:
        self._wanted, self._search, self.is_searching = wanted, self._search + 1, True
        self._find(q.FindFills(wanted, rows=PAGE), self._start_with, "search")

    def is_affected_by(self, update: Update) -> bool:
        return update.affects(q.FindFills(self._wanted))

    def catch_up(self) -> None:
        if self._shown_search == self._search:
            self._find(q.FindFills(self._wanted, after=self._latest, rows=PAGE), self._add_newer, "newer")

    def hold(self, held: bool) -> None:
        self.held = held
        self._show_newer()

    def forget(self, id: int) -> None:
        """Have a fill read again, now that it is busted."""
        self._records.pop(id, None)
        self._cells.pop(id, None)
        self.repaint(0, self._rows - 1)

    def forget_all(self) -> None:
        self._records.clear()
        self.reword()

    def reword(self) -> None:
        """A time's wording depends on the floor's day and time zone."""
        self._cells.clear()
        self.repaint(0, self._rows - 1)

    def _find(self, query: q.FindFills, then: Callable[[q.FoundFills], None], key: str) -> None:
        search = self._search
        self._client.ask(self, query, lambda found: then(found) if search == self._search else None, key=key)

    def _start_with(self, found: q.FoundFills | None) -> None:
        self.beginResetModel()
        self._older, self._newer, self._records, self._cells = array("q"), array("q"), {}, {}
        self._rows = self._newer_shown = 0
        self.endResetModel()
        if found is None:
            self.is_searching = False
            self.counted.emit()
            return
        self._latest, self._shown_search = found.last, self._search
        self._add_older(found)
        self.catch_up()  # With any that came while the search was on its way.

    def _add_older(self, found: q.FoundFills) -> None:
        self._older.extend(found.ids)
        self._keep(found.rows)
        self.is_searching = found.has_more
        self._grow()
        if found.has_more:
            query = q.FindFills(self._wanted, before=found.first, rows=PAGE if self._rows < PAGE else 0)
            self._find(query, self._add_older, "older")

    def _add_newer(self, found: q.FoundFills) -> None:
        if found.last > self._latest:
            self._newer.extend(id for id in reversed(found.ids) if id > self._latest)
            self._latest = found.last
            if not self.held:
                self._keep(found.rows)
            self._show_newer()
            if found.has_more:
                self.catch_up()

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
        self._client.ask(self, q.GetFills(tuple(ids)), self._show_read, key="rows")

    def read(self, ids: Sequence[int]) -> list[FillRecord]:
        """Oldest first, off the GUI thread."""
        in_order, size = sorted(ids), q.LARGEST_PAGE
        pages = (tuple(in_order[start : start + size]) for start in range(0, len(in_order), size))
        return [record for page in pages for record in self._client.desk.ask(q.GetFills(page))]

    def _show_read(self, rows: Sequence[FillRecord]) -> None:
        if rows:
            self._keep(rows)
            self.repaint(0, self._rows - 1)

    def _keep(self, rows: Sequence[FillRecord]) -> None:
        self._records.update((record.fill.id, record) for record in rows)
        for id in list(islice(self._records, max(0, len(self._records) - KEPT_ROWS))):
            del self._records[id]
            self._cells.pop(id, None)
