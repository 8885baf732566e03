"""A session's subscription to the engine's commits."""

import threading
from collections.abc import Callable, Mapping

from terminal.desk.desk import Subscription
from terminal.floor import events as e
from terminal.floor.member import Member
from terminal.floor.scope import Scope
from terminal.host.changes import Changes, ChangeSummary
from terminal.host.engine import Engine
from terminal.views.queries import topic
from terminal.views.updates import MOST_EVENTS, Update
from terminal.views.viewer import Viewer

MOST_WAITING_ENTRIES = 20_000


class HostSubscription(Subscription):
    """One desk's subscription at the engine.

    A commit only leaves a reference here. It is narrowed by whoever takes it, on their own thread.
    """

    def __init__(
        self,
        engine: Engine,
        who: Callable[[], tuple[Viewer, Mapping[str, Member]]],
        wake: Callable[[], object] | None = None,
    ) -> None:
        self._who, self._wake = who, wake
        self._lock = threading.Lock()
        self._waiting: list[Changes] = []
        self._size = 0
        self._missed = self._was_locked = False
        self._stop = engine.watch(self._note)

    @property
    def pending(self) -> bool:
        return bool(self._waiting)

    def take(self) -> Update | None:
        with self._lock:
            waiting, missed = self._waiting, self._missed
            self._waiting, self._size, self._missed = [], 0, False
        if not waiting:
            return None
        viewer, members = self._who()
        was_locked, self._was_locked = self._was_locked, viewer.locked
        if viewer.locked:  # Told once, so that a desk whose login has just ended finds out.
            return None if was_locked else Update(everything=True)
        summaries, scope = [changes.summary for changes in waiting], viewer.scope
        user = members.get(viewer.user or "")
        events = [
            seen
            for summary in summaries
            for event in summary.events
            if event.is_told_to(user.firm if user else None)
            if (seen := event.as_seen(scope, members))
        ]
        missed = missed or len(events) > MOST_EVENTS
        return Update(
            entry=max(changes.entry for changes in waiting),
            topics=_topics(summaries, scope),
            everything=missed or any(summary.everything for summary in summaries),
            events=tuple(events[-MOST_EVENTS:]),
            missed=missed,
        )

    def close(self) -> None:
        self._stop()

    def _note(self, changes: Changes) -> None:
        """While the engine is held."""
        with self._lock:
            was_empty = not self._waiting
            if self._size > MOST_WAITING_ENTRIES:
                self._waiting, self._size, self._missed = [], 0, True
            self._waiting.append(changes)
            self._size += changes.size
        if was_empty and self._wake:
            self._wake()


def _topics(summaries: list[ChangeSummary], scope: Scope) -> frozenset[str]:
    """The log of fills has changed only for someone who may see a new fill, so nobody else asks for it again."""
    topics = frozenset[str]().union(*(summary.topics for summary in summaries))
    if scope.everything or topic("fills") not in topics:
        return topics
    fills = [event for summary in summaries for event in summary.events if type(event) is e.Fill]
    classes = {fill.option_class for fill in fills}
    seen = {
        each.option_class
        for each in fills
        if any(scope.covers(each.option_class, firm) for firm in (each.firm, each.order_firm))
    }
    return topics - {topic("fills", symbol) for symbol in classes - seen} - (set() if seen else {topic("fills")})
