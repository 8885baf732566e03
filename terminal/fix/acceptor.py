"""Accepts TCP connections, checks each one's Logon, and runs one session for each CompID."""

import asyncio
import logging
import socket
import ssl
from concurrent.futures import ThreadPoolExecutor

from terminal.booth_log import public
from terminal.errors import FloorFileError
from terminal.fix.codec import Parser, TooMuchInput, body_of, framed, sending_time
from terminal.fix.connection import Connection
from terminal.fix.controls import ConnectedClient
from terminal.fix.dispatcher import Dispatcher
from terminal.fix.logon import Authorization, LogonRefused, authorization_of, check_password, sender_of
from terminal.fix.message import Message
from terminal.fix.tags import MsgType, Tag
from terminal.fix.transport import BUFFER_BYTES, Transport
from terminal.host.engine import Engine

LOGON_WAIT_S = 10
MAX_AWAITING_LOGON = 64
WRONG_PASSWORD_PAUSE_S = 0.5
HANDOVER_S = 1
WORKERS = 32

log = logging.getLogger(__name__)


class Acceptor:
    """Runs on one event loop. Other threads may read `clients` and `last_fault`, which never change in place."""

    def __init__(self, engine: Engine, listener: socket.socket, tls: ssl.SSLContext | None) -> None:
        self._engine = engine
        self._dispatcher = Dispatcher(engine)
        self._listener = listener
        self._tls = tls
        self._tasks: set[asyncio.Task[None]] = set()
        self._awaiting_logon: dict[asyncio.Task[None], None] = {}  # Not yet logged on, oldest first.
        self._connections: dict[str, tuple[Connection, asyncio.Event]] = {}
        self._password_locks: dict[str, asyncio.Lock] = {}
        self._hashing = asyncio.Lock()
        self.stopping = asyncio.Event()
        self.clients: tuple[ConnectedClient, ...] = ()
        self.last_fault = ""

    async def run(self) -> None:
        loop = asyncio.get_running_loop()
        loop.set_default_executor(ThreadPoolExecutor(WORKERS, "fix"))

        unfollow = await asyncio.to_thread(self._engine.follow, self._dispatcher.on_commit)
        accepting = asyncio.create_task(self._accept())
        await self.stopping.wait()
        for task in (accepting, *self._awaiting_logon):
            task.cancel()
        for connection, _ in self._connections.values():
            connection.stop()
        await asyncio.wait([accepting, *self._tasks])
        unfollow()

    async def _accept(self) -> None:
        self._listener.setblocking(False)
        while True:
            try:
                client_socket, peer = await asyncio.get_running_loop().sock_accept(self._listener)
            except OSError as error:
                self._record_fault(f"A connection could not be taken: {error.strerror}.")
                await asyncio.sleep(1)
                continue
            if (
                len(self._awaiting_logon) >= MAX_AWAITING_LOGON
            ):  # The oldest goes, so that idlers cannot keep a client out.
                oldest = next(iter(self._awaiting_logon))
                del self._awaiting_logon[oldest]
                oldest.cancel()
            task = asyncio.create_task(self._serve(client_socket, peer[0]))
            self._tasks.add(task)
            self._awaiting_logon[task] = None
            task.add_done_callback(self._forget)
            await asyncio.sleep(0)  # The task takes charge of its socket before anything can cancel it.

    def _forget(self, task: asyncio.Task[None]) -> None:
        self._tasks.discard(task)
        self._awaiting_logon.pop(task, None)

    async def _serve(self, client_socket: socket.socket, host: str) -> None:
        transport, parser, logon = Transport(), Parser(), None
        try:
            async with asyncio.timeout(LOGON_WAIT_S):
                await asyncio.get_running_loop().connect_accepted_socket(
                    lambda: transport, client_socket, ssl=self._tls
                )
                client_socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                # Left to itself the system would hide a stopped reader behind megabytes of buffer.
                client_socket.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, BUFFER_BYTES)
                if (logon := await _first_message(transport, parser)) is None:
                    return
                comp_id = sender_of(logon)
                authorization = await self._authenticate(comp_id, logon)
            connection = Connection(self._engine, self._dispatcher, transport, parser, comp_id, authorization)
            await self._run_session(ConnectedClient(comp_id, logon.version, host), connection, logon)
        except LogonRefused as refusal:
            self._record_fault(f"A connection from {host} was refused. {refusal}")
            if logon and refusal.reply:
                transport.write(_logout_before_logon(logon, refusal.reply))
        except TimeoutError:
            self._record_fault(f"A connection from {host} did not log on within {LOGON_WAIT_S} seconds.")
        except ssl.SSLError as error:
            self._record_fault(f"A connection from {host} failed its TLS handshake ({error.reason}).")
        except FloorFileError as error:
            self._record_fault(f"A connection from {host} was dropped. {error}")
        except OSError:
            pass  # It hung up before it had said anything.
        except Exception:
            log.exception("FIX: a connection from %s was dropped by a fault here. All that was stored is safe.", host)
        finally:
            await transport.close()

    async def _authenticate(self, comp_id: str, logon: Message) -> Authorization:
        """Checks one password at a time for each CompID, and pauses after a wrong one. It never locks a CompID out."""
        known = await asyncio.to_thread(self._engine.inspect, lambda floor: authorization_of(floor, comp_id))
        turn = self._password_locks.setdefault(comp_id, asyncio.Lock()) if known else asyncio.Lock()
        await turn.acquire()
        pause_s = WRONG_PASSWORD_PAUSE_S
        try:
            async with self._hashing:  # Each hash takes 64 MB and all of a core.
                authorization = await asyncio.to_thread(check_password, self._engine, comp_id, logon)
            pause_s = 0
        finally:
            asyncio.get_running_loop().call_later(pause_s, turn.release)
        try:
            async with asyncio.timeout(HANDOVER_S):  # The client may have redialled before we saw it hang up.
                while comp_id in self._connections:
                    await self._connections[comp_id][1].wait()
        except TimeoutError:
            raise LogonRefused(f"{comp_id} is already logged on.") from None
        return authorization

    async def _run_session(self, client: ConnectedClient, connection: Connection, logon: Message) -> None:
        task, over = asyncio.current_task(), asyncio.Event()
        assert task is not None
        self._awaiting_logon.pop(task, None)
        self._connections[client.comp_id] = (connection, over)
        self.clients = (*self.clients, client)
        try:
            if fault := await connection.run(logon):
                self._record_fault(
                    f"{client.comp_id} was logged out. {fault}", f"A client at {client.host} was logged out"
                )
        finally:
            del self._connections[client.comp_id]
            self.clients = tuple(each for each in self.clients if each is not client)
            over.set()

    def _record_fault(self, fault: str, unnamed: str = "") -> None:
        """The booth's log gets only the first sentence, since the rest may repeat what a client sent."""
        if fault != self.last_fault:  # A client that redials every second is logged once.
            log.warning("FIX: %s", fault, extra=public(f"FIX: {unnamed or fault.partition('. ')[0]}"))
        self.last_fault = fault


async def _first_message(transport: Transport, parser: Parser) -> Message | None:
    while True:
        parser.feed(transport.read(BUFFER_BYTES))
        try:
            if message := parser.next_message():
                return message
        except TooMuchInput as error:
            raise LogonRefused(str(error)) from None
        if parser.garbage_bytes:
            raise LogonRefused("It sent something other than FIX, or a wrong BodyLength or CheckSum.")
        if not transport.has_input:
            if transport.hung_up:
                return None
            await transport.wait(LOGON_WAIT_S)


def _logout_before_logon(logon: Message, text: str) -> bytes:
    """Explains a refused Logon. A client past MsgSeqNum 1 gets nothing, since this would upset its count of ours."""
    sender = logon.fields.get(Tag.SenderCompID)
    if not sender or logon.fields.get(Tag.MsgSeqNum) != "1":
        return b""
    return framed(logon.version, MsgType.Logout, sender, 1, sending_time(), body_of({Tag.Text: text}))
