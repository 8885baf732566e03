"""One host's spell as the active one."""

import threading
import time
from collections.abc import Sequence

from terminal.host.engine import Engine
from terminal.journal.entries import Commit, Entry
from terminal.network import subjects
from terminal.network.bus import Bus
from terminal.network.errors import NetworkError, Unreachable
from terminal.network.messages import Pulse, pack
from terminal.network.parcels import PART_BYTES
from terminal.network.replica import Position, Replica
from terminal.network.stream import APPEND_S, Stream

PULSE_S = 0.25


class Term:
    """The pulses only keep a standby from claiming. What keeps two hosts from both writing is the stream."""

    def __init__(self, engine: Engine, bus: Bus, stream: Stream, replica: Replica, claim: Position) -> None:
        self._engine, self._bus, self._stream, self._replica, self.claim = engine, bus, stream, replica, claim
        self.over = threading.Event()
        self.why_over = ""
        self.trouble: str | None = None  # Why it has had no word from the stream for a whole lease.
        self._head = engine.inspect(lambda _: engine.ledger.journal.head())
        self._pulsing = threading.Lock()
        self._pulses = threading.Thread(target=self._keep_pulsing, name="pulse", daemon=True)

    def begin(self) -> None:
        self._pulses.start()

    def end(self, why: str) -> None:
        self.why_over = self.why_over or why
        self.over.set()

    def close(self) -> None:
        """Saying so spares the standby and the desks the wait for the lease."""
        self.end("it was told to stop")
        self._pulses.join()
        self._engine.inspect(lambda _: self._pulse(leaving=True))  # After any commit that is under way.

    def is_sound(self) -> bool:
        if not self.over.is_set() and not self._replica.is_in_step():
            self.end("its floor file failed to store a commit")
        return not self.over.is_set()

    def replicate(self, commit: Commit) -> None:
        if self.over.is_set():
            raise unconfirmed(self.why_over)
        try:
            self._replica.replicate(commit, self.over)
        except BaseException as error:
            self.end(str(error) or "it was interrupted")
            if isinstance(error, Unreachable):
                raise unconfirmed(str(error)) from error
            raise
        if commit.entries:
            self._pulse(commit.entries)

    def _keep_pulsing(self) -> None:
        """Without the engine's lock, so that a long import does not look like a death."""
        confirmed_at = time.monotonic()
        while not self.over.is_set():
            try:
                latest = self._stream.last_claim()
            except Unreachable as error:
                self._bear_silence(time.monotonic() - confirmed_at, str(error))
            else:
                confirmed_at, self.trouble = time.monotonic(), None
                if latest and latest.mark == self.claim.mark:
                    self._pulse()
                else:
                    self.end("another host has taken over")
            self.over.wait(PULSE_S)

    def _bear_silence(self, silent_s: float, why: str) -> None:
        """A host that is cut off cannot learn that it was deposed, and would keep its FIX clients from the next one."""
        if silent_s > APPEND_S:
            self.end(why)
        elif silent_s > self._bus.credentials.lease_s:
            self.trouble = why

    def _pulse(self, entries: Sequence[Entry] = (), *, leaving: bool = False) -> None:
        """A large commit is left for the desks to fetch, each at its own pace."""
        is_small = sum(len(entry.command) + len(entry.events) for entry in entries) < PART_BYTES
        with self._pulsing:
            if entries:
                self._head = (entries[-1].entry, entries[-1].hash)
            name, claim, sent = self._bus.credentials.name, self.claim, list(entries) if is_small else []
            pulse = Pulse(name, claim.sequence, claim.mark, *self._head, self._engine.clock(), sent, leaving)
            self._bus.send(subjects.PULSES, pack(pulse))


def unconfirmed(why: str) -> NetworkError:
    return NetworkError(f"The stream did not confirm this: {why}. Check the log before sending it again.")
