"""The active host's answers to desks."""

import logging
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from typing import Any

from terminal.errors import Cancelled, FloorFileError
from terminal.floor.refusal import Refusal
from terminal.host.engine import Engine
from terminal.host.login import checker_for
from terminal.host.session import Session
from terminal.network import subjects
from terminal.network.bus import Bus
from terminal.network.encryption import Cipher, caller_id, desk_key_of
from terminal.network.host.jobs import ABANDONED_S, Job
from terminal.network.host.leadership import Leadership
from terminal.network.host.old_desks import answer_to_old_desk
from terminal.network.host.polls import Polls
from terminal.network.host.sessions import RemoteSession
from terminal.network.messages import (
    LARGEST_CALL_BYTES,
    Answer,
    Ask,
    Call,
    Cancel,
    LogIn,
    LogOut,
    Poll,
    Refused,
    Submit,
    encode_outcomes,
    pack,
    unpack,
)
from terminal.queries import Board, Query, wire

THREADS = {"commands": 32, "logins": 2, "queries": 3, "heavy queries": 2, "updates": 1}
"""Each kind of call has threads of its own, so that a report never stands in front of an order."""
MOST_LOGINS_A_DESK, MOST_CHANNELS_A_LOGIN, MOST_WAITING_A_DESK = 64, 32, 64
IDLE_S = 2 * ABANDONED_S

log = logging.getLogger(__name__)


class _Caller:
    """What the host keeps for one key pair. It can be dropped at any time, since each call carries its login."""

    def __init__(self, desk: str, cipher: Cipher, session: RemoteSession, polls: Polls) -> None:
        self.desk, self.cipher, self.session, self.polls = desk, cipher, session, polls
        self.jobs: dict[str, Job] = {}  # The latest of each channel.
        self.heard_at = time.monotonic()


