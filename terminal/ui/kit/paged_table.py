"""A table of any length that holds only the rows on show."""

from collections.abc import Callable, Hashable, Sequence

from PySide6.QtCore import Signal
from PySide6.QtGui import QResizeEvent

from terminal.ui.kit.table_view import Table
from terminal.ui.kit.tables import Column, R
from terminal.views.queries import LARGEST_PAGE, Page

STEP = 10
"""The rows that are wanted move by this many at a time, with as many to spare on each side."""


class PagedTable(Table[R]):
    """Ask for the rows in `wanted`, and again on `wanted_changed`. It sorts only while one page holds every row."""

    wanted_changed = Signal()

    def __init__(
        self, name: str, columns: Sequence[Column[R]], key: Callable[[R], Hashable], empty_text: str = ""
    ) -> None:
        super().__init__(name, columns, key, empty_text)
        self.wanted = (0, 3 * STEP)  # The first row, and how many.
        self.verticalScrollBar().valueChanged.connect(self._follow_viewport)

    def set_page(self, page: Page[R] | None) -> None:
        shown = page or Page((), 0, 0)
        self._keeping_selection(lambda: self._model.set_rows(shown.rows, shown.start, shown.total))

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._follow_viewport()

    def _follow_viewport(self) -> None:
        first = self.verticalScrollBar().value()
        on_show = self.viewport().height() // self.verticalHeader().defaultSectionSize() + 1
        wanted = (max(0, first // STEP - 1) * STEP, min(LARGEST_PAGE, (on_show // STEP + 4) * STEP))
        if wanted != self.wanted:
            self.wanted = wanted
            self.wanted_changed.emit()
