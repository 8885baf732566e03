"""Look after a floor file while it is in use: archive its closed days, back up each close, and check that backup."""

import logging
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager, suppress
from datetime import date
from functools import partial
from pathlib import Path
from typing import NamedTuple

from terminal.errors import Cancelled, FloorFileError
from terminal.journal.archive.archiving import archive_days, days_to_archive, shrink
from terminal.journal.archive.folder import Archive, own_folder
from terminal.journal.backup import BackupCheck, Trusted, check_backup
from terminal.journal.backup_folder import chosen_folder, ready_folder, usual_folder
from terminal.journal.close_backups import CloseBackups
from terminal.journal.disk import disks, size_in_words, warning_of
from terminal.journal.errors import explained
from terminal.journal.journal import Journal
from terminal.journal.ledger import Ledger
from terminal.journal.records import reading
from terminal.progress import Progress

CLOSING_SECONDS = 10
"""How long a program that is ending goes on archiving old days. The rest wait for the next close."""
CLOSING_CHECK_SECONDS = 2
"""How long it goes on checking a backup. One that is left is checked when the floor is next served."""
SMALL_BYTES = 1_000_000
"""Checking a backup of this size costs less than starting a process."""
QUIET_SECONDS = 0.1

Apart = Callable[[Callable[[Progress], BackupCheck], Progress], BackupCheck]
"""Does the work in another process."""

log = logging.getLogger(__name__)


class ArchivingOutcome(NamedTuple):
    sentence: str = ""
    has_failed: bool = False


class Upkeep:
    """`hold` gives the ledger for a moment, during which no command is applied. `tell` has desks ask for warnings."""

    def __init__(
        self,
        path: Path,
        hold: Callable[[], AbstractContextManager[Ledger]],
        tell: Callable[[], None],
        apart: Apart | None,
        *,
        backups: bool,
    ) -> None:
        self.path, self._hold, self._tell, self._apart, self._backups = path, hold, tell, apart, backups
        self.close_backups = CloseBackups(path)
        self._thread, self._checker = ThreadPoolExecutor(1, "upkeep"), ThreadPoolExecutor(1, "backup check")
        self._closing = threading.Event()
        self._check_deadline = float("inf")
        self._displacement: str | None = None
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

    def start_checking(self) -> None:
        """Check the latest backup, unless that has been done. Returns at once."""
        if self._backups:
            self._checker.submit(self._check_latest)

    def start_archiving(self, before: date) -> None:
        """Returns at once. `progress` and `outcome` tell how it goes."""
        if self.progress is None and self._deadline == float("inf"):
            self.progress = (0, 0)
            self._thread.submit(self._archive_in_background, before, "Archiving")

    def stop_archiving(self) -> None:
        if self.progress:
            self._stop.set()

    def displacement(self) -> str | None:
        """As the ledger's, and desks are told when it changes."""
        with self._hold() as ledger, explained(ledger.name):
            before, self._displacement = self._displacement, ledger.displacement()
            if self._displacement != before:
                self._tell()
                if self._displacement:
                    log.error("%s", self._displacement)
            return self._displacement

    def wait(self) -> None:
        """Until all that is being archived and backed up is on the disk."""
        self._thread.submit(lambda: None).result()

    def wait_for_check(self) -> None:
        self.wait()
        self._checker.submit(lambda: None).result()

    def close(self) -> None:
        """Do not call it while holding the ledger."""
        self._deadline = time.monotonic() + CLOSING_SECONDS
        self._thread.shutdown()
        self._check_deadline = time.monotonic() + CLOSING_CHECK_SECONDS
        self._closing.set()
        self._checker.shutdown()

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
        self._tell()
        self.start_checking()
        with _noting_failure("Measuring the disk", []), reading(self.path) as records:
            for disk in disks(records, self.path, is_archiving=is_archiving):
                if disk.is_filling:
                    log.warning("%s", warning_of(disk, is_archiving=is_archiving))

    def _back_up(self, day: date, failures: list[str]) -> None:
        """If the chosen disk is not there, a backup beside the floor file is better than none."""
        is_elsewhere = chosen_folder(self.path) != usual_folder(self.path)
        for folder_of in (ready_folder, usual_folder) if is_elsewhere else (usual_folder,):
            with _noting_failure(f"The backup at the close of {day}", failures):
                for lacking in self.close_backups.make(day, folder_of(self.path)):
                    failures.append(f"The backup at the close of {day} lacks a day. {lacking}")
                    log.error("%s", failures[-1])
                return

    def _check_latest(self) -> None:
        with _noting_failure("Checking the latest backup", []):
            backups = self.close_backups.listed()
            if not backups or (latest := backups[-1]).is_checked or not latest.path.exists():
                return
            work = partial(_check, self.path, latest.path, self.close_backups.trusted())
            with suppress(Cancelled):
                if self._apart and latest.stamp[0] > SMALL_BYTES:
                    checked = self._apart(work, self._may_check)
                else:
                    checked = work(self._give_way)
                self.close_backups.note(latest, checked)
            if warning := self.close_backups.warning():
                log.error("%s", warning)
            self._tell()

    def _may_check(self, *progress: object) -> bool:
        return time.monotonic() < self._check_deadline

    def _give_way(self, *progress: object) -> bool:
        """Python runs one thread at a time, so in this process a check waits for as long as commands are flowing."""
        seen = None
        while seen != (seen := self._last_entry()) and not self._closing.wait(QUIET_SECONDS):
            pass
        return self._may_check()

    def _last_entry(self) -> int:
        with self._hold() as ledger:
            return ledger.journal.last_entry


def _check(path: Path, backup: Path, trusted: Trusted, progress: Progress) -> BackupCheck:
    return check_backup(path, backup, trusted, lambda done: progress("Checking", done, 0))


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
