"""The window's client of its desk: the board, the chosen class, queries and commands. It never blocks."""

import logging
from collections.abc import Callable, Hashable, Mapping, Sequence
from datetime import datetime
from pathlib import Path
from time import monotonic
from typing import NamedTuple, TypeVar
from zoneinfo import ZoneInfo

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from terminal.desk.controls import Learner
from terminal.desk.desk import Control, Desk, Link
from terminal.floor import events as e
from terminal.floor.calendar import local_time
from terminal.floor.parsing import parse_fields
from terminal.floor.refusal import Refusal
from terminal.tapes.tape import Tape
from terminal.ui.kit.background import Background, Refused
from terminal.views import queries as q
from terminal.views.updates import Update

T = TypeVar("T")
Commands = Mapping[str, object] | Sequence[Mapping[str, object]]
"""One command's fields, or several commands that stand or fall together."""

TICK_MS = 16
LEAST_UPDATE_S = 0.03
LEAST_REFRESH_S = 0.1
LEAST_BOARD_S = 0.25
LONGEST_QUIET_S = 2.0
"""The board and the prices also depend on the clock, so they are read at least this often."""
SHOWN_ELSEWHERE = frozenset({"cut_off", "login_required"})
"""The banner and the lock screen already say these, so a query that only refreshes a panel does not."""

log = logging.getLogger(__name__)


class Openers(NamedTuple):
    """How a window opens other floors, each in a process of its own. Whoever starts the window supplies them."""

    tape: Callable[[Tape, str, int], Desk]  # With the sample floor's method and guarantee.
    floor: Callable[[Path], Desk] | None = None
    make_practice: Callable[[Path, Learner | Desk], None] | None = None  # It makes the file, and does not open it.


class _Seen(NamedTuple):
    update: Update | None
    board: q.Board | None
    view: q.ClassView | None


