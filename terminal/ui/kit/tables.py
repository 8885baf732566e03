"""Tables declared as lists of columns."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import Any, Generic, NamedTuple, TypeVar

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QObject, QPersistentModelIndex, Qt

from terminal.ui.kit.speech import tooltip
from terminal.ui.kit.theme import Tone

R = TypeVar("R")
Index = QModelIndex | QPersistentModelIndex
ROOT = QModelIndex()
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
_DISPLAY, _ALIGNMENT = int(Qt.ItemDataRole.DisplayRole), int(Qt.ItemDataRole.TextAlignmentRole)
_TIP = int(Qt.ItemDataRole.ToolTipRole)
_ROLES = frozenset({_DISPLAY, _ALIGNMENT, _TIP})


class Cell(NamedTuple):
    text: str
    tone: Tone | None = None
    swatch: int | None = None  # A holder's colour.


@dataclass(frozen=True)
class Column(Generic[R]):
    """`value` sorts the column, and `text` words it where plain would not do. `width` is in digits.

    In a table that is too narrow, columns with a `spare` are left out, the highest first.
    """

    title: str
    value: Callable[[R], Any]
    width: int = 10
    numeric: bool = False
    stretch: bool = False
    text: Callable[[R], str] | None = None
    tone: Callable[[R], Tone | None] | None = None
    swatch: Callable[[R], int | None] | None = None
    tip: str = ""
    spare: int = 0
    keeps_end: bool = False  # Where it is cut short, as for ids that begin alike.

    def cell(self, row: R) -> Cell:
        text = self.text(row) if self.text else _plain(self.value(row))
        return Cell(text, self.tone(row) if self.tone else None, self.swatch(row) if self.swatch else None)


def _plain(value: object) -> str:
    return "" if value is None else f"{value:,}" if type(value) is int else str(value)


class SortOrder(NamedTuple):
    column: int
    descending: bool


def next_order(order: SortOrder | None, column: int) -> SortOrder | None:
    """Clicks on a heading sort up, then down, then not at all."""
    if order is None or order.column != column:
        return SortOrder(column, False)
    return None if order.descending else SortOrder(column, True)


class CellModel(QAbstractTableModel, Generic[R]):
    """Subclasses say how many rows there are, and give each one's cells."""

    def __init__(self, columns: Sequence[Column[R]], parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.columns = columns
        self._alignments = [_RIGHT if column.numeric else _LEFT for column in columns]

    def cells(self, row: int) -> Sequence[Cell] | None:
        raise NotImplementedError

    def columnCount(self, parent: Index = ROOT) -> int:
        return len(self.columns)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _DISPLAY) -> Any:
        if role not in _ROLES or orientation != Qt.Orientation.Horizontal:
            return None
        column = self.columns[section]
        return {_DISPLAY: column.title, _ALIGNMENT: self._alignments[section], _TIP: tooltip(column.tip)}.get(role)

    def data(self, index: Index, role: int = _DISPLAY) -> Any:
        """For tooltips, keyboard search and screen readers. The view paints straight from `cells`."""
        if role not in (_DISPLAY, _TIP) or (cells := self.cells(index.row())) is None:
            return None
        text = cells[index.column()].text
        if role == _DISPLAY:
            return text
        column = self.columns[index.column()]
        return tooltip(text) if len(text) > column.width // (2 if column.stretch else 1) else None

    def repaint(self, first: int, last: int) -> None:
        if last >= first:
            self.dataChanged.emit(self.index(first, 0), self.index(last, len(self.columns) - 1))


class RowsModel(CellModel[R]):
    """A table's rows, held as a list.

    Each row is worded when it is first seen. `key` says which row is which.

    `rows` is either all of them, or a page that begins at row `start`.
    """

    def __init__(self, columns: Sequence[Column[R]], key: Callable[[R], Hashable], parent: QObject) -> None:
        super().__init__(columns, parent)
        self.key = key
        self.rows: list[R] = []
        self.start = self._total = 0
        self._given: Sequence[R] = ()
        self._cells: dict[int, list[Cell]] = {}
        self._order: SortOrder | None = None

    def rowCount(self, parent: Index = ROOT) -> int:
        return self._total

    def row_at(self, row: int) -> R | None:
        return self.rows[row - self.start] if 0 <= row - self.start < len(self.rows) else None

    def cells(self, row: int) -> list[Cell] | None:
        if row not in self._cells and (given := self.row_at(row)) is not None:
            self._cells[row] = [column.cell(given) for column in self.columns]
        return self._cells.get(row)

    @property
    def order(self) -> SortOrder | None:
        """None also while only a page of the rows is at hand."""
        return self._order if self._total == len(self.rows) else None

    def order_by(self, column: int) -> None:
        if self._total == len(self.rows):
            self._order = next_order(self._order, column)
        self.set_rows(self._given, self.start, self._total)

    def set_rows(self, given: Sequence[R], start: int = 0, total: int | None = None) -> None:
        """Changes in place, so that the view keeps its scroll position."""
        self._given, rows, had = given, list(given), self._total
        total = len(rows) if total is None else total
        if self._order and total == len(rows):
            value = self.columns[self._order[0]].value
            rows.sort(key=lambda row: (value(row) is not None, value(row)), reverse=self._order[1])
        if total > had:
            self.beginInsertRows(ROOT, had, total - 1)
        elif total < had:
            self.beginRemoveRows(ROOT, total, had - 1)
        self.rows, self.start, self._total, self._cells = rows, start, total, {}
        if total > had:
            self.endInsertRows()
        elif total < had:
            self.endRemoveRows()
        self.repaint(0, total - 1)
