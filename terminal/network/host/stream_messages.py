"""The messages that the stream keeps, and how they are encoded."""

import msgspec
import zstandard
from msgspec import Struct

from terminal.journal.entries import Attachment, Entry, Secret


class Position(Struct, frozen=True):
    """A place in the stream. A host's file keeps its own, in the same transaction as the entries that led up to it."""

    sequence: int = 0
    mark: str = ""  # The id of the message at that sequence.
    entry: int = 0  # The last entry that the stream holds up to there.


class Claim(Struct):
    """The first message of a host that becomes active. It promises that the stream will hold `entries` entries.

    A floor with archives does not upload them: the stream then starts after `base_entry`.
    """

    host: str
    entries: int
    base_entry: int = 0
    base_hash: str = ""
    protocol: int = 0


class Trim(Struct):
    """Announces that the commits before `position` are being deleted. `hash` is that of the entry at `position`."""

    position: Position
    hash: str


class StoredCommit(Struct):
    """A commit, as the stream keeps it."""

    entries: list[Entry] = []
    secrets: list[Secret] = []
    attachments: list[Attachment] = []

    def encode(self) -> bytes:
        return zstandard.compress(msgspec.msgpack.encode(self), 1)

    @staticmethod
    def decode(payload: bytes) -> "StoredCommit":
        if payload.startswith(b"{"):  # Release 1.0 wrote plain JSON.
            return msgspec.json.decode(payload, type=StoredCommit)
        return msgspec.msgpack.decode(zstandard.decompress(payload), type=StoredCommit)
