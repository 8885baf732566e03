"""A thread that plays a replay against the clock, at any speed."""

import logging
import math
import threading
import time
from collections.abc import Callable
from datetime import datetime, timedelta
from typing import TypeVar

from terminal.errors import FloorFileError
from terminal.floor.refusal import Refusal
from terminal.tapes.replay import Replay

T = TypeVar("T")
STEP_S = 0.025
FULL_SPEED = math.inf
USUAL_SPEED = 60.0

log = logging.getLogger(__name__)


class Player:
    """`speed` and `paused` may be set from any thread, at any time."""

    def __init__(self, replay: Replay) -> None:
        self.replay = replay
        self.speed = USUAL_SPEED  # Seconds of the tape in one second.
        self.paused = False
        self.clock: datetime = replay.tape.prints[0].at  # How far the tape has run, on the floor's clock.
        self.problem: str | None = None  # Why it stopped early.
        self._playing = threading.Lock()
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._run, name="tape", daemon=True)

    @property
    def is_over(self) -> bool:
        return self.problem is not None or (self.replay.next_print is None and not self._playing.locked())

    def start(self) -> None:
        self._thread.start()

    def stop(self) -> None:
        """Returns once nothing more will be sent."""
        self._stopping.set()
        if self._thread.is_alive():
            self._thread.join()

    def between_batches(self, look: Callable[[Replay], T]) -> T:
        """The tape waits while `look` runs."""
        with self._playing:
            return look(self.replay)

    def advance(self, seconds: float) -> None:
        """Play what falls due in this much real time, or one batch of it. The nights between days are skipped."""
        with self._playing:
            replay, following = self.replay, self.replay.next_print
            if self.paused or following is None:
                return
            prints = replay.tape.prints
            if replay.played and prints[replay.played - 1].day != following.day:
                self.clock = max(self.clock, following.at)
            left_s = max((prints[-1].at - self.clock).total_seconds(), 0)
            ahead_s = seconds * self.speed
            until = self.clock + timedelta(seconds=ahead_s) if ahead_s < left_s else None
            replay.play(until)
            after = replay.next_print
            is_behind = after is not None and until is not None and after.at <= until
            self.clock = prints[replay.played - 1].at if is_behind or until is None else until

    def _run(self) -> None:
        last = time.monotonic()
        while not self.is_over and not self._stopping.wait(STEP_S):
            now = time.monotonic()
            seconds, last = now - last, now
            try:
                self.advance(seconds)
            except (FloorFileError, Refusal) as error:
                self.problem = str(error)
            except Exception:
                log.exception("The tape has stopped.")
                self.problem = "Something unexpected went wrong."
