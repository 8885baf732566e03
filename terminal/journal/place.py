"""Where a floor file may be, and noticing when an open one is no longer there.

SQLite finds a file's write-ahead log by name. So a file that is moved while open is parted from its latest commits, and
a new file of the old name would be given them.
"""

import os
import sqlite3
import sys
from contextlib import closing
from datetime import UTC, datetime
from glob import escape
from pathlib import Path, PurePath
from typing import NamedTuple

from terminal.errors import FloorFileError
from terminal.flushing import flush_folder
from terminal.permissions import private_file

NETWORK_FILE_SYSTEMS = frozenset(
    {"nfs", "nfs4", "cifs", "smb3", "smbfs", "afpfs", "afs", "ceph", "lustre", "webdav", "davfs"}
    | {"fuse.sshfs", "fuse.glusterfs", "fuse.ceph-fuse", "fuse.rclone", "fuse.s3fs", "fuse.gvfsd-fuse"}
)
RESCUED = ".rescued-"
BACKUPS_MADE = ".backups-made"
_KEPT_BESIDE = {
    "-wal": "log, which may hold its latest commits",
    ".archive": "archives",
    ".backups": "backups",
    ".backups-to": "choice of a folder for backups",
    f"{RESCUED}*": "rescued copy",
}
_FEW_SHRINKS = 100
"""Each raises the version of the file's schema by one."""
_RESERVED_ENDINGS = ("-wal", "-shm", "-journal", ".lock")


def beside(path: Path, suffix: str) -> Path:
    path = path.resolve()
    return path.with_name(path.name + suffix)


def sqlite_uri(whole: PurePath) -> str:
    """SQLite takes no server's name after `file://`, so for a file on a share that name becomes part of the path."""
    uri = whole.as_uri()
    return uri if uri.startswith("file:///") else uri.replace("file://", "file:////", 1)


def is_blank(path: Path) -> bool:
    """Whether opening this for writing would make a new floor."""
    return not path.exists() or (path.is_file() and not path.stat().st_size)


def _is_remote(folder: Path) -> bool:
    if sys.platform == "win32":  # It resolves a mapped drive to its share, and a list of the drives waits for each.
        return folder.drive.startswith("\\\\")
    import psutil  # Slow to load, and readers do not need it.

    mounts = [each for each in psutil.disk_partitions(all=True) if folder.is_relative_to(each.mountpoint)]
    return bool(mounts) and max(reversed(mounts), key=lambda each: len(each.mountpoint)).fstype in NETWORK_FILE_SYSTEMS


def require_local_disk(path: Path) -> None:
    """The write-ahead log needs shared memory and locks, which a network drive only pretends to have."""
    if _is_remote(path.resolve().parent):
        raise FloorFileError(
            f"{path} is on a network drive, where commits can be lost. Move it, with the files beside it, to a local "
            "disk. To share a floor between machines, use `wheel-terminal network`."
        )


def require_unreserved_name(path: Path) -> None:
    name = path.resolve().name
    if ending := next(filter(name.endswith, _RESERVED_ENDINGS), None):
        raise FloorFileError(f"{path} ends in {ending}, as a file that is kept beside a floor does. Give another name.")


def require_no_log(path: Path) -> None:
    """For a path at which a whole file is about to be put."""
    if (log := beside(path, "-wal")).exists():
        raise FloorFileError(f"{log} is another floor's log, which would be taken for this file's. Give another name.")


def require_no_remains(path: Path) -> None:
    """For a path at which a floor is about to be made."""
    require_unreserved_name(path)
    whole = path.resolve()
    for suffix, what in _KEPT_BESIDE.items():
        for left in whole.parent.glob(escape(whole.name) + suffix):
            if not left.is_dir() or any(left.iterdir()):
                raise FloorFileError(
                    f"There is no floor in {path}, but {left} holds another floor's {what}. "
                    "Nothing was made. If that floor's file was moved, move it back, or rename the files beside it to "
                    "match. If it is lost, use `wheel-terminal restore`. For a new floor, give another name."
                )


class _Contents(NamedTuple):
    """What the floor file holds without its log."""

    schema: int
    entry: int
    hash: str


