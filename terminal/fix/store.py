"""Stores a session's sequence numbers and sent messages in the floor file, in the same commits as its orders."""

import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from datetime import datetime
from functools import cached_property
from typing import NamedTuple, TypeVar

import msgspec
from msgspec import Struct, field

from terminal.fix.message import Message
from terminal.floor.outcome import Outcome
from terminal.floor.refusal import Refusal
from terminal.host.engine import Engine
from terminal.journal.connection import begin_reading, open_reader
from terminal.journal.errors import explained
from terminal.journal.ledger import Request, Submission
from terminal.journal.records import Records

S = TypeVar("S")
SENT = "sent/"


class SessionState(Struct, kw_only=True):
    """It is part of the file format: add fields only with defaults."""

    version: str
    firm: str | None  # Whose drop copy it is.
    reported_through: int = field(name="told")  # The last journal entry whose reports have been given their numbers.
    next_in: int = 1
    next_out: int = 1
    epoch: int = 0  # Messages of an earlier epoch are never sent again, even before they have been pruned.
    unanswered: dict[str, Message] = {}  # By request id: those put to the floor whose answers have no numbers yet.
    began: datetime | None = None  # When the numbers were last reset, or else first used.
    member: str | None = None  # Whose logon it is,
    member_since: int = 0  # and the journal entry after which that member's fills are reported.


class Sent(NamedTuple):
    epoch: int
    type: str
    time: str
    body: str


def sent_name(number: int) -> str:
    return f"{SENT}{number:09}"


class Restores:
    """Tells the histories of a restored floor apart, since each gives out the same numbers of fills and entries.

    `restore` notes the backup's last entry and last fill, with a random token. Later ExecIDs end in that token.
    """

    def __init__(self, records: Records) -> None:
        query = "SELECT key, value FROM attachments WHERE key > 'restored:' AND key < 'restored;' ORDER BY key DESC"
        rows = ((key.partition(":")[2], *value.split()) for key, value in records.execute(query))
        self._latest_first = [(int(entry), int(fill), f".{token}") for entry, fill, token in rows]
        self.last_entry = self._latest_first[0][0] if self._latest_first else 0

    def of_entry(self, entry: int) -> str:
        return next((ending for last, _, ending in self._latest_first if entry > last), "")

    def of_fill(self, id: int) -> str:
        return next((ending for _, last, ending in self._latest_first if id > last), "")


class MessageStore:
    """One CompID's stored state, kept as attachments to the journal. Only one thread may use it at a time."""

    def __init__(self, engine: Engine, comp_id: str) -> None:
        self.engine = engine
        self.comp_id = comp_id
        self.state = SessionState(version="", firm=None, reported_through=0)
        self._prefix = f"fix\t{comp_id}\t"  # No CompID holds a tab, so none can name another's key.
        self._unsaved: dict[str, str | None] = {}
        self._saved_numbers = (0, 0)
        self._db: sqlite3.Connection | None = None
        self._reading = ExitStack()
        self._records: Records | None = None

    @contextmanager
    def in_use(self) -> Iterator[None]:
        """Wraps each burst of work, so that no read transaction stays open while the session is idle."""
        with explained(self.engine.ledger.name):
            try:
                yield
            finally:
                self.stop_reading()

    def close(self) -> None:
        if self._db:
            self._db.close()

    @property
    def records(self) -> Records:
        """The record as of some moment after the last `commit`."""
        if self._records is None:
            self._records = self._reading.enter_context(self._read_afresh())
        return self._records

    @cached_property
    def restores(self) -> Restores:
        return Restores(self.records)

    @contextmanager
    def _read_afresh(self) -> Iterator[Records]:
        """The connection is kept, since opening one costs more than all the rest of an order."""
        if self.engine.path is None:
            with self.engine.records() as records:
                yield records
            return
        if self._db is None:
            self._db = open_reader(self.engine.path)
        else:
            begin_reading(self._db)
        yield Records(self._db)
        self._db.execute("ROLLBACK")

    def stop_reading(self) -> None:
        self._records = None
        self._reading.close()

    def commit(self, requests: Sequence[Request | Refusal] = ()) -> list[Outcome]:
        """Stores the requests' effects, the sequence numbers and all that was kept: all of them, or none."""
        numbers = (self.state.next_in, self.state.next_out)
        if not requests and not self._unsaved and numbers == self._saved_numbers:
            return []
        self.stop_reading()
        self.keep("state", self.state)
        outcomes = self.engine.apply(Submission(requests, attachments=list(self._unsaved.items())))
        self._unsaved, self._saved_numbers = {}, numbers
        return outcomes

    def stored_state(self) -> SessionState | None:
        return self.read("state", SessionState)

    def keep_sent(self, number: int, type: str, time: str, body: str) -> None:
        self.keep(sent_name(number), Sent(self.state.epoch, type, time, body))

    def sent(self, number: int) -> Sent | None:
        sent = self.read(sent_name(number), Sent)
        return sent if sent and sent.epoch == self.state.epoch else None

    def keep(self, name: str, value: object) -> None:
        """Stores the value at the next commit. None deletes it."""
        self.attach(self._prefix + name, value)

    def attach(self, key: str, value: object) -> None:
        self._unsaved[key] = None if value is None else msgspec.json.encode(value).decode()

    def has_attachment(self, key: str) -> bool:
        return bool(self._unsaved.get(key) or self.records.attachment(key))

    def read(self, name: str, kind: type[S]) -> S | None:
        key = self._prefix + name
        text = self._unsaved[key] if key in self._unsaved else self.records.attachment(key)
        return None if text is None else msgspec.json.decode(text, type=kind)

    def names(self, folder: str) -> list[str]:
        """The stored names that start with `folder`, which ends in a slash."""
        first = self._prefix + folder
        query = "SELECT key FROM attachments WHERE key > ? AND key < ?"
        return [key.removeprefix(self._prefix) for (key,) in self.records.execute(query, (first, f"{first[:-1]}0"))]

    def page(self, after: str, before: str, rows: int) -> list[tuple[str, str]]:
        """The first names between two others, with their JSON. It commits first, so that they are up to date."""
        self.commit()
        query = "SELECT key, value FROM attachments WHERE key > ? AND key < ? ORDER BY key LIMIT ?"
        found = self.records.execute(query, (self._prefix + after, self._prefix + before, rows))
        return [(key.removeprefix(self._prefix), value) for key, value in found]
