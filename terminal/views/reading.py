"""What an answer is made from, and how the function that makes it is registered."""

from collections.abc import Callable
from contextlib import AbstractContextManager, ExitStack
from datetime import datetime
from functools import cached_property
from pathlib import Path
from typing import Any, Protocol, TypeVar

from terminal.floor.calendar import stamp
from terminal.floor.floor import Floor
from terminal.journal.records import Records
from terminal.journal.upkeep import Upkeep
from terminal.views.queries import Progress, Query
from terminal.views.source import Source
from terminal.views.viewer import Viewer

T = TypeVar("T")
F = TypeVar("F", bound=Callable[..., object])


class Store(Protocol):
    """A floor to read from: a running engine, or a file."""

    @property
    def path(self) -> Path | None: ...
    @property
    def upkeep(self) -> Upkeep | None: ...
    def now(self) -> datetime: ...
    def inspect(self, look: Callable[[Floor], T]) -> T: ...
    def records(self) -> AbstractContextManager[Records]: ...


class Reading(ExitStack):
    """What one answer is made from. Whatever it takes from the floor or the record, it narrows by `scope`."""

    def __init__(self, store: Store, viewer: Viewer, progress: Progress) -> None:
        super().__init__()
        self._store = store
        self.viewer, self.user, self.scope = viewer, viewer.user, viewer.scope
        self.path, self.now, self.progress = store.path, store.now(), progress

    @property
    def upkeep(self) -> Upkeep | None:
        return self._store.upkeep

    def inspect(self, look: Callable[[Floor], T]) -> T:
        """Orders wait while `look` runs, so it copies a bounded amount and leaves the working out for afterwards."""
        return self._store.inspect(look)

    @cached_property
    def records(self) -> Records:
        """The record as of one moment, on a connection that holds up no order."""
        return self.enter_context(self._store.records())

    @cached_property
    def source(self) -> Source:
        return Source(self.records, self.scope, stamp(self.now), self.progress)


ANSWERERS: dict[type[Query[Any]], Callable[..., Any]] = {}


def answers(kind: type[Query[Any]]) -> Callable[[F], F]:
    """Registers a function of a `Reading` and the query."""

    def register(answerer: F) -> F:
        ANSWERERS[kind] = answerer
        return answerer

    return register
