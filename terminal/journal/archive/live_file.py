"""The changes that archiving makes to the live file. Each runs inside the writer's transaction."""

from collections.abc import Iterable

from terminal.journal.archive.day_tables import up_to
from terminal.journal.archive.folder import Archive
from terminal.journal.records import Records
from terminal.journal.schema import DAY_TABLES
from terminal.journal.snapshots import Snapshot

CLEARED_AT_ONCE = 1000
"""Entries. The floor waits while they go, which takes a few milliseconds."""


def copy_rows(into: Records, table: str, rows: Iterable[tuple[object, ...]]) -> None:
    width = len(into.execute(f"SELECT * FROM {table} LIMIT 0").description)
    into.db.executemany(f"INSERT OR REPLACE INTO {table} VALUES ({','.join('?' * width)})", rows)


def keep_snapshot(records: Records, snapshot: Snapshot) -> None:
    records.execute("INSERT OR REPLACE INTO snapshots VALUES (?, ?, ?, ?)", snapshot.row())


def list_archive(records: Records, archive: Archive, carried_orders: Iterable[tuple[str, str]]) -> None:
    """From this commit on, readers take the day from its archive, and pass over its rows here."""
    copy_rows(records, "archives", [archive])
    copy_rows(records, "carried_orders", [(None, archive.date, *order) for order in carried_orders])


def clear_archived(records: Records, entries: int = CLEARED_AT_ONCE) -> bool:
    """Delete the oldest entries that an archive has, with their rows. False if there were none."""
    first, archived = records.value("SELECT min(entry) FROM journal"), records.archived_through()
    if first is None or first > archived:
        return False
    last = min(first + entries - 1, archived)
    for table in DAY_TABLES:
        records.execute(f"DELETE FROM {table} WHERE {up_to(table)}", [last])
    records.execute("DELETE FROM journal WHERE entry <= ?", [last])
    records.execute("DELETE FROM snapshots WHERE entry BETWEEN ? AND ?", [first - 1, last - 1])
    return True


def has_grown(records: Records, archive: Archive) -> bool:
    """Whether the latest day, though archived, has been reopened or has gained a row."""
    close_entry = records.value("SELECT close_entry FROM days WHERE date = ?", archive.date)
    is_reopened = close_entry is None or close_entry > archive.last_entry
    return is_reopened or any(records.last_key(table) > archive.last_key(table) for table in DAY_TABLES)


def bring_back(records: Records, archive: Archive) -> None:
    """Make the last archived day live again, since a day is never in two places. Its file is no longer used."""
    day, contents = records.archives.connection(archive), records.archives.contents(archive)
    for table in DAY_TABLES:
        copy_rows(records, table, day.execute(f"SELECT * FROM {table}"))
    copy_rows(records, "journal", contents.entries(0, archive.last_entry))
    for snapshot in contents.snapshots(0, archive.last_entry):
        keep_snapshot(records, snapshot)
    records.execute("DELETE FROM archives WHERE last_entry = ?", [archive.last_entry])
    records.execute("DELETE FROM carried_orders WHERE day = ?", [archive.date])
