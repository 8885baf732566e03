"""The host's end: it runs each call on a thread of its own, and keeps the objects that it is asked to."""

import gc
import logging
import os
import signal
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from multiprocessing.connection import Connection
from typing import Any

from terminal.host.process.messages import Call, Callback, Failure, Reference, Reply, Stop

MOST_CALLS = 16
PROGRESS_EVERY_S = 0.05
SWITCH_INTERVAL_S = 0.001
"""A query gets its turn this soon while orders keep the process busy, and so does an order while a query does."""


def serve(pipe: Connection) -> None:
    """The process's whole life."""
    for each in (signal.SIGINT, signal.SIGTERM):  # These may reach the whole group. The window closes things in order.
        signal.signal(each, signal.SIG_IGN)
    sys.setswitchinterval(SWITCH_INTERVAL_S)
    try:
        _Server(pipe).run()
    except (EOFError, OSError):  # The window was killed. What was stored is safe, and the file's lock goes with us.
        os._exit(1)


class _Server(logging.Handler):
    def __init__(self, pipe: Connection) -> None:
        super().__init__(logging.WARNING)
        self._pipe, self._sending = pipe, threading.Lock()
        self._threads = ThreadPoolExecutor(MOST_CALLS, "call")
        self._signals = ThreadPoolExecutor(1, "signal")  # A signal may come while the engine is held.
        self._kept: dict[int, object] = {}
        self._entered = ExitStack()
        self._running: dict[int, threading.Event] = {}  # By call, whether it is to stop.

    def run(self) -> None:
        log = logging.getLogger("terminal")
        log.addHandler(self)
        threading.excepthook = lambda failure: log.error("Unexpected error in a thread.", exc_info=failure.exc_value)
        while (message := self._pipe.recv()) is not None:
            if not isinstance(message, Stop):
                self._running[message.number] = threading.Event()
                self._threads.submit(self._answer, message)
            elif stop := self._running.get(message.number):
                stop.set()
        for stop in list(self._running.values()):
            stop.set()
        self._entered.close()

    def emit(self, record: logging.LogRecord) -> None:
        """The window keeps the log, and shows its errors."""
        details = logging.Formatter().formatException(record.exc_info) if record.exc_info else None
        self._signals.submit(self._send, Reply(0, "log", (record.name, record.levelno, record.getMessage(), details)))

    def _answer(self, call: Call) -> None:
        try:
            result = call.function(*(self._argument(each, call.number) for each in call.arguments))
            if call.keep != "no":
                result = self._keep(
                    call.number, self._entered.enter_context(result) if call.keep == "entered" else result
                )
            self._send(Reply(call.number, "result", result))
        except Exception as error:
            self._send(Reply(call.number, "failure", Failure.of(error)))
        finally:
            del self._running[call.number]

    def _keep(self, number: int, kept: object) -> Reference:
        if not self._kept:
            gc.freeze()  # The floor has just been opened, and the program's own objects need no more looking at.
        self._kept[number] = kept
        return Reference(
            number, frozenset(name for name in dir(type(kept)) if callable(getattr(type(kept), name, None)))
        )

    def _argument(self, given: Any, number: int) -> Any:
        if isinstance(given, Reference):
            return self._kept[given.number]
        if not isinstance(given, Callback):
            return given
        if given.kind == "signal":
            return lambda: self._signals.submit(self._send, Reply(number, "signal"))
        stop, told_at = self._running[number], 0.0

        def progress(*position: object) -> bool:
            nonlocal told_at
            if time.monotonic() - told_at > PROGRESS_EVERY_S:
                told_at = time.monotonic()
                self._send(Reply(number, "progress", position))
            return not stop.is_set()

        return progress

    def _send(self, reply: Reply) -> None:
        with self._sending, suppress(OSError):  # The window has gone, which `run` finds out.
            self._pipe.send(reply)
