"""Edit our quote where it stands in the chain. Both sides open together, so that a quote can move past itself."""

from collections.abc import Sequence
from contextlib import suppress
from decimal import Decimal, InvalidOperation

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QApplication, QLineEdit, QWidget

from terminal.floor import events as e
from terminal.floor.refusal import Refusal
from terminal.rules.ticks import tick_at
from terminal.ui.kit.client import DeskClient
from terminal.ui.kit.forms import in_plain_words
from terminal.ui.kit.widgets import is_enter, restyle, row
from terminal.ui.orders.chain_table import QUOTE_SIDES, ChainTable
from terminal.ui.orders.price_check import check_quote
from terminal.ui.orders.tickets import quote_outcome
from terminal.views.queries import SeriesMarket

HOW_TO_EDIT = "Enter sets the quote, Tab goes to its other side, Up and Down move both by a tick, and Esc leaves it."
_NUDGES = {Qt.Key.Key_Up: 1, Qt.Key.Key_Down: -1}
_SMALLEST = Decimal("0.0001")


class QuoteEditor(QWidget):
    said = Signal(str, str)  # Some words, and their look.

    def __init__(self, client: DeskClient, table: ChainTable) -> None:
        super().__init__(table.viewport())
        self._client, self._table, self._is_sending = client, table, False
        self._market: SeriesMarket | None = None
        self._edits = {side: QLineEdit() for side in QUOTE_SIDES}
        for side, edit in self._edits.items():
            edit.setAccessibleName(f"New {side}")
            edit.setAlignment(Qt.AlignmentFlag.AlignRight)
            edit.setProperty("look", "cell")
            edit.setMinimumSize(1, 1)
        self.setLayout(row(*self._edits.values(), gap=0))
        self.hide()
        table.typed.connect(self.open)
        table.opened.connect(self.open)
        table.moved.connect(self.leave)
        application = QApplication.instance()
        assert isinstance(application, QApplication)
        application.focusChanged.connect(self._focus_moved)

    def open(self, typed: str | None = None) -> None:
        client, market = self._client, self._table.market()
        if market is None or not self._table.selected_rows():
            return
        if not client.may("quote"):
            self.said.emit(f"Quoting is for {client.board.who_may('quote')}.", "muted")
            return
        self._market, edit = market, self._edits[self._table.place.side]
        for side, each in self._edits.items():
            each.setText(str(getattr(market.quote, side, None) or ""))
            restyle(each, wrong=False)
        self._table.scrollTo(self._table.currentIndex())
        self.setGeometry(self._table.quote_area())
        self.show()
        edit.setFocus()
        if typed in ("+", "-"):
            self._nudge(1 if typed == "+" else -1)
        elif typed is None:
            edit.selectAll()
        else:
            edit.setText(typed)
        self.said.emit(HOW_TO_EDIT, "accent")

    def follow_row(self) -> None:
        """New series may have come in above it."""
        if self._market is None:
            return
        if self._table.series == self._market.series and (area := self._table.quote_area()).isValid():
            self.setGeometry(area)
        else:
            self.leave()

    def leave(self) -> None:
        if self._market is not None:
            self._market = None
            if self.isAncestorOf(self.window().focusWidget()):
                self._table.setFocus()
            self.hide()
            self.said.emit("", "")

    def _focus_moved(self, _: QWidget | None, now: QWidget | None) -> None:
        if self._market and now and now.window() is self.window() and not self.isAncestorOf(now):
            self.leave()

    def _nudge(self, direction: int) -> None:
        ticks = self._client.board.classes[self._client.symbol or ""].settings.ticks
        for edit in self._edits.values():
            with suppress(InvalidOperation, ArithmeticError):
                price = Decimal(edit.text())
                moved = price + direction * tick_at(ticks, price - _SMALLEST * (direction < 0))
                edit.setText(str(moved if moved > 0 else price))

    def _submit(self) -> None:
        if (market := self._market) is None or self._is_sending:
            return
        bid, ask = (edit.text().strip() or None for edit in self._edits.values())
        is_firm = market.quote is None or market.quote.firm

        def send() -> None:
            self._is_sending = True
            command = {"do": "quote", "series": market.series, "bid": bid, "ask": ask, "firm": is_firm}
            self._client.submit(self, command, lambda events: self._stored(market, events), self._refused)

        check_quote(self, market, bid, ask, send)

    def _stored(self, market: SeriesMarket, events: Sequence[e.Event]) -> None:
        self._is_sending = False
        if self._market is market:
            self.leave()
        self.said.emit(quote_outcome(events), "good")

    def _refused(self, refusal: Refusal) -> None:
        self._is_sending = False
        for side, edit in self._edits.items():
            restyle(edit, wrong=side == refusal.field)
        self.said.emit(in_plain_words(refusal), "bad")

    def focusNextPrevChild(self, next: bool) -> bool:
        other = self._edits["ask" if self.focusWidget() is self._edits["bid"] else "bid"]
        other.setFocus(Qt.FocusReason.TabFocusReason)
        return True

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if is_enter(event):
            if not event.isAutoRepeat():
                self._submit()
        elif event.key() == Qt.Key.Key_Escape:
            self.leave()
        elif direction := _NUDGES.get(Qt.Key(event.key())):
            self._nudge(direction)
