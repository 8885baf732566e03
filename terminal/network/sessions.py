"""Runs a desk's login or commands on the host, with the same checks as if they had been entered there."""

import hmac
from collections.abc import Iterator
from itertools import count

from terminal.desk.passphrases import PassphraseChecker
from terminal.floor import commands as c
from terminal.floor.outcome import Outcome
from terminal.floor.parsing import parse_line
from terminal.floor.refusal import Refusal
from terminal.host.engine import Engine
from terminal.host.local_desk import LocalDesk
from terminal.host.session import Session
from terminal.journal.entries import Entry
from terminal.journal.ledger import Request
from terminal.network.messages import Login, Refused, Submit

BEFORE_PASSPHRASES = (c.SetFloor, c.AddMember, c.SetPassphrase)


class _TokenSession(Session):
    """Lasts for one call. A login's proof is keyed by the passphrase's hash, which only hosts have."""

    def __init__(self, engine: Engine, checker: PassphraseChecker, desk: str) -> None:
        super().__init__(engine, checker)
        self._desk = desk
        self.request_ids: Iterator[str] = iter(())

    def _proof(self, member: str, stored_hash: str | None) -> str:
        vouched = f"{self._desk}\n{member}".encode()
        return hmac.new(stored_hash.encode(), vouched, "sha256").hexdigest() if stored_hash else ""

    def resume(self, login: Login) -> None:
        stored_hash = self._hash_of(login.member)
        proved = hmac.compare_digest(login.proof.encode(), self._proof(login.member, stored_hash).encode())
        self.user, self._proved_with = login.member, stored_hash if proved else None

    def login(self, entry: int) -> Login | None:
        if self.user is None or self.is_locked_out():
            return None
        return Login(self.user, entry, self._proof(self.user, self._proved_with))

    def seal(self, commands: list[c.Command | Refusal]) -> list[Request | Refusal]:
        sealed = super().seal(commands)
        for request, id in zip(sealed, self.request_ids, strict=False):
            if isinstance(request, Request):
                request.id = id
        return sealed


class RemoteCaller(LocalDesk):
    session: _TokenSession

    def __init__(self, engine: Engine, checker: PassphraseChecker, desk: str, *, logins_required: bool) -> None:
        super().__init__(engine)
        self.session = _TokenSession(engine, checker, desk)
        self._logins_required = logins_required

    def login(self) -> Login | None:
        return self.inspect(lambda _: self.session.login(self.engine.ledger.journal.last_entry))

    def serve(self, call_id: str, ask: Submit) -> list[Outcome]:
        """What an earlier try stored, on any host, is answered from the record. Only what follows it is applied."""
        if ask.login:
            self.session.resume(ask.login)
        earlier = self._earlier_try(call_id)
        done = max(earlier, default=-1) + 1
        outcomes = [self._as_before(earlier.get(n), each) for n, each in enumerate(ask.commands[:done])]
        self.session.request_ids = (f"{call_id}/{n}" for n in count(done))
        commands = [_parsed(each) for each in ask.commands[done:]]
        if self._logins_required and not self.inspect(lambda floor: floor.state.has_passphrases):
            commands = [each if isinstance(each, (Refusal, *BEFORE_PASSPHRASES)) else _too_soon() for each in commands]
        return outcomes + self.submit_all(commands, all_or_nothing=ask.all_or_nothing, rehearsal=ask.rehearsal)

    def _earlier_try(self, call_id: str) -> dict[int, Entry]:
        query = "SELECT * FROM journal WHERE request > ? AND request < ?"
        span = (f"{call_id}/", f"{call_id}0")  # "0" is the character after "/".
        rows = self.inspect(lambda _: self.engine.ledger.journal.execute(query, span).fetchall())
        return {int(str(entry.request).rpartition("/")[2]): entry for entry in map(Entry._make, rows)}

    def _as_before(self, entry: Entry | None, sent: str | Refused) -> Outcome:
        """A command that was refused must not succeed now, after those that followed it."""
        if entry:
            return Outcome(entry.decoded_events(), entry=entry.entry, repeated=True, hash=entry.hash)
        command = _parsed(sent)
        if isinstance(command, Refusal):
            return Outcome(refusal=command)
        message = "This was not applied, and the answer was lost when the host changed. Enter it again."
        return Outcome(refusal=Refusal("answer_lost", message))


def _parsed(sent: str | Refused) -> c.Command | Refusal:
    try:
        return sent.refusal() if isinstance(sent, Refused) else parse_line(sent)
    except Refusal as refusal:
        return refusal


def _too_soon() -> Refusal:
    return Refusal("needs_supervisor", "On a network everyone logs in. Give a supervisor a passphrase first.")
