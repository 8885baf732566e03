"""The JetStream stream that is the journal. The servers replicate it, and settle who wrote first."""

import threading
import time
from collections.abc import Mapping
from contextlib import suppress
from typing import NamedTuple

import msgspec
from nats.aio.client import Client
from nats.js import JetStreamContext, api
from nats.js.errors import NotFoundError

from terminal.network import subjects
from terminal.network.bus import RETRY_S, Bus
from terminal.network.chunks import Chunk, chunk_of
from terminal.network.errors import NetworkError, StoreFull, Unreachable
from terminal.network.host.stream_messages import Position, Trim

PAGE_MESSAGES, PAGE_BYTES = 500, 1024 * 1024
SEQUENCE_HEADER, ENTRY_HEADER = "Wheel-Sequence", "Wheel-Entry"
TOO_OLD = "entries. This floor now runs on release 3.0, so upgrade this host. Its file is unharmed."
"""Follows the number in a claim's `ENTRY_HEADER`. A host of release 2.0 stops on it, and shows it.

That release checks no protocol, so it would follow today's entries in part, and could then take over under its rules.
"""
NO_SUCH_MESSAGE = 10037
APPEND_S = 20
"""Long enough for the servers to elect a new leader."""
REPLICA_TRIES = 10
"""The servers pick a replica at random for each read."""


class Stored(NamedTuple):
    sequence: int
    subject: str
    chunk: Chunk | None  # None where it is not at the sequence that its writer named, and so does not count.
    entry: int | None  # The last entry that the stream holds whole up to here. Release 1.0 did not say.

    @property
    def mark(self) -> str:
        return id_of(self.chunk) if self.chunk else ""


class Trimmed(Exception):
    """The message that was asked for has been deleted, because the hosts hold it in their archives."""

    def __init__(self, trim: Trim) -> None:
        self.trim = trim


def id_of(chunk: Chunk) -> str:
    """An id that tells this message from any other, in any stream."""
    return f"{chunk.payload_id}-{chunk.number}"


def _stored(sequence: int, subject: str, headers: Mapping[str, str] | None, data: bytes) -> Stored:
    headers = headers or {}
    chunk = chunk_of(headers, data) if headers.get(SEQUENCE_HEADER) == str(sequence) else None
    entry = int(headers[ENTRY_HEADER].split()[0]) if chunk and ENTRY_HEADER in headers else None
    return Stored(sequence, subject, chunk, entry)


