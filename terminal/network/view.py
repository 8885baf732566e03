"""What a networked desk reads from, and how up to date that is."""

import threading
import time
from abc import ABC, abstractmethod
from collections.abc import Sequence
from datetime import datetime

from terminal.desk.desk import Link, system_clock
from terminal.floor.outcome import Outcome
from terminal.host.engine import Engine
from terminal.network import subjects
from terminal.network.client import Client
from terminal.network.credentials import Credentials
from terminal.network.errors import NetworkError
from terminal.network.messages import Heartbeat
from terminal.network.states import NO_FLOOR


class View(ABC):
    """Its age is the time since the latest heartbeat that it has caught up with."""

    def __init__(self, engine: Engine, credentials: Credentials) -> None:
        self.engine, self.credentials = engine, credentials
        self._progress = threading.Condition()
        self._has_been_current = False
        journal = engine.ledger.journal
        self.entry, last = engine.inspect(lambda _: (journal.last_entry, journal.entry(journal.last_entry)))
        age_s = (system_clock() - datetime.fromisoformat(last.recorded_at)).total_seconds() if last else 0
        self._current_at = time.monotonic() - max(0, age_s)
        self._stop_following = engine.follow(self._advance)
        self.client = Client(credentials, self._hear)

    @abstractmethod
    def _hear(self, heartbeat: Heartbeat) -> None:
        """On the bus's thread."""

    @abstractmethod
    def problem(self) -> str | None:
        """What keeps it from following, and that waiting will not mend."""

    @abstractmethod
    def close(self) -> None: ...

    def link(self) -> Link:
        """It takes no lock, since the window asks many times a second."""
        host, age_s = self.client.host(), time.monotonic() - self._current_at
        if problem := self.problem():
            return Link(False, problem, int(age_s))
        if host is None:
            return Link(False, f"cut off: {self.client.trouble()}", int(age_s))
        if not self._has_been_current or age_s > self.credentials.lease_s:
            return Link(False, f"catching up: {max(0, host.entry - self.entry):,} entries to go", int(age_s))
        return Link(True, f"connected to {host.host}")

    def wait_for(self, entry: int, timeout_s: float) -> None:
        with self._progress:
            self._progress.wait_for(lambda: self.entry >= entry or self.problem(), timeout_s)

    def wait_until_connected(self, timeout_s: float) -> bool:
        """Catching up does not count against the time. Raises NetworkError where waiting cannot help."""
        deadline = time.monotonic() + timeout_s
        while not self.link().connected:
            if problem := self.client.bus.rejection or self.problem():
                raise NetworkError(f"{self.credentials.name} cannot join: {problem.rstrip('.')}.")
            if self.credentials.role == "host" and any(each.state == NO_FLOOR for each in self.client.notices()):
                self.client.bus.send(subjects.NEW_FLOOR, b"")
            if self._is_getting_there():
                deadline = time.monotonic() + timeout_s
            elif time.monotonic() > deadline:
                return False
            time.sleep(0.02)
        return True

    def _is_getting_there(self) -> bool:
        return self.client.host() is not None or self.client.is_host_coming()

    def _was_current(self, at: float) -> None:
        self._current_at, self._has_been_current = at, True

    def _advance(self, outcomes: Sequence[Outcome]) -> None:
        with self._progress:
            self.entry = outcomes[-1].entry
            self._progress.notify_all()
