"""Carry a session over its link, at the client's pace and at nobody else's cost."""

import asyncio
import time
from contextlib import closing

from terminal.desk.engine import Engine
from terminal.fix.door import Permit, permit_of, restored_state
from terminal.fix.link import BUFFER_BYTES, Link
from terminal.fix.message import Message
from terminal.fix.session import Session
from terminal.fix.store import Store
from terminal.fix.wire import Framer, Overflow

TICK_S = 0.2
LOGOUT_WAIT_S = 2
STALL_S = 30
READ_STEP_BYTES = 32 * 1024  # About 200 orders, which is the longest that one client holds the engine.
FEED_STEP_ENTRIES = 500
MOST_WAITING_BYTES = 16 * 1024 * 1024


class Conversation:
    """The event loop only moves bytes. All that may wait on the engine or the disk is a step on another thread."""

    def __init__(self, engine: Engine, link: Link, framer: Framer, comp_id: str, permit: Permit) -> None:
        self._engine = engine
        self._framer = framer
        self._store = Store(engine, comp_id)
        self._stop_by: float | None = None
        self._is_behind = True  # The journal has entries that the feed has not seen.
        self.link = link
        self.permit = permit

    def stop(self) -> None:
        self._stop_by = time.monotonic() + LOGOUT_WAIT_S
        self.link.stir()

    async def hold(self, logon: Message) -> str | None:
        """Until it ends. Returns the fault that ended it, if any did."""
        with closing(self._store):
            return await self._carry(await asyncio.to_thread(self._begin, logon))

    async def _carry(self, session: Session) -> str | None:
        link, outbox, flowed = self.link, session.outbox, time.monotonic()
        while True:
            has_room = outbox.waiting_bytes < MOST_WAITING_BYTES
            data = link.read(READ_STEP_BYTES) if has_room else b""
            room_bytes = BUFFER_BYTES if link.writable else 0
            link.write(await asyncio.to_thread(self._step, session, data, room_bytes, link.hung_up))
            now = time.monotonic()
            if room_bytes:
                flowed = now
            over = session.ended or (link.hung_up and not link.has_input)
            if over and (link.is_lost or not outbox.waiting_bytes):
                return session.fault
            if self._stop_by is not None and now > self._stop_by and (session.leaving or link.hung_up):
                return None
            if not link.writable and now - flowed > STALL_S:
                return f"It read nothing for {STALL_S} seconds. Its reports are kept for its next logon."
            can_write = link.writable and (outbox.waiting_bytes or self._is_behind)
            if not (can_write or (link.has_input and has_room)):
                await link.rest(TICK_S)

    def _begin(self, logon: Message) -> Session:
        with self._store.in_use():
            self._store.state = restored_state(self._store, logon, self.permit.firm)
            return Session(self._store, logon, time.monotonic())

    def _step(self, session: Session, data: bytes, room_bytes: int, hung_up: bool) -> bytes:
        now, self._is_behind = time.monotonic(), False
        with self._store.in_use():
            permit, head = self._engine.inspect(
                lambda floor: (permit_of(floor, self._store.comp_id), self._engine.ledger.journal.last_entry)
            )
            if permit != self.permit and not session.ended:
                session.end("This logon was revoked." if permit is None else "This logon was changed. Log on again.")
            if not session.ended:
                self._read(session, data, now)
            # A report is numbered only when it can be sent. Until then it is safe even from a reset of the numbers.
            if room_bytes and not (hung_up or session.leaving):
                self._follow(session, head)
            if not (hung_up or session.leaving):
                if self._stop_by is None:
                    session.keep_time(now)
                else:
                    session.leave("The gateway is stopping.")
            output = session.outbox.take(room_bytes)
        if output:
            session.pulse.spoke(now)
        return output

    def _read(self, session: Session, data: bytes, now: float) -> None:
        self._framer.feed(data)
        try:
            while not session.ended and (message := self._framer.next_message()):
                session.receive(message, now)
        except Overflow as overflow:
            session.end(str(overflow))
        session.dealer.settle()

    def _follow(self, session: Session, head: int) -> None:
        state = self._store.state
        if state.told < head and session.outbox.waiting_bytes < BUFFER_BYTES:
            session.feed.catch_up(min(head, state.told + FEED_STEP_ENTRIES))
        self._is_behind = state.told < head
