"""Put a file, and its name, on the disk itself, so that they outlast a power cut."""

import errno
import os
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

if sys.platform == "win32":
    from terminal import windows

_PAUSES_S = (0.01, 0.05, 0.1, 0.3, 0.5, 0)


def flush(descriptor: int) -> None:
    if sys.platform == "darwin":  # There, fsync stops at the drive's cache.
        import fcntl

        with suppress(OSError):  # Network shares and some other file systems have no full flush.
            fcntl.fcntl(descriptor, fcntl.F_FULLFSYNC)
            return
    os.fsync(descriptor)


def flush_folder(folder: Path) -> None:
    """A name is on the disk only once its folder is. Windows and some file systems cannot flush a folder."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            flush(descriptor)
        finally:
            os.close(descriptor)


def rename_for_good(file: Path, target: Path) -> None:
    if sys.platform == "win32":
        _once_let_go(lambda: windows.rename_through(file, target), target)
    else:
        file.replace(target)
        flush_folder(target.parent)


def require_not_open(path: Path) -> None:
    """For a file that is about to be moved or replaced, which Windows refuses while any program has it open."""
    if sys.platform == "win32" and path.exists():
        _once_let_go(lambda: path.rename(path), path)


def _once_let_go(rename: Callable[[], object], path: Path) -> None:
    """A virus scanner holds each new file for a moment."""
    for pause in _PAUSES_S:
        with suppress(PermissionError):
            rename()
            return
        time.sleep(pause)
    raise PermissionError(errno.EACCES, "It is open in another program, or read-only. Close it there first", str(path))
