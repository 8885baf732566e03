"""Copy a floor file and its archives while they are in use, and check the copy."""

import logging
import sqlite3
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from hashlib import sha256
from pathlib import Path
from secrets import randbelow
from typing import NamedTuple

from msgspec import Struct

from terminal.errors import FloorFileError
from terminal.flushing import flush, rename_for_good
from terminal.journal.archive.folder import (
    Archive,
    backups_folder,
    folders_of,
    read_whole,
    require_present,
    write_whole,
)
from terminal.journal.connection import open_unmigrated, require_folder, untouching_uri
from terminal.journal.entries import Secret
from terminal.journal.errors import ArchiveError, DamagedFile, explained
from terminal.journal.keys import without_keys
from terminal.journal.place import beside, require_no_log, require_unreserved_name, sqlite_uri
from terminal.journal.records import Records, reading
from terminal.journal.schema import DAY_TABLES, READABLE_TABLES
from terminal.journal.scratch import Scratch
from terminal.journal.verify import verify
from terminal.permissions import private_file

_OUTSIDE_ARCHIVES = (
    "secrets",
    "archives",
    "carried_orders",
    *(each for each in READABLE_TABLES if each not in DAY_TABLES),
)

log = logging.getLogger(__name__)


def back_up(path: Path, target: Path) -> list[str]:
    """The copy is of one moment, and appears under its name only once it and its archives are on the disk.

    Returns a sentence for each archive that the backup lacks, because the floor's own is missing or damaged.
    """
    if target.exists():
        raise FloorFileError(f"{target} already exists. Give the backup a new name.")
    require_folder(target)
    require_unreserved_name(target)
    require_no_log(target)
    source, version = open_unmigrated(path)  # So that a backup made before an upgrade can undo it.
    with closing(source), explained(str(target)), new_file(target) as copy:
        source.execute("PRAGMA user_version")  # It now has a log, so a writer that starts meanwhile is seen.
        _copy_without_keys(path, copy)
        archives = Records(copy).archives.listed() if version > 1 else []
        return copy_archives(archives, folders_of(path), backups_folder(target))


@contextmanager
def new_file(target: Path) -> Iterator[sqlite3.Connection]:
    """A private database, which gets its name once it is whole and on the disk. Reading it makes no files beside it."""
    partial = beside(target, ".partial")
    try:
        partial.unlink(missing_ok=True)
        private_file(partial)
        with closing(sqlite3.connect(sqlite_uri(partial), uri=True, isolation_level=None)) as db:
            db.execute("PRAGMA main.journal_mode = OFF")  # A copy that fails is thrown away.
            db.execute("PRAGMA main.synchronous = OFF")
            yield db
        with partial.open("rb+") as file:
            flush(file.fileno())
        rename_for_good(partial, target)
    finally:
        partial.unlink(missing_ok=True)


def _copy_without_keys(path: Path, copy: sqlite3.Connection) -> None:
    """Row by row, since a copy of the pages would also have the key wherever it once stood."""
    copy.execute("ATTACH ? AS live", [untouching_uri(path)])
    copy.text_factory = lambda text: text.decode(errors="replace")
    copy.execute("BEGIN")
    schema = copy.execute("SELECT type, name, sql FROM live.sqlite_master WHERE name NOT GLOB 'sqlite_*'").fetchall()
    for kind in ("table", "index"):
        for sql in (sql for each, _, sql in schema if each == kind):
            copy.execute(sql)
    try:
        for table in (name.replace('"', '""') for kind, name, _ in schema if kind == "table" and name != "secrets"):
            copy.execute(f'INSERT INTO main."{table}" SELECT * FROM live."{table}"')
        secrets = map(Secret._make, copy.execute("SELECT * FROM live.secrets ORDER BY entry").fetchall())
    except sqlite3.DatabaseError as error:
        if error.sqlite_errorcode & 0xFF in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_CONSTRAINT):
            raise DamagedFile(str(path), str(error)) from error
        raise
    copy.executemany("INSERT INTO main.secrets VALUES (?, ?, ?)", without_keys(secrets))
    for pragma in ("application_id", "user_version"):
        copy.execute(f"PRAGMA main.{pragma} = {copy.execute(f'PRAGMA live.{pragma}').fetchone()[0]:d}")
    copy.execute(f"PRAGMA main.schema_version = {randbelow(2**30)}")  # By this a writer sees one copied over its file.
    copy.execute("COMMIT")
    copy.execute("DETACH live")


def copy_archives(
    archives: Sequence[Archive], sources: Sequence[Path], folder: Path, *, check: bool = False
) -> list[str]:
    """An archive never changes, so one that is there already is left. With `check`, it is read to be sure."""
    lacking = []
    for archive in archives:
        with suppress(ArchiveError):
            (read_whole if check else require_present)(archive, [folder])
            continue
        is_damaged = (folder / archive.file).exists()
        try:
            write_whole(archive, read_whole(archive, sources), folder)
        except ArchiveError as error:
            lacking.append(str(error))
        else:
            if is_damaged:
                log.warning("%s was damaged, and has been copied again.", folder / archive.file)
    return lacking


class Trusted(Struct, frozen=True):
    """How far a good backup's archives went, and a digest of the rows that it kept from those days."""

    through: int = 0
    digest: str = ""


class BackupCheck(NamedTuple):
    fault: str | None
    trusted: Trusted = Trusted()


def check_backup(
    path: Path, backup: Path, trusted: Trusted, proceed: Callable[[int], bool] = lambda done: True
) -> BackupCheck:
    """Find out whether `restore` would take this backup whole, and mend its copies of the archives from the floor's.

    Days that an earlier good backup had archived are not replayed again, if their archives and rows are unchanged.
    """
    try:
        with reading(backup) as records, explained(str(backup)):
            if (integrity := records.value("PRAGMA integrity_check(1)")) != "ok":
                return BackupCheck(f"SQLite finds it damaged: {integrity}.")
            lacking = copy_archives(records.archives.listed(), folders_of(path), backups_folder(backup), check=True)
            is_as_before = records.archives.first("last_entry = ?", trusted.through) and trusted == _trust(
                records, trusted.through
            )
            verdict = verify(records, proceed, trusted.through if is_as_before else 0)
            if verdict.problem or lacking:
                return BackupCheck(" ".join((verdict.sentence if verdict.problem else lacking[0]).splitlines()))
            return BackupCheck(None, _trust(records, records.archived_through()))
    except FloorFileError as error:
        return BackupCheck(str(error))


def _trust(records: Records, through: int) -> Trusted:
    if not through:
        return Trusted()
    digest = sha256()
    with closing(Scratch(records, through)) as then:
        for table in _OUTSIDE_ARCHIVES:
            for row in then.execute(f"SELECT * FROM {table} ORDER BY 1"):
                digest.update(repr((table, row)).encode())
    return Trusted(through, digest.hexdigest())
