"""A process that runs this program's functions for its parent: a window's host, or a host's heavy queries.

Python runs one thread at a time, so painting, orders and reports would otherwise wait for each other.
"""

import atexit
import logging
import multiprocessing
import os
import signal
import sys
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from itertools import count
from multiprocessing.connection import Connection, wait
from queue import Empty, SimpleQueue
from typing import Any, Literal, NamedTuple, Self, TypeVar, cast

from terminal.booth_log import WorkerError, error_text, keep_crashes, public_text
from terminal.errors import FloorFileError

if sys.platform == "win32":
    from terminal import windows

T = TypeVar("T")
MOST_CALLS = 16
PROGRESS_EVERY_S = 0.05
SWITCH_INTERVAL_S = 0.001
"""A query gets its turn this soon while orders keep the process busy, and so does an order while a query does."""
NICENESS, BELOW_NORMAL_PRIORITY_CLASS = 10, 0x4000
STOPPED = "The floor's process has stopped. All that was stored is safe. Quit, and open the floor again"

log = logging.getLogger("terminal")


class WorkerStopped(FloorFileError):
    """The process ended before it answered."""


class Kept(NamedTuple):
    """As an argument, it stands for an object that stays in the worker."""

    number: int


class Callback(NamedTuple):
    """As an argument, it stands for a function in the parent.

    "progress" is told how far the call has got, and can stop it. "signal" takes nothing, and outlasts the call.
    """

    kind: Literal["progress", "signal"]


class _Task(NamedTuple):
    number: int
    function: Callable[..., Any]
    arguments: tuple[Any, ...]
    keep: bool


class _Message(NamedTuple):
    """From the worker, about the task that has this number."""

    number: int
    kind: Literal["started", "result", "failure", "progress", "signal", "log"]
    value: Any = None


class _Failure(NamedTuple):
    """An exception, taken apart because few can be pickled whole."""

    kind: type[Exception]
    arguments: tuple[Any, ...]
    attributes: dict[str, Any]

    @classmethod
    def of(cls, error: Exception) -> "_Failure":
        if isinstance(error, OSError):
            return cls(OSError, (error.errno, error.strerror or str(error), error.filename), {})
        if type(error).__module__.startswith("terminal."):
            return cls(type(error), error.args, vars(error))
        return cls(WorkerError, (error_text(error),), {})

    def exception(self) -> Exception:
        if self.kind is OSError:
            return OSError(*self.arguments)
        error = self.kind.__new__(self.kind, *self.arguments)
        vars(error).update(self.attributes)
        return error


class Worker:
    """Runs functions in another process.

    Threads may share it. Functions and arguments are pickled, so a function must be one that can be imported.

    One in the `background` gives way to other processes. Any worker ends by itself if its parent does.
    """

    def __init__(self, *, background: bool = False) -> None:
        context = multiprocessing.get_context("spawn")  # A fork would copy the engine's locks and its open file.
        self._pipe, far_end = context.Pipe()
        # A host is not a daemon, since a daemon may not start workers of its own.
        self._process = context.Process(target=_serve, args=(far_end, background), name="worker", daemon=background)
        self._process.start()
        far_end.close()
        self.stopped_at: float | None = None  # By the monotonic clock.
        self._is_ending = False
        self._numbers, self._sending, self._has_started = count(1), threading.Lock(), threading.Event()
        self._waiting: dict[int, SimpleQueue[_Message | None]] = {}
        self._signals: dict[int, Callable[[], object]] = {}
        threading.Thread(target=self._listen, name="worker's messages", daemon=True).start()
        atexit.register(self.kill if background else self.close)  # Or multiprocessing would wait for a host for ever.

    @property
    def has_stopped(self) -> bool:
        return self.stopped_at is not None

    @property
    def is_alive(self) -> bool:
        return not self.has_stopped and self._process.is_alive()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        """Has it close all that it keeps, and waits for it to end."""
        atexit.unregister(self.close)
        self._is_ending = True
        self._send(None)
        self._process.join()

    def kill(self) -> None:
        atexit.unregister(self.kill)
        self._is_ending = True
        self._process.kill()
        self._process.join()

    def call(
        self,
        function: Callable[..., T],
        *arguments: object,
        progress: Callable[..., bool] | None = None,
        position: tuple[object, ...] = (),
    ) -> T:
        """A `Callback("progress")` among the arguments stands for `progress`, which is first told `position`."""
        return cast(T, self._run(_Task(next(self._numbers), function, arguments, keep=False), progress, position))

    def keep(
        self, function: Callable[..., object], *arguments: object, signal: Callable[[], object] | None = None
    ) -> Kept:
        """As `call`, but the result stays in the worker. A context manager is entered, and left when it closes."""
        task = _Task(next(self._numbers), function, arguments, keep=True)
        if signal:
            self._signals[task.number] = signal
        self._run(task, None, ())
        return Kept(task.number)

    def _run(self, task: _Task, progress: Callable[..., bool] | None, position: tuple[object, ...]) -> Any:
        messages = self._waiting[task.number] = SimpleQueue()
        try:
            self._send(task)
            while not (self.has_stopped and messages.empty()):
                if position and progress and not progress(*position):
                    self._send(task.number)
                    progress = None
                with suppress(Empty):
                    message = messages.get(timeout=PROGRESS_EVERY_S if position and progress else None)
                    if message and message.kind == "result":
                        return message.value
                    if message and message.kind == "failure":
                        raise message.value.exception()
                    position = message.value if message else position
        finally:
            del self._waiting[task.number]
        raise WorkerStopped(f"{STOPPED}.")

    def _send(self, message: _Task | int | None) -> None:
        """A number asks that task to stop, and None asks the worker to end."""
        self._has_started.wait()  # On Windows the pipe of a worker that never started stays open, and would fill.
        with self._sending, suppress(OSError):  # It has stopped, which `_listen` finds out.
            if not self.has_stopped:
                self._pipe.send(message)

    def _listen(self) -> None:
        try:
            with suppress(EOFError, OSError):
                while self._pipe in wait([self._pipe, self._process.sentinel]):
                    self._hear(self._pipe.recv())
            if not self._is_ending:
                log.warning("Process %s of this program has stopped unasked.", self._process.pid)
        finally:
            self.stopped_at = time.monotonic()
            self._has_started.set()
            for messages in list(self._waiting.values()):
                messages.put(None)

    def _hear(self, message: _Message) -> None:
        if message.kind == "started":
            self._has_started.set()
        elif message.kind == "log":
            name, level, text, details = message.value
            logging.getLogger(name).log(level, "%s", text, exc_info=WorkerError(details) if details else None)
        elif message.kind == "signal":
            self._signals[message.number]()
        elif messages := self._waiting.get(message.number):
            messages.put(message)


