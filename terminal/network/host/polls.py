"""A desk's subscription, on the host. Its poll waits here, holding no thread, until there is an update."""

import threading
from collections.abc import Callable

from terminal.desk.desk import Subscription
from terminal.host.session import Session
from terminal.network.host.jobs import Job
from terminal.queries import wire
from terminal.queries.updates import Update


class Polls:
    """`later` runs a function on another thread."""

    def __init__(self, session: Session, later: Callable[[Callable[[], None]], None]) -> None:
        self._session, self._later = session, later
        self._lock = threading.Lock()
        self._subscription: Subscription | None = None
        self._waiting: Job | None = None
        self._closed = False

    def poll(self, job: Job) -> None:
        with self._lock:
            self._waiting = job
            if self._subscription:
                self._answer_if_changed()
                return
            # Not even the timing of commits is told to a desk that is locked.
            if not (self._closed or self._session.is_locked_out()):
                self._subscription = self._session.subscribe(self._wake)
            self._answer(Update(everything=True, missed=True), is_locked_out=self._subscription is None)

    def close(self) -> None:
        with self._lock:
            self._closed = True
            self._unsubscribe()

    def _unsubscribe(self) -> None:
        if self._subscription:
            self._subscription.close()
            self._subscription = None

    def _wake(self) -> None:
        """While the engine is held."""
        self._later(self._answer_waiting)

    def _answer_waiting(self) -> None:
        with self._lock:
            self._answer_if_changed()

    def _answer_if_changed(self) -> None:
        if self._waiting and self._subscription and (update := self._subscription.take()):
            is_locked_out = update.everything and self._session.is_locked_out()
            if is_locked_out:
                self._unsubscribe()
            self._answer(update, is_locked_out=is_locked_out)

    def _answer(self, update: Update, *, is_locked_out: bool) -> None:
        job, self._waiting = self._waiting, None
        assert job is not None
        answer = job.new_answer()
        answer.body, answer.is_locked_out = wire.encode(update), is_locked_out
        job.finish(answer)
