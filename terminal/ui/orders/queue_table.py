"""The manual queue's table, in which several orders can be chosen, and stay chosen as others come and go."""

from collections.abc import Callable

from PySide6.QtCore import QItemSelection, QItemSelectionModel, Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QAbstractItemView

from terminal.floor.wording import MANUAL_REASONS
from terminal.ui.kit.client import DeskClient
from terminal.ui.kit.paged_table import PagedTable
from terminal.ui.kit.tables import Column
from terminal.ui.kit.words import series_text, side_text
from terminal.ui.orders.words import NO_PRICE, best_text, seconds_since, wait_text, wait_tone
from terminal.views.queries import Page, Waiting

MOST_CHOSEN = 100
_SELECT = QItemSelectionModel.SelectionFlag


def _why(each: Waiting) -> str:
    order = each.order
    terms = ["all or none"] if order.all_or_none else [f"at least {order.least:,}"] if order.least else []
    why = MANUAL_REASONS[each.held_by] if each.held_by else "The book can fill it"
    if each.lost_market and each.held_by in ("away_better", "crossed_market"):
        why = f"Waits for {each.lost_market}, whose feed is lost"
    return ", ".join([why, *terms])


def _columns(client: DeskClient) -> list[Column[Waiting]]:
    def waited(each: Waiting) -> int:
        return seconds_since(each.order.at, client.now())

    return [
        Column("Waited", waited, 6, True, text=lambda w: wait_text(waited(w)), tone=lambda w: wait_tone(waited(w))),
        Column("Order's side", lambda w: side_text(w.order.side), 6, tone=lambda w: w.order.side),
        Column("Open", lambda w: w.order.contracts, 5, True),
        Column("Series", lambda w: w.order.series, 18, text=lambda w: series_text(w.order.series)),
        Column("Limit", lambda w: w.order.limit, 6, True, text=lambda w: str(w.order.limit or "market")),
        Column(
            "Ours", lambda w: w.facing.ours, 5, True, text=lambda w: str(w.facing.ours or NO_PRICE), tip="Our quote"
        ),
        Column(
            "Best",
            lambda w: w.facing.best,
            10,
            True,
            text=lambda w: best_text(w.facing),
            tone=lambda w: "warn" if w.facing.best_market else "muted",
            tip="The national best, with the market that has it if that is not us",
            spare=1,
        ),
        Column("Why it is here", _why, 24, stretch=True, tone=lambda w: None if w.held_by else "good"),
        Column("Order", lambda w: w.order.order, 15, tone=lambda w: "muted", spare=2),
    ]


class QueueTable(PagedTable[Waiting]):
    chosen_by_hand = Signal()  # By a key or a click, and not because the rows changed.

    def __init__(self, client: DeskClient, takes_key: Callable[[QKeyEvent], bool]) -> None:
        super().__init__("Manual queue", _columns(client), lambda each: each.order.order)
        self._takes_key, self._is_changing = takes_key, False
        self.setSelectionMode(QAbstractItemView.SelectionMode.ExtendedSelection)
        self.picked.connect(lambda: None if self._is_changing else self.chosen_by_hand.emit())

    @property
    def needed(self) -> tuple[int, int]:
        """The rows to ask for: those on show, and those chosen nearby."""
        (first, count), selected = self.wanted, self.selected_rows()
        low = max(first - MOST_CHOSEN, min(first, selected[0].start)) if selected else first
        high = min(first + count + MOST_CHOSEN, max(first + count, selected[-1].stop)) if selected else first + count
        return low, high - low

    def chosen(self) -> list[Waiting]:
        first, selected = self._model.start, self.selected_rows()
        return [each for place, each in enumerate(self.rows, first) if any(place in rows for rows in selected)]

    def choose_row(self, place: int) -> None:
        if total := self._model.rowCount():
            index, self._is_changing = self._model.index(min(place, total - 1), 0), True
            self.selectionModel().setCurrentIndex(index, _SELECT.ClearAndSelect | _SELECT.Rows)
            self._is_changing = False

    def _keeping_selection(self, change: Callable[[], None]) -> None:
        model, selection = self._model, self.selectionModel()
        before, current = self.chosen(), model.row_at(self.currentIndex().row())
        ids, self._is_changing = {each.order.order for each in before}, True
        self.setAutoScroll(False)
        change()
        self.show_order(model.order)
        places = {each.order.order: place for place, each in enumerate(self.rows, model.start)}
        if before and {each.order.order for each in self.chosen()} != ids:
            if current and current.order.order in places:
                selection.setCurrentIndex(model.index(places[current.order.order], 0), _SELECT.NoUpdate)
            kept = QItemSelection()
            for place in sorted(places[id] for id in ids if id in places):
                kept.select(model.index(place, 0), model.index(place, 0))
            selection.select(kept, _SELECT.ClearAndSelect | _SELECT.Rows)
        self.setAutoScroll(True)
        self._is_changing = False

    def tick(self) -> None:
        """Word the waits again."""
        self.set_page(Page(tuple(self._given), self._model.start, self._model.rowCount()))

    def set_page(self, page: Page[Waiting] | None) -> None:
        self._given = page.rows if page else ()
        super().set_page(page)

    def selectAll(self) -> None:
        """The orders that are at hand, so that no key reaches one that the member has not been shown."""
        if self.rows:
            first, last = self._model.start, self._model.start + len(self.rows) - 1
            every = QItemSelection(self._model.index(first, 0), self._model.index(last, 0))
            self.selectionModel().select(every, _SELECT.ClearAndSelect | _SELECT.Rows)

    def keyboardSearch(self, search: str) -> None:
        """Letters are the queue's own keys."""

    def keyPressEvent(self, event: QKeyEvent) -> None:
        is_plain = not event.modifiers() & (Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.AltModifier)
        if not (is_plain and self._takes_key(event)):
            super().keyPressEvent(event)
