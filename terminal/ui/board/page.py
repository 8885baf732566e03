"""The Classes page: all of a member's classes, with what needs them first, above the manual queue."""

from collections.abc import Sequence
from time import monotonic
from typing import NamedTuple

from PySide6.QtCore import QEvent, QObject, QTimer

from terminal.floor.fields import SUPERVISORS
from terminal.floor.wording import counted, method_title
from terminal.ui.board.auto_x import auto_x_state, back_at, why_off
from terminal.ui.kit.client import DeskClient
from terminal.ui.kit.table_view import Table
from terminal.ui.kit.tables import Column
from terminal.ui.kit.theme import Tone
from terminal.ui.kit.watch import Watch, refresh_while_visible
from terminal.ui.kit.widgets import Button, Card, Chip, Line, Split, row
from terminal.ui.kit.words import capitalized
from terminal.ui.orders.chosen import chosen_series
from terminal.ui.orders.class_buttons import ClassButtons
from terminal.ui.orders.page import show_orders
from terminal.ui.orders.queue import ManualQueue
from terminal.ui.orders.words import seconds_since, wait_text, wait_tone
from terminal.ui.shell import Shell
from terminal.views import queries as q
from terminal.views.queries import ClassLine, ClassState

LEAST_REFRESH_S = 0.25
TICK_MS = 500
LEAST_ROWS, ROWS_AROUND = 4, 5
STILL_S = 2.0
"""The lines keep their places for this long after the pointer has moved over them."""


_STOPPED_BY = {
    "away_better": "a better market",
    "crossed_market": "a crossed market",
    "wide_market": "a wide market",
    "book_priority": "the book is ahead",
}


class BoardLine(NamedTuple):
    line: ClassLine
    state: ClassState

    @property
    def is_off(self) -> bool:
        return bool(self.line.halt or self.line.stops)

    @property
    def stopped(self) -> int:
        return sum(self.state.stopped.values())

    def urgency(self) -> tuple[int, str, bool, str]:
        """First what only a person can start again, then the longest wait, then all else that is not executing."""
        stays_off = self.is_off and not back_at(self.line)
        rank = 0 if stays_off else 1 if self.state.waiting else 2 if self.is_off else 3 if self.stopped else 4
        return rank, self.state.oldest or "~", bool(self.state.series), self.line.symbol


def _needs(client: DeskClient, each: BoardLine) -> tuple[str, Tone]:
    state = each.state
    if each.is_off:
        return why_off(client, each.line), "warn" if back_at(each.line) else "bad"
    parts = [f"{state.waiting:,} to work"] if state.waiting else []
    parts += [f"{_STOPPED_BY[reason]} in {count:,}" for reason, count in sorted(state.stopped.items())]
    if client.board.is_open and not state.series:
        parts.append("No quotes yet")
    return capitalized(" · ".join(parts)), "warn" if state.waiting or not state.series else "muted"


def board_columns(client: DeskClient) -> list[Column[BoardLine]]:
    def auto_x(each: BoardLine) -> str:
        text = auto_x_state(client, each.line)[0].removeprefix("AUTO-X ")
        return f"{'○' if each.is_off or not client.board.is_open else '●'} {text[0].upper()}{text[1:]}"

    def waited(each: BoardLine) -> int | None:
        return seconds_since(each.state.oldest, client.now()) if each.state.oldest else None

    def on(each: BoardLine) -> str:
        line = each.line
        return f"{len(line.signed_on)} of {len(line.seats)}" + f": {' '.join(line.signed_on)}" * bool(line.signed_on)

    return [
        Column("Class", lambda each: each.line.symbol, 6),
        Column("AUTO-X", auto_x, 12, tone=lambda each: _TONES[auto_x_state(client, each.line)[1]]),
        Column("Waiting", lambda each: each.state.waiting or None, 5, True, tip="Orders that need a person"),
        Column(
            "Oldest",
            waited,
            7,
            True,
            text=lambda each: wait_text(waited(each) or 0) if each.state.oldest else "",
            tone=lambda each: wait_tone(waited(each) or 0),
            tip="The longest wait",
        ),
        Column(
            "Stopped",
            lambda each: each.stopped or None,
            6,
            True,
            text=lambda each: f"{each.stopped:,}{'+' * each.state.is_partial}" if each.stopped else "",
            tone=lambda each: "warn",
            tip="Series in which the prices or the book stop the wheel. A + says that the count is under way.",
        ),
        Column("Series", lambda each: each.state.series, 5, True, tone=lambda each: "muted", spare=2),
        Column(
            "What needs you",
            lambda each: _needs(client, each)[0],
            36,
            stretch=True,
            tone=lambda e: _needs(client, e)[1],
        ),
        Column(
            "Turn", lambda each: each.state.turn, 8, tone=lambda e: "muted" if e.is_off else None, tip="Who is next"
        ),
        Column(
            "Who is on", lambda each: len(each.line.signed_on), 24, stretch=True, text=on, tone=lambda each: "muted"
        ),
        Column("Method", lambda each: method_title(each.line.settings.method), 16, tone=lambda each: "muted", spare=3),
    ]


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


_TONES: dict[str, Tone] = {"good": "good", "warn": "warn", "bad": "bad", "plain": "muted"}


TITLE = "Classes"


def install(shell: Shell) -> None:
    board = ClassBoard(shell)
    page = Split("classes", (board, 55), (ManualQueue(shell), 45), stacked=True)
    page.setFocusProxy(board)
    shell.add_page(TITLE, page, "Ctrl+Shift+C", roles={"specialist", "book_official", *SUPERVISORS})
