"""Where archive files are kept, and writing and reading one whole."""

import secrets
from collections.abc import Sequence
from contextlib import suppress
from hashlib import sha256
from pathlib import Path
from typing import NamedTuple

import msgspec

from terminal.flushing import flush, flush_folder, rename_for_good
from terminal.journal.errors import ArchiveError
from terminal.journal.place import RESCUED
from terminal.permissions import private_file, private_folder

SHARED_BY_BACKUPS = "floor-archives"
SET_ASIDE = ".replaced-"
STAGED = ".restoring"


class Archive(NamedTuple):
    """A row of `archives`: one day, from where the archive before it ended until the next day opened."""

    last_entry: int
    first_entry: int
    date: str
    digest: str  # The SHA-256 of the file.
    bytes: int
    close_hash: str
    last_hash: str
    last_fill: int
    last_keys: str  # As JSON, the highest key that each archived table had reached.

    @property
    def file(self) -> str:
        """With the digest in it, archives of different floors and histories can share a folder."""
        return f"{self.date}-{self.digest[:16]}.zip"

    def last_key(self, table: str) -> int:
        return msgspec.json.decode(self.last_keys, type=dict[str, int]).get(table, 0)


def own_folder(floor_file: Path) -> Path:
    floor_file = floor_file.resolve()
    return floor_file.with_name(f"{floor_file.name}.archive")


def backups_folder(backup: Path) -> Path:
    """All the backups in one folder share it, so each archive is copied there once."""
    return backup.resolve().with_name(SHARED_BY_BACKUPS)


def folders_of(floor_file: Path) -> list[Path]:
    """Where a file's archives are looked for. It may be a floor, a backup, or one that is named after its floor."""
    folders = [own_folder(floor_file), backups_folder(floor_file)]
    for mark in (SET_ASIDE, STAGED, RESCUED):
        if original := floor_file.name.rpartition(mark)[0]:
            folders.append(own_folder(floor_file.with_name(original)))
    return folders


def read_whole(archive: Archive, folders: Sequence[Path]) -> bytes:
    """The first copy that has the recorded digest."""
    fault: ArchiveError | None = None
    for path in (folder / archive.file for folder in folders):
        try:
            data = path.read_bytes()
        except (FileNotFoundError, NotADirectoryError):
            continue
        except OSError as error:
            fault = fault or ArchiveError(archive.date, path, f"cannot be read ({error.strerror})")
            continue
        if sha256(data).hexdigest() == archive.digest:
            return data
        fault = fault or ArchiveError(archive.date, path, "is damaged (it has changed since it was written)")
    raise fault or ArchiveError(archive.date, folders[0] / archive.file, "is missing")


def require_present(archive: Archive, folders: Sequence[Path]) -> None:
    """A quick look, for a file of the right name and size."""
    for folder in folders:
        with suppress(OSError):
            if (folder / archive.file).stat().st_size == archive.bytes:
                return
    read_whole(archive, folders)  # It names the fault.


def write_whole(archive: Archive, data: bytes, folder: Path) -> None:
    """The file appears under its name only once all of it is on the disk."""
    if not folder.is_dir():
        private_folder(folder)
        flush_folder(folder.parent)
    for unfinished in folder.glob(f"{archive.date}-*.partial"):
        unfinished.unlink(missing_ok=True)
    partial = folder / f"{archive.date}-{secrets.token_hex(4)}.partial"
    try:
        private_file(partial)
        with partial.open("wb") as stream:
            stream.write(data)
            stream.flush()
            flush(stream.fileno())
        rename_for_good(partial, folder / archive.file)
    finally:
        partial.unlink(missing_ok=True)
