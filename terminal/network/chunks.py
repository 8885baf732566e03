"""Split a payload into chunks that fit NATS' limit on a message, and put it together again when all have come."""

from collections.abc import Iterator, Mapping
from secrets import token_hex
from typing import NamedTuple

CHUNK_BYTES = 256 * 1024
"""A quarter of a server's default `max_payload`."""
HEADER = "Wheel-Part"
MOST_UNFINISHED = 32


class Chunk(NamedTuple):
    payload_id: str
    number: int
    total: int
    data: bytes

    def headers(self) -> dict[str, str]:
        return {HEADER: f"{self.payload_id} {self.number} {self.total}"}


def split(payload: bytes) -> Iterator[Chunk]:
    payload_id, starts = token_hex(8), range(0, len(payload) or 1, CHUNK_BYTES)
    for number, start in enumerate(starts, 1):
        yield Chunk(payload_id, number, len(starts), payload[start : start + CHUNK_BYTES])


def chunk_of(headers: Mapping[str, str] | None, data: bytes) -> Chunk | None:
    """Read a message as a chunk. Returns None for a message that `split` did not make."""
    try:
        payload_id, number, total = (headers or {})[HEADER].split()
        return Chunk(payload_id, int(number), int(total), data)
    except (KeyError, ValueError):
        return None


class Reassembler:
    """Puts payloads together from their chunks. A payload with a chunk missing or out of order is dropped."""

    def __init__(self, largest_bytes: int | None = None) -> None:
        self._largest_bytes = largest_bytes
        self._unfinished: dict[tuple[str, str], list[bytes]] = {}

    def add(self, sender: str, chunk: Chunk) -> bytes | None:
        key = (sender, chunk.payload_id)
        pieces = self._unfinished.pop(key, [])
        too_large = self._largest_bytes is not None and chunk.total * CHUNK_BYTES > self._largest_bytes
        if chunk.number != len(pieces) + 1 or chunk.number > chunk.total or len(chunk.data) > CHUNK_BYTES or too_large:
            return None
        pieces.append(chunk.data)
        if chunk.number == chunk.total:
            return b"".join(pieces)
        self._unfinished[key] = pieces
        if len(self._unfinished) > MOST_UNFINISHED:
            del self._unfinished[next(iter(self._unfinished))]
        return None
