"""The log's model holds only the ids that match. It reads the rows on show as they are needed."""

from array import array
from collections.abc import Callable, Sequence
from itertools import islice
from typing import Any, NamedTuple

from PySide6.QtCore import QObject, QTimer, Signal

from terminal.floor.history import FillRecord
from terminal.floor.refusal import Refusal
from terminal.ui.kit.background import Refused
from terminal.ui.kit.client import DeskClient
from terminal.ui.kit.tables import ROOT, Cell, CellModel, Column, Index, SortOrder
from terminal.views import queries as q
from terminal.views.updates import Update

PAGE = 40
KEPT_ROWS = 2000
Found = q.FoundFills | q.FoundOrders
Row = Sequence[FillRecord]
SORT_KEYS: tuple[q.FillKey, ...] = (
    *("number", "side", "contracts", "way", "series", "price"),
    *("member", "firm", "order", "turn", "number"),
)
"""One for each column."""


class FillSearch(NamedTuple):
    wanted: q.Filter = q.Filter()
    by_order: bool = False
    order: SortOrder | None = None

    def find(self, rows: int, *, after: int | None = None, before: int | None = None) -> q.FindFills | q.FindOrderFills:
        return (q.FindOrderFills if self.by_order else q.FindFills)(self.wanted, after, before, rows)

    def get(self, ids: Sequence[int]) -> q.GetFills | q.GetOrderFills:
        return q.GetOrderFills(tuple(ids), self.wanted) if self.by_order else q.GetFills(tuple(ids))

    def sort(self, order: SortOrder) -> q.SortFills:
        return q.SortFills(self.wanted, SORT_KEYS[order.column], order.descending, self.by_order)


def as_rows(found: Sequence[FillRecord] | Sequence[list[FillRecord]]) -> list[Row]:
    return [each if isinstance(each, list) else [each] for each in found]


class FillModel(CellModel[Row]):
    """Newest first. While it is `held`, new fills are counted but not shown, so that no row moves.

    A sorted log is always held. A row is known by the id of its first fill.
    """

    counted = Signal()
    sort_failed = Signal(str)

    def __init__(self, client: DeskClient, columns: Sequence[Column[Row]], parent: QObject) -> None:
        super().__init__(columns, parent)
        self._client = client
        self.search_for = FillSearch()
        self._search = self._shown_search = 0
        self._older, self._newer = array("q"), array("q")  # Those found going back, and those that came since.
        self._newer_shown = self._rows = self._latest = 0
        self._records: dict[int, Row] = {}
        self._cells: dict[int, list[Cell]] = {}
        self._missing: set[int] = set()
        self.held = self.is_searching = self.is_partial = False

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

    def row_at(self, row: int) -> Row | None:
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

    def search(self, search: FillSearch) -> None:
        self.search_for, self._search, self.is_searching = search, self._search + 1, True
        if search.order is None:
            self._ask(search.find(PAGE), self._start_with, "search")
        else:
            self._ask(search.sort(search.order), self._start_sorted, "sort", self._not_sorted)
        self.counted.emit()

    def is_affected_by(self, update: Update) -> bool:
        return update.affects(self.search_for.find(0))

    def catch_up(self) -> None:
        if self._shown_search == self._search:
            self._ask(self.search_for.find(0 if self.held else PAGE, after=self._latest), self._add_newer, "newer")

    def hold(self, held: bool) -> None:
        self.held = held
        self._show_newer()

    def forget(self, id: int) -> None:
        """Have a fill read again, now that it is busted."""
        for first in [first for first, row in self._records.items() if any(each.fill.id == id for each in row)]:
            del self._records[first]
            self._cells.pop(first, None)
        self.repaint(0, self._rows - 1)

    def forget_all(self) -> None:
        self._records.clear()
        self.reword()

    def reword(self) -> None:
        """A time's wording depends on the floor's day and time zone."""
        self._cells.clear()
        self.repaint(0, self._rows - 1)

    def _ask(self, query: q.Query[Any], then: Callable[[Any], None], key: str, refused: Refused | None = None) -> None:
        search = self._search
        self._client.ask(self, query, lambda found: then(found) if search == self._search else None, refused, key)

    def _start_with(self, found: Found | None) -> None:
        self.beginResetModel()
        self._older, self._newer, self._records, self._cells = array("q"), array("q"), {}, {}
        self._rows = self._newer_shown = 0
        self._missing.clear()
        self.is_searching = self.is_partial = False
        self.endResetModel()
        if found is None:
            self.counted.emit()
            return
        self._latest, self._shown_search = found.last, self._search
        self._add_older(found)
        self.catch_up()  # With any that came while the search was on its way.

    def _start_sorted(self, found: q.SortedFills) -> None:
        self._start_with(None)
        self._older.frombytes(found.ids)
        self._latest, self._shown_search, self.is_partial = found.last, self._search, found.is_partial
        self._grow()
        self.catch_up()

    def _not_sorted(self, refusal: Refusal) -> None:
        self.sort_failed.emit(refusal.message)

    def _add_older(self, found: Found) -> None:
        self._older.extend(found.ids)
        self._keep(as_rows(found.rows))
        self.is_searching = found.has_more
        self._grow()
        if found.has_more:
            query = self.search_for.find(PAGE if self._rows < PAGE else 0, before=found.first)
            self._ask(query, self._add_older, "older")

    def _add_newer(self, found: Found) -> None:
        if found.last > self._latest:
            self._newer.extend(id for id in reversed(found.ids) if id > self._latest)
            self._latest = found.last
            if not self.held:
                self._keep(as_rows(found.rows))
            self._show_newer()
            if found.has_more:
                self.catch_up()

    def _show_newer(self) -> None:
        """Rows are added at the end and all repainted, since Qt would move every row to insert at the top."""
        moved = not self.held and self.search_for.order is None and self.waiting > 0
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
        if not self._missing:
            return
        first, last = max(0, min(self._missing) - PAGE // 2), max(self._missing) + PAGE // 2
        self._missing.clear()
        rows = range(first, min(self._rows, last, first + 5 * PAGE))
        ids = [id for id in map(self.id_at, rows) if id not in self._records]
        if self._shown_search == self._search:
            self._ask(self.search_for.get(ids), lambda found: self._show_read(as_rows(found)), "rows")

    def read(self, ids: Sequence[int]) -> list[Row]:
        """In the order given, off the GUI thread."""
        search, size = self.search_for, q.LARGEST_PAGE
        queries: list[q.Query[Any]] = [search.get(ids[start : start + size]) for start in range(0, len(ids), size)]
        rows = {row[0].fill.id: row for query in queries for row in as_rows(self._client.desk.ask(query))}
        return [rows[id] for id in ids if id in rows]

    def _show_read(self, rows: Sequence[Row]) -> None:
        if rows:
            self._keep(rows)
            self.repaint(0, self._rows - 1)

    def _keep(self, rows: Sequence[Row]) -> None:
        self._records.update((row[0].fill.id, row) for row in rows)
        for id in list(islice(self._records, max(0, len(self._records) - KEPT_ROWS))):
            del self._records[id]
            self._cells.pop(id, None)
