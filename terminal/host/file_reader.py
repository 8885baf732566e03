"""Read a floor file that another program may be writing to."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta
from functools import cached_property
from pathlib import Path
from typing import TypeVar

from terminal.desk.desk import system_clock
from terminal.floor.floor import Floor
from terminal.host.login import Login
from terminal.journal.records import Records, reading
from terminal.journal.recovery import recover

T = TypeVar("T")


class FileStore:
    """A floor file as of one moment, read without the writer's lock. For one thread."""

    upkeep = None

    def __init__(self, path: Path, records: Records, clock: Callable[[], datetime] = system_clock) -> None:
        self.path, self._records, self._clock = path, records, clock

    @cached_property
    def _floor(self) -> Floor:
        return recover(self._records, str(self.path)).floor

    def now(self) -> datetime:
        return self._clock() + timedelta(seconds=self._floor.state.clock_ahead_s)

    def inspect(self, look: Callable[[Floor], T]) -> T:
        return look(self._floor)

    @contextmanager
    def records(self) -> Iterator[Records]:
        yield self._records


class FileReader(Login):
    """Answers queries from a floor file, with no engine."""

    def __init__(self, store: FileStore) -> None:
        super().__init__(store)
        self.store = store


@contextmanager
def read_floor(path: Path) -> Iterator[FileReader]:
    with reading(path) as records:
        yield FileReader(FileStore(path, records))
