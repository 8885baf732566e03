"""The window's hold on its desk: the latest board, the chosen class, and commands. It never blocks."""

from collections import deque
from collections.abc import Callable, Hashable, Mapping, Sequence
from datetime import datetime
from time import monotonic
from typing import TypeVar
from zoneinfo import ZoneInfo

from PySide6.QtCore import QObject, QTimer, Signal

from terminal.desk.board import Board, read_board
from terminal.desk.class_view import ClassView, ClassWatcher
from terminal.desk.desk import Desk, Link
from terminal.floor import events as e
from terminal.floor.calendar import local_time
from terminal.floor.outcome import Outcome
from terminal.floor.parsing import parse_fields
from terminal.floor.refusal import Refusal
from terminal.ui.kit.background import Background, Refused

T = TypeVar("T")
Commands = Mapping[str, object] | Sequence[Mapping[str, object]]
"""One command's fields, or several commands that stand or fall together."""

TICK_MS = 16
LEAST_REFRESH_S = 0.066
LONGEST_QUIET_S = 2.0
_FLOW = frozenset({e.OrderReceived, e.Fill, e.WheelLaid, e.Quoted, e.Manual, e.OrderCancelled, e.Booked, e.Unbooked})
"""Events that come too fast to hand over one by one, and that leave the board as it is."""


