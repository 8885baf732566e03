"""Runs a desk's login or commands on the host, with the same checks as if they had been entered there."""

from itertools import count

from terminal.desk.passphrases import PassphraseChecker
from terminal.floor import commands as c
from terminal.floor.outcome import Outcome
from terminal.floor.parsing import parse_line
from terminal.floor.refusal import Refusal
from terminal.host.engine import Engine
from terminal.host.session import Session
from terminal.journal.entries import Entry
from terminal.network.messages import Login, Refused, Submit


class RemoteCaller:
    """Lasts for one call."""

    def __init__(self, engine: Engine, checker: PassphraseChecker, desk: str, *, logins_required: bool) -> None:
        self._engine, self._desk = engine, desk
        self.session = Session(engine, checker, at_host=False, open_to_all=not logins_required)

    def log_in(self, member: str, passphrase: str | None) -> None:
        self.session.log_in(member, passphrase)

    def login(self) -> Login | None:
        def look(_: object) -> Login | None:
            user, entry = self.session.viewer().user, self._engine.ledger.journal.last_entry
            return Login(user, entry, self.session.proof(self._desk)) if user else None

        return self._engine.inspect(look)

    def serve(self, call_id: str, ask: Submit) -> list[Outcome]:
        """What an earlier try stored, on any host, is answered from the record. Only what follows it is applied."""
        if ask.login:
            self.session.resume(ask.login.member, ask.login.proof, self._desk)
        earlier = self._earlier_try(call_id)
        done = max(earlier, default=-1) + 1
        outcomes = [self._as_before(earlier.get(n), each) for n, each in enumerate(ask.commands[:done])]
        return outcomes + self.session.submit_all(
            [_parsed(each) for each in ask.commands[done:]],
            all_or_nothing=ask.all_or_nothing,
            rehearsal=ask.rehearsal,
            request_ids=(f"{call_id}/{n}" for n in count(done)),
        )

    def _earlier_try(self, call_id: str) -> dict[int, Entry]:
        query = "SELECT * FROM journal WHERE request > ? AND request < ?"
        span = (f"{call_id}/", f"{call_id}0")  # "0" is the character after "/".
        rows = self._engine.inspect(lambda _: self._engine.ledger.journal.execute(query, span).fetchall())
        return {int(str(entry.request).rpartition("/")[2]): entry for entry in map(Entry._make, rows)}

    def _as_before(self, entry: Entry | None, sent: str | Refused) -> Outcome:
        """A command that was refused must not succeed now, after those that followed it."""
        command = _parsed(sent)
        if entry:
            outcome = Outcome(entry.decoded_events(), entry=entry.entry, repeated=True, hash=entry.hash)
            return self.session.narrow(outcome, command)
        if isinstance(command, Refusal):
            return Outcome(refusal=command)
        message = "This was not applied, and the answer was lost when the host changed. Enter it again."
        return Outcome(refusal=Refusal("answer_lost", message))


def _parsed(sent: str | Refused) -> c.Command | Refusal:
    try:
        return sent.refusal() if isinstance(sent, Refused) else parse_line(sent)
    except Refusal as refusal:
        return refusal
