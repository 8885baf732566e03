"""The active host's answers to desks."""

import logging
import threading
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

from terminal.desk.desk import Control
from terminal.errors import Cancelled, FloorFileError
from terminal.floor.refusal import Refusal
from terminal.host.engine import Engine
from terminal.network import subjects
from terminal.network.bus import Bus
from terminal.network.encryption import desk_key_of
from terminal.network.host.callers import Callers, KnownCaller, RemoteSession
from terminal.network.host.jobs import CallInHand
from terminal.network.host.leadership import Leadership
from terminal.network.host.scheduler import Scheduler
from terminal.network.messages import (
    LARGEST_CALL_BYTES,
    PROTOCOL,
    Ask,
    Call,
    Cancel,
    LogIn,
    LogOut,
    Poll,
    Refused,
    Reply,
    Request,
    Submit,
    UseControl,
    decode_control,
    encode_outcomes,
    pack,
    unpack,
)
from terminal.views import wire
from terminal.views.queries import Board, GetBoard, Query

THREADS = {"commands": 32, "logins": 2, "queries": 3, "heavy queries": 2}
"""Each kind of call has threads of its own, so that a report never stands in front of an order."""
MOST_CHANNELS_A_LOGIN, MOST_WAITING_A_DESK = 32, 64

_Read = Query[Any] | Control[Any] | Refusal | None

log = logging.getLogger(__name__)


class Service:
    """Answers desks' calls.

    It lasts while the host is active. Calls are taken in on the bus's thread, and worked on elsewhere.
    """

    def __init__(self, engine: Engine, bus: Bus, leadership: Leadership, *, logins_required: bool) -> None:
        self._bus, self._leadership = bus, leadership
        self._pools = {kind: ThreadPoolExecutor(threads, kind) for kind, threads in THREADS.items()}
        self._updates = Scheduler("updates")
        self._lock = threading.Lock()
        self._callers = Callers(engine, leadership.keys, self._updates, logins_required=logins_required)
        self._waiting: dict[str, int] = {}
        self._closed = False
        self._stop_listening = [
            bus.listen(
                subjects.calls("*", leadership.claim.mark, role), partial(self._receive, role), LARGEST_CALL_BYTES
            )
            for role in ("desk", "host")
        ]

    def close(self) -> None:
        """Stop answering. Commands under way are finished. The desks take the rest to the next host."""
        for stop in self._stop_listening:
            stop()
        with self._lock:
            self._closed = True
            callers = self._callers.all()
        for pool in self._pools.values():
            pool.shutdown(cancel_futures=True)
        self._updates.close()
        for caller in callers:
            caller.polls.close()

    def _receive(self, role: str, subject: str, payload: bytes) -> None:
        desk, key = subjects.caller_of(subject), desk_key_of(payload)
        if key is None:
            return
        with self._lock:
            caller = self._callers.find(desk, key, at_host=role == "host")
            plain = caller.cipher.decrypt(payload) if caller else None
            if self._closed or caller is None or plain is None or (call := unpack(plain, Call)) is None:
                return
            self._callers.keep(caller)
            if isinstance(call.request, LogOut):
                self._callers.drop(caller)
            else:
                self._take_in(caller, call)

    def _take_in(self, caller: KnownCaller, call: Call) -> None:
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
        job = caller.jobs[call.channel] = CallInHand(call, partial(self._send, caller))
        self._waiting[caller.desk] = self._waiting.get(caller.desk, 0) + 1
        query = _read(request)
        work = partial(self._work, caller, job, call, query)
        if isinstance(request, Poll):
            self._updates.submit(work)
        elif isinstance(query, Query | Control) and query.heavy:
            self._pools["heavy queries"].submit(work)
        else:
            self._pools[{Submit: "commands", LogIn: "logins"}.get(type(request), "queries")].submit(work)

    def _send(self, caller: KnownCaller, answer: Reply) -> None:
        self._bus.send(subjects.answers(caller.desk), caller.cipher.encrypt(pack(answer)))

    def _work(self, caller: KnownCaller, job: CallInHand, call: Call, query: _Read) -> None:
        answer = job.new_answer()
        try:
            if call.protocol != PROTOCOL:
                raise FloorFileError("wheel-terminal is of another release than at this desk. Upgrade this desk.")
            caller.remote.resume(call.login)
            if isinstance(call.request, Poll):
                caller.polls.poll(job)
                return
            self._fill_in(answer, caller.remote, job, call, query)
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

    def _fill_in(self, answer: Reply, remote: RemoteSession, job: CallInHand, call: Call, query: _Read) -> None:
        def progress(stage: str, done: int, total: int) -> bool:
            return job.progress(stage, done, total) and not self._closed

        request = call.request
        if isinstance(query, Refusal):
            raise query
        if isinstance(query, Control):
            answer.body = wire.encode(remote.session.control(query, progress))
            return
        if query is not None and isinstance(request, Ask):
            result = remote.ask(query, progress, firm_only=request.firm_only)
            answer.body = wire.encode(result)
            if isinstance(result, Board) and result.scope.everything:
                answer.warning = self._leadership.warning()
            return
        if isinstance(request, LogIn):
            remote.session.log_in(request.member, request.passphrase)
            answer.body = wire.encode(remote.ask(GetBoard(), progress))
        elif isinstance(request, Submit):
            total = len(request.commands)
            outcomes = remote.submit(
                f"{call.channel}.{call.number}", request, lambda done: progress("Applying", done, total)
            )
            answer.body = encode_outcomes(outcomes)
        answer.login = remote.login()


def _read(request: Request) -> _Read:
    try:
        if isinstance(request, UseControl):
            return decode_control(request.control)
        return wire.decode_query(request.query) if isinstance(request, Ask) else None
    except Refusal as refusal:
        return refusal
