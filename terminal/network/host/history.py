"""A floor's past entries, in pages: for the upload to a new stream, and for a host that needs what the stream lacks."""

import logging
import queue
import random
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import islice
from secrets import token_hex

from msgspec import Struct

from terminal.errors import FloorFileError
from terminal.host.engine import Engine
from terminal.journal.entries import Secret
from terminal.network import subjects
from terminal.network.bus import Bus
from terminal.network.errors import Unreachable
from terminal.network.host.peers import Peers
from terminal.network.host.stream_messages import StoredCommit
from terminal.network.messages import pack, unpack

PAGE_ENTRIES = 2000
FETCH_S = 10
NO_SOURCE = (
    "the floor's earlier days are no longer in the stream, and no running host has them. "
    "Start another host, or start this one on a backup"
)

log = logging.getLogger(__name__)


class NoHistory(Unreachable):
    """No other host could send the entries that come before the stream's start."""


def pages(engine: Engine, after: int, through: int) -> Iterator[StoredCommit]:
    """The entries after `after`, archived or not, with their secrets."""
    with engine.records() as records:
        entries = records.entries(after, through)
        while batch := list(islice(entries, PAGE_ENTRIES)):
            span = (batch[0].entry, batch[-1].entry)
            secrets = records.execute("SELECT * FROM secrets WHERE entry BETWEEN ? AND ?", span)
            yield StoredCommit(batch, list(map(Secret._make, secrets)))


class _Fetch(Struct):
    id: str
    asker: str
    after: int
    through: int


class _Page(Struct):
    id: str
    commit: bytes = b""
    failure: str | None = None


class PeerHistory:
    """Serves this host's history to the other hosts, and fetches theirs."""

    def __init__(self, engine: Engine, bus: Bus, peers: Peers) -> None:
        self._engine, self._bus, self._peers, self._name = engine, bus, peers, bus.credentials.name
        self._worker = ThreadPoolExecutor(1, "history")
        self._replies: queue.SimpleQueue[_Page | None] = queue.SimpleQueue()
        bus.listen(subjects.history_requests(self._name), self._hear_request)
        bus.listen(subjects.history_replies(self._name), lambda _, payload: self._replies.put(unpack(payload, _Page)))

    def close(self) -> None:
        """Call it once the bus is closed."""
        self._worker.shutdown(cancel_futures=True)

    def fetch(self, after: int, through: int) -> StoredCommit:
        """The next page from any host that has it. Raises NoHistory."""
        others = (each for each in self._peers.once_heard() if each.name != self._name)
        sources = [each for each in others if each.is_matched and each.entry >= through]
        if not sources:
            raise NoHistory(NO_SOURCE)
        source, request = random.choice(sources).name, _Fetch(token_hex(8), self._name, after, through)
        self._bus.send(subjects.history_requests(source), pack(request))
        try:
            while not (page := self._replies.get(timeout=FETCH_S)) or page.id != request.id:
                pass
        except queue.Empty:
            raise NoHistory(f"{source} did not send the floor's earlier days") from None
        if page.failure:
            raise NoHistory(f"{source} cannot send the floor's earlier days: {page.failure}")
        return StoredCommit.decode(page.commit)

    def _hear_request(self, subject: str, payload: bytes) -> None:
        if request := unpack(payload, _Fetch):
            self._worker.submit(self._serve, request)

    def _serve(self, request: _Fetch) -> None:
        try:
            (page,) = pages(self._engine, request.after, min(request.through, request.after + PAGE_ENTRIES))
            reply = _Page(request.id, page.encode())
        except FloorFileError as error:
            reply = _Page(request.id, failure=str(error))
        except Exception as error:
            log.exception("Reading history for %s failed.", request.asker)
            reply = _Page(request.id, failure=str(error))
        self._bus.send(subjects.history_replies(request.asker), pack(reply))
