"""Copy a floor file while it is in use, and put a copy back."""

import sqlite3
from contextlib import closing, suppress
from datetime import date, datetime
from pathlib import Path

from terminal.errors import FloorFileError
from terminal.flushing import flush, rename_for_good
from terminal.journal.connection import beside, open_reader, require_folder, require_ours_to_write, take_lock
from terminal.journal.errors import DamagedFile, explained
from terminal.journal.records import reading
from terminal.journal.verify import verify

KEPT_CLOSES = 10


def back_up(path: Path, target: Path) -> None:
    """The copy is of one moment, and appears under its name only once it is whole and on the disk."""
    if target.exists():
        raise FloorFileError(f"{target} already exists. Give the backup a new name.")
    require_folder(target)
    partial = beside(target, ".partial")
    with closing(open_reader(path)) as source, explained(str(target)):
        try:
            partial.unlink(missing_ok=True)
            partial.touch(mode=0o600)
            with closing(sqlite3.connect(partial)) as copy:
                copy.execute("PRAGMA journal_mode = OFF")  # A copy that fails is thrown away.
                source.backup(copy)
            with partial.open("rb+") as file:
                flush(file.fileno())
            rename_for_good(partial, target)
        finally:
            partial.unlink(missing_ok=True)


def _closes(folder: Path) -> list[Path]:
    """Oldest first, by trading day: the clock may have been put back between two of them."""
    return sorted(folder.glob("close-????-??-??.db"))


def back_up_close(path: Path, day: date) -> Path:
    """Keep this close in the folder beside the floor file, and let the oldest go."""
    folder = beside(path, ".backups")
    target = folder / f"close-{day}.db"
    with explained(str(folder)):
        folder.mkdir(mode=0o700, exist_ok=True)
        for unfinished in folder.glob("close-*.db.partial*"):
            unfinished.unlink()
        for close in _closes(folder):
            if close >= target:  # From before a restore: a history that this file no longer has.
                close.replace(folder / f"superseded-{close.stem}-{close.stat().st_mtime_ns}.db")
        back_up(path, target)
        for old in _closes(folder)[:-KEPT_CLOSES]:
            old.unlink()
    return target


def restore(backup: Path, path: Path, now: datetime) -> Path | None:
    """Put a verified backup in the floor file's place. Returns where the file that was there is now."""
    if backup.resolve() == path.resolve():
        raise FloorFileError("The backup and the floor file are the same file. Check the paths.")
    with reading(backup) as records:
        if problem := verify(records).problem:
            raise FloorFileError(f"{backup} was not restored: entry {problem.entry} is wrong: {problem.message}.")
    with explained(str(path)):
        with suppress(DamagedFile), explained(str(path)):  # That is what a backup is for.
            require_ours_to_write(path)
        path, lock = path.resolve(), take_lock(path)
        try:
            staged = beside(path, ".restoring")
            staged.unlink(missing_ok=True)
            back_up(backup, staged)
            set_aside = beside(path, f".replaced-{now:%Y%m%d-%H%M%S-%f}") if path.exists() else None
            # The file goes first: left without its log by a kill, it would open and lack its last commits.
            for suffix in ("", "-wal", "-shm"):
                if (old := beside(path, suffix)).exists():
                    old.replace(beside(set_aside or beside(path, ".orphaned"), suffix))
            rename_for_good(staged, path)
            return set_aside
        finally:
            lock.release()
