"""The board of all a member's classes, with what needs them first."""

from collections.abc import Sequence
from time import monotonic

from PySide6.QtCore import QEvent, QObject, QTimer

from terminal.floor.wording import counted
from terminal.ui.board.auto_x import why_off
from terminal.ui.board.lines import BoardLine, board_columns
from terminal.ui.kit.refreshing import refresh_while_visible
from terminal.ui.kit.table_view import Table
from terminal.ui.kit.watch import Watch
from terminal.ui.kit.widgets import Button, Card, Chip, Line, row
from terminal.ui.orders.chosen import chosen_series
from terminal.ui.orders.class_buttons import ClassButtons
from terminal.ui.orders.page import show_orders
from terminal.ui.orders.words import seconds_since, wait_text, wait_tone
from terminal.ui.shell import Shell
from terminal.views import queries as q

LEAST_REFRESH_S = 0.25
TICK_MS = 500
LEAST_ROWS, ROWS_AROUND = 4, 5
STILL_S = 2.0
"""The lines keep their places for this long after the pointer has moved over them."""


class ClassBoard(Card):
    def __init__(self, shell: Shell) -> None:
        super().__init__("My classes")
        self._shell, self._client = shell, shell.client
        client = shell.client
        self._table = Table("Board", board_columns(client), lambda each: each.line.symbol, "No class is listed yet.")
        self._table.verticalHeader().setDefaultSectionSize(round(1.9 * self.fontMetrics().height()))
        self._table.viewport().setMouseTracking(True)
        self._table.viewport().installEventFilter(self)
        self._off, self._waiting, self._stopped = Chip(), Chip(), Chip()
        self._detail = Line(look="muted")
        self._detail.setAccessibleName("The chosen class")
        self._pointed_at = 0.0
        go = Button("Go there  Enter", self._go)
        self.fill(
            (self._table, 1),
            row((self._detail, 1), ClassButtons(shell), go),
            beside_title=(self._off, self._waiting, self._stopped, None),
        )
        self.setFocusProxy(self._table)
        self._table.picked.connect(self._picked)
        self._table.opened.connect(self._go)
        self._watch = Watch(self, client, q.ListClassStates, lambda _: self._show(), least_s=LEAST_REFRESH_S)
        refresh_while_visible(self, self._show, client.board_changed, client.class_chosen)
        self._timer = QTimer(self, interval=TICK_MS)
        self._timer.timeout.connect(self._tick)
        self._timer.start()

    def _tick(self) -> None:
        """Waits and countdowns move on, and the host looks at more of a large class's series."""
        if self.isVisible():
            self._watch.refresh()
            self._show()

    def _show(self) -> None:
        board, states = self._client.board, self._watch.answer or ()
        lines = sorted(
            (BoardLine(board.classes[s.symbol], s) for s in states if s.symbol in board.classes), key=BoardLine.urgency
        )
        if monotonic() - self._pointed_at < STILL_S:
            places = {each.line.symbol: place for place, each in enumerate(self._table.rows)}
            lines.sort(key=lambda each: places.get(each.line.symbol, len(places)))
        self._table.blockSignals(True)
        self._table.pick(self._client.symbol)  # First too, or new rows would choose the class that was selected before.
        self._table.blockSignals(False)
        self._table.set_rows(lines)
        self._table.pick(self._client.symbol)
        # A few classes leave their spare room to the queue.
        rows = (max(LEAST_ROWS, len(lines)) + ROWS_AROUND) * self._table.verticalHeader().defaultSectionSize()
        self.setMaximumHeight(rows)
        self.title.setText("MY CLASSES" if board.own_classes else "ALL CLASSES")
        self._sum_up(lines)
        line = board.classes.get(self._client.symbol or "")
        on = f"On: {', '.join(line.signed_on) or 'nobody'}" if line else ""
        self._detail.setText(" · ".join(filter(None, (line.symbol, why_off(self._client, line), on))) if line else "")

    def _sum_up(self, lines: Sequence[BoardLine]) -> None:
        off, stopped = sum(each.is_off for each in lines), sum(each.stopped for each in lines)
        if not self._client.board.is_open:
            self._off.state("The day is closed")
        else:
            self._off.state(
                *((f"AUTO-X off in {off:,} of {len(lines):,}", "bad") if off else ("AUTO-X on in all", "good"))
            )
        self._stopped.state(
            f"{stopped:,}{'+' * any(each.state.is_partial for each in lines)} series stopped" if stopped else "", "warn"
        )
        if oldest := min(filter(None, (each.state.oldest for each in lines)), default=None):
            seconds, orders = seconds_since(oldest, self._client.now()), sum(each.state.waiting for each in lines)
            wash = "bad" if wait_tone(seconds) == "bad" else "warn"
            self._waiting.state(f"{counted(orders, 'order')} waiting, longest {wait_text(seconds)}", wash)
        else:
            self._waiting.state("No order waits")

    def _picked(self) -> None:
        if each := self._table.current():
            self._client.choose_class(each.line.symbol)

    def _go(self) -> None:
        """To the class's oldest order, or else to its chain, at a series that is stopped."""
        if (each := self._table.current()) is None:
            return
        page = show_orders(self._shell)
        if each.state.waiting:
            page.queue.work(only_this_class=True)
            return
        if each.state.first_stopped:
            chosen_series(self._client).choose(each.state.first_stopped)
        page.chain.setFocus()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.MouseMove:
            self._pointed_at = monotonic()
        return False