class DeskClient(QObject):
    board_changed = Signal()
    view_changed = Signal()  # Of the chosen class.
    class_chosen = Signal()
    user_changed = Signal()  # Or what they may see: panels must drop what they were showing.
    link_changed = Signal()
    stored = Signal(object)  # A list of the latest events from any desk, but for order flow.
    fills_made = Signal()
    filled = Signal(object)  # A list of the user's own latest fills.
    done_here = Signal(object)  # The events of this window's own command.
    refused = Signal(str)  # What this member asked for failed, and no panel took it up.
    troubled = Signal(str)  # Something is wrong, whoever is at the window.

    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self.desk = desk
        self.board: Board = read_board(desk)
        self.symbol = self._first_class()
        self._watcher = ClassWatcher(desk)
        self.view: ClassView | None = self._watcher.read(self.symbol)
        self.link: Link = desk.link()
        self._events: deque[e.Event] = deque(maxlen=1000)
        self._own_fills: deque[e.Fill] = deque(maxlen=1000)
        self._moved = self._any_fills = False
        self._viewed_at = self._boarded_at = monotonic()
        self._acting, self._feed = Background(self, "acting"), Background(self, "feed")
        self._asking = Background(self, "asking", threads=3)
        self._stop_following = desk.follow(self._note)
        self._timer = QTimer(self, interval=TICK_MS)
        self._timer.timeout.connect(self._tick)
        self._timer.start()

    @property
    def user(self) -> str | None:
        return self.board.user.id if self.board.user else None

    @property
    def is_idle(self) -> bool:
        """Whether all that was asked for has been answered."""
        return not (self._acting.busy or self._feed.busy or self._asking.busy or self._has_news)

    @property
    def _has_news(self) -> bool:
        """A refresh for another reason may have left events or fills still to hand over."""
        return bool(self._moved or self._events or self._own_fills)

    def local(self, at: str) -> datetime:
        return local_time(at, self.board.time_zone)

    def now(self) -> datetime:
        return self.desk.now().astimezone(ZoneInfo(self.board.time_zone))

    def may(self, command: str) -> bool:
        """Whether to offer this command in the chosen class. The floor has the last word."""
        return self.link.connected and self.board.may(command, self.symbol)

    def choose_class(self, symbol: str | None) -> None:
        if symbol != self.symbol:
            self.symbol = symbol
            self.class_chosen.emit()
            self.refresh(with_board=False)

    def ask(
        self,
        owner: QObject,
        work: Callable[[], T],
        then: Callable[[T], object],
        refused: Refused | None = None,
        key: Hashable = None,
    ) -> None:
        """Read off the GUI thread. An answer is dropped if its owner is gone or another member has taken over."""
        asked_by = (self.user, self.board.scope)

        def answer(result: T) -> None:
            if asked_by == (self.user, self.board.scope):
                then(result)

        self._asking.run(owner, work, answer, refused or self._trouble, key and (id(owner), key))

    def act(
        self, owner: QObject, work: Callable[[], T], then: Callable[[T], object], refused: Refused | None = None
    ) -> None:
        """Change something off the GUI thread, in order. `then` runs once the board shows the change."""
        self._acting.run(
            self,
            work,
            lambda result: self.refresh(owner, lambda: then(result)),
            lambda refusal: self.refresh(owner, lambda: (refused or self._trouble)(refusal)),
        )

    def submit(
        self,
        owner: QObject,
        commands: Commands,
        then: Callable[[list[e.Event]], object] | None = None,
        refused: Refused | None = None,
    ) -> None:
        def work() -> list[e.Event]:
            parsed = [parse_fields(each) for each in ([commands] if isinstance(commands, Mapping) else commands)]
            outcomes = self.desk.submit_all(parsed, all_or_nothing=len(parsed) > 1)
            if refusal := next((outcome.refusal for outcome in outcomes if outcome.refusal), None):
                raise refusal
            return [event for outcome in outcomes for event in outcome.events]

        def done(events: list[e.Event]) -> None:
            self.done_here.emit(events)
            if then:
                then(events)

        self.act(owner, work, done, refused)

    def refresh(
        self, owner: QObject | None = None, then: Callable[[], object] | None = None, *, with_board: bool = True
    ) -> None:
        self._moved, self._viewed_at = False, monotonic()
        if with_board:
            self._boarded_at = self._viewed_at
        events = [self._events.popleft() for _ in range(len(self._events) if with_board else 0)]
        symbol = self.symbol

        def read() -> tuple[Board | None, ClassView | None]:
            return read_board(self.desk) if with_board else None, self._watcher.read(symbol)

        self._feed.run(self, read, lambda seen: self._show(symbol, *seen, events), self._trouble)
        if owner is not None and then:
            self._feed.run(owner, lambda: None, lambda _: then(), self._trouble)

    def close(self) -> None:
        """Waits for work in hand, and leaves the desk open."""
        self._timer.stop()
        self._stop_following()
        for background in (self._acting, self._asking, self._feed):
            background.close()

    def _note(self, outcomes: Sequence[Outcome]) -> None:
        """On the engine's thread."""
        user = self.user
        for outcome in outcomes:
            for event in outcome.events:
                if type(event) is e.Fill:
                    self._any_fills = True
                    if user is not None and event.member == user:
                        self._own_fills.append(event)
                elif type(event) not in _FLOW:
                    self._events.append(event)
        self._moved = True

    def _tick(self) -> None:
        if (link := self.desk.link()) != self.link:
            self.link = link
            self.link_changed.emit()
        now = monotonic()
        overdue = now - self._boarded_at > LONGEST_QUIET_S
        if not self._feed.busy and (overdue or (self._has_news and now - self._viewed_at > LEAST_REFRESH_S)):
            self.refresh(with_board=overdue or bool(self._events))
            if self._own_fills:
                self.filled.emit([self._own_fills.popleft() for _ in range(len(self._own_fills))])
        if self._any_fills:
            self._any_fills = False
            self.fills_made.emit()

    def _show(self, symbol: str | None, board: Board | None, view: ClassView | None, events: list[e.Event]) -> None:
        view_is_new = symbol == self.symbol and view != self.view
        if view_is_new:
            self.view = view
        if board is not None and board != self.board:
            before, self.board = (self.user, self.board.scope), board
            if self.symbol not in board.classes:
                self.choose_class(self._first_class())
            if before != (self.user, board.scope):
                self._own_fills.clear()
                self.user_changed.emit()
            self.board_changed.emit()
        if view_is_new:
            self.view_changed.emit()
        if events:
            self.stored.emit(events)

    def _first_class(self) -> str | None:
        return next(iter(self.board.own_classes or self.board.classes), None)

    def _trouble(self, refusal: Refusal) -> None:
        self.refused.emit(refusal.message)
