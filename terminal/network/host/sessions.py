"""One login at a desk, as the host serves it: with the same session and checks as if it were at the host."""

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
from terminal.journal.entries import Entry
from terminal.network.messages import LoginProof, Refused, Submit
from terminal.views.answering import answer
from terminal.views.queries import Progress, Query

A = TypeVar("A")


class RemoteSession:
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
        """What an earlier try stored, on any host, is answered from the record. Only what follows it is applied."""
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
