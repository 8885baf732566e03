"""Open a floor file, having made sure first, without touching it, that it is one."""

import sqlite3
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any
from weakref import WeakSet

from filelock import BaseFileLock, FileLock, Timeout

from terminal.errors import FloorFileError
from terminal.journal import schema
from terminal.journal.errors import DamagedFile, explained
from terminal.journal.place import BACKUPS_MADE, is_blank, require_local_disk, require_no_remains, sqlite_uri
from terminal.journal.place import beside as beside
from terminal.permissions import is_writable, keep_private, make_private, private_file

SCANNED_ON_OPEN_BYTES = 4 * 1024 * 1024
"""A larger file is left to `verify`, so that opening does not slow down as history grows."""
KEPT_LOG_BYTES = 64 * 1024 * 1024
"""A long read, such as a backup, makes the write-ahead log grow. It is cut back to this afterwards."""
OTHER_NAME_WAIT_MS = 200
CACHE_KB = 16 * 1024
"""Opening a day reads every class's trades, which on a large floor outgrow SQLite's usual 2 MB."""


class FloorConnection(sqlite3.Connection):
    """Its archived days close with it. They have the file open too, and Windows moves no file that is open."""

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self.archived_days: WeakSet[sqlite3.Connection] = WeakSet()

    def close(self) -> None:
        for day in list(self.archived_days):
            day.close()
        super().close()


def _require_serialize() -> None:
    if not hasattr(sqlite3.Connection, "serialize"):
        raise FloorFileError(
            f"This Python's SQLite, {sqlite3.sqlite_version}, lacks `serialize`, which archives need. "
            "Use a Python that was built with SQLite 3.36 or later."
        )


def _connect(uri: str, kind: type[FloorConnection] = FloorConnection) -> sqlite3.Connection:
    _require_serialize()
    return sqlite3.connect(
        uri, uri=True, isolation_level=None, check_same_thread=False, cached_statements=256, factory=kind
    )


def _writing_uri(path: Path) -> str:
    return f"{sqlite_uri(path.resolve())}?mode=rw"


def untouching_uri(path: Path) -> str:
    """Without a log or journal beside it the file is whole, and `immutable` then creates nothing."""
    in_use = beside(path, "-wal").exists() or beside(path, "-journal").exists()
    return f"{sqlite_uri(path.resolve())}?{'mode=ro' if in_use else 'immutable=1'}"


def _format_of(path: Path, db: sqlite3.Connection) -> int:
    """The format version, or 0 for a database that has nothing in it."""
    try:
        application_id, version = db.execute("SELECT * FROM pragma_application_id, pragma_user_version").fetchone()
    except UnicodeDecodeError:  # SQLite's complaint quotes the damaged name, and Python cannot read that.
        raise DamagedFile(str(path), "its list of tables cannot be read") from None
    tables = {name for (name,) in db.execute("SELECT name FROM sqlite_master")}
    if not (application_id or version or tables):
        return 0
    if application_id != schema.APPLICATION_ID:
        raise FloorFileError(f"{path} is not a floor file: it is another program's database. Check the path.")
    if version > schema.FORMAT_VERSION:
        raise FloorFileError(
            f"{path} is from a newer wheel-terminal (format {version}; this one reads up to "
            f"{schema.FORMAT_VERSION}). Upgrade to open it."
        )
    if version < 1:
        raise DamagedFile(str(path), "its format version is missing")
    if version == schema.FORMAT_VERSION and (missing := [table for table in schema.ALL_TABLES if table not in tables]):
        raise DamagedFile(str(path), f"its table {missing[0]} is missing")
    return int(version)


