"""Read a floor file that another program may be writing to."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import datetime
from functools import cached_property
from pathlib import Path
from typing import TypeVar

from terminal.desk.desk import Viewpoint, system_clock
from terminal.floor.floor import Floor
from terminal.host.login import Login
from terminal.journal.records import Records, reading
from terminal.journal.recovery import recover
from terminal.queries import Progress, Query, unwatched

T = TypeVar("T")


class FileStore:
    """A floor file as of one moment, read without the writer's lock. For one thread."""

    def __init__(self, path: Path, records: Records, clock: Callable[[], datetime] = system_clock) -> None:
        self.path, self._records, self._clock = path, records, clock

    @cached_property
    def _floor(self) -> Floor:
        return recover(self._records, str(self.path)).floor

    def now(self) -> datetime:
        return self._clock()

    def inspect(self, look: Callable[[Floor], T]) -> T:
        return look(self._floor)

    @contextmanager
    def records(self) -> Iterator[Records]:
        yield self._records


class FileReader(Viewpoint):
    def __init__(self, store: FileStore) -> None:
        self.store = store
        self._login = Login(store)

    @property
    def user(self) -> str | None:
        return self._login.user

    def log_in(self, member: str, passphrase: str | None) -> None:
        self._login.log_in(member, passphrase)

    def is_locked_out(self) -> bool:
        return self._login.is_locked_out()

    def ask(self, query: Query[T], progress: Progress = unwatched) -> T:
        return self._login.ask(query, progress)


@contextmanager
def read_floor(path: Path) -> Iterator[FileReader]:
    with reading(path) as records:
        yield FileReader(FileStore(path, records))
