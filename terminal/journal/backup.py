"""Copy a floor file and its archives while they are in use, and put a copy back."""

import sqlite3
from collections.abc import Sequence
from contextlib import closing, suppress
from datetime import date, datetime
from pathlib import Path
from typing import NamedTuple

from terminal.errors import FloorFileError
from terminal.flushing import flush, rename_for_good
from terminal.journal.archive.folder import (
    SET_ASIDE,
    Archive,
    backups_folder,
    folders_of,
    own_folder,
    read_whole,
    require_present,
    write_whole,
)
from terminal.journal.connection import beside, open_unmigrated, require_folder, require_ours_to_write, take_lock
from terminal.journal.errors import ArchiveError, DamagedFile, explained
from terminal.journal.records import Records, reading
from terminal.journal.verify import ARCHIVES_ALONE, verify

KEPT_CLOSES = 10


class Restored(NamedTuple):
    set_aside: Path | None  # Where the file that was there is now.
    lacking: list[str]  # A sentence for each archive of which there is no sound copy.


def back_up(path: Path, target: Path) -> list[str]:
    """The copy is of one moment, and appears under its name only once it and its archives are on the disk.

    Returns a sentence for each archive that the backup lacks, because the floor's own is missing or damaged.
    """
    if target.exists():
        raise FloorFileError(f"{target} already exists. Give the backup a new name.")
    require_folder(target)
    source, version = open_unmigrated(path)  # So that a backup made before an upgrade can undo it.
    with closing(source), explained(str(target)):
        source.execute("BEGIN")
        archives = Records(source).archives.listed() if version > 1 else []
        lacking = _copy_archives(archives, folders_of(path), backups_folder(target))
        _copy_file(source, target)
    return lacking


def _copy_archives(
    archives: Sequence[Archive], sources: Sequence[Path], folder: Path, *, check: bool = False
) -> list[str]:
    """An archive never changes, so one that is there already is left. With `check`, it is read to be sure."""
    lacking = []
    for archive in archives:
        with suppress(ArchiveError):
            (read_whole if check else require_present)(archive, [folder])
            continue
        try:
            write_whole(archive, read_whole(archive, sources), folder)
        except ArchiveError as error:
            lacking.append(str(error))
    return lacking


def _copy_file(source: sqlite3.Connection, target: Path) -> None:
    partial = beside(target, ".partial")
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


def back_up_close(path: Path, day: date, folder: Path) -> list[str]:
    """Keep this close in the folder, and let the oldest go. Returns what `back_up` does."""
    target = folder / f"close-{day}.db"
    with explained(str(folder)):
        folder.mkdir(mode=0o700, exist_ok=True)
        for unfinished in folder.glob("close-*.db.partial*"):
            unfinished.unlink()
        for close in _closes(folder):
            if close >= target:  # From before a restore, or before the day was reopened.
                close.replace(folder / f"superseded-{close.stem}-{close.stat().st_mtime_ns}.db")
        lacking = back_up(path, target)
        for old in _closes(folder)[:-KEPT_CLOSES]:
            old.unlink()
            beside(old, ".verified").unlink(missing_ok=True)
    return lacking


def restore(backup: Path, path: Path, now: datetime) -> Restored:
    """Put a verified backup in the floor file's place, with its archives. No archive is ever deleted."""
    if backup.resolve() == path.resolve():
        raise FloorFileError("The backup and the floor file are the same file. Check the paths.")
    sources = [*reversed(folders_of(backup)), own_folder(path)]  # The floor may still have one that the backup lacks.
    with reading(backup) as records:
        records.archives.folders = sources
        if (problem := verify(records).problem) and problem != ARCHIVES_ALONE:
            raise FloorFileError(f"{backup} was not restored: entry {problem.entry} is wrong: {problem.message}.")
        with explained(str(path)):
            with suppress(DamagedFile), explained(str(path)):  # That is what a backup is for.
                require_ours_to_write(path)
            path, lock = path.resolve(), take_lock(path)
            try:
                lacking = _copy_archives(records.archives.listed(), sources, own_folder(path), check=True)
                return Restored(_put_in_place(backup, path, now), lacking)
            finally:
                lock.release()


def _put_in_place(backup: Path, path: Path, now: datetime) -> Path | None:
    staged = beside(path, ".restoring")
    with closing(open_unmigrated(backup)[0]) as source:
        _copy_file(source, staged)
    set_aside = beside(path, f"{SET_ASIDE}{now:%Y%m%d-%H%M%S-%f}") if path.exists() else None
    # The file goes first: left without its log by a kill, it would open and lack its last commits.
    for suffix in ("", "-wal", "-shm"):
        if (old := beside(path, suffix)).exists():
            old.replace(beside(set_aside or beside(path, ".orphaned"), suffix))
    rename_for_good(staged, path)
    return set_aside
