"""Read a floor file that another program may be writing to."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from terminal.host.file_store import FileStore
from terminal.host.login import Login
from terminal.journal.records import reading


class FileReader(Login):
    """Answers queries from a floor file, with no engine."""

    def __init__(self, store: FileStore) -> None:
        super().__init__(store)
        self.store = store


@contextmanager
def read_floor(path: Path) -> Iterator[FileReader]:
    with reading(path) as records:
        yield FileReader(FileStore(path, records))
