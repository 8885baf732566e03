"""Answer heavy queries in processes of their own.

Python runs one thread at a time, so a report worked out in the engine's process would slow every order meanwhile.
"""

import multiprocessing
import os
import signal
import threading
import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from datetime import datetime
from functools import partial
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any, TypeVar

from terminal.errors import Cancelled, FloorFileError
from terminal.floor.refusal import Refusal
from terminal.host.file_store import FileStore
from terminal.journal.records import reading
from terminal.views.queries import Progress, Query
from terminal.views.viewer import Viewer

A = TypeVar("A")
MOST_WORKERS = 3
LOOK_EVERY_S = 0.05
NICENESS = 10
_STOP = None


_Work = Callable[[Progress], Any]


class _Worker:
    def __init__(self) -> None:
        context = multiprocessing.get_context("spawn")  # A fork would copy the engine's locks and its open file.
        self._pipe, far_end = context.Pipe()
        self._process = context.Process(target=_serve, args=(far_end,), name="query worker", daemon=True)
        self._process.start()
        far_end.close()

    @property
    def is_alive(self) -> bool:
        return self._process.is_alive()

    def answer(self, work: _Work, progress: Progress) -> tuple[str, Any]:
        """Its last message: "answer" or "error", with that."""
        self._pipe.send(work)
        position, is_wanted = ("Reading the record", 0, 0), True
        while True:
            if self._pipe.poll(LOOK_EVERY_S):
                kind, value = self._pipe.recv()
                if kind != "progress":
                    return kind, value
                position = value
            if is_wanted and not (is_wanted := progress(*position)):
                self._pipe.send(_STOP)

    def end(self) -> None:
        self._process.kill()  # It only reads the floor file, and a backup gets its name only once it is whole.
        self._process.join()


class Workers:
    """Each is started when it is first needed, and kept. One ends by itself if the host does."""

    def __init__(self, path: Path) -> None:
        self._path = path.resolve()
        self._places = threading.Semaphore(MOST_WORKERS)
        self._lock = threading.Lock()
        self._all: set[_Worker] = set()
        self._idle: list[_Worker] = []
        self._closed = False

    def answer(self, viewer: Viewer, now: datetime, query: Query[A], progress: Progress) -> A:
        return self.run(partial(_answer, self._path, viewer, now, query), progress)

    def run(self, work: Callable[[Progress], A], progress: Progress) -> A:
        """Work that ends before it sees a request to stop is still answered: a backup has been made by then."""
        while not self._places.acquire(timeout=LOOK_EVERY_S):
            if not progress("Waiting for other reports", 0, 0):
                raise Cancelled
        try:
            kind, value = self._answered(work, progress)
        finally:
            self._places.release()
        if kind == "error":
            raise value
        result: A = value
        return result

    def close(self) -> None:
        with self._lock:
            self._closed, workers = True, list(self._all)
        for worker in workers:
            worker.end()

    def _answered(self, work: _Work, progress: Progress) -> tuple[str, Any]:
        worker = self._take()
        try:
            last = worker.answer(work, progress)
        except BaseException as error:
            worker.end()
            with self._lock:
                self._all.discard(worker)
            if isinstance(error, EOFError | OSError):
                raise FloorFileError("The host stopped working on this before it had an answer. Ask again.") from None
            raise
        with self._lock:
            self._idle.append(worker)
        return last

    def _take(self) -> _Worker:
        with self._lock:
            if self._closed:
                raise FloorFileError(f"{self._path} has been closed. Open it again.")
            while self._idle:
                if (worker := self._idle.pop()).is_alive:
                    return worker
                self._all.discard(worker)
            worker = _Worker()
            self._all.add(worker)
            return worker


def _answer(path: Path, viewer: Viewer, now: datetime, query: Query[A], progress: Progress) -> A:
    from terminal.views.answering import answer  # Slow to load, and only a worker needs it.

    with reading(path) as records:
        return answer(FileStore(path, records, lambda: now), viewer, query, progress)


def _serve(pipe: Connection) -> None:
    """The worker's whole life."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C reaches the whole group, and the host ends its workers.
    if hasattr(os, "nice"):
        os.nice(NICENESS)
    with suppress(EOFError, OSError):
        while True:
            if (work := pipe.recv()) is not _STOP:  # A request to stop may come after the answer has gone.
                pipe.send(_last_message(work, pipe))


def _last_message(work: _Work, pipe: Connection) -> tuple[str, object]:

    told_at, is_wanted = 0.0, True

    def progress(stage: str, done: int, total: int) -> bool:
        nonlocal told_at, is_wanted
        if is_wanted and time.monotonic() - told_at > LOOK_EVERY_S:
            told_at, is_wanted = time.monotonic(), not pipe.poll()
            pipe.send(("progress", (stage, done, total)))
        return is_wanted

    try:
        return "answer", work(progress)
    except (Refusal, Cancelled) as error:
        return "error", error
    except FloorFileError as error:
        return "error", FloorFileError(str(error))
    except Exception:
        return "error", RuntimeError(f"A query failed in its worker:\n{traceback.format_exc()}")
