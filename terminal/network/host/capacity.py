"""How full the servers' store is. The host stops short of the limit, because at the limit NATS stops answering."""

from collections.abc import Callable
from contextlib import suppress

from terminal.network.errors import NetworkError, Unreachable
from terminal.network.host.stream import Stream

WARN_AT, STOP_AT = 0.7, 0.95
MESSAGE_OVERHEAD_BYTES = 256  # A message's subject, headers and checksum.
REMEDY = (
    "Archive closed days on every host, so that the stream can be trimmed, "
    "or raise the limit with `wheel-terminal network update`."
)
NO_TRIMMING = (
    "This stream forbids trimming. Archive closed days, and make a new one: see Recovery in docs/operations.md."
)


class NoRoom(NetworkError):
    """The host did not send a commit, so it is certain that nothing was stored."""


def size_text(size_bytes: int) -> str:
    return f"{size_bytes / 2**30:,.1f} GB" if size_bytes >= 2**30 else f"{size_bytes / 2**20:,.1f} MB"


class Capacity:
    def __init__(self, stream: Stream) -> None:
        self._stream = stream
        self._used_bytes = 0
        self._limit_bytes: int | None = None
        self.can_trim = True

    def measure(self) -> None:
        """Ask the servers. A site folder of release 1.0 sets no limit, and does not let a host ask for it."""
        info = self._stream.info()
        self._used_bytes, self.can_trim = info.state.bytes, not info.config.deny_purge
        with suppress(Unreachable):
            self._limit_bytes = self._stream.limit_bytes()

    def reserve(self, size_bytes: int, is_vital: Callable[[], bool] = bool) -> None:
        """Count a message that is about to be sent, or raise NoRoom."""
        size_bytes += MESSAGE_OVERHEAD_BYTES
        if self._is_past(STOP_AT, size_bytes) and not is_vital():
            with suppress(Unreachable):
                self.measure()  # The limit may have been raised.
            if self._is_past(STOP_AT, size_bytes):
                raise NoRoom(f"The servers' store is full ({self}), so nothing was stored. {self._remedy()}")
        self._used_bytes += size_bytes

    def warning(self) -> str | None:
        if not self._is_past(WARN_AT):
            return None
        return f"The servers' store holds {self}. At {STOP_AT:.0%} the floor takes no more commands. {self._remedy()}"

    def _is_past(self, share: float, more_bytes: int = 0) -> bool:
        return self._limit_bytes is not None and self._used_bytes + more_bytes > share * self._limit_bytes

    def _remedy(self) -> str:
        return REMEDY if self.can_trim else NO_TRIMMING

    def __str__(self) -> str:
        if self._limit_bytes is None:
            return f"{size_text(self._used_bytes)}, with no limit set (see `wheel-terminal network update`)"
        return f"{size_text(self._used_bytes)} of {size_text(self._limit_bytes)}"