def _serve(pipe: Connection, background: bool) -> None:
    """The worker's whole life."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # It reaches the whole group, and the parent closes things in order.
    if sys.platform == "win32":  # So do Ctrl+Break and a closed console.
        windows.when_told_to_end(lambda: None)
    keep_crashes()
    if background:
        _lower_priority()
    else:
        signal.signal(signal.SIGTERM, signal.SIG_IGN)
        sys.setswitchinterval(SWITCH_INTERVAL_S)
    try:
        _WorkerEnd(pipe).run()
    except (EOFError, OSError):  # The parent was killed. What was stored is safe, and the file's lock goes with us.
        os._exit(1)


def _lower_priority() -> None:
    if sys.platform == "win32":
        import ctypes

        this_process = ctypes.c_void_p(-1)
        ctypes.windll.kernel32.SetPriorityClass(this_process, BELOW_NORMAL_PRIORITY_CLASS)
    else:
        os.nice(NICENESS)


class _WorkerEnd(logging.Handler):
    """The worker's end. It runs each task on a thread of its own, and sends its log to the parent."""

    def __init__(self, pipe: Connection) -> None:
        super().__init__(logging.INFO)
        self._pipe, self._sending = pipe, threading.Lock()
        self._threads = ThreadPoolExecutor(MOST_CALLS, "task")
        self._signals = ThreadPoolExecutor(1, "signal")  # A signal may come while the engine is held.
        self._kept: dict[int, object] = {}
        self._entered = ExitStack()
        self._running: dict[int, threading.Event] = {}  # By task, whether it is to stop.

    def run(self) -> None:
        log.addHandler(self)
        log.setLevel(self.level)
        threading.excepthook = lambda failure: log.error("Unexpected error in a thread.", exc_info=failure.exc_value)
        self._send(_Message(0, "started"))
        while (message := self._pipe.recv()) is not None:
            if isinstance(message, _Task):
                self._running[message.number] = threading.Event()
                self._threads.submit(self._work, message)
            elif stop := self._running.get(message):
                stop.set()
        for stop in list(self._running.values()):
            stop.set()
        self._entered.close()

    def emit(self, record: logging.LogRecord) -> None:
        details = error_text(error) if record.exc_info and (error := record.exc_info[1]) else None
        self._signals.submit(
            self._send, _Message(0, "log", (record.name, record.levelno, public_text(record), details))
        )

    def _work(self, task: _Task) -> None:
        try:
            result = task.function(*(self._argument(each, task.number) for each in task.arguments))
            if task.keep:
                self._kept[task.number] = self._entered.enter_context(result) if hasattr(result, "__exit__") else result
            self._send(_Message(task.number, "result", None if task.keep else result))
        except Exception as error:
            self._send(_Message(task.number, "failure", _Failure.of(error)))
        finally:
            del self._running[task.number]

    def _argument(self, given: Any, number: int) -> Any:
        if isinstance(given, Kept):
            return self._kept[given.number]
        if not isinstance(given, Callback):
            return given
        if given.kind == "signal":
            return lambda: self._signals.submit(self._send, _Message(number, "signal"))
        stop, told_at = self._running[number], 0.0

        def progress(*position: object) -> bool:
            nonlocal told_at
            if time.monotonic() - told_at > PROGRESS_EVERY_S:
                told_at = time.monotonic()
                self._send(_Message(number, "progress", position))
            return not stop.is_set()

        return progress

    def _send(self, message: _Message) -> None:
        with self._sending, suppress(OSError):  # The parent has gone, which `run` finds out.
            self._pipe.send(message)
