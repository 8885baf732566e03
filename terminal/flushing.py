"""Put a file, and its name, on the disk itself, so that they outlast a power cut."""

import os
import sys
from contextlib import suppress
from pathlib import Path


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
    file.replace(target)
    flush_folder(target.parent)
