"""When the floor file cannot be used."""

import errno
import os
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryFile

from terminal.errors import FloorFileError
from terminal.permissions import is_writable

_NO_ROOM = {
    errno.ENOSPC: "the disk is full",
    errno.EDQUOT: "the disk is full, as far as this account's quota goes",
    errno.EFBIG: "the disk is full, or allows no larger file",
}
_TRIAL_BYTES = 128 * 1024


class DamagedFile(FloorFileError):
    """It is a floor file, but not a whole one."""

    def __init__(self, name: str, detail: str) -> None:
        super().__init__(f"{name} is damaged ({detail}). Nothing in it was changed. Restore it from a backup.")
        self.detail = detail


class ArchiveError(FloorFileError):
    """One archived day cannot be read. The rest of the record is as good as before."""

    def __init__(self, date: str, path: Path, fault: str) -> None:
        super().__init__(f"The archive of {date}, {path}, {fault}. Copy it back from a backup.")


def _no_room(name: str, cause: int) -> FloorFileError:
    return FloorFileError(
        f"{name} could not be written: {_NO_ROOM[cause]}. Nothing was stored. Free some space, and try again."
    )


def _why_no_room(path: Path) -> int | None:
    """SQLite calls most kinds of full disk an I/O error, so a trial write of our own finds the cause."""
    try:
        if not is_writable(path.resolve().parent):  # On Windows, TemporaryFile would try name after name for hours.
            return None
        size = max((file.stat().st_size for file in (path, Path(f"{path}-wal")) if file.is_file()), default=0)
        with TemporaryFile(dir=path.resolve().parent, buffering=0) as trial:
            if os.name == "posix":  # There a file's size can be limited, and skipping ahead takes no space.
                trial.seek(size)
            for _ in range(2):  # The first may only be cut short.
                trial.write(bytes(_TRIAL_BYTES))
    except OSError as error:
        return error.errno if error.errno in _NO_ROOM else None
    return None


@contextmanager
def sqlite_explained(name: str) -> Iterator[None]:
    """Turn SQLite's errors into one that a user can act on."""
    try:
        yield
    except sqlite3.Error as error:
        code = getattr(error, "sqlite_errorcode", 0) & 0xFF
        if code == sqlite3.SQLITE_NOTADB:
            raise FloorFileError(f"{name} is not a floor file. Check the path.") from error
        if code == sqlite3.SQLITE_CORRUPT:
            raise DamagedFile(name, str(error)) from error
        if str(error).startswith("Could not decode"):  # Python's own error, which quotes the whole cell.
            raise DamagedFile(name, "it holds text that is not UTF-8") from None
        if code == sqlite3.SQLITE_FULL:
            raise _no_room(name, errno.ENOSPC) from error
        if code in (sqlite3.SQLITE_IOERR, sqlite3.SQLITE_CANTOPEN) and (cause := _why_no_room(Path(name))):
            raise _no_room(name, cause) from error
        is_held = code == sqlite3.SQLITE_BUSY
        mend = (
            "Close the other program that holds it, and try again."
            if is_held
            else "Check the disk and the file's permissions."
        )
        raise FloorFileError(f"{name} could not be used: {error}. Nothing was stored. {mend}") from error


@contextmanager
def explained(name: str) -> Iterator[None]:
    """The system's errors too, for work that touches no other file."""
    try:
        with sqlite_explained(name):
            yield
    except OSError as error:
        if error.errno in _NO_ROOM:
            raise _no_room(name, error.errno) from error
        raise FloorFileError(
            f"{name} could not be used: {error.strerror or error}. Check the path and the disk."
        ) from error
