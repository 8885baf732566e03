"""The floor's one writer. Commands that are waiting are committed together, and only then is anyone told."""

import logging
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any, Self, TypeVar

from terminal.desk.desk import Control, system_clock
from terminal.errors import FloorFileError
from terminal.floor import commands as c
from terminal.floor.calendar import stamp
from terminal.floor.floor import Floor
from terminal.floor.outcome import Outcome
from terminal.host.changes import Changes
from terminal.host.heavy_work import Workers
from terminal.journal.entries import Commit
from terminal.journal.ledger import Ledger, Request, Submission
from terminal.journal.readers import Readers
from terminal.journal.records import Records, reading
from terminal.journal.upkeep import Upkeep
from terminal.progress import Progress

T = TypeVar("T")
C = TypeVar("C", bound=Control[Any])
Listener = Callable[[Sequence[Outcome]], None]
"""Told of each commit's entries in order, while the engine is held: it must be quick, and submit nothing."""

TIME_CHECK_S = 1.0
INTERRUPTED = "The program was interrupted, and this may or may not be stored. Send it again: a repeat is refused."

log = logging.getLogger(__name__)


@dataclass(slots=True)
class _Job:
    submission: Submission
    outcomes: list[Outcome] | None = None
    error: Exception | None = None


def _has_feed_prices(submission: Submission) -> bool:
    """A feed's prices change what desks show, though they leave no entry in the record."""
    commands = (request.command for request in submission.requests if isinstance(request, Request))
    return any(isinstance(command, (c.FeedQuotes, c.WithdrawQuotes)) for command in commands)


