"""Move closed days into archives, one at a time, while the floor goes on.

A day is written to its file, read back, listed in the live file, and only then deleted from it. So whenever the work
stops, the day is whole in one place or the other, and the next run takes up what is left.
"""

import sqlite3
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, suppress
from datetime import date
from hashlib import sha256
from pathlib import Path
from typing import NamedTuple

from terminal.journal.archive.contents import Contents, Packer
from terminal.journal.archive.day_tables import copied_from
from terminal.journal.archive.folder import Archive, own_folder, read_whole, write_whole
from terminal.journal.archive.live_file import clear_archived, keep_snapshot, list_archive
from terminal.journal.entries import encode
from terminal.journal.errors import ArchiveError, DamagedFile, explained
from terminal.journal.journal import Journal
from terminal.journal.records import Records, reading
from terminal.journal.recovery import recover
from terminal.journal.schema import DAY_TABLES
from terminal.journal.snapshots import Snapshot

Transaction = Callable[[], AbstractContextManager[Journal]]
"""Takes a turn at the live file as its one writer, and commits at the end."""


class _Written(NamedTuple):
    archive: Archive
    carried_orders: list[tuple[str, str]]
    snapshot: Snapshot  # Of the floor at the archive's end. The live file starts from it.
    is_latest_day: bool


def days_to_archive(records: Records, before: date) -> list[str]:
    query = "SELECT date FROM days WHERE entry > ? AND date < ? AND close_entry NOT NULL ORDER BY entry"
    return [day for (day,) in records.execute(query, (records.archived_through(), str(before)))]


def archive_days(path: Path, before: date, transaction: Transaction) -> Iterator[Archive]:
    """Yields each archive once its day has left the live file. It is safe to stop there."""
    _clear(transaction)
    while written := _write_next(path, before):
        with transaction() as journal:
            if written.is_latest_day and journal.last_entry != written.archive.last_entry:
                continue  # The day may have been reopened meanwhile.
            list_archive(journal, written.archive, written.carried_orders)
            keep_snapshot(journal, written.snapshot)
        _clear(transaction)
        yield written.archive


def _clear(transaction: Transaction) -> None:
    while True:
        with transaction() as journal:
            if not clear_archived(journal):
                return
        time.sleep(0.0005)  # Locks are not fair: let an order that waited go first.


def _write_next(path: Path, before: date) -> _Written | None:
    with reading(path) as records:
        if not (days := days_to_archive(records, before)):
            return None
        day, previous = days[0], records.archives.last()
        after, after_hash = (previous.last_entry, previous.last_hash) if previous else (0, "")
        next_open = records.value("SELECT min(entry) FROM days WHERE date > ?", day)
        last = records.head()[0] if next_open is None else next_open - 1
        packer = Packer(day, previous.digest if previous else "", after, after_hash)
        packer.add_entries(records.entries(after, last), str(path))
        last_hash = packer.about.last_hash
        if packer.about.last_entry != last or not _is_followed(records, last, last_hash):
            raise DamagedFile(str(path), f"its journal is broken after entry {packer.about.last_entry}")
        packer.add_snapshots(records.live_snapshots(after, last - 1))
        tables, carried_orders = copied_from(path, last)
        data = packer.finish(tables)
        keys = {table: records.last_key(table, last) for table in DAY_TABLES}
        archive = Archive(
            last_entry=last,
            first_entry=after + 1,
            date=day,
            digest=sha256(data).hexdigest(),
            bytes=len(data),
            close_hash=records.hash_of(records.value("SELECT close_entry FROM days WHERE date = ?", day)) or "",
            last_hash=last_hash,
            last_fill=keys["fills"],
            last_keys=encode(keys).decode(),
        )
        snapshot = Snapshot.of(last, last_hash, recover(records, str(path), last).floor.state)
    with explained(str(folder := own_folder(path))):
        write_whole(archive, data, folder)
    _read_back(archive, folder, tables)
    return _Written(archive, carried_orders, snapshot, next_open is None)


def _is_followed(records: Records, entry: int, entry_hash: str) -> bool:
    following = records.entry(entry + 1)
    return following.follows(entry_hash) if following else records.head() == (entry, entry_hash)


def _read_back(archive: Archive, folder: Path, tables: bytes) -> None:
    contents = Contents(read_whole(archive, [folder]), archive.date, folder / archive.file)
    last_hash = ""
    for entry in contents.entries(0, archive.last_entry):
        last_hash = entry.hash
    if last_hash != archive.last_hash or contents.tables != tables:
        raise ArchiveError(archive.date, folder / archive.file, "did not read back as it was written")


def shrink(journal: Journal, *, always: bool) -> None:
    """Give the live file's free space back to the disk. It holds up the floor, so it is for when no day is open.

    A day or two's worth is not worth giving back, since the next days fill it again.
    """
    free, pages = journal.execute("SELECT * FROM pragma_freelist_count, pragma_page_count").fetchone()
    if free and (always or free > 0.8 * pages):
        with suppress(sqlite3.OperationalError):  # It needs room for a copy. Without it, the file stays as it is.
            journal.execute("VACUUM")
            journal.execute("PRAGMA wal_checkpoint(PASSIVE)").fetchone()
