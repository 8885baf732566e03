"""A desk's subscriptions. One poll of the host at a time feeds them all."""

import logging
import threading
import time
from collections.abc import Callable

import msgspec

from terminal.desk.desk import Subscription
from terminal.errors import FloorFileError
from terminal.network.desk.calls import Caller
from terminal.network.messages import LoginProof, Poll
from terminal.views.updates import Update
from terminal.views.wire import decode_update

LEAST_POLL_S = 0.02
"""On a busy floor, what happens meanwhile is gathered into one update."""
OPENING_S = 5

log = logging.getLogger(__name__)


class _RemoteSubscription(Subscription):
    def __init__(self, poller: "Poller", wake: Callable[[], object] | None) -> None:
        self._poller, self._wake = poller, wake
        self.waiting: Update | None = None

    @property
    def pending(self) -> bool:
        return self.waiting is not None

    def take(self) -> Update | None:
        with self._poller.changed:
            update, self.waiting = self.waiting, None
        return update

    def close(self) -> None:
        with self._poller.changed:
            self._poller.subscriptions.discard(self)

    def add(self, update: Update) -> None:
        earlier = self.waiting
        self.waiting = earlier.followed_by(update) if earlier else update
        if earlier is None and self._wake:
            self._wake()


class Poller:
    """Fetches updates from the host for a desk's subscriptions.

    It polls only while something is subscribed, and someone is logged in.
    """

    def __init__(self, caller: Caller) -> None:
        self.changed = threading.Condition()
        self.subscriptions: set[_RemoteSubscription] = set()
        self._caller = caller
        self._answered: Caller | None = None  # The login whose first poll has been answered.
        self._locked_out: tuple[Caller, LoginProof | None] | None = None
        self._closed = False
        self._thread = threading.Thread(target=self._run, name="updates", daemon=True)
        self._thread.start()

    def subscribe(self, wake: Callable[[], object] | None) -> Subscription:
        subscription = _RemoteSubscription(self, wake)
        with self.changed:
            self.subscriptions.add(subscription)
            self._wait_until_open()
        return subscription

    def follow(self, caller: Caller) -> None:
        """Change to another login. What was waiting for the last one is dropped."""
        with self.changed:
            self._caller = caller
            for subscription in self.subscriptions:
                subscription.waiting = None

    def wait_until_open(self) -> None:
        """Once this returns, a desk that is connected misses nothing that happens."""
        with self.changed:
            self._wait_until_open()

    def _wait_until_open(self) -> None:
        self.changed.notify_all()
        if self.subscriptions and self._caller.client.host():
            self.changed.wait_for(lambda: self._answered is self._caller or self._closed, OPENING_S)

    def close(self) -> None:
        """Stop polling. Close the caller first."""
        with self.changed:
            self._closed = True
            self.changed.notify_all()
        self._thread.join()

    def _run(self) -> None:
        has_lost_one = False
        while caller := self._next_caller():
            started, login = time.monotonic(), caller.login
            try:
                answer = caller.call(Poll(), patience_s=60)
                update = decode_update(answer.body)
            except FloorFileError:
                has_lost_one = True
                time.sleep(LEAST_POLL_S)
                continue
            except msgspec.DecodeError:
                log.warning("The host sent an update that this release cannot read.")
                update = Update(everything=True, missed=True)
            if has_lost_one:
                update, has_lost_one = Update(missed=True).followed_by(update), False
            self._deliver(caller, update, (caller, login) if answer.is_locked_out else None)
            time.sleep(max(0, started + LEAST_POLL_S - time.monotonic()))

    def _next_caller(self) -> Caller | None:
        with self.changed:
            while not (self._closed or (self.subscriptions and self._locked_out != (self._caller, self._caller.login))):
                self.changed.wait()
            return None if self._closed else self._caller

    def _deliver(self, caller: Caller, update: Update, locked_out: tuple[Caller, LoginProof | None] | None) -> None:
        with self.changed:
            if caller is not self._caller:
                return
            if self._answered is not caller:  # Nothing can have been missed before the first.
                update = Update(everything=True)
            self._answered, self._locked_out = caller, locked_out
            for subscription in self.subscriptions:
                subscription.add(update)
            self.changed.notify_all()
