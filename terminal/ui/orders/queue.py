"""The manual queue: the orders that need a person. One that merely rests is in the book."""

from PySide6.QtCore import QTimer
from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QCheckBox

from terminal.ui.kit.watch import Watch, refresh_while_visible
from terminal.ui.kit.widgets import Card, Line
from terminal.ui.orders.chosen import chosen_series
from terminal.ui.orders.queue_steps import QueueSteps
from terminal.ui.orders.queue_table import QueueTable
from terminal.ui.shell import Shell
from terminal.views import queries as q

TICK_MS = 1000
LEAST_REFRESH_S = 0.2


class ManualQueue(Card):
    """The choice moves on to the next order only after the member's own step, never because an order went."""

    def __init__(self, shell: Shell) -> None:
        super().__init__("Manual queue")
        self._client = client = shell.client
        self._table = QueueTable(client, lambda event: self._steps.takes_key(event))
        self._steps: QueueSteps = QueueSteps(shell, self._table)
        self._next_row: int | None = None  # To choose when the next answer comes.
        self._count, self._only_this_class = Line(look="muted"), QCheckBox("This class only")
        self.fill((self._table, 1), self._steps, beside_title=((self._count, 1), self._only_this_class))
        self._table.chosen_by_hand.connect(self._chosen_by_hand)
        self._steps.done.connect(self._choose_when_shown)
        client.user_changed.connect(self._start_afresh)
        signals = (self._table.wanted_changed, self._only_this_class.toggled)
        self._watch = Watch(self, client, self._query, self._show, *signals, least_s=LEAST_REFRESH_S)
        refresh_while_visible(self, self._refresh, client.board_changed, client.link_changed)
        self._timer = QTimer(self, interval=TICK_MS)
        self._timer.timeout.connect(self._tick)
        self._timer.start()

    def work(self, *, only_this_class: bool) -> None:
        """Take the keys, on the oldest order unless one is chosen already."""
        self._table.setFocus()
        if only_this_class or self._only_this_class.isChecked():
            self._table.set_page(None)
            self._only_this_class.setChecked(only_this_class)
        self._chosen_by_hand()
        if not self._table.chosen():
            self._choose_when_shown(0)

    def _choose_when_shown(self, place: int) -> None:
        self._next_row, self._watch.answer = place, None
        self._steps.wait_for_next()
        self._watch.refresh()

    def _query(self) -> q.ListQueue:
        return q.ListQueue(self._client.symbol if self._only_this_class.isChecked() else None, *self._table.needed)

    def _tick(self) -> None:
        if self.isVisible() and self._table.rows:
            self._table.tick()

    def _show(self, queue: q.Queue | None) -> None:
        self._table.set_page(queue.page if queue else None)
        counts = {"waiting": queue.page.total, "in other classes": queue.elsewhere} if queue else {}
        self._count.setText(" · ".join(f"{count:,} {what}" for what, count in counts.items() if count))
        place, self._next_row = self._next_row, None
        if place is not None:
            if not self._table.chosen():
                self._table.choose_row(place)
            self._show_its_prices()
        self._steps.orders_shown()

    def _chosen_by_hand(self) -> None:
        self._next_row = None
        self._steps.start_afresh()
        self._show_its_prices()

    def _show_its_prices(self) -> None:
        if len(chosen := self._table.chosen()) == 1:
            chosen_series(self._client).choose(chosen[0].order.series)

    def _start_afresh(self) -> None:
        self._steps.start_afresh()
        self._only_this_class.setChecked(False)

    def _refresh(self) -> None:
        self._table.say_when_empty("No order needs a person." if self._client.board.is_open else "The day is closed.")
        self._steps.allow()

    def hideEvent(self, event: QHideEvent) -> None:
        """Out of sight it is not kept up to date, and nobody must act on what it showed before."""
        self._table.set_page(None)
        self._watch.answer = self._next_row = None
        self._steps.start_afresh()
        super().hideEvent(event)