class DeskClient(QObject):
    board_changed = Signal()
    view_changed = Signal()  # Of the chosen class.
    class_chosen = Signal()
    user_changed = Signal()  # Or what they may see: panels must drop what they were showing.
    link_changed = Signal()
    updated = Signal(object)  # An Update, once the board shows it. Most panels leave this to a `Watch`.
    stored = Signal(object)  # A list of the latest events that the member may see, but for order flow.
    filled = Signal(object)  # A list of the member's own latest fills.
    done_here = Signal(object)  # The events of this window's own command.
    refused = Signal(str)  # What this member asked for failed, and no panel took it up.
    troubled = Signal(str)  # Something is wrong, whoever is at the window.
    _woken = Signal()

    def __init__(self, desk: Desk, openers: Openers | None = None) -> None:
        super().__init__()
        self.desk, self.openers = desk, openers
        self._woken.connect(self._tick, Qt.ConnectionType.QueuedConnection)  # A fill need not wait for the timer.
        self._subscription = desk.subscribe(self._woken.emit)
        self.board = desk.ask(q.GetBoard())
        self._last_chosen: dict[str | None, str] = {}  # By member, so that each comes back to their class.
        self.symbol = self._first_class()
        self.view = self._read_view(self.symbol)
        self.link: Link = desk.link()
        self.waiting_watches = 0
        self._view_is_stale = self._board_is_stale = False
        self._clock_read_at = self._updated_at = self._viewed_at = self._boarded_at = monotonic()
        self._acting, self._feed = Background(self, "acting"), Background(self, "feed")
        self._asking = Background(self, "asking", threads=2)
        self._working = Background(self, "working", threads=3)
        self._timer = QTimer(self, interval=TICK_MS)
        self._timer.timeout.connect(self._tick)
        self._timer.start()

    @property
    def user(self) -> str | None:
        return self.board.user.id if self.board.user else None

    @property
    def is_idle(self) -> bool:
        """Whether all that was asked for has been answered."""
        has_news = self._subscription.pending or self._view_is_stale or self._board_is_stale or self.waiting_watches
        return not (has_news or any(each.busy for each in self._backgrounds))

    @property
    def _backgrounds(self) -> tuple[Background, ...]:
        return (self._acting, self._working, self._asking, self._feed)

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
            self._read(with_board=False, with_view=True)

    def ask(
        self,
        owner: QObject,
        query: q.Query[T],
        then: Callable[[T], object],
        refused: Refused | None = None,
        key: Hashable = None,
        progress: q.Progress = q.unwatched,
    ) -> None:
        """Ask off the GUI thread, which is also where `progress` is called. A heavy query delays no other.

        The answer is dropped if its owner is gone or another member has taken over. A query with a `key` replaces any
        of the same owner and key that has not yet begun.
        """
        background = self._working if query.heavy else self._asking
        self._start(background, owner, lambda: self.desk.ask(query, progress), then, refused, key)

    def run(
        self,
        owner: QObject,
        work: Callable[[], T],
        then: Callable[[T], object],
        refused: Refused | None = None,
        key: Hashable = None,
    ) -> None:
        """As `ask`, for work that changes nothing on the floor, such as writing a file or laying out pages."""
        self._start(self._working, owner, work, then, refused, key)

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

    def control(
        self, owner: QObject, control: Control[T], then: Callable[[T], object], refused: Refused | None = None
    ) -> None:
        """Use a control off the GUI thread, in order with the member's commands."""
        self._acting.run(owner, lambda: self.desk.control(control), then, refused or self._trouble)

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

    def refresh(self, owner: QObject | None = None, then: Callable[[], object] | None = None) -> None:
        """Read the board and the chosen class now, and call `then` once they are on show."""
        self._read(with_board=True, with_view=True)
        if owner is not None and then:
            self._feed.run(owner, lambda: None, lambda _: then(), self._trouble)

    def close(self) -> None:
        """Waits for work in hand, and leaves the desk open."""
        self._timer.stop()
        self._subscription.close()
        for background in self._backgrounds:
            background.close()

    def _start(
        self,
        background: Background,
        owner: QObject,
        work: Callable[[], T],
        then: Callable[[T], object],
        refused: Refused | None,
        key: Hashable,
    ) -> None:
        asked_by = (self.user, self.board.scope)

        def answer(result: T) -> None:
            if asked_by == (self.user, self.board.scope):
                then(result)

        background.run(owner, work, answer, refused or self._refresh_failed, key and (id(owner), key))

    def _tick(self) -> None:
        if not self._timer.isActive():  # It was woken just before it closed.
            return
        if (link := self.desk.link()) != self.link:
            if link.text != self.link.text:
                log.info("This window's status: %s", link.text)
            is_back, self.link = link.connected and not self.link.connected, link
            self.link_changed.emit()
            if is_back:
                self.refresh(self, lambda: self.updated.emit(Update(everything=True, missed=True)))
        if self._feed.busy:
            return
        now = monotonic()
        if now - self._clock_read_at > LONGEST_QUIET_S:
            self._clock_read_at, self._board_is_stale = now, True
            self.updated.emit(Update(topics=frozenset({q.topic("prices")})))
        # One at a time, so that what each repaints falls in a frame of its own.
        with_board = self._board_is_stale and now - self._boarded_at > LEAST_BOARD_S
        with_view = not with_board and self._view_is_stale and now - self._viewed_at > LEAST_REFRESH_S
        if with_board or with_view or (self._subscription.pending and now - self._updated_at > LEAST_UPDATE_S):
            self._read(with_board=with_board, with_view=with_view)

    def _read(self, *, with_board: bool, with_view: bool) -> None:
        symbol, now = self.symbol, monotonic()
        self._updated_at = now
        if with_board:
            self._boarded_at, self._board_is_stale = now, False
        if with_view:
            self._viewed_at, self._view_is_stale = now, False

        def read() -> _Seen:
            update = self._subscription.take()
            is_urgent = update is not None and update.everything  # Its events are told once the board shows them.
            board = self.desk.ask(q.GetBoard()) if with_board or is_urgent else None
            return _Seen(update, board, self._read_view(symbol) if with_view or is_urgent else None)

        self._feed.run(self, read, lambda seen: self._show(symbol, seen), self._refresh_failed)

    def _read_view(self, symbol: str | None) -> q.ClassView | None:
        try:
            return None if symbol is None else self.desk.ask(q.GetClass(symbol))
        except Refusal as refusal:
            if refusal.reason not in SHOWN_ELSEWHERE:
                raise
            return None

    def _show(self, symbol: str | None, seen: _Seen) -> None:
        update, board, view = seen
        before, former_view = (self.user, self.board.scope), self.view
        board_is_new = board is not None and board != self.board
        if view is not None and symbol == self.symbol:
            self.view = view
        elif update and self.symbol and update.affects(q.GetClass(self.symbol)):
            self._view_is_stale = True
        if board is None and update and update.affects(q.GetBoard()):
            self._board_is_stale = True
        if board is not None and board_is_new:
            if self.symbol:
                self._last_chosen[self.user] = self.symbol
            self.board = board
            if self.symbol not in board.classes:
                self.view = None
                self.choose_class(self._first_class())
            if before != (self.user, board.scope):
                self._view_is_stale = self._view_is_stale or view is None
                self.user_changed.emit()
            self.board_changed.emit()
        if self.view != former_view:
            self.view_changed.emit()
        if update:
            self._announce(update)

    def _announce(self, update: Update) -> None:
        self.updated.emit(update)
        if events := [event for event in update.events if type(event) is not e.Fill]:
            self.stored.emit(events)
        user = self.user
        own = (each for each in update.events if type(each) is e.Fill and user in (each.member, each.order_member))
        if user and (fills := list(own)):
            self.filled.emit(fills)

    def _first_class(self) -> str | None:
        if (last := self._last_chosen.get(self.user)) in self.board.classes:
            return last
        return next(iter(self.board.own_classes or self.board.classes), None)

    def _trouble(self, refusal: Refusal) -> None:
        self.refused.emit(refusal.message)

    def _refresh_failed(self, refusal: Refusal) -> None:
        if refusal.reason not in SHOWN_ELSEWHERE:
            self._trouble(refusal)
