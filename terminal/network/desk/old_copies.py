"""Release 1.0 kept the whole floor, with every firm's records, at each desk. Find those copies, and delete them."""

import re
from pathlib import Path

from terminal.network.errors import NetworkError
from terminal.places import data_folder

_OLD_NAME = re.compile(r"[a-z0-9_-]+\.db")  # This release's copies have a second dot.


def find() -> list[Path]:
    return sorted(path for path in (data_folder() / "desks").glob("*.db") if _OLD_NAME.fullmatch(path.name))


def describe(paths: list[Path]) -> str:
    return (
        "This desk still holds release 1.0's copy of the whole floor, with every firm's fills and trades: "
        f"{', '.join(map(str, paths))}. It is no longer used."
    )


def delete(paths: list[Path]) -> None:
    """With the files that SQLite and release 1.0 kept beside each."""
    for path in paths:
        try:
            for suffix in ("-wal", "-shm", "-journal", ".lock", ".logins", ""):
                Path(f"{path}{suffix}").unlink(missing_ok=True)
        except OSError as error:
            raise NetworkError(
                f"{error.filename} could not be deleted: {error.strerror}. Close what is using it."
            ) from None
