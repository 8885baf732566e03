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
from terminal.network.errors import NetworkError, Unreachable

PAGE_MESSAGES, PAGE_BYTES = 500, 4 * 1024 * 1024
SEQUENCE_HEADER = "Wheel-Sequence"
NO_SUCH_MESSAGE = 10037
APPEND_S = 20
"""Long enough for the servers to elect a new leader."""


class Stored(NamedTuple):
    sequence: int
    subject: str
    chunk: Chunk | None  # None where it is not at the sequence that its writer named, and so does not count.

    @property
    def mark(self) -> str:
        return id_of(self.chunk) if self.chunk else ""


def id_of(chunk: Chunk) -> str:
    """An id that tells this message from any other, in any stream."""
    return f"{chunk.payload_id}-{chunk.number}"


def _stored(sequence: int, subject: str, headers: Mapping[str, str] | None, data: bytes) -> Stored:
    in_place = (headers or {}).get(SEQUENCE_HEADER) == str(sequence)
    return Stored(sequence, subject, chunk_of(headers, data) if in_place else None)


class Stream:
    """Every call raises Unreachable when the servers have no answer. All but `read` are answered by their leader."""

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
            deny_purge=True,
            allow_direct=True,
        )

        async def create(client: Client) -> None:
            try:
                await self._js(client).stream_info(subjects.STREAM)
            except NotFoundError:
                await self._js(client).add_stream(config)

        self._bus.run(create)

    def last_sequence(self) -> int:
        return self._bus.run(lambda client: self._js(client).stream_info(subjects.STREAM)).state.last_seq

    def at(self, sequence: int) -> Stored | None:
        return self._get(sequence, None)

    def last_claim(self) -> Stored | None:
        return self._get(None, subjects.CLAIMS)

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

    def read(self, after: int) -> list[Stored]:
        """The next page. Any replica may answer, so it can end short of the stream's end.

        A batched direct get, which nats-py has no call for. Unlike a consumer, it leaves no state on a server to lose.
        """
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

        found = self._bus.run(page)
        if found and found[0].sequence != after + 1:
            raise NetworkError(f"The stream has lost message {after + 1:,}. See Recovery in docs/network.md.")
        return [stored for sequence, stored in enumerate(found, after + 1) if stored.sequence == sequence]

    def append(self, subject: str, chunk: Chunk, after: int, give_up: threading.Event) -> bool:
        """Store `chunk` straight after sequence `after`. False if another message has that place.

        Trying again is safe, since only one message can have it. After Unreachable, this one still might.
        """
        headers = {
            **chunk.headers(),
            api.Header.EXPECTED_LAST_SEQUENCE.value: str(after),
            SEQUENCE_HEADER: str(after + 1),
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
            if time.monotonic() > deadline or give_up.wait(RETRY_S):
                raise failure
