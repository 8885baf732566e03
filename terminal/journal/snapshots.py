"""A saved state of the floor, and how the live file stores one."""

from hashlib import sha256
from typing import Any, NamedTuple, Self

import zstandard

from terminal.floor.state import SNAPSHOT_VERSION, State
from terminal.journal.entries import encode

COMPRESSED_FROM_BYTES = 64 * 1024
"""A large floor's snapshots would otherwise take a sixth of its file."""


def snapshot_digest(entry_hash: str, state: str) -> str:
    return sha256(f"{entry_hash}\n{state}".encode()).hexdigest()


class Snapshot(NamedTuple):
    """A row of `snapshots`, and the hash of the entry after which it was taken."""

    entry: int
    version: int
    digest: str
    state: str
    entry_hash: str

    @classmethod
    def of(cls, entry: int, entry_hash: str, state: State) -> Self:
        text = encode(state).decode()
        return cls(entry, SNAPSHOT_VERSION, snapshot_digest(entry_hash, text), text, entry_hash)

    @classmethod
    def from_row(cls, row: tuple[Any, ...], entry_hash: str) -> Self:
        """A state that cannot be unpacked is left empty, and so is not sound."""
        entry, version, digest, state = row
        try:
            text = zstandard.decompress(state).decode() if isinstance(state, bytes) else state
        except (zstandard.ZstdError, UnicodeError, MemoryError):
            text = ""
        return cls(entry, version, digest, text, entry_hash)

    def row(self) -> tuple[object, ...]:
        is_large = len(self.state) >= COMPRESSED_FROM_BYTES
        return (*self[:3], zstandard.compress(self.state.encode(), 1) if is_large else self.state)

    @property
    def is_sound(self) -> bool:
        return self.digest == snapshot_digest(self.entry_hash, self.state)
