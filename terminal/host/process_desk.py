"""A window's desk, whose engine is in a process of its own."""

import gc
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, suppress
from datetime import datetime, timedelta
from operator import attrgetter, methodcaller
from pathlib import Path
from typing import Any, TypeVar, cast

from terminal.desk.desk import Control, Desk, Link, Subscription, system_clock
from terminal.floor.commands import Command
from terminal.floor.outcome import Outcome
from terminal.floor.refusal import Refusal
from terminal.host.local_desk import LocalDesk
from terminal.host.worker import STOPPED, Callback, Kept, Worker, WorkerStopped
from terminal.views import wire
from terminal.views.queries import Progress, Query, unwatched
from terminal.views.updates import Update

T = TypeVar("T")
FOLLOW_EVERY_S = 0.1


def open_apart(
    opener: Callable[..., AbstractContextManager[Desk]], *arguments: object, worker: Worker | None = None
) -> "ProcessDesk":
    """Open a desk in a process of its own, which ends when the desk is closed. `worker` is one started ahead."""
    worker = worker or Worker()
    try:
        desk = ProcessDesk(worker, worker.keep(opener, *arguments))
        worker.call(gc.freeze)  # The floor has just been opened, and the program's own objects need no more looking at.
    except BaseException:
        worker.close()
        raise
    return desk


class ProcessDesk(Desk):
    """A desk whose engine is in a worker.

    The worker keeps the real desk as `far`. Its file, link and clock are read without waiting.
    """

    def __init__(self, worker: Worker, far: Kept) -> None:
        self.worker, self.far = worker, far
        self._file, self._is_single_file, self._has_own_clock = worker.call(_facts, far)
        self._is_left = threading.Event()
        self._look()
        threading.Thread(target=self._follow, name="link and clock", daemon=True).start()

    @property
    def user(self) -> str | None:
        return cast("str | None", self.worker.call(attrgetter("user"), self.far))

    @property
    def file(self) -> Path | None:
        return self._file

    @property
    def is_single_file(self) -> bool:
        return self._is_single_file

    def now(self) -> datetime:
        return self._now if self._has_own_clock else system_clock() + self._ahead

    def link(self) -> Link:
        stopped_at = self.worker.stopped_at
        return self._link if stopped_at is None else Link(False, STOPPED, int(time.monotonic() - stopped_at))

    def log_in(self, member: str, passphrase: str | None) -> None:
        self.worker.call(methodcaller("log_in", member, passphrase), self.far)

    def log_out(self) -> None:
        self.worker.call(methodcaller("log_out"), self.far)

    def is_locked_out(self) -> bool:
        return bool(self.worker.call(methodcaller("is_locked_out"), self.far))

    def ask(self, query: Query[T], progress: Progress = unwatched) -> T:
        sent = self.worker.call(_ask, self.far, query, Callback("progress"), progress=progress)
        return wire.decode_answer(query, sent)

    def control(self, control: Control[T], progress: Progress = unwatched) -> T:
        if wire.answer_type(control) is Desk:
            return cast(T, ProcessDesk(self.worker, self.worker.keep(_control, self.far, control, unwatched)))
        result = self.worker.call(_control, self.far, control, Callback("progress"), progress=progress)
        self._look()  # A control may have moved the clock.
        return cast(T, result)

    def subscribe(self, wake: Callable[[], object] | None = None) -> Subscription:
        return _ProcessSubscription(self.worker, self.far, wake)

    def submit_all(
        self,
        commands: Sequence[Command | Refusal],
        *,
        all_or_nothing: bool = False,
        rehearsal: bool = False,
        proceed: Callable[[int], bool] | None = None,
    ) -> list[Outcome]:
        options = (all_or_nothing, rehearsal, Callback("progress") if proceed else None)
        return self.worker.call(_submit_all, self.far, list(commands), *options, progress=proceed)

    def close(self) -> None:
        self._is_left.set()
        self.worker.close()

    def _look(self) -> None:
        self._link, self._now, self._ahead = self.worker.call(_link_and_time, self.far)

    def _follow(self) -> None:
        with suppress(WorkerStopped):
            while not self._is_left.wait(FOLLOW_EVERY_S):
                self._look()


class _ProcessSubscription(Subscription):
    def __init__(self, worker: Worker, desk: Kept, wake: Callable[[], object] | None) -> None:
        self._worker, self._wake, self._pending = worker, wake, False
        self._far = worker.keep(_subscribe, desk, Callback("signal"), signal=self._note)

    @property
    def pending(self) -> bool:
        return self._pending

    def take(self) -> Update | None:
        self._pending = False
        sent = self._worker.call(_take, self._far)
        return wire.decode_update(sent) if sent else None

    def close(self) -> None:
        with suppress(WorkerStopped):
            self._worker.call(methodcaller("close"), self._far)

    def _note(self) -> None:
        self._pending = True
        if self._wake:
            self._wake()


# These run in the host's process. JSON is much quicker for the window to read than a pickle of the same answer.


def _facts(desk: Desk) -> tuple[Path | None, bool, bool]:
    return desk.file, desk.is_single_file, isinstance(desk, LocalDesk) and desk.engine.clock is not system_clock


def _link_and_time(desk: Desk) -> tuple[Link, datetime, timedelta]:
    now = desk.now()
    return desk.link(), now, now - system_clock()


def _ask(desk: Desk, query: Query[Any], progress: Progress) -> bytes:
    return wire.encode(desk.ask(query, progress))


def _control(desk: Desk, control: Control[Any], progress: Progress) -> object:
    return desk.control(control, progress)


def _subscribe(desk: Desk, wake: Callable[[], object]) -> Subscription:
    return desk.subscribe(wake)


def _take(subscription: Subscription) -> bytes | None:
    update = subscription.take()
    return wire.encode(update) if update else None


def _submit_all(
    desk: Desk,
    commands: list[Command | Refusal],
    all_or_nothing: bool,
    rehearsal: bool,
    proceed: Callable[[int], bool] | None,
) -> list[Outcome]:
    return desk.submit_all(commands, all_or_nothing=all_or_nothing, rehearsal=rehearsal, proceed=proceed)