class Stream:
    """The floor's record on the servers.

    Every call raises Unreachable when the servers have no answer. All but `read` are answered by their leader.
    """

    def __init__(self, bus: Bus) -> None:
        self._bus = bus
        self._timeout_s = bus.credentials.lease_s / 2

    def _js(self, client: Client) -> JetStreamContext:
        return client.jetstream(timeout=self._timeout_s)

    def ensure(self) -> None:
        config = api.StreamConfig(
            name=subjects.STREAM,
            subjects=[subjects.JOURNAL],
            storage=api.StorageType.FILE,
            num_replicas=self._bus.credentials.replicas,
            discard=api.DiscardPolicy.NEW,  # When the disk is full, refuse to write rather than forget.
            deny_delete=True,
            allow_direct=True,
        )

        async def create(client: Client) -> None:
            try:
                await self._js(client).stream_info(subjects.STREAM)
            except NotFoundError:
                await self._js(client).add_stream(config)

        self._bus.run(create)

    def info(self) -> api.StreamInfo:
        return self._bus.run(lambda client: self._js(client).stream_info(subjects.STREAM))

    def limit_bytes(self) -> int | None:
        """How much each server may store, or None if the site's configuration does not say."""
        limit = self._bus.run(lambda client: self._js(client).account_info()).limits.max_storage
        return limit // self._bus.credentials.replicas if limit > 0 else None

    def last_sequence(self) -> int:
        return self.info().state.last_seq

    def at(self, sequence: int) -> Stored | None:
        return self._get(sequence, None)

    def last_claim(self) -> Stored | None:
        return self._get(None, subjects.CLAIMS)

    def last_trim(self) -> Trim | None:
        found = self._get(None, subjects.TRIMS)
        return msgspec.json.decode(found.chunk.data, type=Trim) if found and found.chunk else None

    def _get(self, sequence: int | None, subject: str | None) -> Stored | None:
        async def get(client: Client) -> Stored | None:
            try:
                found = await self._js(client).get_msg(subjects.STREAM, sequence, subject)
            except NotFoundError as error:
                if error.err_code == NO_SUCH_MESSAGE:
                    return None
                raise
            return _stored(found.seq or 0, found.subject or "", found.headers, found.data or b"")

        return self._bus.run(get)

    def holds(self, position: Position) -> bool:
        """Whether this is a place in this stream. The leader's own copy of the message may be damaged."""
        there = self.at(position.sequence)
        if there is None and position.sequence <= self.last_sequence():
            with suppress(Trimmed):
                there = next(iter(self._read_from_any_replica(position.sequence - 1)), None)
        return there is not None and there.mark == position.mark

    def read(self, after: int) -> list[Stored]:
        """The next page, or Trimmed. Any replica may answer, so the page can end short of the stream's end."""
        found = self._page(after)
        if not found or found[0].sequence == after + 1:
            return _unbroken(found, after)
        if page := self._read_from_any_replica(after):
            return page
        if self._bus.credentials.replicas == 1:
            raise NetworkError(f"The stream has lost message {after + 1:,}. See Recovery in docs/operations.md.")
        # A server that has it may be down, or may not be answering reads yet.
        raise Unreachable(
            f"no server that answers has message {after + 1:,}. If that lasts, see Recovery in docs/operations.md"
        )

    def _read_from_any_replica(self, after: int) -> list[Stored]:
        """A server passes over a message whose checksum is wrong, but the other servers still have it."""
        if (trim := self.last_trim()) and trim.position.sequence > after + 1:
            raise Trimmed(trim)
        for _ in range(REPLICA_TRIES if self._bus.credentials.replicas > 1 else 1):
            if page := _unbroken(self._page(after), after):
                return page
        return []

    def _page(self, after: int) -> list[Stored]:
        """A batched direct get, which nats-py has no call for. Unlike a consumer, it leaves no state on a server."""
        request = msgspec.json.encode({"seq": after + 1, "batch": PAGE_MESSAGES, "max_bytes": PAGE_BYTES})

        async def page(client: Client) -> list[Stored]:
            inbox = await client.subscribe(client.new_inbox())
            found: list[Stored] = []
            try:
                await client.publish(f"$JS.API.DIRECT.GET.{subjects.STREAM}", request, reply=inbox.subject)
                while True:
                    message = await inbox.next_msg(self._timeout_s)
                    headers = message.headers or {}
                    if status := headers.get(api.Header.STATUS):
                        if status in ("204", "404"):
                            return found
                        raise Unreachable(f"the stream cannot be read (status {status})")
                    found.append(_stored(int(headers["Nats-Sequence"]), headers["Nats-Subject"], headers, message.data))
            finally:
                await inbox.unsubscribe()

        return self._bus.run(page)

    def append(self, subject: str, chunk: Chunk, after: int, give_up: threading.Event, entry: int = 0) -> bool:
        """Store `chunk` straight after sequence `after`. Returns False if another message has that place.

        Trying again is safe, since only one message can have it. After Unreachable, this one still might.
        """
        headers = {
            **chunk.headers(),
            api.Header.EXPECTED_LAST_SEQUENCE.value: str(after),
            SEQUENCE_HEADER: str(after + 1),
            ENTRY_HEADER: f"{entry} {TOO_OLD}" if subject == subjects.CLAIMS else str(entry),
        }
        deadline = time.monotonic() + APPEND_S
        while True:
            try:
                ack = self._bus.run(lambda client: self._js(client).publish(subject, chunk.data, headers=headers))
                if ack.seq == after + 1:
                    return True
                failure = Unreachable("the stream stored a message out of its place")
            except Unreachable as error:
                failure = error
            with suppress(Unreachable):
                if there := self.at(after + 1):
                    return there.mark == id_of(chunk)
                if self.last_sequence() > after + 1:  # It has been trimmed since this host last wrote.
                    return False
            if isinstance(failure, StoreFull) or time.monotonic() > deadline or give_up.wait(RETRY_S):
                raise failure

    def delete_commits_before(self, sequence: int) -> None:
        """Claims and trims are kept, since they are small and say who leads and where the stream starts."""
        self._bus.run(lambda client: self._js(client).purge_stream(subjects.STREAM, sequence, subjects.COMMITS))


def _unbroken(page: list[Stored], after: int) -> list[Stored]:
    return [stored for sequence, stored in enumerate(page, after + 1) if stored.sequence == sequence]
