"""Take connections, and let in those that log on."""

import asyncio
import logging
import socket
import ssl
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

from terminal.desk.engine import Engine
from terminal.fix.conversation import Conversation
from terminal.fix.door import Permit, TurnedAway, check_password, permit_of, sender_of
from terminal.fix.feed import may_concern
from terminal.fix.link import BUFFER_BYTES, Link
from terminal.fix.message import Message
from terminal.fix.outbox import sending_time
from terminal.fix.tags import MsgType, Tag
from terminal.fix.wire import Framer, Overflow, body_of, framed
from terminal.journal.errors import FloorFileError
from terminal.journal.ledger import Outcome

LOGON_WAIT_S = 10
MOST_STRANGERS = 64
GUESS_PAUSE_S = 0.5
HANDOVER_S = 1
WORKERS = 32

log = logging.getLogger(__name__)


class Client(NamedTuple):
    comp_id: str
    version: str
    host: str


class Acceptor:
    """It lives on one event loop. Other threads may read `clients` and `last_fault`, which are replaced whole."""

    def __init__(self, engine: Engine, listener: socket.socket, tls: ssl.SSLContext | None) -> None:
        self._engine = engine
        self._listener = listener
        self._tls = tls
        self._tasks: set[asyncio.Task[None]] = set()
        self._strangers: dict[asyncio.Task[None], None] = {}  # Not yet logged on, oldest first.
        self._conversations: dict[str, tuple[Conversation, asyncio.Event]] = {}
        self._guesses: dict[str, asyncio.Lock] = {}
        self._hashing = asyncio.Lock()
        self.stopping = asyncio.Event()
        self.clients: tuple[Client, ...] = ()
        self.last_fault = ""

    async def run(self) -> None:
        loop = asyncio.get_running_loop()
        loop.set_default_executor(ThreadPoolExecutor(WORKERS, "fix"))

        def told(outcomes: Sequence[Outcome]) -> None:
            if self.clients:
                loop.call_soon_threadsafe(self._stir, outcomes)

        unfollow = await asyncio.to_thread(self._engine.follow, told)
        accepting = asyncio.create_task(self._accept())
        await self.stopping.wait()
        for task in (accepting, *self._strangers):
            task.cancel()
        for conversation, _ in self._conversations.values():
            conversation.stop()
        await asyncio.wait([accepting, *self._tasks])
        unfollow()

    def _stir(self, outcomes: Sequence[Outcome]) -> None:
        for conversation, _ in self._conversations.values():
            if any(may_concern(event, conversation.permit.firm) for outcome in outcomes for event in outcome.events):
                conversation.link.stir()

    async def _accept(self) -> None:
        self._listener.setblocking(False)
        while True:
            try:
                connection, peer = await asyncio.get_running_loop().sock_accept(self._listener)
            except OSError as error:
                self._note(f"A connection could not be taken: {error.strerror}.")
                await asyncio.sleep(1)
                continue
            if len(self._strangers) >= MOST_STRANGERS:  # The oldest goes, so that idlers cannot keep a client out.
                oldest = next(iter(self._strangers))
                del self._strangers[oldest]
                oldest.cancel()
            task = asyncio.create_task(self._serve(connection, peer[0]))
            self._tasks.add(task)
            self._strangers[task] = None
            task.add_done_callback(self._forget)
            await asyncio.sleep(0)  # The task takes charge of its socket before anything can cancel it.

    def _forget(self, task: asyncio.Task[None]) -> None:
        self._tasks.discard(task)
        self._strangers.pop(task, None)

    async def _serve(self, connection: socket.socket, host: str) -> None:
        link, framer, logon = Link(), Framer(), None
        try:
            async with asyncio.timeout(LOGON_WAIT_S):
                await asyncio.get_running_loop().connect_accepted_socket(lambda: link, connection, ssl=self._tls)
                connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                # Left to itself the system would hide a stopped reader behind megabytes of buffer.
                connection.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, BUFFER_BYTES)
                if (logon := await _first_message(link, framer)) is None:
                    return
                comp_id = sender_of(logon)
                permit = await self._admit(comp_id, logon)
            conversation = Conversation(self._engine, link, framer, comp_id, permit)
            await self._converse(Client(comp_id, logon.version, host), conversation, logon)
        except TurnedAway as refusal:
            self._note(f"A connection from {host} was refused. {refusal}")
            if logon and refusal.reply:
                link.write(_farewell(logon, refusal.reply))
        except TimeoutError:
            self._note(f"A connection from {host} did not log on within {LOGON_WAIT_S} seconds.")
        except ssl.SSLError as error:
            self._note(f"A connection from {host} failed its TLS handshake ({error.reason}).")
        except FloorFileError as error:
            self._note(f"A connection from {host} was dropped. {error}")
        except OSError:
            pass  # It hung up before it had said anything.
        except Exception:
            log.exception("FIX: a connection from %s was dropped by a fault here. All that was stored is safe.", host)
        finally:
            await link.close()

    async def _admit(self, comp_id: str, logon: Message) -> Permit:
        """Guesses at one password go one at a time, with a pause. Wrong ones never bar the right one."""
        known = await asyncio.to_thread(self._engine.inspect, lambda floor: permit_of(floor, comp_id))
        turn = self._guesses.setdefault(comp_id, asyncio.Lock()) if known else asyncio.Lock()
        await turn.acquire()
        pause_s = GUESS_PAUSE_S
        try:
            async with self._hashing:  # Each hash takes 64 MB and all of a core.
                permit = await asyncio.to_thread(check_password, self._engine, comp_id, logon)
            pause_s = 0
        finally:
            asyncio.get_running_loop().call_later(pause_s, turn.release)
        try:
            async with asyncio.timeout(HANDOVER_S):  # The client may have redialled before we saw it hang up.
                while comp_id in self._conversations:
                    await self._conversations[comp_id][1].wait()
        except TimeoutError:
            raise TurnedAway(f"{comp_id} is already logged on.") from None
        return permit

    async def _converse(self, client: Client, conversation: Conversation, logon: Message) -> None:
        task, over = asyncio.current_task(), asyncio.Event()
        assert task is not None
        self._strangers.pop(task, None)
        self._conversations[client.comp_id] = (conversation, over)
        self.clients = (*self.clients, client)
        try:
            if fault := await conversation.hold(logon):
                self._note(f"{client.comp_id} was logged out. {fault}")
        finally:
            del self._conversations[client.comp_id]
            self.clients = tuple(each for each in self.clients if each is not client)
            over.set()

    def _note(self, fault: str) -> None:
        if fault != self.last_fault:  # A client that redials every second is logged once.
            log.warning("FIX: %s", fault)
        self.last_fault = fault


async def _first_message(link: Link, framer: Framer) -> Message | None:
    while True:
        framer.feed(link.read(BUFFER_BYTES))
        try:
            if message := framer.next_message():
                return message
        except Overflow as overflow:
            raise TurnedAway(str(overflow)) from None
        if framer.garbage_bytes:
            raise TurnedAway("It sent something other than FIX, or a wrong BodyLength or CheckSum.")
        if not link.has_input:
            if link.hung_up:
                return None
            await link.rest(LOGON_WAIT_S)


def _farewell(logon: Message, text: str) -> bytes:
    """A Logout outside any session. A client in mid-sequence gets none, since it would count it as one of ours."""
    sender = logon.fields.get(Tag.SenderCompID)
    if not sender or logon.fields.get(Tag.MsgSeqNum) != "1":
        return b""
    return framed(logon.version, MsgType.Logout, sender, 1, sending_time(), body_of({Tag.Text: text}))