class Engine:
    """Applies and stores a floor's commands.

    It has no thread of its own: whichever caller gets the lock commits for all who are waiting.

    An engine that is `serving` stays open for people and feeds, so it has workers for their heavy queries, and sends
    itself `check_time`.
    """

    def __init__(
        self,
        path: Path | None,
        clock: Callable[[], datetime] = system_clock,
        *,
        backups: bool = True,
        serving: bool = False,
    ) -> None:
        self.path = path
        self.clock = clock
        self.ledger = Ledger(path)
        self._lock = threading.RLock()
        self._waiting: deque[_Job] = deque()
        self._listeners: tuple[Listener, ...] = ()
        self._watchers: tuple[Callable[[Changes], None], ...] = ()
        self._readers = Readers(path) if serving and path else None
        self.workers = Workers(path) if serving and path else None
        apart = self.workers.run if self.workers else None
        self.upkeep = Upkeep(path, self._held, self._tell_of_storage, apart, backups=backups) if path else None
        self._closed = False
        self.offered: dict[type[Control[Any]], Callable[[Any, Progress], Any]] = {}
        self.services = ExitStack()  # What runs beside the floor, and is stopped before it closes.
        self.is_deciding: Callable[[], bool] = lambda: True  # A standby host only follows another.
        self._time_checks = TimeChecks(self.check_time) if serving else None
        if serving and self.upkeep:
            self.upkeep.start_checking()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        self.services.close()
        if self._time_checks:
            self._time_checks.close()
        if self.upkeep:
            self.upkeep.close()
        if self.workers:
            self.workers.close()
        if self._readers:
            self._readers.close()
        with self._lock:
            self._closed = True
            self.ledger.close()

    def now(self) -> datetime:
        """The floor's time, which on a practice floor may be ahead of the clock."""
        return self.clock() + timedelta(seconds=self.ledger.clock_ahead_s)

    def offer(self, kind: type[C], work: Callable[[C, Progress], object]) -> None:
        """Let desks use a control of something that runs beside the floor. One that is not offered is refused."""
        self.offered[kind] = work

    def apply(self, submission: Submission) -> list[Outcome]:
        """Apply a submission. Returns once the submission is stored. If it raises, nothing of it was."""
        job = _Job(submission)
        self._waiting.append(job)
        with self._lock:
            while job.outcomes is None and job.error is None:
                batch = self._next_batch()
                try:
                    self._commit(batch)
                except BaseException:  # Ctrl+C, in the thread that was committing for the others.
                    for each in batch:
                        if each.outcomes is None and each.error is None:
                            each.error = FloorFileError(INTERRUPTED)
                    raise
        if job.error:
            raise job.error
        return job.outcomes or []

    def displacement(self) -> str | None:
        """What has become of the floor file, if it is no longer where it was opened."""
        return self.upkeep.displacement() if self.upkeep else None

    def check_time(self) -> None:
        if self.displacement():
            return
        with self._lock:  # So that nobody opens another day between the look and the close.
            if self.is_deciding() and (due := self.inspect(lambda floor: floor.command_due(stamp(self.now())))):
                self.apply(Submission([Request(due)]))

    def absorb(self, commit: Commit) -> None:
        """Follow another host's commit, as a standby does."""
        with self._lock:
            self._require_open()
            self._tell(self.ledger.absorb(commit))

    def inspect(self, look: Callable[[Floor], T]) -> T:
        """Run `look` on the floor as stored. It must be quick, change nothing, and copy what it keeps."""
        with self._lock:
            self._require_open()
            return look(self.ledger.floor)

    @contextmanager
    def records(self) -> Iterator[Records]:
        """The record as of this moment, for queries that must not hold up the wheel."""
        if self.path:
            with self._readers.reading() if self._readers else reading(self.path) as records:
                yield records
        else:
            with self._lock:
                yield self.ledger.journal

    def follow(self, listener: Listener) -> Callable[[], None]:
        """Calls `listener` after each commit, until the function that this returns is called."""

        def stop() -> None:
            with self._lock:
                self._listeners = tuple(each for each in self._listeners if each is not listener)

        with self._lock:
            self._listeners += (listener,)
        return stop

    def watch(self, watcher: Callable[[Changes], None]) -> Callable[[], None]:
        """As `follow`, for subscriptions, which share one summary of each commit."""

        def stop() -> None:
            with self._lock:
                self._watchers = tuple(each for each in self._watchers if each is not watcher)

        with self._lock:
            self._watchers += (watcher,)
        return stop

    @contextmanager
    def _held(self) -> Iterator[Ledger]:
        with self._lock:
            self._require_open()
            yield self.ledger

    def _require_open(self) -> None:
        if self._closed:
            raise FloorFileError(f"{self.ledger.name} has been closed. Open it again.")

    def _next_batch(self) -> list[_Job]:
        batch = [self._waiting.popleft()]
        while self._waiting and not (batch[0].submission.may_be_undone or self._waiting[0].submission.may_be_undone):
            batch.append(self._waiting.popleft())
        return batch

    def _commit(self, batch: list[_Job]) -> None:
        try:
            self._require_open()
            results = self.ledger.apply([job.submission for job in batch], stamp(self.clock()))
        except Exception as error:
            if len(batch) == 1:
                batch[0].error = error
            else:  # So that one submission's fault does not fail the others.
                for job in batch:
                    self._commit([job])
            return
        for job, outcomes in zip(batch, results, strict=True):
            job.outcomes = outcomes
        self._tell([outcome for outcomes in results for outcome in outcomes if outcome.entry and not outcome.repeated])
        if self._watchers and any(_has_feed_prices(job.submission) for job in batch):
            self._tell_watchers(Changes((), "prices"))

    def _tell(self, stored: list[Outcome]) -> None:
        if not stored:
            return
        for listener in self._listeners:
            try:
                listener(stored)
            except Exception:
                log.exception("A listener failed. What it was being told is stored.")
        if self._watchers:
            self._tell_watchers(Changes(stored))
        if self.upkeep and (day := self.ledger.closed_day):
            self.upkeep.after_close(day, is_archiving=bool(self.ledger.floor.state.is_archiving))

    def _tell_of_storage(self) -> None:
        with self._lock:
            self._tell_watchers(Changes((), "storage"))

    def _tell_watchers(self, changes: Changes) -> None:
        for watcher in self._watchers:
            try:
                watcher(changes)
            except Exception:
                log.exception("A subscription failed. What it was being told is stored.")


class TimeChecks:
    """Tells the floor the time about once a second, so that what is timed ends even when no order comes."""

    def __init__(self, check: Callable[[], object]) -> None:
        self._check = check
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._run, name="time checks", daemon=True)
        self._thread.start()

    def close(self) -> None:
        self._closing.set()
        self._thread.join()

    def _run(self) -> None:
        while not self._closing.wait(TIME_CHECK_S):
            try:
                self._check()
            except FloorFileError:
                continue  # Whoever next enters a command is told of it, and the next check tries again.
            except Exception:
                log.exception("Timed orders and disengagements will now end only when an order or a quote arrives.")
                return
