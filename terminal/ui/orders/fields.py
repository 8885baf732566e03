"""The fields for an order's series and side. The first searches the chain as someone types."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import QPoint, QSize, Qt, Signal
from PySide6.QtGui import QFocusEvent, QHideEvent, QIcon, QKeyEvent
from PySide6.QtWidgets import QLineEdit, QListWidget, QListWidgetItem

from terminal.floor.refusal import Refusal
from terminal.floor.spoken_series import SERIES_HINT, is_spelled_out
from terminal.places import resource
from terminal.ui.kit.client import DeskClient
from terminal.ui.kit.fields import LEFT_OUT, Choice, Field
from terminal.ui.kit.widgets import is_enter, restyle
from terminal.ui.orders.words import series_in
from terminal.views import queries as q

MOST_ON_SHOW = 8
LONGEST_SEARCH = 60
SEARCH_TIP = "Type any part of it, such as dec 50 c. Down lists them."
_STEPS = {Qt.Key.Key_Down: 1, Qt.Key.Key_Up: -1, Qt.Key.Key_PageDown: MOST_ON_SHOW, Qt.Key.Key_PageUp: -MOST_ON_SHOW}
_BY_TAB = (Qt.FocusReason.TabFocusReason, Qt.FocusReason.BacktabFocusReason)


class SeriesEdit(QLineEdit):
    """A field that finds a series as it is typed.

    Its list lies over the window, and is no popup: a popup would take the window's keys for itself.
    """

    series_changed = Signal()

    def __init__(self, client: DeskClient, symbol: str | None = None) -> None:
        """With no `symbol`, it searches the chosen class."""
        super().__init__()
        self._client, self._symbol = client, symbol
        self.series: str | None = None
        self.nearby: Sequence[str] = ()  # If there are any, Down lists these.
        self._matches: Sequence[str] = ()
        self._list: QListWidget | None = None
        self._awaited: str | None = None  # The words of a search that is not answered yet.
        self._takes_first = False
        self.setPlaceholderText(SERIES_HINT)
        self.setMaxLength(LONGEST_SEARCH)
        arrow = self.addAction(
            QIcon(str(resource("themes/chevron-small.svg"))), QLineEdit.ActionPosition.TrailingPosition
        )
        arrow.triggered.connect(self._toggle_list)
        self.textChanged.connect(self._read)
        self.textEdited.connect(self._typed)

    @property
    def symbol(self) -> str:
        return self._symbol or self._client.symbol or ""

    def show_series(self, series: str | None) -> None:
        self._close_list()
        if series != self.series or series is None:
            self.setText(series_in(self.symbol, series) if series else "")

    def sizeHint(self) -> QSize:
        return QSize(21 * self.fontMetrics().horizontalAdvance("0"), super().sizeHint().height())

    def read(self) -> str:
        """Raises Refusal."""
        return self._client.board.read_series(self.text(), self.symbol)

    def _meant(self) -> str | None:
        try:
            return self.read()
        except Refusal:
            return None

    def _read(self) -> None:
        """An expiry that is not spelled out, as in `jan 50 c`, is taken only from the list, which shows it whole."""
        series = self._meant() if is_spelled_out(self.text()) else None
        if series != self.series:
            self.series = series
            self.series_changed.emit()

    def _typed(self, text: str) -> None:
        self._read()  # Qt tells of the edit before it tells of the change.
        if self.series or not text.strip():
            self._close_list()
        else:
            self._search(text)

    def _toggle_list(self) -> None:
        self.setFocus()
        if self._is_listing:
            self._close_list()
        elif self.nearby:
            self._show_list(self.nearby, 0)
        else:
            self._search("" if self.series else self.text())

    def _search(self, words: str) -> None:
        self._awaited, self._takes_first = words, False
        if self.symbol:
            self._client.ask(
                self, q.FindSeries(self.symbol, words), lambda page: self._found(words, page), key="search"
            )

    def _found(self, words: str, page: q.Page[str]) -> None:
        if words != self._awaited:
            return
        self._awaited = None
        meant = self._meant() if words else None  # It comes first, and need not be listed yet.
        rows = list(dict.fromkeys([meant, *page.rows] if meant else page.rows))
        if rows and self._takes_first:
            self.show_series(rows[0])
        elif rows and self.window().focusWidget() is self:
            self._show_list(rows, page.total - len(page.rows))
        else:
            self._close_list()

    @property
    def _is_listing(self) -> bool:
        return self._list is not None and self._list.isVisible()

    def _show_list(self, matches: Sequence[str], more: int) -> None:
        window, self._matches = self.window(), matches
        if self._list is None:
            self._list = QListWidget(window)
            self._list.setAccessibleName("Matching series")
            self._list.setFocusPolicy(Qt.FocusPolicy.NoFocus)
            self._list.setUniformItemSizes(True)
            self._list.setProperty("look", "matches")
            self._list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
            self._list.itemClicked.connect(self._take)
            self.destroyed.connect(self._list.deleteLater)
        listing = self._list
        listing.setParent(window)
        listing.clear()
        listing.addItems([series_in(self.symbol, series) for series in matches])
        if more:
            QListWidgetItem(f"and {more:,} more", listing).setFlags(Qt.ItemFlag.NoItemFlags)
        top = self.mapTo(window, QPoint(0, 0))
        wanted = min(MOST_ON_SHOW, listing.count()) * listing.sizeHintForRow(0) + 10
        below = window.height() - top.y() - self.height()
        height = min(wanted, max(below, top.y()))
        listing.setGeometry(top.x(), top.y() + (self.height() if height <= below else -height), self.width(), height)
        listing.show()
        listing.raise_()
        listing.setCurrentRow(matches.index(self.series) if self.series in matches else 0)

    def _close_list(self) -> None:
        self._awaited = None
        if self._list:
            self._list.hide()

    def _take(self) -> None:
        """The match that is marked or, if the search is still out, the first that it brings."""
        if self._awaited is not None:
            self._takes_first = True
            if self._list:
                self._list.hide()
        elif self._list and self._is_listing:
            self.show_series(self._matches[self._list.currentRow()])

    def keyPressEvent(self, event: QKeyEvent) -> None:
        is_plain = event.modifiers() in (Qt.KeyboardModifier.NoModifier, Qt.KeyboardModifier.KeypadModifier)
        step = _STEPS.get(Qt.Key(event.key())) if is_plain else None
        if step and self._list and self._is_listing:
            self._list.setCurrentRow(max(0, min(len(self._matches) - 1, self._list.currentRow() + step)))
        elif step == 1:
            self._toggle_list()
        elif event.key() == Qt.Key.Key_Escape and self._is_listing:
            self._close_list()
        elif is_enter(event) and (self._is_listing or self._awaited is not None):
            self._take()
            self.focusNextChild()
        else:
            super().keyPressEvent(event)

    def focusOutEvent(self, event: QFocusEvent) -> None:
        if event.reason() in _BY_TAB:
            self._take()
        else:
            self._close_list()
        super().focusOutEvent(event)

    def hideEvent(self, event: QHideEvent) -> None:
        self._close_list()
        super().hideEvent(event)


class SeriesField(Field):
    def __init__(
        self, client: DeskClient, title: str = "Series", symbol: str | None = None, *, optional: bool = False
    ) -> None:
        self.edit, self._optional = SeriesEdit(client, symbol), optional
        super().__init__("series", title, self.edit, self.edit.textChanged, SEARCH_TIP)

    def reset(self) -> None:
        self.edit.show_series(None)

    def value(self) -> Any:
        """Raises Refusal."""
        text = self.edit.text()
        return LEFT_OUT if self._optional and not text.strip() else self.edit.read()


class SideField(Choice):
    def __init__(self, title: str) -> None:
        super().__init__("side", title, {"buy": "Buy", "sell": "Sell"}, tip="B or S. The crowd takes the other side.")
        self.changed.connect(self._color)
        self._color()

    def _color(self) -> None:
        restyle(self.box, side=self.value())
