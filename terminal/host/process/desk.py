"""A desk whose session and engine are in the host's process."""

import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

from terminal.desk.desk import Desk, Link, Subscription
from terminal.errors import FloorFileError
from terminal.floor.commands import Command
from terminal.floor.outcome import Outcome
from terminal.floor.refusal import Refusal
from terminal.host.process.messages import Callback
from terminal.host.process.parent import STOPPED, HostProcess
from terminal.views import wire
from terminal.views.queries import Progress, Query, unwatched
from terminal.views.updates import Update

T = TypeVar("T")
LINK_EVERY_S = 0.1


class ProcessDesk(Desk):
    """`far` stands in for the real desk, which `host.make` or `host.enter` made."""

    def __init__(self, host: HostProcess, far: Desk) -> None:
        self._host, self._far = host, far
        self._file, self._is_single_file, self._link = far.file, far.is_single_file, far.link()
        self._closing = threading.Event()
        if not self._is_single_file:
            threading.Thread(target=self._follow_link, name="link", daemon=True).start()

    @property
    def user(self) -> str | None:
        return self._far.user

    @property
    def file(self) -> Path | None:
        return self._file

    @property
    def is_single_file(self) -> bool:
        return self._is_single_file

    def link(self) -> Link:
        stopped_at = self._host.stopped_at
        return self._link if stopped_at is None else Link(False, STOPPED, int(time.monotonic() - stopped_at))

    def log_in(self, member: str, passphrase: str | None) -> None:
        self._far.log_in(member, passphrase)

    def log_out(self) -> None:
        self._far.log_out()

    def is_locked_out(self) -> bool:
        return self._far.is_locked_out()

    def ask(self, query: Query[T], progress: Progress = unwatched) -> T:
        return wire.decode_answer(
            query, self._host.call(_ask, self._far, query, Callback("progress"), progress=progress)
        )

    def subscribe(self, wake: Callable[[], object] | None = None) -> Subscription:
        return _ProcessSubscription(self._host, self._far, wake)

    def submit_all(
        self,
        commands: Sequence[Command | Refusal],
        *,
        all_or_nothing: bool = False,
        rehearsal: bool = False,
        proceed: Callable[[int], bool] | None = None,
    ) -> list[Outcome]:
        options = (all_or_nothing, rehearsal, Callback("progress") if proceed else None)
        return self._host.call(_submit_all, self._far, list(commands), *options, progress=proceed)

    def beside_floor(self, factory: Callable[..., T], *arguments: object) -> T:
        made = self._host.make(_beside_floor, self._far, factory, *arguments)
        is_desk = self._host.call(isinstance, made, Desk)
        return cast(T, ProcessDesk(self._host, cast(Desk, made))) if is_desk else made

    def close(self) -> None:
        self._closing.set()
        if not self._host.has_stopped:
            self._far.close()

    def _follow_link(self) -> None:
        with suppress(FloorFileError):
            while not self._closing.wait(LINK_EVERY_S):
                self._link = self._far.link()


class _ProcessSubscription(Subscription):
    def __init__(self, host: HostProcess, desk: Desk, wake: Callable[[], object] | None) -> None:
        self._host, self._wake, self._pending = host, wake, False
        self._far = host.make(_subscribe, desk, Callback("signal"), signal=self._note)

    @property
    def pending(self) -> bool:
        return self._pending

    def take(self) -> Update | None:
        self._pending = False
        sent = self._host.call(_take, self._far)
        return wire.decode_update(sent) if sent else None

    def close(self) -> None:
        if not self._host.has_stopped:
            self._far.close()

    def _note(self) -> None:
        self._pending = True
        if self._wake:
            self._wake()


# These run in the host's process. JSON is much quicker for the window to read than a pickle of the same answer.


def _ask(desk: Desk, query: Query[Any], progress: Progress) -> bytes:
    return wire.encode(desk.ask(query, progress))


def _beside_floor(desk: Desk, factory: Callable[..., T], *arguments: object) -> T:
    return desk.beside_floor(factory, *arguments)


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
