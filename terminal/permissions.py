"""Who may read and write a file: by its mode or, on Windows, where a mode protects nothing, by its access list."""

import os
import shutil
import sys
from contextlib import suppress
from pathlib import Path

if sys.platform == "win32":
    from terminal import windows


def private_file(path: Path) -> None:
    """Make an empty file that no other account can read, unless the file is there already."""
    if sys.platform == "win32":
        with suppress(FileExistsError):
            windows.create_private(path, is_folder=False)
    else:
        path.touch(mode=0o600)


def private_folder(path: Path) -> None:
    """Make a folder that no other account can enter, unless the folder is there already."""
    if sys.platform != "win32":
        path.mkdir(mode=0o700, exist_ok=True)
    elif not path.is_dir():
        with suppress(FileExistsError):
            windows.create_private(path, is_folder=True)


def make_private(path: Path) -> None:
    if sys.platform == "win32":
        with suppress(OSError):  # Some disks keep no lists.
            windows.set_access(path)
    elif path.stat().st_mode & 0o077:
        path.chmod(0o600)


def keep_private(database: Path) -> None:
    """For an open database in WAL mode. Elsewhere a copy keeps its mode, and SQLite gives that to the log.

    On Windows each takes its folder's list. A list that someone has given the database itself is respected.
    """
    if sys.platform == "win32":
        with suppress(OSError):  # Some disks keep no lists, and only the owner may change one.
            if not windows.has_own_list(database):
                windows.set_access(database)
            for suffix in ("-wal", "-shm"):
                windows.set_access(database.with_name(database.name + suffix), like=database)


def copy_permissions(source: Path, target: Path) -> None:
    if sys.platform == "win32":
        with suppress(OSError):  # Some disks keep no lists.
            windows.set_access(target, like=source)
    else:
        shutil.copymode(source, target)


def is_writable(path: Path) -> bool:
    if sys.platform == "win32":  # There a folder's read-only mark means nothing: Documents has it.
        return windows.is_writable(path) and os.access(path, os.W_OK)
    # The mode is looked at too, since root may write to anything.
    return os.access(path, os.W_OK) and bool(path.stat().st_mode & 0o222)
