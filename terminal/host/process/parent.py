"""The window's end: start the host's process, call functions in it, and hold objects that live there."""

import atexit
import logging
import multiprocessing
import threading
import time
from collections.abc import Callable
from contextlib import AbstractContextManager, suppress
from functools import partial
from itertools import count
from queue import Empty, SimpleQueue
from typing import Any, Literal, Self, TypeVar, cast

from terminal.errors import FloorFileError
from terminal.host.process import child
from terminal.host.process.messages import Call, Reference, Reply, Stop

T = TypeVar("T")
STOPPED = "The floor's process has stopped. All that was stored is safe. Quit, and open the floor again"


class HostProcess:
    """Functions and arguments are pickled, so a function must be one that can be imported. Threads may share it."""

    def __init__(self) -> None:
        context = multiprocessing.get_context("spawn")
        self._pipe, far_end = context.Pipe()
        # Not a daemon, since a daemon may not start the workers for heavy queries.
        self._process = context.Process(target=child.serve, args=(far_end,), name="host")
        self._process.start()
        far_end.close()
        self.stopped_at: float | None = None  # By the monotonic clock.
        self._numbers, self._sending = count(1), threading.Lock()
        self._waiting: dict[int, SimpleQueue[Reply | None]] = {}
        self._signals: dict[int, Callable[[], object]] = {}
        threading.Thread(target=self._listen, name="host's replies", daemon=True).start()
        atexit.register(self.close)  # Or multiprocessing would wait for it for ever.

    @property
    def has_stopped(self) -> bool:
        return self.stopped_at is not None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        """Leaves whatever was entered, and waits for the process to end."""
        atexit.unregister(self.close)
        self._send(None)
        self._process.join()

    def call(self, function: Callable[..., T], *arguments: object, progress: Callable[..., bool] | None = None) -> T:
        """`progress` is what a `Callback("progress")` among the arguments stands for."""
        return cast(T, self._call(function, arguments, "no", progress, None))

    def make(self, factory: Callable[..., T], *arguments: object, signal: Callable[[], object] | None = None) -> T:
        """The result stays in the host's process, and this stands in for it. Each use of it waits for that process."""
        return cast(T, Proxy(self, self._call(factory, arguments, "yes", None, signal)))

    def enter(self, factory: Callable[..., AbstractContextManager[T]], *arguments: object) -> T:
        """As `make`, for a context manager, which is left when the process is closed."""
        return cast(T, Proxy(self, self._call(factory, arguments, "entered", None, None)))

    def _call(
        self,
        function: Callable[..., object],
        arguments: tuple[object, ...],
        keep: Literal["no", "yes", "entered"],
        progress: Callable[..., bool] | None,
        signal: Callable[[], object] | None,
    ) -> Any:
        number = next(self._numbers)
        replies = self._waiting[number] = SimpleQueue()
        if signal:
            self._signals[number] = signal
        try:
            sent = tuple(each.reference if isinstance(each, Proxy) else each for each in arguments)
            self._send(Call(number, function, sent, keep))
            return self._result(number, replies, progress)
        finally:
            del self._waiting[number]

    def _result(self, number: int, replies: SimpleQueue[Reply | None], progress: Callable[..., bool] | None) -> Any:
        position = None
        while not (self.has_stopped and replies.empty()):
            with suppress(Empty):
                reply = replies.get(timeout=child.PROGRESS_EVERY_S if position and progress else None)
                if reply and reply.kind == "result":
                    return reply.value
                if reply and reply.kind == "failure":
                    raise reply.value.exception()
                position = reply.value if reply else None
            if position and progress and not progress(*position):
                self._send(Stop(number))
                progress = None
        raise FloorFileError(f"{STOPPED}.")

    def _send(self, message: Call | Stop | None) -> None:
        with self._sending, suppress(OSError):  # It has stopped, which `_listen` finds out.
            self._pipe.send(message)

    def _listen(self) -> None:
        try:
            while True:
                reply = self._pipe.recv()
                if reply.kind == "log":
                    _log(*reply.value)
                elif reply.kind == "signal":
                    self._signals[reply.number]()
                elif replies := self._waiting.get(reply.number):
                    replies.put(reply)
        except (EOFError, OSError):
            pass
        finally:
            self.stopped_at = time.monotonic()
            for replies in list(self._waiting.values()):
                replies.put(None)


def _log(name: str, level: int, message: str, details: str | None) -> None:
    logging.getLogger(name).log(level, "%s", message, exc_info=RuntimeError(details) if details else None)


class Proxy:
    """Stands in for an object in the host's process: for its methods, and for reading and setting its attributes."""

    _host: HostProcess
    reference: Reference

    def __init__(self, host: HostProcess, reference: Reference) -> None:
        vars(self).update(_host=host, reference=reference)

    def __getattr__(self, name: str) -> Any:
        if name in self.reference.methods:
            return partial(self._host.call, _call_method, self, name)
        return self._host.call(getattr, self, name)

    def __setattr__(self, name: str, value: object) -> None:
        self._host.call(setattr, self, name, value)


def _call_method(target: object, name: str, *arguments: object) -> object:
    return getattr(target, name)(*arguments)
