"""Delete from the stream the commits that every host holds in its archives."""

import logging
import math
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from datetime import date, timedelta

import msgspec
from msgspec import Struct

from terminal.errors import FloorFileError
from terminal.host.engine import Engine
from terminal.journal.entries import encode
from terminal.journal.ledger import Submission
from terminal.network.errors import Unreachable
from terminal.network.host.peers import Peers
from terminal.network.host.stream import Stream
from terminal.network.host.stream_messages import Position, Trim
from terminal.network.host.writer import Writer

UPKEEP_S, WARN_AGAIN_S = 30, 3600
KNOWN_HOSTS = "network:hosts"
"""The attachment that lists the hosts. It is replicated, so the next active host waits for the same ones."""
FORGET_AFTER = timedelta(days=14)
"""A host that is away for longer no longer holds up a trim. If it returns, it fetches its gap from another host."""

log = logging.getLogger(__name__)


class _KnownHost(Struct, frozen=True):
    archived_through: int
    last_heard: date


class Trimmer:
    def __init__(self, engine: Engine, stream: Stream, writer: Writer, peers: Peers) -> None:
        self._engine, self._stream, self._writer, self._peers = engine, stream, writer, peers
        self._deleted_before = 0

    def keep_up(self, stopping: threading.Event, warn: Callable[[str], None]) -> None:
        """Measure the servers' store, warn as it fills, and trim, until `stopping` is set."""
        capacity, warned_at = self._writer.capacity, -math.inf
        while True:
            with suppress(Unreachable):
                capacity.measure()
            if (warning := capacity.warning()) and time.monotonic() > warned_at + WARN_AGAIN_S:
                warn(warning)
                warned_at = time.monotonic()
            if stopping.wait(UPKEEP_S):
                return
            try:
                self.trim()
            except FloorFileError as error:
                log.warning("The stream was not trimmed: %s", error)

    def trim(self) -> None:
        """Delete from the stream what every host has archived.

        The trim is announced in the stream before anything is deleted, so a gap is never mistaken for damage.
        """
        stored, hosts = self._known_hosts()
        archived = min((host.archived_through for host in hosts.values()), default=0)
        last = self._stream.last_trim()
        if self._writer.capacity.can_trim and archived > (last.position.entry if last else 0):
            self._writer.pending_trim = self._trim_through(archived, last.position if last else Position())
        if self._writer.pending_trim or hosts != stored:
            self._engine.apply(Submission([], attachments=[(KNOWN_HOSTS, encode(hosts).decode())]))
            last = self._stream.last_trim()
        if last and last.position.sequence > self._deleted_before:
            self._stream.delete_commits_before(last.position.sequence)
            self._deleted_before = last.position.sequence

    def _known_hosts(self) -> tuple[dict[str, _KnownHost], dict[str, _KnownHost]]:
        """As they are stored, and as they are now."""
        with self._engine.records() as records:
            stored = msgspec.json.decode(records.attachment(KNOWN_HOSTS) or "{}", type=dict[str, _KnownHost])
        today = self._engine.clock().date()
        remembered = {name: host for name, host in stored.items() if today - host.last_heard <= FORGET_AFTER}
        return stored, remembered | {
            peer.name: _KnownHost(peer.archived_through, today) for peer in self._peers.running()
        }

    def _trim_through(self, entry: int, start: Position) -> Trim | None:
        """Search for the last whole commit that holds nothing after `entry`. A message that cannot say is kept."""
        low, high, best = start.sequence + 1, self._stream.last_sequence(), None
        while low <= high:
            middle = (low + high) // 2
            stored = self._stream.at(middle)
            if stored is None or stored.chunk is None or stored.entry is None or stored.entry > entry:
                high = middle - 1
            else:
                low, best = middle + 1, stored
        if best and best.chunk and best.chunk.number < best.chunk.total:
            best = self._stream.at(best.sequence - best.chunk.number)
        if best is None or best.entry is None or best.entry <= start.entry:
            return None
        with self._engine.records() as records:
            last = records.entry(best.entry)
        return Trim(Position(best.sequence, best.mark, best.entry), last.hash) if last else None
