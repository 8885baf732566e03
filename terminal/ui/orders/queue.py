"""The manual queue, worked by keys: the orders that need a person. One that merely rests is in the book."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QHideEvent, QKeyEvent, QResizeEvent
from PySide6.QtWidgets import QCheckBox

from terminal import queries as q
from terminal.floor.outcome import Outcome
from terminal.floor.parsing import parse_fields
from terminal.floor.refusal import Refusal
from terminal.ui.dialogs.registry import open_form
from terminal.ui.kit.checks import check_size
from terminal.ui.kit.forms import Values, in_plain_words
from terminal.ui.kit.refreshing import refresh_while_visible
from terminal.ui.kit.watch import Watch
from terminal.ui.kit.widgets import Button, Card, Label, Line, Look, boxed, is_enter, row
from terminal.ui.kit.words import series_text
from terminal.ui.orders import filling
from terminal.ui.orders.chosen import chosen_series
from terminal.ui.orders.queue_table import QueueTable
from terminal.ui.orders.words import order_text
from terminal.ui.shell import Shell

TICK_MS = 1000
LEAST_REFRESH_S = 0.2
SHORT_TITLES_BELOW_DIGITS = 100


class _Step(NamedTuple):
    title: str
    short_title: str
    key: Qt.Key
    key_name: str
    needs: str  # The command that the member's role must allow.
    takes_several: bool
    act: Callable[[Sequence[q.Waiting]], object]


class ManualQueue(Card):
    def __init__(self, shell: Shell) -> None:
        super().__init__("Manual queue")
        self._shell, self._client = shell, shell.client
        client = shell.client
        self._table = QueueTable(client, self._takes_key)
        self._asked_about: Sequence[q.Waiting] = ()  # As they stood when the question was put.
        self._next_row: int | None = None
        self._is_sending = self._fill_is_next = False
        self._count, self._only_this_class = Line(look="muted"), QCheckBox("This class only")
        self._outcome, self._question = Label(wrap=True), Label(look="accent", wrap=True, bold=True)
        self._outcome.setAccessibleName("Manual queue: outcome")
        self._question.setAccessibleName("Manual queue: question")
        self._steps = (
            _Step("Fill at our quote", "Fill", Qt.Key.Key_F, "F", "execute_order", True, self._ask_to_fill),
            _Step("Against the book", "Book", Qt.Key.Key_B, "B", "execute_order", True, self._against_book),
            _Step("To the crowd", "Crowd", Qt.Key.Key_C, "C", "crowd_order", False, self._to_crowd),
            _Step("Replace…", "Replace", Qt.Key.Key_R, "R", "replace_order", False, self._replace),
            _Step("Cancel…", "Cancel", Qt.Key.Key_Delete, "Del", "cancel_order", True, self._cancel),
            _Step("Why?", "Why?", Qt.Key.Key_Return, "Enter", "", False, self._explain),
        )
        self._buttons = [Button("", lambda step=step: self._take(step), tip=step.key_name) for step in self._steps]  # type: ignore[misc]
        self._offers = boxed(row(*self._buttons, None, gap=4))
        answers = (Button("Fill  Enter", self._fill, "primary"), Button("Not now  Esc", self._drop_question))
        self._asking = boxed(row((self._question, 1), *answers, gap=4))
        beside = ((self._count, 1), self._only_this_class)
        self.fill((self._table, 1), self._outcome, self._offers, self._asking, beside_title=beside)
        self._title_buttons()
        self._say("")
        self._drop_question()
        self._table.chosen_by_hand.connect(self._chosen_by_hand)
        self._table.doubleClicked.connect(lambda: self._take(self._steps[-1]))
        client.user_changed.connect(self._start_afresh)
        signals = (self._table.wanted_changed, self._only_this_class.toggled)
        self._watch = Watch(self, client, self._query, self._show, *signals, least_s=LEAST_REFRESH_S)
        refresh_while_visible(self, self._allow, client.board_changed, client.link_changed)
        self._timer = QTimer(self, interval=TICK_MS)
        self._timer.timeout.connect(self._tick)
        self._timer.start()

    def work(self, *, only_this_class: bool) -> None:
        """Take the keys, on the oldest order unless one is chosen already."""
        self._table.setFocus()
        if only_this_class or self._only_this_class.isChecked():
            self._table.set_page(None)
            self._only_this_class.setChecked(only_this_class)
        if self._table.chosen():
            self._chosen_by_hand()
        else:
            self._choose_when_shown(0)

    def _choose_when_shown(self, place: int) -> None:
        self._next_row, self._watch.answer = place, None
        self._watch.refresh()

    def _query(self) -> q.ListQueue:
        return q.ListQueue(self._client.symbol if self._only_this_class.isChecked() else None, *self._table.needed)

    def _tick(self) -> None:
        if self.isVisible() and self._table.rows:
            self._table.tick()

    def _show(self, queue: q.Queue | None) -> None:
        self._table.set_page(queue.page if queue else None)
        counts = [f"{queue.page.total:,} waiting"] if queue and queue.page.total else []
        self._count.setText(
            " · ".join(counts + ([f"{queue.elsewhere:,} in other classes"] if queue and queue.elsewhere else []))
        )
        place, self._next_row = self._next_row, None
        if place is not None and not self._table.chosen():
            outcome = (self._outcome.text(), self._outcome.property("look"))
            self._table.choose_row(place)
            self._say(*outcome)
        self._allow()
        if self._fill_is_next and not self._is_sending:
            self._fill_is_next = False
            self._take(self._steps[0])

    def _chosen_by_hand(self) -> None:
        self._drop_question()
        self._say("")
        self._allow()
        if len(chosen := self._table.chosen()) == 1:
            chosen_series(self._client).choose(chosen[0].order.series)

    def _start_afresh(self) -> None:
        self._drop_question()
        self._say("")
        self._only_this_class.setChecked(False)

    def _say(self, text: str, look: Look = "") -> None:
        self._outcome.say(text, look)
        self._outcome.setVisible(bool(text))

    def _why_not(self, step: _Step, chosen: Sequence[q.Waiting]) -> str:
        board = self._client.board
        if not chosen:
            return "Choose an order first."
        if step.needs and not all(board.may(step.needs, each.order.option_class) for each in chosen):
            return f"This is for {board.who_may(step.needs)}."
        if len(chosen) > 1 and not step.takes_several:
            return "That takes one order at a time."
        return "" if self._client.link.connected else "This desk is cut off."

    def _allow(self) -> None:
        board, chosen = self._client.board, self._table.chosen()
        self._table.say_when_empty(
            "No order needs a person." if board.may("order") else "The queue is the specialist's."
        )
        for step, button in zip(self._steps, self._buttons, strict=True):
            button.setEnabled(not self._why_not(step, chosen))
            button.setVisible(
                any(board.may(step.needs or "order", symbol) for symbol in board.classes) and board.may("order")
            )

    def _takes_key(self, event: QKeyEvent) -> bool:
        key = Qt.Key.Key_Return if is_enter(event) else event.key()
        step = next((step for step in self._steps if step.key == key), None)
        if key == Qt.Key.Key_Escape:
            self._drop_question()
        elif step is None or event.isAutoRepeat():
            pass
        elif self._is_sending or self._next_row is not None:
            # The next order is not on show yet. F only asks, so it can wait for it. No other key may act unseen.
            self._fill_is_next = self._fill_is_next or key == Qt.Key.Key_F
        elif self._asked_about and key == Qt.Key.Key_Return:
            self._fill()
        else:
            self._take(step)
        return step is not None

    def _take(self, step: _Step) -> None:
        chosen = self._table.chosen()
        self._drop_question()
        if why_not := self._why_not(step, chosen):
            self._say(why_not, "muted")
        elif not self._is_sending:
            step.act(chosen)

    def _ask_to_fill(self, chosen: Sequence[q.Waiting]) -> None:
        if unquoted := next((each.order for each in chosen if each.facing.ours is None), None):
            side = "ask" if unquoted.side == "buy" else "bid"
            self._say(f"We have no {side} in {series_text(unquoted.series)}. Quote it, or take it to the crowd.", "bad")
            return
        self._asked_about = chosen
        self._question.setText(filling.question(self._client.board, chosen))
        self._say("")
        self._offers.hide()
        self._asking.show()
        self._table.setFocus()

    def _drop_question(self) -> None:
        self._asked_about = ()
        self._question.clear()
        self._asking.hide()
        self._offers.show()

    def _fill(self) -> None:
        """At the prices and sizes that the question gave. If they no longer stand, the floor refuses."""
        chosen, question = self._asked_about, self._question.text()
        commands = [filling.at_our_quote(self._client.board, each) for each in chosen]
        self._drop_question()
        size = sum(each.order.contracts for each in chosen)
        check_size(self, size, question, lambda: self._send(chosen, commands, "at our quote"))

    def _against_book(self, chosen: Sequence[q.Waiting]) -> None:
        self._send(chosen, [{"do": "execute_order", "id": each.order.order} for each in chosen], "against the book")

    def _send(self, chosen: Sequence[q.Waiting], commands: Sequence[Values], how: str) -> None:
        desk, selected = self._client.desk, self._table.selected_rows()

        def done(outcomes: Sequence[Outcome]) -> None:
            self._is_sending = False
            self._say(*filling.outcome_text(chosen, outcomes, how))
            self._choose_when_shown(selected[0].start if selected else 0)

        def failed(refusal: Refusal) -> None:
            self._is_sending = False
            self._say(in_plain_words(refusal), "bad")

        self._is_sending = True
        self._client.act(self, lambda: desk.submit_all([parse_fields(each) for each in commands]), done, failed)

    def _to_crowd(self, chosen: Sequence[q.Waiting]) -> None:
        self._shell.taken_to_crowd.emit(chosen[0].order)

    def _given(self, each: q.Waiting) -> Values:
        order = each.order
        about = order_text(order.side, order.contracts, order.series)
        return {
            "id": order.order,
            "class": order.option_class,
            "about": about,
            "open": order.contracts,
            "limit": order.limit,
        }

    def _replace(self, chosen: Sequence[q.Waiting]) -> None:
        open_form(self._shell, "replace_order", self._given(chosen[0]))

    def _cancel(self, chosen: Sequence[q.Waiting]) -> None:
        several = {"ids": [each.order.order for each in chosen], "about": f"{len(chosen):,} orders"}
        open_form(self._shell, "cancel_order", several if len(chosen) > 1 else self._given(chosen[0]))

    def _explain(self, chosen: Sequence[q.Waiting]) -> None:
        self._shell.explain_order.emit(chosen[0].order.day, chosen[0].order.order)

    def _title_buttons(self) -> None:
        is_narrow = self.width() < SHORT_TITLES_BELOW_DIGITS * self.fontMetrics().horizontalAdvance("0")
        for step, button in zip(self._steps, self._buttons, strict=True):
            button.setText(step.short_title if is_narrow else f"{step.title}  {step.key_name}")
            button.setMinimumWidth(button.fontMetrics().horizontalAdvance(step.short_title) + 20)

    def hideEvent(self, event: QHideEvent) -> None:
        """Out of sight it is not kept up to date, and nobody must act on what it showed before."""
        self._table.set_page(None)
        self._watch.answer, self._next_row, self._fill_is_next = None, None, False
        self._drop_question()
        super().hideEvent(event)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._title_buttons()
