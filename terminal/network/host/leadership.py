"""What a host does from the moment it becomes active until it steps down: it replicates and sends heartbeats."""

import threading
import time

from terminal.host.engine import Engine
from terminal.journal.entries import Commit
from terminal.network import subjects
from terminal.network.bus import Bus
from terminal.network.encryption import KeyPair
from terminal.network.errors import NetworkError, Unreachable
from terminal.network.host.capacity import NoRoom
from terminal.network.host.stream import APPEND_S, Stream
from terminal.network.host.stream_messages import Position
from terminal.network.host.writer import Writer
from terminal.network.messages import PROTOCOL, Heartbeat, pack

HEARTBEAT_S = 0.25


class Leadership:
    """One spell as the active host.

    Heartbeats only keep a standby from taking over. It is the stream that keeps two hosts from both writing.
    """

    def __init__(self, engine: Engine, bus: Bus, stream: Stream, writer: Writer, claim: Position) -> None:
        self._engine, self._bus, self._stream, self._writer, self.claim = engine, bus, stream, writer, claim
        self.over = threading.Event()
        self.why_over = ""
        self.trouble: str | None = None  # Why it has had no word from the stream for a whole lease.
        self.keys = KeyPair()
        self._heartbeats = threading.Thread(target=self._send_heartbeats, name="heartbeat", daemon=True)

    def begin(self) -> None:
        self._heartbeats.start()

    def end(self, why: str) -> None:
        self.why_over = self.why_over or why
        self.over.set()

    def close(self) -> None:
        """Send a last heartbeat, so that the standby and the desks need not wait for the lease to run out."""
        self.end("it was told to stop")
        self._heartbeats.join()
        self._engine.inspect(lambda _: self._heartbeat(leaving=True))  # After any commit that is under way.

    def warning(self) -> str | None:
        return self._writer.capacity.warning()

    def is_sound(self) -> bool:
        if not self.over.is_set() and not self._writer.is_in_step():
            self.end("its floor file failed to store a commit")
        return not self.over.is_set()

    def replicate(self, commit: Commit) -> None:
        if self.over.is_set():
            raise unconfirmed(self.why_over)
        try:
            self._writer.replicate(commit, self.over)
        except NoRoom:
            raise
        except BaseException as error:
            self.end(str(error) or "it was interrupted")
            if isinstance(error, Unreachable):
                raise unconfirmed(str(error)) from error
            raise

    def _send_heartbeats(self) -> None:
        """This never takes the engine's lock, so that a long import is not mistaken for a dead host."""
        confirmed_at = time.monotonic()
        while not self.over.is_set():
            try:
                latest = self._stream.last_claim()
            except Unreachable as error:
                self._note_silence(time.monotonic() - confirmed_at, str(error))
            else:
                confirmed_at, self.trouble = time.monotonic(), None
                if latest and latest.mark == self.claim.mark:
                    self._heartbeat()
                else:
                    self.end("another host has taken over")
            self.over.wait(HEARTBEAT_S)

    def _note_silence(self, silent_s: float, why: str) -> None:
        """A host that is cut off cannot learn that it was deposed, and would keep its FIX clients from the next one."""
        if silent_s > APPEND_S:
            self.end(why)
        elif silent_s > self._bus.credentials.lease_s:
            self.trouble = why

    def _heartbeat(self, *, leaving: bool = False) -> None:
        name, claim = self._bus.credentials.name, self.claim
        heartbeat = Heartbeat(name, claim.sequence, claim.mark, self._engine.now(), self.keys.public, leaving, PROTOCOL)
        self._bus.send(subjects.HEARTBEATS, pack(heartbeat))


def unconfirmed(why: str) -> NetworkError:
    return NetworkError(f"The stream did not confirm this: {why}. Check the log before sending it again.")
