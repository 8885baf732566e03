"""The workers that answer heavy queries and make backups, so that no order waits for them."""

import threading
from collections.abc import Callable
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import TypeVar

from terminal.errors import Cancelled, FloorFileError
from terminal.host.file_reader import FileStore
from terminal.host.worker import PROGRESS_EVERY_S, Callback, Worker, WorkerStopped
from terminal.journal.records import reading
from terminal.views.queries import Progress, Query
from terminal.views.viewer import Viewer

A = TypeVar("A")
MOST_WORKERS = 3


class Workers:
    """A floor's workers for heavy work.

    Each is started when it is first needed, and kept. One ends by itself if the host does.
    """

    def __init__(self, path: Path) -> None:
        self._path = path.resolve()
        self._places = threading.Semaphore(MOST_WORKERS)
        self._lock = threading.Lock()
        self._all: set[Worker] = set()
        self._idle: list[Worker] = []
        self._closed = False

    def answer(self, viewer: Viewer, now: datetime, query: Query[A], progress: Progress) -> A:
        return self.run(partial(_answer, self._path, viewer, now, query), progress)

    def run(self, work: Callable[[Progress], A], progress: Progress) -> A:
        """Do work in a worker, once one is free.

        Work that ends before it sees a request to stop is still answered: a backup has been made by then.
        """
        while not self._places.acquire(timeout=PROGRESS_EVERY_S):
            if not progress("Waiting for other reports", 0, 0):
                raise Cancelled
        try:
            return self._run(work, progress)
        finally:
            self._places.release()

    def close(self) -> None:
        with self._lock:
            self._closed, workers = True, list(self._all)
        for worker in workers:
            worker.kill()  # It only reads the floor file, and a backup gets its name only once it is whole.

    def _run(self, work: Callable[[Progress], A], progress: Progress) -> A:
        worker = self._take()
        try:
            return worker.call(work, Callback("progress"), progress=progress, position=("Reading the record", 0, 0))
        except WorkerStopped:
            raise FloorFileError("The host stopped working on this before it had an answer. Ask again.") from None
        except KeyboardInterrupt:  # It would go on with work that nobody waits for.
            worker.kill()
            raise
        finally:
            with self._lock:
                self._idle.append(worker)

    def _take(self) -> Worker:
        with self._lock:
            if self._closed:
                raise FloorFileError(f"{self._path} has been closed. Open it again.")
            while self._idle:
                if (worker := self._idle.pop()).is_alive:
                    return worker
                self._all.discard(worker)
            worker = Worker(background=True)
            self._all.add(worker)
            return worker


def _answer(path: Path, viewer: Viewer, now: datetime, query: Query[A], progress: Progress) -> A:
    from terminal.views.answering import answer  # Slow to load, and only a worker needs it.

    with reading(path) as records:
        return answer(FileStore(path, records, lambda: now), viewer, query, progress)
