"""A NATS connection that threads can use, and that finds another server when it loses one."""

import asyncio
import logging
import random
import re
import ssl
import threading
import time
from collections.abc import Awaitable, Callable, Coroutine
from concurrent.futures import CancelledError
from contextlib import suppress
from itertools import cycle
from typing import Any, TypeVar

from nats.aio.client import Client
from nats.aio.client import __version__ as nats_version
from nats.aio.msg import Msg
from nats.aio.subscription import Subscription
from nats.errors import Error as NatsError
from nats.errors import SecureConnWantedError
from nats.js.errors import NoStreamResponseError

from terminal.network.chunks import CHUNK_BYTES, Reassembler, chunk_of, split
from terminal.network.credentials import Credentials
from terminal.network.errors import NetworkError, StoreFull, Unreachable
from terminal.network.extra import HOW_TO_INSTALL

T = TypeVar("T")
Receiver = Callable[[str, bytes], None]
"""Given a subject and a whole payload, on the bus's own thread: it must not wait."""

NO_SERVER = "no server can be reached"
RETRY_S = 0.1
FIRST_SAFE_CLIENT = (2, 17)
OUT_OF_ROOM, NO_LEADER, NO_STREAM = (10002, 10023, 10047), 10008, 10059  # JetStream's error codes.
FAILURES = (NatsError, OSError)  # A timeout is an OSError.

log = logging.getLogger(__name__)
# asyncio warns of this at every close of a connection that changed to TLS after it opened, as NATS' do.
logging.getLogger("asyncio").addFilter(lambda record: "eof_received() has no effect" not in str(record.msg))


