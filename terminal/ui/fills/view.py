"""The table of fills."""

from dataclasses import replace

from PySide6.QtCore import Signal
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QAbstractItemView

from terminal.ui.fills.columns import Row, fill_columns
from terminal.ui.fills.model import FillModel
from terminal.ui.kit.client import DeskClient
from terminal.ui.kit.table_view import TableView, copy_rows
from terminal.ui.kit.tables import Order, next_order

MOST_COPIED = 10_000
NEWEST_FIRST = Order(0, True)
DATED_DIGITS, UNDATED_DIGITS = 14, 7


class FillView(TableView):
    pointed_at = Signal()
    order_chosen = Signal()
    copied = Signal(int, int)  # How many rows, of how many selected.

    def __init__(self, client: DeskClient) -> None:
        super().__init__("Fills")
        self._client = client
        self._shown_columns = fill_columns(client, lambda: self.fills.search_for.wanted.member or client.user)
        self.fills: FillModel = FillModel(client, self._shown_columns, self)
        self.order: Order | None = None  # None is the live log, newest first.
        self.show_model(self.fills)
        self.show_order(NEWEST_FIRST)
        self.setSelectionMode(QAbstractItemView.SelectionMode.ContiguousSelection)
        self.horizontalHeader().sectionClicked.connect(lambda column: self.sort_by(next_order(self.order, column)))
        self.setMouseTracking(True)

    def sort_by(self, order: Order | None) -> None:
        before, self.order = self.order, None if order == NEWEST_FIRST else order
        self.show_order(self.order or NEWEST_FIRST)
        if self.order != before:
            self.order_chosen.emit()

    def make_room_for_dates(self, has_dates: bool) -> None:
        self._shown_columns[0] = replace(self._shown_columns[0], width=DATED_DIGITS if has_dates else UNDATED_DIGITS)
        self.fit_columns()

    def current(self) -> Row | None:
        selected = self.selected_rows()
        return self.fills.row_at(selected[0][0]) if selected else None

    def copy(self) -> None:
        """The selected rows or, with none, the first. Those out of sight have first to be read."""
        rows = next(iter(self.selected_rows()), range(self.fills.rowCount()))
        ids, model = [self.fills.id_at(row) for row in rows[:MOST_COPIED]], self.fills

        def read() -> list[list[str]]:
            return [[column.cell(row).text for column in model.columns] for row in model.read(ids)]

        def done(lines: list[list[str]]) -> None:
            copy_rows(lines)
            self.copied.emit(len(lines), len(rows))

        self._client.run(self, read, done)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self.pointed_at.emit()
        super().mouseMoveEvent(event)
