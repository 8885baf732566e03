"""The one interface that windows, commands and gateways use, and its local form."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager
from datetime import datetime
from typing import NamedTuple, Self, TypeVar

from terminal.desk.scope import NOTHING, Scope, scope_of
from terminal.floor.commands import Command, SetPassphrase
from terminal.floor.floor import Floor
from terminal.floor.outcome import Outcome
from terminal.floor.refusal import Refusal
from terminal.host.engine import Engine, Listener, system_clock
from terminal.host.session import login_required
from terminal.journal.records import Records

T = TypeVar("T")


class Link(NamedTuple):
    """How a desk stands with the floor. A desk that is cut off can read, but not act."""

    connected: bool = True
    text: str = "saved"
    view_age_s: int = 0


class Viewpoint(ABC):
    """The reading half of a desk. Every call may wait on the disk, so none belongs on the GUI thread."""

    @property
    @abstractmethod
    def user(self) -> str | None: ...

    @abstractmethod
    def log_in(self, member: str, passphrase: str | None) -> None:
        """Raises Refusal. On a floor with no passphrases it only says whom to act as."""

    @abstractmethod
    def is_locked_out(self) -> bool:
        """Whether someone must log in before anything is shown or done."""

    @abstractmethod
    def inspect(self, look: Callable[[Floor], T]) -> T:
        """Run `look` on the stored floor. It must be quick, change nothing, and copy what it keeps."""

    @abstractmethod
    def records(self) -> AbstractContextManager[Records]:
        """The record as of one moment. Narrow what is shown from it by `scope`."""

    def now(self) -> datetime:
        return system_clock()

    def scope(self) -> Scope:
        return NOTHING if self.is_locked_out() else self.inspect(lambda floor: scope_of(floor.state, self.user))

    def require_login(self) -> None:
        if self.is_locked_out():
            raise login_required()


class Desk(Viewpoint):
    """`engine` is the floor's own, or a workstation's copy that follows it."""

    def __init__(self, engine: Engine) -> None:
        self.engine = engine

    @abstractmethod
    def log_out(self) -> None: ...

    @abstractmethod
    def submit_all(
        self,
        commands: Sequence[Command | Refusal],
        *,
        all_or_nothing: bool = False,
        rehearsal: bool = False,
        proceed: Callable[[int], bool] | None = None,
    ) -> list[Outcome]:
        """One outcome for each, once they are stored. The options are those of `Submission`."""

    def submit(self, command: Command) -> Outcome:
        return self.submit_all([command])[0]

    def link(self) -> Link:
        return Link()

    def now(self) -> datetime:
        return self.engine.clock()

    def inspect(self, look: Callable[[Floor], T]) -> T:
        return self.engine.inspect(look)

    def records(self) -> AbstractContextManager[Records]:
        return self.engine.records()

    def follow(self, listener: Listener) -> Callable[[], None]:
        return self.engine.follow(listener)

    def close(self) -> None:
        self.engine.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()


def up_to_each_passphrase(commands: Sequence[Command | Refusal]) -> Iterator[list[Command | Refusal]]:
    """A new passphrase changes who may do what comes after it, so it is stored before that is checked."""
    part: list[Command | Refusal] = []
    for command in commands:
        part.append(command)
        if type(command) is SetPassphrase:
            yield part
            part = []
    if part:
        yield part
