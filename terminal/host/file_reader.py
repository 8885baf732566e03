"""Read a floor file that another program may be writing to."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TypeVar

from terminal.desk.desk import Viewpoint
from terminal.host.file_store import FileStore
from terminal.host.login import Login
from terminal.journal.records import reading
from terminal.views.queries import Progress, Query, unwatched

T = TypeVar("T")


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
