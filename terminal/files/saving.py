"""Save a file whole or not at all, and never over a floor; and read text as other programs save it."""

import errno
import secrets
from codecs import BOM_UTF16_BE, BOM_UTF16_LE
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from terminal.flushing import flush, rename_for_good, require_not_open
from terminal.permissions import copy_permissions

_SQLITE_MARK = b"SQLite format 3\0"


@contextmanager
def saving(path: Path) -> Iterator[IO[bytes]]:
    """What was at `path` stays until the new file is complete. Raises OSError, which names `path`."""
    if path.exists() and not path.is_file():  # A pipe or a device cannot be replaced.
        with path.open("wb") as stream:
            yield stream
        return
    target = path.resolve()
    if _is_database(target.with_name(target.name.removesuffix("-wal").removesuffix("-shm"))) or _is_database(target):
        raise OSError(errno.EEXIST, "That would overwrite a floor file or another database", str(path))
    partial = target.with_name(f".{secrets.token_hex(6)}.partial")
    try:
        with partial.open("xb") as stream:
            if target.exists():
                copy_permissions(target, partial)
            yield stream
            stream.flush()
            flush(stream.fileno())
        rename_for_good(partial, target)
    except OSError as error:
        raise OSError(error.errno, error.strerror or str(error), str(path)) from error
    finally:
        if partial.exists():
            partial.unlink()


def saved_text(data: bytes, errors: str = "strict") -> str:
    """Notepad may add a byte-order mark, and PowerShell's `>` writes UTF-16."""
    return data.decode("utf-16" if data.startswith((BOM_UTF16_LE, BOM_UTF16_BE)) else "utf-8-sig", errors)


def _is_database(path: Path) -> bool:
    # Closing a file drops this process's locks on it, so one that SQLite has open is known by its log instead.
    if path.with_name(f"{path.name}-wal").exists():
        return True
    if not path.is_file():
        return False
    require_not_open(path)
    with path.open("rb") as stream:
        return stream.read(len(_SQLITE_MARK)) == _SQLITE_MARK
