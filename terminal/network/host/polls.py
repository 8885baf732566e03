"""A desk's subscription, on the host. Its poll waits here, holding no thread, until there is an update."""

import random
from collections.abc import Callable

from terminal.desk.desk import Subscription
from terminal.host.local_desk import LocalDesk
from terminal.network.host.jobs import CallInHand
from terminal.network.host.scheduler import Scheduler
from terminal.views import wire
from terminal.views.queries import topic
from terminal.views.updates import Update

ROUTINE_UPDATES_A_SECOND = 60
"""Over all desks. Every order moves the wheel on every screen, and each desk that is told so asks for its view."""
LEAST_HOLD_S, LONGEST_HOLD_S = 0.05, 0.5


class Polls:
    """Answers one caller's polls with its updates.

    Use it only on the scheduler's thread. A fill or an event goes at once, and other changes are gathered first.
    """

    def __init__(self, session: LocalDesk, scheduler: Scheduler, desks: Callable[[], int]) -> None:
        self._session, self._scheduler, self._desks = session, scheduler, desks
        self._subscription: Subscription | None = None
        self._waiting: CallInHand | None = None
        self._held: Update | None = None
        self._closed = False

    @property
    def is_subscribed(self) -> bool:
        return self._subscription is not None

    def poll(self, job: CallInHand) -> None:
        self._waiting = job
        if self._subscription:
            self._take()
            return
        # Not even the timing of commits is told to a desk that is locked.
        if not (self._closed or self._session.is_locked_out()):
            self._subscription = self._session.subscribe(lambda: self._scheduler.submit(self._take))
        self._answer(Update(everything=True, missed=True))

    def close(self) -> None:
        self._closed = True
        self._unsubscribe()

    def _unsubscribe(self) -> None:
        if self._subscription:
            self._subscription.close()
            self._subscription = None

    def _take(self) -> None:
        if not (self._waiting and self._subscription and (update := self._subscription.take())):
            return
        held, job = self._held, self._waiting
        self._held = held.followed_by(update) if held else update
        if update.everything and self._session.is_locked_out():
            self._unsubscribe()
            self._answer(Update(everything=True))
        elif update.everything or update.events or topic("fills") in update.topics:
            self._answer(self._held)
        elif held is None:
            hold_s = min(LONGEST_HOLD_S, max(LEAST_HOLD_S, self._desks() / ROUTINE_UPDATES_A_SECOND))
            # At random, so that the desks do not all ask at the same moment.
            self._scheduler.submit(lambda: self._release(job), hold_s * random.uniform(0.5, 1.5))

    def _release(self, job: CallInHand) -> None:
        if self._held and self._waiting and job.answer is None:
            self._answer(self._held)

    def _answer(self, update: Update) -> None:
        job, self._waiting, self._held = self._waiting, None, None
        assert job is not None
        answer = job.new_answer()
        answer.body, answer.is_locked_out = wire.encode(update), self._subscription is None
        job.finish(answer)