class FilePlace:
    """The writer's watch on its open file and log. For one thread at a time, and one that may use `db`."""

    def __init__(self, path: Path, db: sqlite3.Connection) -> None:
        self._path, self._db = path.resolve(), db
        self._log = beside(path, "-wal")
        # Closing an ordinary descriptor would drop the locks that this process's readers have on the file.
        self._descriptor = os.open(path, getattr(os, "O_PATH", os.O_RDONLY))
        self._file_status, self._log_status = os.fstat(self._descriptor), self._log.stat()
        self._contents: _Contents | None = None
        self._has_own_contents()
        self._is_overwritten = False
        self._rescued: Path | None = None

    def _status(self) -> os.stat_result | None:
        """The file's, if it and its log still have their names."""
        try:
            file, log = self._path.stat(), self._log.stat()
        except OSError:
            return None
        return file if os.path.samestat(file, self._file_status) and os.path.samestat(log, self._log_status) else None

    def is_at_its_path(self) -> bool:
        return self._status() is not None

    def is_intact(self) -> bool:
        """Whether the file is at its path, and nothing has been copied over it."""
        if (file := self._status()) is None:
            return False
        if file.st_mtime_ns != self._file_status.st_mtime_ns or file.st_size != self._file_status.st_size:
            self._file_status, self._is_overwritten = file, self._is_overwritten or not self._has_own_contents()
        return not self._is_overwritten

    def _has_own_contents(self) -> bool:
        """A checkpoint only moves the file on through this floor's history. A file copied over it does otherwise."""
        before = self._contents
        try:
            (own_schema,) = self._db.execute("PRAGMA schema_version").fetchone()
            if before and 0 < own_schema - before.schema < _FEW_SHRINKS:
                before = self._contents = None  # Its pages have been moved, so it may be between two layouts.
            with closing(sqlite3.connect(f"{sqlite_uri(self._path)}?immutable=1", uri=True)) as db:
                (schema,) = db.execute("PRAGMA schema_version").fetchone()
                if before and schema != before.schema:
                    return False
                now = _Contents(schema, *db.execute("SELECT entry, hash FROM head").fetchone() or (0, ""))
            own_hash = self._db.execute("SELECT hash FROM journal WHERE entry = ?", [now.entry]).fetchone()
        except sqlite3.Error as error:  # Part of a checkpoint can look like damage, but never like this.
            return error.sqlite_errorcode != sqlite3.SQLITE_NOTADB
        if before is None:
            is_settled = now.schema == own_schema and (own_hash == (now.hash,) or not now.entry)
            self._contents = now if is_settled else None
            return True
        self._contents = now
        return now == before or (now.entry > before.entry and own_hash in ((now.hash,), None))  # None if archived.

    def rescue(self) -> str:
        """Outside a transaction, put all that was committed where it can be found. Returns what to tell the user."""
        if self._is_overwritten:
            return (
                f"{self._path} was written over while it was open, and nothing more can be stored. Quit, and use "
                "`wheel-terminal restore`."
            )
        try:
            is_gone = not os.fstat(self._descriptor).st_nlink
            if is_gone and not self._rescued:
                self._rescued = self._save_copy()
            # This reaches the file wherever it now is, and leaves no commits for a newcomer of the same name.
            is_held_up = self._db.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchone()[0]
        except (OSError, sqlite3.Error) as error:
            return (
                f"{self._path} was moved or deleted while it was open, and its latest commits could not be saved "
                f"({error}). Keep {self._log}, and leave this program running until the disk is mended."
            )
        if is_gone:
            return (
                f"{self._path} was deleted, replaced or moved to another disk while it was open, and nothing more can "
                f"be stored. The whole floor has been saved as {self._rescued}. Quit, and give that the old name."
            )
        whole = "will be whole once this program ends" if is_held_up else "is whole"
        return (
            f"{self._path} or its log was moved or removed while it was open, and nothing more can be stored. The "
            f"floor file {whole}. Quit, and open it again where it now is, with the files that were beside it."
        )

    def _save_copy(self) -> Path:
        target = beside(self._path, f"{RESCUED}{datetime.now(UTC):%Y%m%d-%H%M%S-%f}")
        target.parent.mkdir(parents=True, exist_ok=True)
        private_file(target)
        try:
            with closing(sqlite3.connect(target)) as copy:
                copy.execute("PRAGMA fullfsync = ON")
                self._db.backup(copy)
        except BaseException:
            target.unlink()
            raise
        flush_folder(target.parent)
        return target

    def close(self) -> None:
        """After the connection has been closed."""
        os.close(self._descriptor)
