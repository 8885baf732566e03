"""The backups that a floor makes at its closes: which are its own, which are good, and which may go."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import date
from itertools import chain, count
from pathlib import Path

import msgspec
from msgspec import Struct

from terminal.flushing import rename_for_good
from terminal.journal.backup import BackupCheck, Trusted, back_up
from terminal.journal.backup_folder import first_decision
from terminal.journal.errors import explained
from terminal.journal.place import BACKUPS_MADE, beside
from terminal.permissions import private_folder

KEPT_CLOSES = 10


class CloseBackup(Struct):
    file: str
    day: date
    stamp: tuple[int, int]  # Its size and time of change. A file that has others is no longer the one that was made.
    is_checked: bool = False
    fault: str | None = None
    trusted: Trusted = Trusted()

    @property
    def path(self) -> Path:
        return Path(self.file)

    @property
    def is_good(self) -> bool:
        return self.is_checked and self.fault is None


class _Made(Struct):
    """A copy of the floor's folder has this list too, so it names the very file that made the backups."""

    path: str
    inode: int
    floor: str
    backups: list[CloseBackup] = []


def _stamp(file: Path) -> tuple[int, int]:
    status = file.stat()
    return status.st_size, status.st_mtime_ns


def _has_log(file: Path) -> bool:
    """A backup has one only once someone has opened it as a floor."""
    return beside(file, "-wal").exists()


def _is_as_made(backup: CloseBackup) -> bool:
    try:
        return _stamp(backup.path) == backup.stamp and not _has_log(backup.path)
    except OSError:
        return not backup.path.parent.is_dir()  # Its disk may come back.


def _read(path: Path) -> _Made | None:
    try:
        return msgspec.json.decode(beside(path, BACKUPS_MADE).read_bytes(), type=_Made)
    except (OSError, msgspec.DecodeError):
        return None


def _write(path: Path, made: _Made) -> None:
    """If a power cut loses the list, its backups only stay for good."""
    (partial := beside(path, f"{BACKUPS_MADE}.partial")).write_bytes(msgspec.json.encode(made))
    rename_for_good(partial, beside(path, BACKUPS_MADE))


def hand_over(path: Path, successor: Path) -> None:
    """For a restored file that is about to take this path, and with it the backups of the floor that was there."""
    if made := _read(path):
        made.inode = successor.stat().st_ino
        _write(path, made)


class CloseBackups:
    """Threads may share it."""

    def __init__(self, path: Path) -> None:
        self._path = path.resolve()
        self._lock = threading.Lock()

    def _own(self) -> _Made:
        own, found = _Made(str(self._path), self._path.stat().st_ino, first_decision(self._path)), _read(self._path)
        # A floor that has taken no decision yet is known by its file alone.
        if found and (found.path, found.inode) == (own.path, own.inode) and found.floor in ("", own.floor):
            own.backups = list(filter(_is_as_made, found.backups))
        return own

    @contextmanager
    def _changing(self) -> Iterator[list[CloseBackup]]:
        with self._lock, explained(str(self._path)):
            made = self._own()
            yield made.backups
            _write(self._path, made)

    def listed(self) -> list[CloseBackup]:
        """In the order in which they were made."""
        with explained(str(self._path)):
            return self._own().backups if beside(self._path, BACKUPS_MADE).exists() else []

    def make(self, day: date, folder: Path) -> list[str]:
        """Back this close up in the folder, and let the oldest go. Returns what `back_up` does."""
        with explained(str(folder)):
            private_folder(folder)
            for unfinished in folder.glob("close-*.db.partial*"):
                unfinished.unlink()
            self._set_aside(day, folder)
            names = chain([f"close-{day}.db"], (f"close-{day}-{number}.db" for number in count(2)))
            target = next(file for name in names if not ((file := folder / name).exists() or _has_log(file)))
            lacking = back_up(self._path, target)
            with self._changing() as backups:
                backups.append(CloseBackup(str(target), day, _stamp(target)))
                for old in _spare([each for each in backups if each.path.parent == folder]):
                    old.path.unlink()
                    beside(old.path, ".verified").unlink(missing_ok=True)
                    backups.remove(old)
        return lacking

    def _set_aside(self, day: date, folder: Path) -> None:
        """Those from before a restore, or before the day was reopened. They are never deleted."""
        for later in self.listed():
            if later.day >= day and later.path.parent == folder:
                later.path.replace(folder / f"superseded-{later.path.stem}-{later.stamp[1]}.db")

    def trusted(self) -> Trusted:
        return next((each.trusted for each in reversed(self.listed()) if each.is_good), Trusted())

    def note(self, backup: CloseBackup, checked: BackupCheck) -> None:
        with self._changing() as backups, suppress(ValueError):  # It may have been set aside meanwhile.
            found = backups[backups.index(backup)]
            found.is_checked, (found.fault, found.trusted) = True, checked

    def warning(self) -> str | None:
        """What the supervisors should know, until a backup is good again."""
        backups = self.listed()
        good = next((each for each in reversed(backups) if each.is_good), None)
        kept = f"The last good one, {good.file}, is kept." if good else "No backup is known to be good."
        latest = next((each for each in reversed(backups) if each.is_checked), None)
        if latest and latest.fault:
            return f"The backup {latest.file} does not check. {latest.fault} {kept} Verify the floor file now."
        if len(backups) >= KEPT_CLOSES and not any(each.is_checked for each in backups[-KEPT_CLOSES:]):
            return f"The program ended before it had checked the last {KEPT_CLOSES} backups. {kept} Verify the latest."
        return None


def _spare(backups: list[CloseBackup]) -> list[CloseBackup]:
    """All but the latest few and the last good one. If none is known to be good, the oldest is the likeliest."""
    surest = next((each for each in reversed(backups) if each.is_good), backups[0])
    return [each for each in backups[:-KEPT_CLOSES] if each is not surest]
