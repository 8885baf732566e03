"""When the floor file cannot be used."""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from terminal.errors import FloorFileError


class DamagedFile(FloorFileError):
    """It is a floor file, but not a whole one."""

    def __init__(self, name: str, detail: str) -> None:
        super().__init__(f"{name} is damaged ({detail}). Nothing in it was changed. Restore it from a backup.")
        self.detail = detail


class ArchiveError(FloorFileError):
    """One archived day cannot be read. The rest of the record is as good as before."""

    def __init__(self, date: str, path: Path, fault: str) -> None:
        super().__init__(f"The archive of {date}, {path}, {fault}. Copy it back from a backup.")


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
        mend = {
            sqlite3.SQLITE_FULL: "Free some space, and try again.",
            sqlite3.SQLITE_BUSY: "Close the other program that holds it, and try again.",
        }.get(code, "Check the disk and the file's permissions.")
        raise FloorFileError(f"{name} could not be used: {error}. Nothing was stored. {mend}") from error


@contextmanager
def explained(name: str) -> Iterator[None]:
    """The system's errors too, for work that touches no other file."""
    try:
        with sqlite_explained(name):
            yield
    except OSError as error:
        raise FloorFileError(
            f"{name} could not be used: {error.strerror or error}. Check the path and the disk."
        ) from error