def _checked_format(path: Path, *, scan: bool) -> int:
    if not path.is_file():
        raise FloorFileError(f"{path} is a folder or device, not a floor file. Give a file's path.")
    if is_blank(path):  # SQLite would delete the log that is beside it.
        return 0
    with closing(_connect(untouching_uri(path))) as db:
        version = _format_of(path, db)
        size = path.stat().st_size
        if not version and size % 512:
            raise FloorFileError(f"{path} is not a floor file. Check the path.")
        if scan and size <= SCANNED_ON_OPEN_BYTES:
            (verdict,) = db.execute("PRAGMA quick_check(1)").fetchone()
            if verdict != "ok":
                raise DamagedFile(str(path), verdict.splitlines()[-1])
        return version


def take_lock(path: Path) -> BaseFileLock:
    """The one writer's lock, which the system lets go of however the process ends."""
    lock = FileLock(beside(path, ".lock"), thread_local=False)
    try:
        lock.acquire(timeout=0)
    except Timeout:
        raise FloorFileError(
            f"{path} is in use: another wheel-terminal is writing to it. Close that one first. "
            "Meanwhile `units`, `export` and `verify` can still read it."
        ) from None
    return lock


def require_folder(path: Path) -> None:
    if not path.resolve().parent.is_dir():
        raise FloorFileError(f"The folder of {path} does not exist. Create it, or check the path.")


def require_ours_to_write(path: Path) -> None:
    """Raises unless a sound floor file is here, or one can be made. Damage is looked for last."""
    require_folder(path)
    require_local_disk(path)
    if beside(path, ".lock").exists():
        take_lock(path).release()  # A live writer's file is not for scanning.
    if not is_writable(path.resolve().parent) or (path.exists() and not is_writable(path)):
        raise FloorFileError(f"{path} or its folder is read-only. Make it writable, or work on a copy.")
    if path.exists():
        _checked_format(path, scan=True)


def _require_no_other_name(path: Path) -> None:
    """A writer whose file was moved here has our lock under the old name, but SQLite's is on the file itself."""
    with closing(_connect(_writing_uri(path))) as db:
        db.execute(f"PRAGMA busy_timeout = {OTHER_NAME_WAIT_MS}")
        db.execute("PRAGMA locking_mode = EXCLUSIVE")
        try:
            db.execute("PRAGMA user_version")
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
                raise
            if not beside(path, "-wal").exists():  # Otherwise it is only a reader that has just come.
                raise FloorFileError(
                    f"{path} is in use under another name: it was moved or linked while it was open. "
                    "Close the wheel-terminal that has it first."
                ) from None


def open_writer(path: Path) -> tuple[sqlite3.Connection, BaseFileLock]:
    _require_serialize()
    with explained(str(path)), ExitStack() as on_failure:
        require_ours_to_write(path)
        if is_blank(path):
            require_no_remains(path)
        lock = take_lock(path)
        on_failure.callback(lock.release)
        if not path.exists() or not _checked_format(path, scan=False):
            private_file(path)  # A new floor will hold its key, passphrase hashes and the open day's seed.
            make_private(path)
            beside(path, BACKUPS_MADE).unlink(missing_ok=True)
        elif not beside(path, "-wal").exists():
            _require_no_other_name(path)
        db = on_failure.enter_context(closing(_connect(_writing_uri(path))))
        if db.execute("PRAGMA journal_mode").fetchone() != ("wal",):  # It is new, or a backup.
            # Else a kill during the switch below leaves a rollback journal, which no look at the file gets past.
            db.execute("PRAGMA journal_mode = MEMORY")
        db.execute("PRAGMA journal_mode = WAL")
        db.execute("PRAGMA synchronous = FULL")
        db.execute("PRAGMA fullfsync = ON")  # Without it, macOS stops at the drive's cache.
        db.execute("PRAGMA secure_delete = OFF")  # Some systems' SQLite wipes freed space, and we delete no secret.
        db.execute(f"PRAGMA journal_size_limit = {KEPT_LOG_BYTES}")
        db.execute(f"PRAGMA cache_size = -{CACHE_KB}")
        db.execute("PRAGMA user_version").fetchone()  # It now has a log.
        keep_private(path.resolve())
        if _migrate(db):
            db.execute("PRAGMA wal_checkpoint(PASSIVE)").fetchone()  # So that the file is a floor without its log.
        on_failure.pop_all()
        return db, lock


