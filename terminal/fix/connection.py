"""Runs one session over its socket. A slow client delays only itself."""

import asyncio
import threading
import time
from contextlib import closing
from datetime import date

from terminal.fix.codec import Parser, TooMuchInput
from terminal.fix.disconnect import end_connection, mark_connected
from terminal.fix.dispatcher import Dispatcher, SessionInterest
from terminal.fix.handler import SessionContext
from terminal.fix.logon import Authorization, authorization_of, restored_state
from terminal.fix.message import Message
from terminal.fix.pruning import Pruner
from terminal.fix.publisher import JOURNAL_STEP_ENTRIES
from terminal.fix.session import FixSession
from terminal.fix.store import MessageStore
from terminal.fix.tags import SESSION_TYPES
from terminal.fix.transport import BUFFER_BYTES, Transport
from terminal.floor.floor import Floor
from terminal.host.engine import Engine
from terminal.journal.errors import explained

TICK_S, IDLE_TICK_S = 0.2, 1.0
LOGOUT_WAIT_S = 2
STALL_S = 30
READ_STEP_BYTES = 64 * 1024  # About 400 orders, which is the longest that one client holds the engine.
MAX_WAITING_BYTES = 16 * 1024 * 1024


class Connection:
    """The event loop only moves bytes. Work that may wait for the engine or the disk runs on another thread."""

    def __init__(
        self,
        engine: Engine,
        dispatcher: Dispatcher,
        transport: Transport,
        parser: Parser,
        comp_id: str,
        authorization: Authorization,
    ) -> None:
        self._engine = engine
        self._dispatcher = dispatcher
        self._subscription: SessionInterest | None = None
        self._loop = asyncio.get_running_loop()
        self._parser = parser
        self._held: Message | None = None  # The next message, while it waits for the backlog to be sent.
        self._store = MessageStore(engine, comp_id)
        self._pruner = Pruner(self._store, time.monotonic())
        self._has_ended = False
        self._stepping: int | None = None  # The thread that is reading this client's messages.
        self._stop_by: float | None = None
        self._is_behind = True  # Reports are due that no commit will wake it for.
        self.transport = transport
        self.authorization = authorization

    def stop(self) -> None:
        self._stop_by = time.monotonic() + LOGOUT_WAIT_S
        self.transport.wake()

    async def run(self, logon: Message) -> str | None:
        """Runs the session until it ends. Returns the fault that ended it, or None after a clean end."""
        try:
            with closing(self._store):
                return await self._exchange_messages(await asyncio.to_thread(self._begin, logon))
        finally:
            await asyncio.to_thread(self._end_once)

    async def _exchange_messages(self, session: FixSession) -> str | None:
        transport, outbox, flowed = self.transport, session.outbox, time.monotonic()
        while True:
            has_room = outbox.waiting_bytes < MAX_WAITING_BYTES and not self._held
            data = transport.read(READ_STEP_BYTES) if has_room else b""
            room_bytes = BUFFER_BYTES if transport.writable else 0
            transport.write(await asyncio.to_thread(self._step, session, data, room_bytes, transport.hung_up))
            now = time.monotonic()
            if room_bytes:
                flowed = now
            over = session.ended or (transport.hung_up and (self._held or not transport.has_input))
            if over and (transport.is_lost or not outbox.waiting_bytes):
                return session.fault
            if self._stop_by is not None and now > self._stop_by and (session.logout_sent or transport.hung_up):
                return None
            if not transport.writable and now - flowed > STALL_S:
                return f"It read nothing for {STALL_S} seconds. Its reports are kept for its next logon."
            can_write = transport.writable and (outbox.waiting_bytes or self._is_behind)
            if not (can_write or (transport.has_input and has_room)):
                await transport.wait(self._tick_s(session))

    def _tick_s(self, session: FixSession) -> float:
        """Each look at the timers takes Python's lock from the orders, so a quiet session looks seldom."""
        is_busy = self._stop_by is not None or self._pruner.is_sweeping or not self.transport.writable
        return TICK_S if is_busy or 0 < session.heartbeat.interval_s < 10 * IDLE_TICK_S else IDLE_TICK_S

    def _begin(self, logon: Message) -> FixSession:
        with self._store.in_use():
            end_connection(self._engine, self._store.comp_id)  # In case the last one's end could not be stored.
            self._store.state = restored_state(self._store, logon, self.authorization.client)
            self._subscription = self._dispatcher.subscribe(self._store.comp_id, self.authorization.client, self._wake)
            session = FixSession(self._store, self.authorization, self._subscription, logon, time.monotonic())
        if not session.ended:
            mark_connected(self._engine, self._store.comp_id, self.authorization)
        return session

    def _wake(self) -> None:
        if threading.get_ident() != self._stepping:  # A step goes on to publish what it has itself committed.
            self._loop.call_soon_threadsafe(self.transport.wake)

    def _end_once(self) -> None:
        if subscription := self._subscription:
            self._subscription = None
            self._dispatcher.unsubscribe(subscription)
        if not self._has_ended:
            with explained(self._engine.ledger.name):
                end_connection(self._engine, self._store.comp_id)
            self._has_ended = True

    def _look_at_floor(self, floor: Floor, context: SessionContext) -> Authorization | None:
        state = floor.state
        context.today, context.time_zone = state.day or date.min, state.time_zone
        return authorization_of(floor, self._store.comp_id)

    def _step(self, session: FixSession, data: bytes, room_bytes: int, hung_up: bool) -> bytes:
        now, self._is_behind = time.monotonic(), False
        with self._store.in_use():
            authorization = self._engine.inspect(lambda floor: self._look_at_floor(floor, session.context))
            if authorization != self.authorization and not session.ended:
                session.end(
                    "This logon was revoked." if authorization is None else "This logon was changed. Log on again."
                )
            if not session.ended:
                self._stepping = threading.get_ident()
                self._read(session, data, now)
                self._stepping = None
            # A report is numbered only when it can be sent. Until then it is safe even from a reset of the numbers.
            if room_bytes and not (hung_up or session.logout_sent):
                self._publish_reports(session)
            if not (hung_up or session.logout_sent):
                if self._stop_by is None:
                    session.check_timers(now)
                else:
                    session.send_logout("The gateway is stopping.")
            if not session.logout_sent:
                self._pruner.step(now)
            output = session.outbox.take(room_bytes)
        if session.ended:  # Now, since a client that has stopped reading may hold its socket for a while yet.
            self._end_once()
        if output:
            session.heartbeat.on_sent(now)
        return output

    def _read(self, session: FixSession, data: bytes, now: float) -> None:
        self._parser.feed(data)
        try:
            while not session.ended and (message := self._held or self._parser.next_message()):
                self._held = None
                # Its answer would have to follow the whole backlog, which is made only as fast as it is read.
                if session.publisher.backlog_entries > JOURNAL_STEP_ENTRIES and message.type not in SESSION_TYPES:
                    self._held = message
                    session.heartbeat.on_received(now)
                    break
                session.receive(message, now)
        except TooMuchInput as error:
            session.end(str(error))
        session.application.flush()

    def _publish_reports(self, session: FixSession) -> None:
        is_clogged = session.outbox.waiting_bytes >= BUFFER_BYTES
        if not is_clogged:
            session.publisher.publish_next()
        self._is_behind = is_clogged or bool(self._held or session.publisher.backlog_entries)
