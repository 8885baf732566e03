"""Append to the journal, one transaction at a time."""

import sqlite3
from collections.abc import Sequence
from datetime import date
from functools import partial

from terminal.floor.events import DayClosed, DayOpened, Event, TradeRecorded
from terminal.floor.history import IdKind
from terminal.journal.archive.folder import Archive
from terminal.journal.archive.live_file import bring_back, has_grown
from terminal.journal.entries import NETWORK_POSITION, Attachment, Commit, Entry, Secret, encode, entry_hash
from terminal.journal.inserts import BULK_ROWS, OR_NULL, Insert, Inserts
from terminal.journal.records import Records
from terminal.journal.short_forms import shortened
from terminal.journal.tables import Tables, given_time_row

MOST_WAITING_ENTRIES = 32 * BULK_ROWS
LARGE_COMMIT_ENTRIES = 2 * BULK_ROWS
_entry_of = partial(tuple.__new__, Entry)  # Three times as quick as calling `Entry`.


class Journal(Records):
    """Its queries see what the open transaction has appended so far."""

    def __init__(self, db: sqlite3.Connection) -> None:
        super().__init__(db)
        self._inserts = Inserts(db)
        self._has_log = db.execute("PRAGMA journal_mode").fetchone() == ("wal",)
        self.archives.execute = self.execute
        self._tables = Tables(db, self._inserts, self.last_key)
        self._rows = self._inserts.new("journal", f"?, ?, ?, {OR_NULL}, ?, ?, ?")
        self._given_times = self._inserts.new("given_times", "?, ?, ?, ?, ?")
        self._attach = Insert("attachments", "?, ?", on_conflict="REPLACE")
        self._entries: list[Entry] = []
        self._keeps_entries = True
        self._added = self.added_bytes = 0  # The open transaction's entries, and the size of their events.
        self.closed_day: date | None = None  # The latest day that they close.
        self._secrets: list[Secret] = []
        self._attachments: list[Attachment] = []
        self._requests: dict[str, Entry] = {}
        self._read_position()

    def _read_position(self) -> None:
        self.last_entry, self.last_hash = self.head()
        self.is_on_network = bool(self.attachment(NETWORK_POSITION))
        self.note_archives()

    def note_archives(self) -> None:
        """Call this when the list of archives has changed."""
        self._latest_day_archive = self.archives.first("date = (SELECT date FROM days ORDER BY entry DESC LIMIT 1)")

    def execute(self, query: str, values: Sequence[object] = ()) -> sqlite3.Cursor:
        self._tables.flush()
        return super().execute(query, values)

    def is_used(self, kind: IdKind, id: str, day: date | None = None) -> bool:
        if kind == "orders" and day:
            return id in self._tables.order_ids(day)
        self._inserts.wait()
        return (kind, id, day) in self._tables.new_ids or super().is_used(kind, id, day)

    def answered(self, request: str) -> Entry | None:
        """The entry that an earlier try of this request made."""
        self._inserts.wait()
        row = self.db.execute("SELECT * FROM journal WHERE request = ?", (request,)).fetchone()
        return Entry._make(row) if row else self._requests.get(request)

    def begin(self, *, keep_entries: bool = True) -> None:
        """Without `keep_entries`, `prepare` gives none back, so a long import does not hold them all in memory."""
        self._keeps_entries = keep_entries
        self._inserts.begin()

    def append(self, at: str, recorded_at: str, request: str | None, command: object, events: Sequence[Event]) -> Entry:
        number, command_json, events_json = (self.last_entry + 1, encode(command).decode(), shortened(at, events))
        digest = entry_hash(self.last_hash, number, at, recorded_at, request, command_json, events_json)
        entry = _entry_of((number, at, recorded_at, request, digest, command_json, events_json))
        self.add(entry, events)
        return entry

    def add(self, entry: Entry, events: Sequence[Event]) -> None:
        number, at, recorded_at, request, digest, command_json, events_json = entry
        if self._keeps_entries:
            self._entries.append(entry)
        self._added += 1
        self.added_bytes += len(events_json)
        self._rows += (number, at, recorded_at, request or "", digest, command_json, events_json)
        self._tables.add(number, events)
        if at != recorded_at:
            self._given_times += given_time_row(entry) or ()
        if events and type(last := events[-1]) is DayClosed:
            self.closed_day = last.date
        if request:
            self._requests[request] = entry
        self.last_entry, self.last_hash = number, digest
        if self._latest_day_archive:
            self._keep_day_whole(self._latest_day_archive, events)
        if not self._added % BULK_ROWS:
            if self._added % MOST_WAITING_ENTRIES:
                self._inserts.start()
            else:
                self._tables.flush()

    def _keep_day_whole(self, archive: Archive, events: Sequence[Event]) -> None:
        """Until the next day opens, the latest one can be reopened, or gain a fill or a cancellation."""
        kinds = set(map(type, events))
        if DayOpened in kinds:
            self._latest_day_archive = None
        elif kinds != {TradeRecorded} and has_grown(self, archive):  # Trades come by the thousand, and stay live.
            bring_back(self, archive)
            self._latest_day_archive = None

    def keep_secret(self, secret: Secret) -> None:
        self.execute("INSERT INTO secrets VALUES (?, ?, ?)", secret)
        self._secrets.append(secret)

    def attach(self, attachments: Sequence[Attachment]) -> None:
        self._attachments += attachments
        if not (latest := dict(attachments)):
            return
        if NETWORK_POSITION in latest:
            self.is_on_network = bool(latest[NETWORK_POSITION])
        self._inserts.wait()
        for key, value in latest.items():
            if value is None:
                self.db.execute("DELETE FROM attachments WHERE key = ?", (key,))
            else:
                self._attach.cells += (key, value)
        self._attach.write(self.db)

    def prepare(self) -> Commit:
        """Write all that is waiting, short of committing it."""
        self._tables.flush()
        if self._added:
            self.db.execute("UPDATE head SET entry = ?, hash = ?", (self.last_entry, self.last_hash))
        return Commit(self._entries, self._secrets, self._attachments)

    def commit(self) -> None:
        self._inserts.wait()
        if self._added < LARGE_COMMIT_ENTRIES or not self._has_log:
            self.db.execute("COMMIT")
        else:
            self._inserts.commit_and_checkpoint_later()
        self._forget()

    def wait(self) -> None:
        """Until the second thread has left the connection and the file alone."""
        self._inserts.wait()

    def roll_back(self) -> None:
        self._forget()
        self._tables.discard()
        self._attach.cells.clear()
        self.db.rollback()
        self._read_position()

    def close(self) -> None:
        self._inserts.close()
        self.db.close()

    def _forget(self) -> None:
        self.archives.forget()
        self._entries, self._secrets, self._attachments, self._requests = [], [], [], {}
        self._added = self.added_bytes = 0
        self.closed_day = None
