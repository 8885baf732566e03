"""The active host's answers to desks."""

import logging
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

from terminal.errors import FloorFileError
from terminal.floor.refusal import Refusal
from terminal.host.engine import Engine
from terminal.host.login import checker_for
from terminal.journal.entries import Entry
from terminal.network import subjects
from terminal.network.bus import Bus
from terminal.network.messages import LARGEST_CALL_BYTES, Answer, Call, Fetch, LogIn, Refused, Result, pack, unpack
from terminal.network.sessions import RemoteCaller

WORKERS, MOST_WAITING, MOST_CHANNELS = 32, 256, 1024
FETCH_ENTRIES, FETCH_BYTES = 2000, 1024 * 1024

log = logging.getLogger(__name__)


class Service:
    """Lasts while the host is active. `is_sound` says whether it still is, with a file that matches the stream."""

    def __init__(
        self, engine: Engine, bus: Bus, claim: str, is_sound: Callable[[], bool], *, logins_required: bool
    ) -> None:
        self._engine, self._bus, self._claim, self._is_sound = engine, bus, claim, is_sound
        self._logins_required = logins_required
        self._checker = checker_for(engine)
        self._workers = ThreadPoolExecutor(WORKERS, "call")
        self._lock = threading.Lock()
        self._waiting = 0
        self._closed = False
        self._latest: dict[tuple[str, str], tuple[int, bytes | None]] = {}  # Each channel's last call, and its answer.
        self._stop_listening = bus.listen(subjects.calls("*", claim), self._receive, LARGEST_CALL_BYTES)

    def close(self) -> None:
        """Calls under way are finished. The desks take the rest to the next host."""
        self._stop_listening()
        with self._lock:
            self._closed = True
        self._workers.shutdown(cancel_futures=True)

    def _receive(self, subject: str, payload: bytes) -> None:
        """A call is worked on once. A late second try of one that was refused could otherwise be accepted."""
        desk, call = subjects.caller_of(subject), unpack(payload, Call)
        if call is None:
            return
        with self._lock:
            number, answer = self._latest.get((desk, call.channel), (-1, None))
            if call.number == number and answer:
                self._bus.send(subjects.answers(desk), answer)
            elif call.number > number and self._waiting < MOST_WAITING and not self._closed:
                self._latest.pop((desk, call.channel), None)
                self._latest[desk, call.channel] = (call.number, None)
                if len(self._latest) > MOST_CHANNELS:
                    del self._latest[next(iter(self._latest))]
                self._waiting += 1
                self._workers.submit(self._work, desk, call)

    def _work(self, desk: str, call: Call) -> None:
        answer = Answer(call.channel, call.number, self._claim)
        try:
            self._fill_in(answer, desk, call)
        except Refusal as refusal:
            answer.refused = Refused.of(refusal)
        except FloorFileError as error:
            answer.failure = f"On the host: {error}"
        except Exception:
            log.exception("A call from %s failed.", desk)
            answer.failure = "Something unexpected went wrong on the host. Check the log before sending this again."
        finally:
            with self._lock:
                self._waiting -= 1
        if answer.failure and not self._is_sound():
            return  # Only the next host can say whether the stream took it.
        payload = pack(answer)
        with self._lock:
            if self._latest.get((desk, call.channel)) == (call.number, None):
                if isinstance(call.ask, Fetch):  # Large, and harmless to work out again.
                    del self._latest[desk, call.channel]
                else:
                    self._latest[desk, call.channel] = (call.number, payload)
        self._bus.send(subjects.answers(desk), payload)

    def _fill_in(self, answer: Answer, desk: str, call: Call) -> None:
        if isinstance(call.ask, Fetch):
            answer.entries = self._entries_after(call.ask.after)
            return
        caller = RemoteCaller(self._engine, self._checker, desk, logins_required=self._logins_required)
        if isinstance(call.ask, LogIn):
            caller.log_in(call.ask.member, call.ask.passphrase)
        else:
            answer.results = list(map(Result.of, caller.serve(f"{desk}/{call.channel}/{call.number}", call.ask)))
        answer.login = caller.login()

    def _entries_after(self, after: int) -> list[Entry]:
        entries, size = [], 0
        with self._engine.records() as records:
            for entry in records.entries(after, after + FETCH_ENTRIES):
                entries.append(entry)
                size += len(entry.command) + len(entry.events)
                if size > FETCH_BYTES:
                    break
        return entries
