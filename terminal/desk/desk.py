"""The one interface that windows and commands use, whether the host is in this process or across a network."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import UTC, date, datetime
from pathlib import Path
from typing import ClassVar, Generic, NamedTuple, Self, TypeVar

from msgspec import Struct

from terminal.floor.commands import Command, SetPassphrase
from terminal.floor.fields import snake_case
from terminal.floor.history import FillRecord
from terminal.floor.outcome import Outcome
from terminal.floor.refusal import Refusal, login_required
from terminal.views.queries import Audience, Progress, Query, unwatched
from terminal.views.updates import Update

A = TypeVar("A")


def system_clock() -> datetime:
    return datetime.now(UTC)


class Control(Struct, Generic[A], frozen=True, tag_field="control", tag=snake_case, forbid_unknown_fields=True):
    """Works the host itself, such as its backups or its gateway, and answers with an `A`. It leaves no entry.

    As with a query, each must name its own audience.
    """

    audience: ClassVar[Audience]
    heavy: ClassVar[bool] = False  # It takes long, and tells its progress.
    local: ClassVar[bool] = False  # It is only for the window that holds the floor, and never crosses a network.


class Link(NamedTuple):
    """The state of a desk's connection to its host. A desk that is cut off can read, but not act."""

    connected: bool = True
    text: str = "saved"
    view_age_s: int = 0
    warning: str | None = None  # Of something that will stop a networked floor unless a supervisor mends it.


class Subscription(ABC):
    """Gathers what changes on the floor until it is taken, so a slow desk gets fewer and larger updates."""

    @property
    @abstractmethod
    def pending(self) -> bool:
        """Whether there may be something to take. It never waits."""

    @abstractmethod
    def take(self) -> Update | None:
        """Gives all that changed since the last call, for whoever is logged in now. It may wait for the engine."""

    @abstractmethod
    def close(self) -> None: ...


class Viewpoint(ABC):
    """The reading half of a desk. Every call may wait on the disk or the network, so none belongs on the GUI thread."""

    @property
    @abstractmethod
    def user(self) -> str | None: ...

    @abstractmethod
    def log_in(self, member: str, passphrase: str | None) -> None:
        """Become this member. Raises Refusal. On a floor with no passphrases it only says whom to act as."""

    @abstractmethod
    def is_locked_out(self) -> bool:
        """Whether someone must log in before anything is shown or done."""

    @abstractmethod
    def ask(self, query: Query[A], progress: Progress = unwatched) -> A:
        """Answer a query.

        Raises Refusal, FloorFileError or, once `progress` says no, Cancelled. Threads may ask side by side.
        """

    def now(self) -> datetime:
        return system_clock()

    def require_login(self) -> None:
        if self.is_locked_out():
            raise login_required()


class Desk(Viewpoint):
    @property
    def file(self) -> Path | None:
        """The floor file, if this program is its host."""
        return None

    @property
    def is_single_file(self) -> bool:
        """Whether this program holds a floor that is on no network."""
        return False

    @property
    def floor_name(self) -> str:
        """Tells this floor from the others that the same person opens."""
        return str(self.file.resolve()) if self.file else ""

    def own_fills(self, firm: str, day: date) -> list[FillRecord] | None:
        """What this desk was told of a firm's day, if it keeps a copy of its own that has any of it."""
        return None

    @abstractmethod
    def control(self, control: Control[A], progress: Progress = unwatched) -> A:
        """Have the host carry out a control. Raises as `ask` does."""

    @abstractmethod
    def subscribe(self, wake: Callable[[], object] | None = None) -> Subscription:
        """Follow the floor's changes.

        `wake` is called on any thread when an update becomes pending. It must be quick, and ask nothing.
        """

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
        """One outcome for each, once they are stored. A refusal among them stands for a command that was unreadable.

        A rehearsal keeps nothing. `proceed` is told how many are done, and False raises Cancelled.
        """

    def submit(self, command: Command) -> Outcome:
        return self.submit_all([command])[0]

    def submit_batches(self, batches: Iterable[Sequence[Command | Refusal]]) -> Iterator[list[Outcome]]:
        """Each batch's outcomes in turn. It may read a batch ahead, so give it no source that waits for more."""
        return map(self.submit_all, batches)

    def link(self) -> Link:
        return Link()

    @abstractmethod
    def close(self) -> None: ...

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()


def up_to_each_passphrase(commands: Sequence[Command | Refusal]) -> Iterator[list[Command | Refusal]]:
    """Split commands after each new passphrase.

    A new passphrase changes who may do what comes after it, so it is stored before that is checked.
    """
    part: list[Command | Refusal] = []
    for command in commands:
        part.append(command)
        if type(command) is SetPassphrase:
            yield part
            part = []
    if part:
        yield part
