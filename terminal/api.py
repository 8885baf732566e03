"""The Python API. These five names keep working in later releases; the rest of the package is internal."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any, Self

import msgspec

from terminal.desk.stream import told
from terminal.errors import FloorFileError
from terminal.floor.parsing import parse_fields
from terminal.floor.refusal import Refusal
from terminal.host.engine import Engine
from terminal.host.local_desk import LocalDesk
from terminal.version import __version__

__all__ = ["FloorFileError", "OpenFloor", "Refusal", "__version__", "open_floor"]


class OpenFloor:
    """A floor that this program is the writer of. Get one from `open_floor`. Threads may share it."""

    def __init__(self, _desk: LocalDesk) -> None:
        self._desk = _desk

    def submit(self, command: Mapping[str, object]) -> list[dict[str, Any]]:
        """Apply one command, and return its events once they are stored. Both are as in `wheel-terminal run`.

        Raises Refusal, with `reason` and `message`, or FloorFileError. Either way nothing changed.
        """
        outcome = self._desk.submit(parse_fields(command))
        if outcome.refusal:
            raise outcome.refusal
        return msgspec.json.decode(msgspec.json.encode(told(outcome)), type=list[dict[str, Any]])

    def close(self) -> None:
        self._desk.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()


def open_floor(
    path: str | PathLike[str] | None = None, *, user: str | None = None, passphrase: str | None = None
) -> OpenFloor:
    """Open a floor file, creating it if need be. With no path, nothing is kept."""
    desk = LocalDesk(Engine(None if path is None else Path(path)), whole_outcomes=True)
    try:
        if user is not None:
            desk.log_in(user, passphrase)
        desk.require_login()
    except BaseException:
        desk.close()
        raise
    return OpenFloor(desk)
