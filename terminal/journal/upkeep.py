"""Look after a floor file while it is in use: archive its closed days, and back up each close."""

import logging
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager
from datetime import date
from pathlib import Path
from typing import NamedTuple

from terminal.errors import FloorFileError
from terminal.journal.archive.archiving import archive_days, days_to_archive, shrink
from terminal.journal.archive.folder import Archive, own_folder
from terminal.journal.backup import back_up_close
from terminal.journal.backup_folder import chosen_folder, ready_folder, usual_folder
from terminal.journal.disk import disks, size_in_words, warning_of
from terminal.journal.errors import explained
from terminal.journal.journal import Journal
from terminal.journal.ledger import Ledger
from terminal.journal.records import reading

CLOSING_SECONDS = 10
"""How long a program that is ending goes on archiving old days. The rest wait for the next close."""

log = logging.getLogger(__name__)


class ArchivingOutcome(NamedTuple):
    sentence: str = ""
    has_failed: bool = False


class Upkeep:
    """`hold` gives the ledger for a moment, during which no command is applied."""

    def __init__(self, path: Path, hold: Callable[[], AbstractContextManager[Ledger]], *, backups: bool) -> None:
        self.path, self._hold, self._backups = path, hold, backups
        self._thread = ThreadPoolExecutor(1, "upkeep")
        self._archiving = threading.Lock()
        self._stop = threading.Event()
        self._latest: Future[None] | None = None
        self._deadline = float("inf")
        self.failures: tuple[str, ...] = ()  # What went wrong after the last close.
        self.progress: tuple[int, int] | None = None  # While it archives, the days that are done and their total.
        self.outcome = ArchivingOutcome()  # Of the archiving that last ended.

    def after_close(self, day: date, *, is_archiving: bool) -> None:
        """Returns at once. The day just closed stays live, since it can be reopened and is still much read."""
        if self._deadline < float("inf") or not (is_archiving or self._backups):
            return
        if self._latest:
            self._latest.cancel()  # If it has not begun, it would do the very same work.
        self._latest = self._thread.submit(self._after_close, day, is_archiving)

    def start_archiving(self, before: date) -> None:
        """Returns at once. `progress` and `outcome` tell how it goes."""
        if self.progress is None and self._deadline == float("inf"):
            self.progress = (0, 0)
            self._thread.submit(self._archive_in_background, before, "Archiving")

    def stop_archiving(self) -> None:
        if self.progress:
            self._stop.set()

    def wait(self) -> None:
        """Until all the work in hand is done."""
        self._thread.submit(lambda: None).result()

    def close(self) -> None:
        """Do not call it while holding the ledger."""
        self._deadline = time.monotonic() + CLOSING_SECONDS
        self._thread.shutdown()

    def archive(
        self, before: date, proceed: Callable[[int], bool] = lambda done: True, *, always_shrink: bool = False
    ) -> list[Archive]:
        """`proceed` is told how many days are done, and False leaves the rest live."""
        done: list[Archive] = []
        with self._archiving, explained(str(self.path)):
            for archive in archive_days(self.path, before, self._transaction):
                done.append(archive)
                if not proceed(len(done)):
                    return done
            with self._hold() as ledger:
                if always_shrink or not ledger.floor.state.is_open:
                    shrink(ledger.journal, always=always_shrink)
        return done

    @contextmanager
    def _transaction(self) -> Iterator[Journal]:
        with self._hold() as ledger, ledger.upkeep() as journal:
            yield journal

    def _archive_in_background(self, before: date, work: str) -> list[str]:
        """Returns what went wrong."""
        failures: list[str] = []

        def proceed(done: int) -> bool:
            self.progress = (done, max(done, total))
            return not self._stop.is_set() and time.monotonic() < self._deadline

        with _noting_failure(work, failures):
            with reading(self.path) as records:
                total = len(days_to_archive(records, before))
            self.progress = (0, total)
            self.outcome = ArchivingOutcome(archived_in_words(self.archive(before, proceed), self.path, before))
        if failures:
            self.outcome = ArchivingOutcome(failures[0], has_failed=True)
        self._stop.clear()
        self.progress = None
        return failures

    def _after_close(self, day: date, is_archiving: bool) -> None:
        failures = self._archive_in_background(day, f"Archiving at the close of {day}") if is_archiving else []
        if self._backups:
            self._back_up(day, failures)
        self.failures = tuple(failures)
        with _noting_failure("Measuring the disk", []), reading(self.path) as records:
            for disk in disks(records, self.path, is_archiving=is_archiving):
                if disk.is_filling:
                    log.warning("%s", warning_of(disk, is_archiving=is_archiving))

    def _back_up(self, day: date, failures: list[str]) -> None:
        """If the chosen disk is not there, a backup beside the floor file is better than none."""
        is_elsewhere = chosen_folder(self.path) != usual_folder(self.path)
        for folder_of in (ready_folder, usual_folder) if is_elsewhere else (usual_folder,):
            with _noting_failure(f"The backup at the close of {day}", failures):
                for lacking in back_up_close(self.path, day, folder_of(self.path)):
                    failures.append(f"The backup at the close of {day} lacks a day. {lacking}")
                    log.error("%s", failures[-1])
                return


def archived_in_words(archives: Sequence[Archive], path: Path, before: date) -> str:
    if not archives:
        return f"No closed day before {before} is left to archive."
    first, last = archives[0].date, archives[-1].date
    days = first if first == last else f"{len(archives):,} days, {first} to {last},"
    return f"Archived {days} in {own_folder(path)} ({size_in_words(sum(each.bytes for each in archives))})."


@contextmanager
def _noting_failure(work: str, failures: list[str]) -> Iterator[None]:
    try:
        yield
    except FloorFileError as error:
        failures.append(f"{work} failed: {error}")
        log.error("%s", failures[-1])
    except Exception:
        failures.append(f"{work} failed. The error log says why.")
        log.exception("%s failed.", work)
