"""Save a file whole or not at all, and never over a floor."""

import errno
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from terminal.flushing import flush, rename_for_good

_SQLITE_MARK = b"SQLite format 3\0"


@contextmanager
def saving(path: Path) -> Iterator[IO[bytes]]:
    """What was at `path` stays until the new file is complete. Raises OSError, which names `path`."""
    if path.exists() and not path.is_file():  # A pipe or a device cannot be replaced.
        with path.open("wb") as stream:
            yield stream
        return
    target = path.resolve()
    if _is_database(target) or _is_database(target.with_name(target.name.removesuffix("-wal").removesuffix("-shm"))):
        raise OSError(errno.EEXIST, "That would overwrite a floor file or another database", str(path))
    partial = target.with_name(f".{secrets.token_hex(6)}.partial")
    try:
        with partial.open("xb") as stream:
            if target.exists():
                shutil.copymode(target, partial)
            yield stream
            stream.flush()
            flush(stream.fileno())
        rename_for_good(partial, target)
    except OSError as error:
        raise OSError(error.errno, error.strerror or str(error), str(path)) from error
    finally:
        if partial.exists():
            partial.unlink()


def _is_database(path: Path) -> bool:
    # Closing a file drops this process's locks on it, so one that SQLite has open is known by its log instead.
    if path.with_name(f"{path.name}-wal").exists():
        return True
    if not path.is_file():
        return False
    with path.open("rb") as stream:
        return stream.read(len(_SQLITE_MARK)) == _SQLITE_MARK
