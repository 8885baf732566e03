"""Run work off the GUI thread, and hand its result back on it."""

import logging
from collections.abc import Callable, Hashable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any, TypeVar

from PySide6.QtCore import QObject, Qt, Signal
from shiboken6 import isValid

from terminal.errors import Cancelled, FloorFileError
from terminal.floor.refusal import Refusal

T = TypeVar("T")
CANCELLED = "cancelled"
Refused = Callable[[Refusal], object]

log = logging.getLogger(__name__)


class Background(QObject):
    _finished = Signal(object)

    def __init__(self, parent: QObject, name: str, threads: int = 1) -> None:
        super().__init__(parent)
        self._pool = ThreadPoolExecutor(threads, name)
        self._next: dict[Hashable, Callable[[], None] | None] = {}
        self._closed = False
        self.busy = 0
        self._finished.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    def run(
        self, owner: QObject, work: Callable[[], T], then: Callable[[T], object], refused: Refused, key: Hashable = None
    ) -> None:
        """Nothing is handed to an `owner` that is gone. Work with a `key` replaces any still waiting under it."""
        if self._closed:
            return
        if key is not None:
            if key in self._next:
                self._next[key] = partial(self.run, owner, work, then, refused, key)
                return
            self._next[key] = None
        self.busy += 1
        self._pool.submit(self._work, owner, work, then, refused, key)

    def close(self) -> None:
        self._closed = True
        self._pool.shutdown()

    def _work(
        self, owner: QObject, work: Callable[[], T], then: Callable[[T], object], refused: Refused, key: Hashable
    ) -> None:
        try:
            answer = partial(then, work())
        except Refusal as refusal:
            answer = partial(refused, refusal)
        except Cancelled:
            answer = partial(refused, Refusal(CANCELLED, "Cancelled. Nothing was changed."))
        except (FloorFileError, OSError) as error:
            answer = partial(refused, Refusal("not_available", str(error)))
        except Exception:
            log.exception("Work in the background failed.")
            answer = partial(
                refused, Refusal("unexpected", "Something unexpected went wrong. The log file has details.")
            )
        self._finished.emit((owner, answer, key))

    def _deliver(self, finished: tuple[QObject, Callable[[], Any], Hashable]) -> None:
        owner, answer, key = finished
        self.busy -= 1
        if waiting := self._next.pop(key, None):
            waiting()
        if not self._closed and isValid(owner):
            answer()
