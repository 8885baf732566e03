"""Tell the floor the time, so that what is timed ends even when no order comes."""

import logging
import threading
from collections.abc import Callable

from terminal.errors import FloorFileError

EVERY_S = 1.0

log = logging.getLogger(__name__)


class TimeChecks:
    """Calls `check` about once a second, on a thread of its own, until it is closed."""

    def __init__(self, check: Callable[[], object]) -> None:
        self._check = check
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._run, name="time checks", daemon=True)
        self._thread.start()

    def close(self) -> None:
        self._closing.set()
        self._thread.join()

    def _run(self) -> None:
        while not self._closing.wait(EVERY_S):
            try:
                self._check()
            except FloorFileError:
                continue  # Whoever next enters a command is told of it, and the next check tries again.
            except Exception:
                log.exception("Timed orders and disengagements will now end only when an order or a quote arrives.")
                return
