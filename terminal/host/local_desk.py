"""A desk in the same process as the engine."""

from collections.abc import Callable, Sequence

from terminal.desk.desk import Desk, Viewpoint, up_to_each_passphrase
from terminal.desk.passphrases import PassphraseChecker
from terminal.floor.commands import Command
from terminal.floor.outcome import Outcome
from terminal.floor.refusal import Refusal
from terminal.host.engine import Engine
from terminal.host.session import Session
from terminal.journal.ledger import Request, Submission


class LocalLogin(Viewpoint):
    session: Session

    @property
    def user(self) -> str | None:
        return self.session.user

    def log_in(self, member: str, passphrase: str | None) -> None:
        self.session.log_in(member, passphrase)

    def is_locked_out(self) -> bool:
        return self.session.is_locked_out()


class LocalDesk(LocalLogin, Desk):
    """A desk at the engine itself. Several may share one engine, each with its own login."""

    def __init__(self, engine: Engine, *, trusted: bool = False) -> None:
        super().__init__(engine)
        self.session = Session(engine, PassphraseChecker(engine.path), trusted=trusted)

    def log_out(self) -> None:
        self.session.log_out()

    def submit_all(
        self,
        commands: Sequence[Command | Refusal],
        *,
        all_or_nothing: bool = False,
        rehearsal: bool = False,
        proceed: Callable[[int], bool] | None = None,
    ) -> list[Outcome]:
        whole = Submission((), all_or_nothing, rehearsal, proceed=proceed)
        outcomes: list[Outcome] = []
        for part in [list(commands)] if whole.may_be_undone else up_to_each_passphrase(commands):
            requests = self.session.seal(part)
            stored = self.engine.apply(whole._replace(requests=requests))
            for request, outcome in zip(requests, stored, strict=True):
                if outcome.entry and isinstance(request, Request) and request.secret:
                    self.session.keep_own_passphrase(request)
            outcomes += stored
        return outcomes
