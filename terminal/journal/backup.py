"""Copy a floor file while it is in use, and put a copy back."""

import os
import sqlite3
from contextlib import closing
from datetime import date, datetime
from pathlib import Path

from terminal.journal.connection import beside, open_reader, take_lock
from terminal.journal.errors import FloorFileError, explained
from terminal.journal.records import reading
from terminal.journal.verify import verify

KEPT_CLOSES = 10


def back_up(path: Path, target: Path) -> None:
    """The copy is of one moment, and appears under its name only once it is whole and on the disk."""
    if target.exists():
        raise FloorFileError(f"{target} already exists. Give the backup a new name.")
    partial = beside(target, ".partial")
    with closing(open_reader(path)) as source, explained(str(target)):
        try:
            partial.unlink(missing_ok=True)
            partial.touch(mode=0o600)
            with closing(sqlite3.connect(partial)) as copy:
                source.backup(copy)
            with partial.open("rb+") as file:
                os.fsync(file.fileno())
            partial.replace(target)
        finally:
            partial.unlink(missing_ok=True)


def back_up_close(path: Path, day: date) -> Path:
    """Keep this close in the folder beside the floor file, and let the oldest go."""
    folder = beside(path, ".backups")
    target = folder / f"close-{day}.db"
    with explained(str(folder)):
        folder.mkdir(exist_ok=True)
        if target.exists():  # From before a restore: a history that this file no longer has.
            target.replace(folder / f"superseded-{day}-{target.stat().st_mtime_ns}.db")
        back_up(path, target)
        for old in sorted(folder.glob("close-????-??-??.db"), key=lambda file: file.stat().st_mtime_ns)[:-KEPT_CLOSES]:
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
        if path.exists() and not path.is_file():
            raise FloorFileError(f"{path} is not a file. Give the floor file's path.")
        path, lock = path.resolve(), take_lock(path)
        try:
            staged = beside(path, ".restoring")
            staged.unlink(missing_ok=True)
            back_up(backup, staged)
            set_aside = beside(path, f".replaced-{now:%Y%m%d-%H%M%S-%f}") if path.exists() else None
            for suffix in ("-wal", "-shm", ""):
                if (old := beside(path, suffix)).exists():
                    old.replace(beside(set_aside or beside(path, ".orphaned"), suffix))
            staged.replace(path)
            return set_aside
        finally:
            lock.release()
