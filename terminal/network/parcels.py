"""Cut a payload to fit NATS' message limit, and put it together again. It counts only when whole."""

from collections.abc import Iterator, Mapping
from secrets import token_hex
from typing import NamedTuple

PART_BYTES = 256 * 1024
"""A quarter of a server's default `max_payload`."""
HEADER = "Wheel-Part"
MOST_UNFINISHED = 32


class Part(NamedTuple):
    parcel: str
    number: int
    total: int
    data: bytes

    def headers(self) -> dict[str, str]:
        return {HEADER: f"{self.parcel} {self.number} {self.total}"}


def cut(payload: bytes) -> Iterator[Part]:
    parcel, starts = token_hex(8), range(0, len(payload) or 1, PART_BYTES)
    for number, start in enumerate(starts, 1):
        yield Part(parcel, number, len(starts), payload[start : start + PART_BYTES])


def part_of(headers: Mapping[str, str] | None, data: bytes) -> Part | None:
    """None for a message that `cut` did not make."""
    try:
        parcel, number, total = (headers or {})[HEADER].split()
        return Part(parcel, int(number), int(total), data)
    except (KeyError, ValueError):
        return None


class Assembler:
    """A parcel with a part missing or out of order is dropped."""

    def __init__(self, largest_bytes: int | None = None) -> None:
        self._largest_bytes = largest_bytes
        self._unfinished: dict[tuple[str, str], list[bytes]] = {}

    def add(self, sender: str, part: Part) -> bytes | None:
        key = (sender, part.parcel)
        pieces = self._unfinished.pop(key, [])
        too_large = self._largest_bytes is not None and part.total * PART_BYTES > self._largest_bytes
        if part.number != len(pieces) + 1 or part.number > part.total or len(part.data) > PART_BYTES or too_large:
            return None
        pieces.append(part.data)
        if part.number == part.total:
            return b"".join(pieces)
        self._unfinished[key] = pieces
        if len(self._unfinished) > MOST_UNFINISHED:
            del self._unfinished[next(iter(self._unfinished))]
        return None