def open_scratch(copy_of: sqlite3.Connection | None = None) -> sqlite3.Connection:
    """A database in today's format that spills to a temporary file, and is gone when closed."""
    db = sqlite3.connect("", isolation_level=None, check_same_thread=False, factory=FloorConnection)
    if copy_of:
        copy_of.backup(db)
    _migrate(db)
    return db


def _migrate(db: sqlite3.Connection) -> bool:
    """Returns whether there was anything to do."""
    is_older: bool = db.execute("PRAGMA user_version").fetchone()[0] < schema.FORMAT_VERSION
    if is_older:
        from sqlite_utils import Database  # Slow to load, and most calls of the program migrate nothing.

        from terminal.journal.migrations import migrations

        # One transaction, so that a kill leaves the old format or the new, and nothing between.
        db.execute("BEGIN IMMEDIATE")
        migrations.apply(Database(db, execute_plugins=False))
        db.execute("COMMIT")
    return is_older


def open_unmigrated(path: Path, kind: type[FloorConnection] = FloorConnection) -> tuple[sqlite3.Connection, int]:
    """A connection for reading the file in whichever format it has, and that format's version."""
    with explained(str(path)):
        if not path.exists():
            raise FloorFileError(f"There is no floor file at {path}. Check the path.")
        if not (version := _checked_format(path, scan=False)):
            raise FloorFileError(f"{path} is empty: no floor has been set up in it.")
        # Only a connection that may write clears SQLite's side files away when it is the last to close.
        tidy = is_writable(path) and is_writable(path.resolve().parent)
        return _connect(_writing_uri(path) if tidy else untouching_uri(path), kind), version


def open_reader(path: Path, kind: type[FloorConnection] = FloorConnection) -> sqlite3.Connection:
    """A connection that cannot write, inside one read transaction, so all that it sees is of one moment."""
    db, version = open_unmigrated(path, kind)
    with explained(str(path)), ExitStack() as on_failure:
        on_failure.callback(db.close)  # Windows would not let a restore replace a damaged file that was left open.
        if version < schema.FORMAT_VERSION:  # Only the writer migrates the file itself.
            with closing(db) as older:
                db = open_scratch(older)
            db.execute("CREATE TEMP TABLE copied_from AS SELECT ? AS file", [str(path.resolve())])
        db.execute("PRAGMA query_only = ON")
        begin_reading(db)
        on_failure.pop_all()
        return db


def file_of(db: sqlite3.Connection) -> Path:
    """The floor file that this connection reads, itself or through a migrated copy."""
    is_copy = db.execute("SELECT 1 FROM temp.sqlite_master WHERE name = 'copied_from'").fetchone()
    source = "copied_from" if is_copy else "pragma_database_list WHERE name = 'main'"
    return Path(db.execute(f"SELECT file FROM {source}").fetchone()[0])


def begin_reading(db: sqlite3.Connection) -> None:
    """Fix a reader at this moment. To move it on, roll it back and call this again.

    An archived day's rows are deleted a few at a time, and a kill can leave some. So that no reader counts them twice,
    they are hidden behind views, which go with the transaction.
    """
    db.execute("BEGIN")
    query = "SELECT (SELECT min(entry) FROM journal), (SELECT max(last_entry) FROM archives)"
    [(first, archived)] = db.execute(query).fetchall()
    if first is not None and archived is not None and first <= archived:
        db.execute("PRAGMA query_only = OFF")
        for table in ("journal", *schema.DAY_TABLES):
            db.execute(f"CREATE TEMP VIEW {table} AS SELECT * FROM main.{table} WHERE +entry > {archived:d}")
        db.execute("PRAGMA query_only = ON")
