"""The manual queue: the orders that wait for a person, and the steps that fill or end each."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import QItemSelection, QItemSelectionModel, Qt, QTimer, Signal
from PySide6.QtGui import QHideEvent, QKeyEvent, QResizeEvent
from PySide6.QtWidgets import QAbstractItemView, QCheckBox, QWidget

from terminal.floor.events import Event
from terminal.floor.outcome import Outcome
from terminal.floor.parsing import parse_fields
from terminal.floor.refusal import Refusal
from terminal.floor.wording import MANUAL_REASONS
from terminal.ui.frame.command_forms import open_form
from terminal.ui.kit.checks import check_size
from terminal.ui.kit.client import DeskClient
from terminal.ui.kit.forms import Values, in_plain_words
from terminal.ui.kit.paged_table import PagedTable
from terminal.ui.kit.tables import Column
from terminal.ui.kit.watch import Watch, refresh_while_visible, when_day_changes
from terminal.ui.kit.widgets import Button, Card, Label, Line, Look, boxed, column, is_enter, row
from terminal.ui.kit.words import series_text, side_text
from terminal.ui.orders import filling
from terminal.ui.orders.chosen import chosen_series
from terminal.ui.orders.forms import given_order
from terminal.ui.orders.price_check import check_quote
from terminal.ui.orders.words import NO_PRICE, best_text, seconds_since, wait_text, wait_tone
from terminal.ui.shell import Shell
from terminal.views import queries as q
from terminal.views.queries import Page, SeriesMarket, Waiting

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


SHORT_TITLES_BELOW_DIGITS = 104


class _Step(NamedTuple):
    title: str
    short_title: str
    key: Qt.Key
    key_name: str
    needs: str  # The command that the member's role must allow.
    takes_several: bool
    act: Callable[[Sequence[Waiting]], object]


class QueueSteps(QWidget):
    done = Signal(int)  # Orders were sent to be filled. This is the row where the first of them stood.

    def __init__(self, shell: Shell, table: QueueTable) -> None:
        super().__init__()
        self._shell, self._client, self._table = shell, shell.client, table
        self._asked_about: Sequence[Waiting] = ()  # As they stood when the question was put.
        self._is_sending = self._is_waiting = self._fill_is_next = False
        self._outcome, self._question = Label(wrap=True), Label(look="accent", wrap=True, bold=True)
        self._outcome.setAccessibleName("Manual queue: outcome")
        self._question.setAccessibleName("Manual queue: question")
        self._advice = Label(look="muted", wrap=True)
        self._advice.setAccessibleName("Manual queue: next step")
        self._steps = (
            _Step("Match", "Match", Qt.Key.Key_M, "M", "quote", False, self._match),
            _Step("Fill at our quote", "Fill", Qt.Key.Key_F, "F", "execute_order", True, self._ask_to_fill),
            _Step("Against the book", "Book", Qt.Key.Key_B, "B", "execute_order", True, self._against_book),
            _Step("To the crowd", "Crowd", Qt.Key.Key_C, "C", "crowd_order", False, self._to_crowd),
            _Step("Replace…", "Replace…", Qt.Key.Key_R, "R", "replace_order", False, self._replace),
            _Step("Cancel…", "Cancel…", Qt.Key.Key_Delete, "Del", "cancel_order", True, self._cancel),
            _Step("Why?", "Why?", Qt.Key.Key_Return, "Enter", "order", False, self._explain),
        )
        self._buttons = [Button("", partial(self._take, step), tip=step.key_name) for step in self._steps]
        self._offers = boxed(row(*self._buttons, None, gap=4))
        answers = (Button("Fill  Enter", self._fill, "primary"), Button("Not now  Esc", self._drop_question))
        self._asking = boxed(row((self._question, 1), *answers, gap=4))
        self.setLayout(column(self._outcome, self._advice, self._offers, self._asking, gap=6))
        table.doubleClicked.connect(lambda: self._take(self._steps[-1]))
        self._title_buttons()
        self.start_afresh()
        when_day_changes(shell.client, self._outcome.clear)

    def start_afresh(self) -> None:
        self._is_waiting = self._fill_is_next = False
        self._drop_question()
        self._say("")
        self.allow()

    def wait_for_next(self) -> None:
        self._is_waiting = True

    def orders_shown(self) -> None:
        self._is_waiting = False
        self.allow()
        if self._fill_is_next and not self._is_sending:
            self._fill_is_next = False
            self._take(next(step for step in self._steps if step.key == Qt.Key.Key_F))

    def allow(self) -> None:
        board, chosen = self._client.board, self._table.chosen()
        for step, button in zip(self._steps, self._buttons, strict=True):
            button.setEnabled(not self._why_not(step, chosen))
            is_for_role = any(board.may(step.needs, symbol) for symbol in board.classes)
            button.setVisible(is_for_role and bool(self._table.rows))
        is_theirs = len(chosen) == 1 and board.may("execute_order", chosen[0].order.option_class)
        self._advice.setText(filling.next_step(board, chosen[0]) if is_theirs else "")
        self._advice.setVisible(is_theirs)

    def takes_key(self, event: QKeyEvent) -> bool:
        key = Qt.Key.Key_Return if is_enter(event) else event.key()
        step = next((step for step in self._steps if step.key == key), None)
        if key == Qt.Key.Key_Escape:
            self._drop_question()
        if step is None or event.isAutoRepeat():
            return step is not None
        if self._is_sending or self._is_waiting:
            # The next order is not on show yet. F only asks, so it can wait for it. No other key may act unseen.
            self._fill_is_next = self._fill_is_next or key == Qt.Key.Key_F
        elif self._asked_about and key == Qt.Key.Key_Return:
            self._fill()
        else:
            self._take(step)
        return True

    def _say(self, text: str, look: Look = "") -> None:
        self._outcome.say(text, look)
        self._outcome.setVisible(bool(text))

    def _why_not(self, step: _Step, chosen: Sequence[Waiting]) -> str:
        board = self._client.board
        if not chosen:
            return "Choose an order first."
        is_owners = step.needs in ("replace_order", "cancel_order")
        if not all(step.needs in w.may if is_owners else board.may(step.needs, w.order.option_class) for w in chosen):
            return f"This is for {board.who_may(step.needs)}."
        if len(chosen) > 1 and not step.takes_several:
            return "That takes one order at a time."
        if step.key == Qt.Key.Key_M and filling.matching_quote(board, chosen[0]) is None:
            return "No other market has a better price that our quote could match."
        if step.key == Qt.Key.Key_F and any(
            each.is_wheel_order and not board.classes[each.order.option_class].stops for each in chosen
        ):
            return "A customer's small order belongs to the wheel. Quote so that it executes, or press C to improve."
        return "" if self._client.link.connected else "This desk is cut off."

    def _take(self, step: _Step) -> None:
        chosen = self._table.chosen()
        self._drop_question()
        if why_not := self._why_not(step, chosen):
            self._say(why_not, "muted")
        elif not self._is_sending:
            step.act(chosen)

    def _match(self, chosen: Sequence[Waiting]) -> None:
        """The quote goes to the price that is on show, and the order wakes onto the wheel."""
        (each,), selected = chosen, self._table.selected_rows()
        bid, ask = (str(price) if price else None for price in filling.matching_quote(self._client.board, each) or ())
        touches = (each.other_side, each.facing) if each.order.side == "buy" else (each.facing, each.other_side)

        def send() -> None:
            self._is_sending = True
            self._client.submit(
                self, {"do": "quote", "series": each.order.series, "bid": bid, "ask": ask}, done, self._failed
            )

        def done(events: Sequence[Event]) -> None:
            self._is_sending = False
            self._say(*filling.matched_text(each, events))
            self.done.emit(selected[0].start if selected else 0)

        check_quote(self, SeriesMarket(each.order.series, *touches, None), bid, ask, send)

    def _failed(self, refusal: Refusal) -> None:
        self._is_sending = self._fill_is_next = False
        self._say(in_plain_words(refusal), "bad")

    def _ask_to_fill(self, chosen: Sequence[Waiting]) -> None:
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
        """At the prices and sizes that the question gave. If the ticket's rules no longer allow them, it is refused."""
        chosen, question = self._asked_about, self._question.text()
        self._drop_question()
        self._send(
            chosen, [filling.at_our_quote(self._client.board, each) for each in chosen], "at our quote", question
        )

    def _against_book(self, chosen: Sequence[Waiting]) -> None:
        commands = [{"do": "execute_order", "id": each.order.order} for each in chosen]
        self._send(chosen, commands, "against the book", "The book fills as much of it as it can.")

    def _send(self, chosen: Sequence[Waiting], commands: Sequence[Values], how: str, about: str) -> None:
        desk, selected = self._client.desk, self._table.selected_rows()

        def send() -> None:
            self._is_sending = True
            self._client.act(
                self, lambda: desk.submit_all([parse_fields(each) for each in commands]), done, self._failed
            )

        def done(outcomes: Sequence[Outcome]) -> None:
            self._is_sending = False
            self._say(*filling.outcome_text(chosen, outcomes, how))
            if any(outcome.refusal for outcome in outcomes):
                self._fill_is_next = False  # The refusal must be read before it is written over.
            self.done.emit(selected[0].start if selected else 0)

        check_size(self, sum(each.order.contracts for each in chosen), about, send)

    def _to_crowd(self, chosen: Sequence[Waiting]) -> None:
        self._shell.taken_to_crowd.emit(chosen[0].order)

    def _given(self, each: Waiting) -> Values:
        order = each.order
        return given_order(order.order, order.option_class, order.series, order.side, order.contracts, order.limit)

    def _replace(self, chosen: Sequence[Waiting]) -> None:
        open_form(self._shell, "replace_order", self._given(chosen[0]))

    def _cancel(self, chosen: Sequence[Waiting]) -> None:
        several = {"ids": [each.order.order for each in chosen], "about": f"{len(chosen):,} orders"}
        open_form(self._shell, "cancel_order", several if len(chosen) > 1 else self._given(chosen[0]))

    def _explain(self, chosen: Sequence[Waiting]) -> None:
        self._shell.explain_order.emit(chosen[0].order.day, chosen[0].order.order)

    def _title_buttons(self) -> None:
        is_narrow = self.width() < SHORT_TITLES_BELOW_DIGITS * self.fontMetrics().horizontalAdvance("0")
        for step, button in zip(self._steps, self._buttons, strict=True):
            button.setText(step.short_title if is_narrow else f"{step.title}  {step.key_name}")
            button.setMinimumWidth(button.fontMetrics().horizontalAdvance(step.short_title) + 20)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._title_buttons()


TICK_MS = 1000
LEAST_REFRESH_S = 0.2


class ManualQueue(Card):
    """Lists the orders that need a person.

    The choice moves on to the next order only after the member's own step, never because an order went.
    """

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
