"""What the active host keeps for each key pair that calls it. Any can be dropped, since each call carries its login."""

import time
from collections.abc import Callable
from itertools import count
from typing import TypeVar

from terminal.floor import commands as c
from terminal.floor.outcome import Outcome
from terminal.floor.parsing import parse_line
from terminal.floor.refusal import Refusal
from terminal.floor.scope import Scope
from terminal.host.engine import Engine
from terminal.host.local_desk import LocalDesk
from terminal.host.login import checker_for
from terminal.journal.entries import Entry
from terminal.network.encryption import Cipher, KeyPair, caller_id
from terminal.network.host.jobs import ABANDONED_S, CallInHand
from terminal.network.host.polls import Polls
from terminal.network.host.scheduler import Scheduler
from terminal.network.messages import LoginProof, Refused, Submit
from terminal.views.answering import answer
from terminal.views.queries import Progress, Query

A = TypeVar("A")
MOST_CALLERS_A_DESK = 64
IDLE_S = 2 * ABANDONED_S


class RemoteSession:
    """One login at a desk, as the host serves it: with the same checks as if it were at the host."""

    def __init__(self, engine: Engine, session: LocalDesk, caller_id: str) -> None:
        self._engine, self.session, self._caller_id = engine, session, caller_id
        self._is_resumed = False

    def resume(self, login: LoginProof | None) -> None:
        """Take up a login that was made on another host. Later calls' proofs may be older than the session's."""
        if not self._is_resumed:
            if login:
                self.session.resume(login.member, login.proof, self._caller_id)
            self._is_resumed = True

    def login(self) -> LoginProof | None:
        user = self.session.user
        return LoginProof(user, self.session.proof(self._caller_id)) if user else None

    def ask(self, query: Query[A], progress: Progress, *, firm_only: bool = False) -> A:
        if query.heavy or not firm_only:
            return self.session.ask(query, progress)
        viewer = self.session.viewer()
        return answer(self._engine, viewer._replace(scope=Scope(firm=viewer.scope.firm)), query, progress)

    def submit(self, call: str, request: Submit, proceed: Callable[[int], bool]) -> list[Outcome]:
        """Apply a call's commands once.

        What an earlier try stored, on any host, is answered from the record. Only what follows it is applied.
        """
        call_id = f"{self._caller_id}/{call}"
        earlier = self._earlier_try(call_id)
        done = max(earlier, default=-1) + 1
        outcomes = [self._as_before(earlier.get(n), each) for n, each in enumerate(request.commands[:done])]
        if done and request.all_or_nothing:  # The rest were applied with them, and stored nothing.
            return outcomes + [Outcome() for _ in request.commands[done:]]
        return outcomes + self.session.submit_all(
            [_parsed(each) for each in request.commands[done:]],
            all_or_nothing=request.all_or_nothing,
            rehearsal=request.rehearsal,
            proceed=proceed if request.can_be_cancelled and not done else None,
            request_ids=(f"{call_id}/{n}" for n in count(done)),
        )

    def _earlier_try(self, call_id: str) -> dict[int, Entry]:
        query = "SELECT * FROM journal WHERE request > ? AND request < ?"
        span = (f"{call_id}/", f"{call_id}0")  # "0" is the character after "/".
        rows = self._engine.inspect(lambda _: self._engine.ledger.journal.execute(query, span).fetchall())
        return {int(str(entry.request).rpartition("/")[2]): entry for entry in map(Entry._make, rows)}

    def _as_before(self, entry: Entry | None, sent: bytes | Refused) -> Outcome:
        """A command that was refused must not succeed now, after those that followed it."""
        command = _parsed(sent)
        if entry:
            outcome = Outcome(entry.decoded_events(), entry=entry.entry, repeated=True, hash=entry.hash)
            return self.session.narrow(outcome, command)
        if isinstance(command, Refusal):
            return Outcome(refusal=command)
        message = "This was not applied, and the answer was lost when the host changed. Enter it again."
        return Outcome(refusal=Refusal("answer_lost", message))


def _parsed(sent: bytes | Refused) -> c.Command | Refusal:
    try:
        # The desk could not read this line. An `entry` of its choosing must not fetch that entry's events.
        return Refusal(sent.reason, sent.message, sent.field) if isinstance(sent, Refused) else parse_line(sent)
    except Refusal as refusal:
        return refusal


class KnownCaller:
    def __init__(self, desk: str, key: bytes, cipher: Cipher, remote: RemoteSession, polls: Polls) -> None:
        self.desk, self.key, self.cipher, self.remote, self.polls = desk, key, cipher, remote, polls
        self.jobs: dict[str, CallInHand] = {}  # The latest of each channel.
        self.heard_at = time.monotonic()


class Callers:
    """The logins that the host is serving. It is for one thread at a time."""

    def __init__(self, engine: Engine, keys: KeyPair, scheduler: Scheduler, *, logins_required: bool) -> None:
        self._engine, self._keys, self._scheduler, self._logins_required = engine, keys, scheduler, logins_required
        self._checker = checker_for(engine)
        self._by_desk: dict[str, dict[bytes, KnownCaller]] = {}
        self._swept_at = time.monotonic()

    def all(self) -> list[KnownCaller]:
        """Every caller. Any thread may call this."""
        return [caller for callers in list(self._by_desk.values()) for caller in list(callers.values())]

    def _subscribed(self) -> int:
        return sum(caller.polls.is_subscribed for caller in self.all())

    def find(self, desk: str, key: bytes, *, at_host: bool) -> KnownCaller | None:
        """The caller that has this key.

        One that is new is not kept until `keep` is called. Returns None for bytes that are no key.
        """
        if known := self._by_desk.get(desk, {}).get(key):
            return known
        try:
            cipher = self._keys.with_desk(key, desk)
        except ValueError:
            return None
        session = LocalDesk(self._engine, self._checker, at_host=at_host, open_to_all=not self._logins_required)
        remote = RemoteSession(self._engine, session, caller_id(desk, key))
        return KnownCaller(desk, key, cipher, remote, Polls(session, self._scheduler, self._subscribed))

    def keep(self, caller: KnownCaller) -> None:
        """Remember a caller.

        A desk with too many loses its own, and first those with no login. A desk that was killed never logs out.
        """
        callers, now = self._by_desk.setdefault(caller.desk, {}), time.monotonic()
        if caller.key not in callers and len(callers) >= MOST_CALLERS_A_DESK:
            self.drop(min(callers.values(), key=lambda each: (bool(each.remote.session.user), each.heard_at)))
        callers[caller.key], caller.heard_at = caller, now
        if now > self._swept_at + IDLE_S:
            self._swept_at = now
            for each in self.all():
                if now > each.heard_at + IDLE_S:
                    self.drop(each)

    def drop(self, caller: KnownCaller) -> None:
        del self._by_desk[caller.desk][caller.key]
        for job in caller.jobs.values():
            job.is_cancelled = True
        self._scheduler.submit(caller.polls.close)
