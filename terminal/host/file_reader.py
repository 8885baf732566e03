"""Read a floor file that another program may be writing to."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TypeVar

from terminal.desk.passphrases import PassphraseChecker
from terminal.floor.floor import Floor
from terminal.host.local_desk import LocalLogin
from terminal.host.session import Session
from terminal.journal.records import Records, reading
from terminal.journal.recovery import recover

T = TypeVar("T")


class FileReader(LocalLogin):
    """A floor file as of one moment, read without the writer's lock. For one thread."""

    def __init__(self, path: Path, records: Records) -> None:
        self._path = path
        self._records = records
        self._floor: Floor | None = None
        self.session = Session(self, PassphraseChecker(path))

    def inspect(self, look: Callable[[Floor], T]) -> T:
        self._floor = self._floor or recover(self._records, str(self._path)).floor
        return look(self._floor)

    @contextmanager
    def records(self) -> Iterator[Records]:
        yield self._records


@contextmanager
def read_floor(path: Path) -> Iterator[FileReader]:
    with reading(path) as records:
        yield FileReader(path, records)
