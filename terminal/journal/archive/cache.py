"""Keep the archive that was last read for a short while, since an export or a list asks for it a page at a time."""

import threading
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from terminal.journal.archive.contents import Contents
from terminal.journal.archive.folder import Archive, read_whole

KEPT_SECONDS = 15
"""A full day takes about 70 MB of memory."""

_kept: dict[object, Contents] = {}  # At most one.
_lock = threading.Lock()
_forgetting: threading.Timer | None = None


def contents_of(archive: Archive, folders: Sequence[Path]) -> Contents:
    """Raises ArchiveError if the file is missing, or is not the one that was written."""
    global _forgetting
    key = (archive, *_marks_of(archive, folders))
    if contents := _kept.get(key):
        return contents
    _kept.clear()
    contents = Contents(read_whole(archive, folders), archive.date, folders[0] / archive.file)
    with _lock:
        _kept.clear()
        _kept[key] = contents
        if _forgetting is None or not _forgetting.is_alive():
            _forgetting = threading.Timer(KEPT_SECONDS, _kept.clear)
            _forgetting.daemon = True
            _forgetting.start()
    return contents


def _marks_of(archive: Archive, folders: Sequence[Path]) -> list[object]:
    """They change if a copy of the file is removed, replaced or written to."""
    marks: list[object] = []
    for folder in folders:
        with suppress(OSError):
            status = (folder / archive.file).stat()
            marks.append((folder, status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns))
    return marks
