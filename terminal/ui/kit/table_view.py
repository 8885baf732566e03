"""The views that show table models."""

from collections.abc import Callable, Collection, Hashable, Sequence
from typing import Any, Generic

from PySide6.QtCore import QEvent, QItemSelection, QSize, Qt, Signal
from PySide6.QtGui import QColor, QFocusEvent, QKeyEvent, QKeySequence, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QAbstractItemView, QApplication, QHeaderView, QTableView

from terminal.files.csv_text import for_pasting
from terminal.ui.kit.row_painter import paint_rows
from terminal.ui.kit.tables import CellModel, Column, R, RowsModel, SortOrder
from terminal.ui.kit.theme import colors
from terminal.ui.kit.widgets import is_enter, restyle

SQUEEZED = 0.85
"""A column that stretches is squeezed this far before a spare one is left out."""


def copy_rows(rows: Sequence[Sequence[str]]) -> None:
    QApplication.clipboard().setText(for_pasting(rows))


class TableView(QTableView):
    """Fixed row heights and column widths, so that nothing is measured as the table grows."""

    picked = Signal()  # The selection changed.
    opened = Signal()  # Enter, or a double click.

    def __init__(self, name: str, empty_text: str = "") -> None:
        super().__init__()
        self.empty_text = empty_text
        self._columns: Sequence[Column[Any]] = ()
        self._left_out: set[int] = set()
        self.viewport().setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)  # Spares painting the card behind.
        self.setAccessibleName(name)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.setShowGrid(False)
        self.setTabKeyNavigation(False)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.horizontalHeader().setHighlightSections(False)
        self.horizontalHeader().setMinimumSectionSize(8)
        self.verticalHeader().setMinimumSectionSize(8)
        self.horizontalHeader().setSortIndicatorShown(True)
        self.show_order(None)
        self.doubleClicked.connect(self.opened)

    def show_model(self, model: CellModel[Any]) -> None:
        self._columns = model.columns
        self.setModel(model)
        self.fit_columns()

    def show_order(self, order: SortOrder | None) -> None:
        header, column = self.horizontalHeader(), order.column if order else -1
        way = Qt.SortOrder.DescendingOrder if order and order.descending else Qt.SortOrder.AscendingOrder
        header.setSortIndicator(column, way)

    def hide_columns(self, columns: Collection[int]) -> None:
        """These, whatever room there is, and no others."""
        self._left_out = set()
        for i in range(len(self._columns)):
            self.setColumnHidden(i, i in columns)
        self.fit_columns()

    def fit_columns(self) -> None:
        """Spare room goes to the columns that stretch, or to all. Only the former give way when room is short."""
        shown = {i: each for i, each in enumerate(self._columns) if i in self._left_out or not self.isColumnHidden(i)}
        widths = {i: self._width_of(column) for i, column in shown.items()}
        self._left_out = set()
        for i in sorted((i for i, column in shown.items() if column.spare), key=lambda i: -shown[i].spare):
            least = sum(width * (SQUEEZED if shown[each].stretch else 1) for each, width in widths.items())
            if least > self.viewport().width():
                self._left_out.add(i)
                del shown[i], widths[i]
            self.setColumnHidden(i, i in self._left_out)
        spare = self.viewport().width() - sum(widths.values())
        takers = [i for i, column in shown.items() if column.stretch] or (list(shown) if spare > 0 else [])
        whole = sum(widths[i] for i in takers)
        spare = max(spare, -whole // 2)
        for i, width in widths.items():
            self.setColumnWidth(i, width + (spare * width // whole if i in takers else 0))

    def width_wanted(self) -> int:
        return sum(map(self._width_of, self._columns)) + self.verticalScrollBar().sizeHint().width()

    def _width_of(self, column: Column[Any]) -> int:
        measure = self.fontMetrics().horizontalAdvance
        return max(column.width * measure("0"), measure(column.title)) + 14

    def say_when_empty(self, text: str) -> None:
        if text != self.empty_text:
            self.empty_text = text
            self.viewport().update()

    def selected_rows(self) -> list[range]:
        selection = self.selectionModel().selection()
        parts = map(selection.at, range(selection.count()))
        return sorted((range(part.top(), part.bottom() + 1) for part in parts), key=lambda rows: rows.start)

    def copy(self) -> None:
        model = self.model()
        assert isinstance(model, CellModel)
        copy_rows([[cell.text for cell in model.cells(row) or ()] for rows in self.selected_rows() for row in rows])

    def minimumSizeHint(self) -> QSize:
        return QSize(80, 3 * self.verticalHeader().defaultSectionSize())

    def sizeHint(self) -> QSize:
        return self.minimumSizeHint()

    def selectionChanged(self, selected: QItemSelection, deselected: QItemSelection) -> None:
        super().selectionChanged(selected, deselected)
        self.picked.emit()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            self.copy()
        elif is_enter(event) and self.selectionModel().hasSelection():
            self.opened.emit()
        elif event.key() == Qt.Key.Key_Down and not self.selectionModel().hasSelection():
            self.selectRow(max(0, self.currentIndex().row()))  # Qt would pass over the first row.
        else:
            super().keyPressEvent(event)

    def focusInEvent(self, event: QFocusEvent) -> None:
        super().focusInEvent(event)
        restyle(self.horizontalHeader(), lit=True)
        by_keyboard = event.reason() in (Qt.FocusReason.TabFocusReason, Qt.FocusReason.ShortcutFocusReason)
        if by_keyboard and not self.selectionModel().hasSelection():
            self.selectRow(0)

    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        restyle(self.horizontalHeader(), lit=False)

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.FontChange and self.model() is not None:
            self.fit_columns()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self.fit_columns()

    def paintEvent(self, event: QPaintEvent) -> None:
        model = self.model()
        assert isinstance(model, CellModel)
        with QPainter(self.viewport()) as painter:
            painter.fillRect(event.rect(), QColor(colors().panel))
            if model.rowCount():
                paint_rows(painter, self, model, self.selected_rows(), event.rect())
            else:
                painter.setPen(colors().tone("muted"))
                area = self.viewport().rect().adjusted(12, 0, -12, 0)
                painter.drawText(area, Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap, self.empty_text)


class Table(TableView, Generic[R]):
    """A list of rows. A click on a heading sorts by value, and the selection stays with its row."""

    def __init__(
        self, name: str, columns: Sequence[Column[R]], key: Callable[[R], Hashable], empty_text: str = ""
    ) -> None:
        super().__init__(name, empty_text)
        self._model = RowsModel(columns, key, self)
        self.show_model(self._model)
        self.horizontalHeader().sectionClicked.connect(
            lambda column: self._keeping_selection(lambda: self._model.order_by(column))
        )

    @property
    def rows(self) -> list[R]:
        return self._model.rows

    def set_rows(self, rows: Sequence[R]) -> None:
        self._keeping_selection(lambda: self._model.set_rows(rows))

    def current(self) -> R | None:
        selected = self.selected_rows()
        return self._model.row_at(selected[0][0]) if selected else None

    def pick(self, key: Hashable) -> None:
        """Select the row with this key, or none."""
        place = next((i for i, row in enumerate(self.rows, self._model.start) if self._model.key(row) == key), None)
        if place is None:
            self.clearSelection()
        elif [range(place, place + 1)] != self.selected_rows():
            self.setCurrentIndex(self._model.index(place, 0))

    def _keeping_selection(self, change: Callable[[], None]) -> None:
        before = self.current()
        self.blockSignals(True)
        self.setAutoScroll(False)
        change()
        self.show_order(self._model.order)
        if before is not None:
            self.pick(self._model.key(before))
        self.setAutoScroll(True)
        self.blockSignals(False)
        if self.current() != before:
            self.picked.emit()
