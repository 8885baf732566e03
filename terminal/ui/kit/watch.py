"""Keep a panel up to date with a query's answer or with the board, at no cost while it is out of sight."""

from collections.abc import Callable
from time import monotonic
from typing import Generic, TypeVar

from PySide6.QtCore import QEvent, QObject, QTimer, SignalInstance
from PySide6.QtWidgets import QWidget

from terminal.ui.kit.client import LEAST_REFRESH_S, DeskClient
from terminal.views.queries import Query
from terminal.views.updates import Update

A = TypeVar("A")
REST_PER_WAIT, LONGEST_REST_S = 4, 1.0
"""A slow answer is asked for less often, so that a busy host is left to its orders."""


class Watch(QObject, Generic[A]):
    """Asks when the widget comes into view, and again whenever the answer may have changed while it is there.

    `query` gives the query as the panel now wants it, or None for nothing. It is called again when the class is
    chosen and on each of `signals`. `show` gets each answer that differs from the last, and None when the panel must
    be emptied, as when another member logs in. A hidden widget costs nothing.
    """

    def __init__(
        self,
        widget: QWidget,
        client: DeskClient,
        query: Callable[[], Query[A] | None],
        show: Callable[[A | None], object],
        *signals: SignalInstance,
        least_s: float = LEAST_REFRESH_S,
    ) -> None:
        super().__init__(widget)
        self._widget, self._client, self._query, self._show = widget, client, query, show
        self.answer: A | None = None
        self._asked: Query[A] | None = None
        self._is_stale, self._least_s, self._rest_s = False, least_s, least_s
        self._rest = QTimer(self, singleShot=True)
        self._rest.timeout.connect(self._rested)
        widget.installEventFilter(self)
        client.updated.connect(self._updated)
        client.user_changed.connect(self._start_afresh)
        for signal in (client.class_chosen, *signals):
            signal.connect(self._follow_query)

    def refresh(self) -> None:
        self._mark_stale(False)
        if not self._widget.isVisible():
            return
        query = self._asked = None if self._client.board.locked else self._query()
        if query is None:
            self._answered(None, None)
        else:
            self._rest.start(int(1000 * self._rest_s))
            asked_at = monotonic()

            def answered(answer: A) -> None:
                self._rest_s = max(self._least_s, min(LONGEST_REST_S, REST_PER_WAIT * (monotonic() - asked_at)))
                self._answered(query, answer)

            self._client.ask(self, query, answered, key="watch")

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Show:
            self.refresh()
        return False

    def _follow_query(self) -> None:
        if self._widget.isVisible() and self._query() != self._asked:
            self.refresh()

    def _updated(self, update: Update) -> None:
        if self._asked is not None and update.affects(self._asked) and self._widget.isVisible():
            if self._rest.isActive():
                self._mark_stale(True)
            else:
                self.refresh()

    def _rested(self) -> None:
        if self._is_stale:
            self.refresh()

    def _mark_stale(self, is_stale: bool) -> None:
        self._client.waiting_watches += is_stale - self._is_stale
        self._is_stale = is_stale

    def _start_afresh(self) -> None:
        self._answered(self._asked, None)
        self.refresh()

    def _answered(self, query: Query[A] | None, answer: A | None) -> None:
        if query == self._asked and answer != self.answer:
            self.answer = answer
            self._show(answer)


class _Refresher(QObject):
    def __init__(self, widget: QWidget, refresh: Callable[[], object]) -> None:
        super().__init__(widget)
        self._widget, self._refresh = widget, refresh
        widget.installEventFilter(self)

    def signalled(self) -> None:
        if self._widget.isVisible():
            self._refresh()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Show:
            self._refresh()
        return False


def when_day_changes(client: DeskClient, act: Callable[[], object]) -> None:
    """Act at each open and close, as to clear an outcome that no longer holds."""
    state = [(client.board.day, client.board.is_open)]

    def follow() -> None:
        if state != (now := [(client.board.day, client.board.is_open)]):
            state[:] = now
            act()

    client.board_changed.connect(follow)


def refresh_while_visible(widget: QWidget, refresh: Callable[[], object], *signals: SignalInstance) -> None:
    """Refresh when the widget comes into view, and on these signals while it is there."""
    refresher = _Refresher(widget, refresh)
    for signal in signals:
        signal.connect(refresher.signalled)