class Service:
    """Lasts while the host is active. Calls are taken in on the bus's thread, and worked on elsewhere."""

    def __init__(self, engine: Engine, bus: Bus, leadership: Leadership, *, logins_required: bool) -> None:
        self._engine, self._bus, self._leadership, self._logins_required = engine, bus, leadership, logins_required
        self._checker = checker_for(engine)
        self._pools = {kind: ThreadPoolExecutor(threads, kind) for kind, threads in THREADS.items()}
        self._lock = threading.Lock()
        self._callers: dict[str, dict[bytes, _Caller]] = {}  # By desk, and then by key.
        self._waiting: dict[str, int] = {}
        self._swept_at = time.monotonic()
        self._closed = False
        self._stop_listening = [
            bus.listen(
                subjects.calls("*", leadership.claim.mark, role), partial(self._receive, role), LARGEST_CALL_BYTES
            )
            for role in ("desk", "host")
        ]

    def close(self) -> None:
        """Commands under way are finished. The desks take the rest to the next host."""
        for stop in self._stop_listening:
            stop()
        with self._lock:
            self._closed = True
            callers = [caller for each in self._callers.values() for caller in each.values()]
        for pool in self._pools.values():
            pool.shutdown(cancel_futures=True)
        for caller in callers:
            caller.polls.close()

    def _receive(self, role: str, subject: str, payload: bytes) -> None:
        desk, key = subjects.caller_of(subject), desk_key_of(payload)
        if key is None:
            if answer := answer_to_old_desk(payload, self._leadership.claim.mark):
                self._bus.send(subjects.answers(desk), answer)
            return
        with self._lock:
            callers = self._callers.setdefault(desk, {})
            caller = callers.get(key) or self._new_caller(desk, key, at_host=role == "host")
            plain = caller.cipher.decrypt(payload) if caller else None
            if self._closed or caller is None or plain is None or (call := unpack(plain, Call)) is None:
                return
            callers[key], caller.heard_at = caller, time.monotonic()
            if isinstance(call.request, LogOut):
                self._drop(callers, key)
            else:
                self._take_in(caller, call)
            self._drop_idle(callers)

    def _new_caller(self, desk: str, key: bytes, *, at_host: bool) -> _Caller | None:
        try:
            cipher = self._leadership.keys.with_desk(key, desk)
        except ValueError:
            return None
        session = Session(self._engine, self._checker, at_host=at_host, open_to_all=not self._logins_required)
        polls = Polls(session, partial(self._later, "updates"))
        return _Caller(desk, cipher, RemoteSession(self._engine, session, caller_id(desk, key)), polls)

    def _drop(self, callers: dict[bytes, _Caller], key: bytes) -> None:
        caller = callers.pop(key)
        for job in caller.jobs.values():
            job.is_cancelled = True
        self._later("updates", caller.polls.close)

    def _drop_idle(self, crowded: dict[bytes, _Caller]) -> None:
        """Desks that were killed never log out. One desk's many key pairs crowd out only its own, logged in last."""
        if len(crowded) > MOST_LOGINS_A_DESK:
            by_worth = {key: (bool(each.session.session.user), each.heard_at) for key, each in crowded.items()}
            self._drop(crowded, min(by_worth, key=by_worth.__getitem__))
        if (now := time.monotonic()) > self._swept_at + IDLE_S:
            self._swept_at = now
            for callers in self._callers.values():
                for key in [key for key, caller in callers.items() if now > caller.heard_at + IDLE_S]:
                    self._drop(callers, key)

    def _take_in(self, caller: _Caller, call: Call) -> None:
        """A call is worked on once. A late second try of one that was refused could otherwise be accepted."""
        request, latest = call.request, caller.jobs.get(call.channel)
        if latest and call.number <= latest.number:
            if call.number == latest.number and isinstance(request, Cancel):
                latest.is_cancelled = True
            elif call.number == latest.number:
                latest.asked_again()
            return
        is_over_limit = self._waiting.get(caller.desk, 0) >= MOST_WAITING_A_DESK or (
            latest is None and len(caller.jobs) >= MOST_CHANNELS_A_LOGIN
        )
        if is_over_limit or isinstance(request, Cancel):
            return
        job = caller.jobs[call.channel] = Job(call, partial(self._send, caller))
        self._waiting[caller.desk] = self._waiting.get(caller.desk, 0) + 1
        query: Query[Any] | Refusal | None = None
        if isinstance(request, Ask):
            try:
                query = wire.decode_query(request.query)
            except Refusal as refusal:
                query = refusal
        kind = {Submit: "commands", LogIn: "logins", Poll: "updates"}.get(type(request), "queries")
        self._later(
            "heavy queries" if isinstance(query, Query) and query.heavy else kind,
            partial(self._work, caller, job, call, query),
        )

    def _later(self, kind: str, work: Callable[[], None]) -> None:
        with suppress(RuntimeError):  # The service is closing.
            self._pools[kind].submit(work)

    def _send(self, caller: _Caller, answer: Answer) -> None:
        self._bus.send(subjects.answers(caller.desk), caller.cipher.encrypt(pack(answer)))

    def _work(self, caller: _Caller, job: Job, call: Call, query: Query[Any] | Refusal | None) -> None:
        answer = job.new_answer()
        try:
            caller.session.resume(call.login)
            if isinstance(call.request, Poll):
                caller.polls.poll(job)
                return
            self._fill_in(answer, caller.session, job, call, query)
        except Refusal as refusal:
            answer.refused = Refused.of(refusal)
        except Cancelled:
            answer.cancelled = True
        except FloorFileError as error:
            answer.failure = f"On the host: {error}"
        except Exception:
            log.exception("A call from %s failed.", caller.desk)
            answer.failure = "Something unexpected went wrong on the host. Check the log before sending this again."
        finally:
            with self._lock:
                self._waiting[caller.desk] -= 1
        # If this host has just been deposed, only the next can say whether the stream took a command.
        if not (answer.failure or answer.cancelled) or (self._leadership.is_sound() and not self._closed):
            job.finish(answer)

    def _fill_in(
        self, answer: Answer, remote: RemoteSession, job: Job, call: Call, query: Query[Any] | Refusal | None
    ) -> None:
        def progress(stage: str, done: int, total: int) -> bool:
            return job.progress(stage, done, total) and not self._closed

        request = call.request
        if isinstance(query, Refusal):
            raise query
        if query is not None:
            result = remote.session.ask(query, progress)
            answer.body = wire.encode(result)
            if isinstance(result, Board) and result.scope.everything:
                answer.warning = self._leadership.warning()
            return
        if isinstance(request, LogIn):
            remote.session.log_in(request.member, request.passphrase)
        elif isinstance(request, Submit):
            total = len(request.commands)
            outcomes = remote.submit(
                f"{call.channel}.{call.number}", request, lambda done: progress("Applying", done, total)
            )
            answer.body = encode_outcomes(outcomes)
        answer.login = remote.login()