class Bus:
    """The connection to the NATS servers.

    Messages are not buffered while the connection is down, so each is either sent promptly or dropped.
    """

    def __init__(self, credentials: Credentials) -> None:
        # An environment that was upgraded without the extra keeps its old client.
        if tuple(map(int, re.findall(r"\d+", nats_version)[:2])) < FIRST_SAFE_CLIENT:
            raise NetworkError(f"nats-py {nats_version} can connect without TLS, so 2.17 is needed. {HOW_TO_INSTALL}")
        self.credentials = credentials
        self.rejection: str | None = None  # Why a server refused these credentials, or they refused it.
        self._client: Client | None = None
        self._receivers: dict[str, Callable[[Msg], Awaitable[None]]] = {}
        self._subscriptions: dict[str, Subscription] = {}
        self._tasks: set[asyncio.Task[None]] = set()
        self._loop = asyncio.new_event_loop()
        self._closing = asyncio.Event()
        self._closed = False
        self._admitting = threading.Lock()
        self._thread = threading.Thread(target=self._run, name="bus", daemon=True)
        self._thread.start()

    @property
    def connected(self) -> bool:
        client = self._client
        return client is not None and client.is_connected

    @property
    def trouble(self) -> str:
        return self.rejection or NO_SERVER

    def wait_for_server(self, timeout_s: float) -> None:
        deadline = time.monotonic() + timeout_s
        while not (self.connected or self.rejection or time.monotonic() > deadline):
            time.sleep(RETRY_S / 10)

    def close(self) -> None:
        with self._admitting:
            if not self._closed:
                self._closed = True
                self._loop.call_soon_threadsafe(self._closing.set)
        self._thread.join()

    def run(self, work: Callable[[Client], Awaitable[T]]) -> T:
        """Wait for `work`, which must set its own time limit. Raises Unreachable."""

        async def attempt() -> T:
            if self._client is None or not self._client.is_connected:
                raise Unreachable(self.trouble)
            return await work(self._client)

        try:
            with self._admitting:
                if self._closed:
                    raise CancelledError
                future = asyncio.run_coroutine_threadsafe(attempt(), self._loop)
            return future.result()
        except CancelledError:
            raise Unreachable("the connection has been closed") from None
        except FAILURES as error:
            raise _explained(error) from error

    def send(self, subject: str, payload: bytes) -> None:
        """Publish without waiting. The message can be lost, so a caller that needs it to arrive must retry."""

        async def publish() -> None:
            if (client := self._client) is None:
                return
            if len(payload) <= CHUNK_BYTES:
                await client.publish(subject, payload)  # Headers are slow to parse.
                return
            for chunk in split(payload):
                if chunk.number > 1:
                    await client.flush()  # So that a large payload does not shut out the heartbeats.
                await client.publish(subject, chunk.data, headers=chunk.headers())

        self._start(publish)

    def listen(self, subject: str, receiver: Receiver, largest_bytes: int | None = None) -> Callable[[], None]:
        """Subscribe on this connection and every later one. Returns a function that unsubscribes."""
        reassembler = Reassembler(largest_bytes)

        async def receive(message: Msg) -> None:
            chunk = chunk_of(message.headers, message.data)
            if not message.headers:
                receiver(message.subject, message.data)
            elif chunk and (payload := reassembler.add(message.subject, chunk)) is not None:
                receiver(message.subject, payload)

        async def subscribe() -> None:
            self._receivers[subject] = receive
            if self._client:
                self._subscriptions[subject] = await self._client.subscribe(subject, cb=receive)

        async def unsubscribe() -> None:
            del self._receivers[subject]
            if subscription := self._subscriptions.pop(subject, None):
                await subscription.unsubscribe()

        self._start(subscribe)
        return lambda: self._start(unsubscribe)

    def _start(self, work: Callable[[], Coroutine[Any, Any, None]]) -> None:
        async def attempt() -> None:
            with suppress(*FAILURES):
                await work()

        def begin() -> None:
            self._tasks.add(task := self._loop.create_task(attempt()))  # The loop itself holds a task only weakly.
            task.add_done_callback(self._tasks.discard)

        with self._admitting:
            if not self._closed:
                self._loop.call_soon_threadsafe(begin)

    def _run(self) -> None:
        with asyncio.Runner(loop_factory=lambda: self._loop) as runner:
            runner.run(self._until_closed())

    async def _until_closed(self) -> None:
        keeper = asyncio.create_task(self._stay_connected(asyncio.current_task()))
        await self._closing.wait()
        keeper.cancel()
        await asyncio.wait([keeper])

    async def _stay_connected(self, main: object) -> None:
        servers, tls = self.credentials.servers, self.credentials.tls()
        lasting = {main, asyncio.current_task()}
        for server in cycle(random.sample(servers, len(servers))):
            client = Client()
            try:
                await self._connect(client, server, tls)
                while client.is_connected and not self._closing.is_set():
                    await asyncio.sleep(RETRY_S)
            except (*FAILURES, ValueError) as error:
                self.rejection = _rejection(server, error) or self.rejection
            finally:
                await self._let_go(client, lasting)
            if self._closing.is_set():
                return
            await asyncio.sleep(10 * RETRY_S if self.rejection else RETRY_S)

    async def _let_go(self, client: Client, lasting: set[object]) -> None:
        """Closing a broken connection can fail part way, and leave its tasks and requests waiting."""
        self._client = None
        self._subscriptions.clear()
        left_over = asyncio.all_tasks() - lasting
        await asyncio.sleep(0)  # Lets a `listen` that has only just been asked for be noted.
        with suppress(Exception):
            await asyncio.wait_for(client.close(), 0.5)
        for task in left_over:
            task.cancel()

    async def _connect(self, client: Client, server: str, tls: ssl.SSLContext) -> None:
        async def note(error: Exception) -> None:
            log.debug("%s: %r", server, error)

        connecting = client.connect(
            server,
            user=self.credentials.name,
            password=self.credentials.password,
            name=self.credentials.name,
            tls=tls,
            error_cb=note,
            allow_reconnect=False,
            max_reconnect_attempts=1,
            reconnect_time_wait=0,
            ping_interval=max(1, self.credentials.lease_ms // 2000),
        )
        await asyncio.wait_for(connecting, self.credentials.lease_s)
        self._client, self.rejection = client, None
        for subject, receive in list(self._receivers.items()):
            self._subscriptions[subject] = await client.subscribe(subject, cb=receive)


def _explained(error: Exception) -> Unreachable:
    """A failure of NATS in plain words.

    JetStream's own words for these are "insufficient resources" and "temporarily unavailable".
    """
    code = getattr(error, "err_code", None)
    if code in OUT_OF_ROOM:
        return StoreFull("the servers' store is full. Raise its limit with `wheel-terminal network update`")
    if code == NO_STREAM:
        return Unreachable(
            "the servers have no stream, so they were started on an empty store. Stop them, put their data/ folders "
            "back, and start them. If those are lost, restart the hosts, first the one whose file has the most entries"
        )
    if code == NO_LEADER or isinstance(error, NoStreamResponseError):
        return Unreachable("the stream has no leader: too few servers are running, or their stores are full")
    return Unreachable(getattr(error, "description", None) or "the servers do not answer")


def _rejection(server: str, error: Exception) -> str | None:
    if isinstance(error, ssl.SSLCertVerificationError):
        return f"the certificate of {server} is not one that these credentials trust ({error.verify_message})"
    if isinstance(error, SecureConnWantedError):
        return f"{server} does not offer TLS, so nothing was sent to it"
    if "authorization violation" in str(error).lower():
        return f"{server} does not accept these credentials"
    return None
