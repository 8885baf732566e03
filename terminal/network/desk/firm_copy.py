"""A desk's SQLite copy of one firm's recent fills, trades and entitlements."""

import sqlite3
import threading
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import date
from pathlib import Path
from typing import TypeVar

import msgspec
from filelock import FileLock, Timeout

from terminal.errors import FloorFileError
from terminal.floor.history import FillRecord, TradeRecord
from terminal.permissions import private_file
from terminal.views.queries import Filter, HolderDay

T = TypeVar("T")
VERSION = 1
_SCHEMA = f"""
CREATE TABLE facts (name TEXT PRIMARY KEY, value TEXT NOT NULL);
CREATE TABLE fills (id INTEGER PRIMARY KEY, day TEXT, class TEXT, member TEXT, order_member TEXT, series TEXT,
    side TEXT, contracts INTEGER, price TEXT, bust_reason TEXT, record TEXT NOT NULL);
CREATE TABLE fills_not_on_host AS SELECT * FROM fills;
CREATE TABLE trades (id TEXT PRIMARY KEY, day TEXT, class TEXT, member TEXT, contracts INTEGER, void_reason TEXT,
    record TEXT NOT NULL);
CREATE TABLE entitlements (day TEXT, class TEXT, holder TEXT, due TEXT, received INTEGER, record TEXT NOT NULL,
    PRIMARY KEY (day, class, holder));
PRAGMA user_version = {VERSION};
"""


class FirmCopy:
    """A desk's copy of one firm's own records.

    It holds one firm at a time. Threads may share it. With no path, or while another program has the file, it is kept
    in memory.
    """

    def __init__(self, path: Path | None) -> None:
        self._lock = threading.RLock()
        self._file_lock = FileLock(f"{path}.lock", timeout=0, thread_local=False) if path else None
        try:
            if self._file_lock:
                self._file_lock.acquire()
        except (Timeout, OSError):
            path = self._file_lock = None
        self.path = path
        try:
            self._db = self._open()
        except (sqlite3.Error, OSError):  # All that it held can be fetched again.
            self._start_anew()

    def _open(self) -> sqlite3.Connection:
        if self.path:
            private_file(self.path)
        db = sqlite3.connect(self.path or ":memory:", check_same_thread=False)
        try:
            db.executescript("PRAGMA secure_delete = ON; PRAGMA synchronous = OFF")
            version = db.execute("PRAGMA user_version").fetchone()[0]
            if version == 0:
                db.executescript(_SCHEMA)
            elif version != VERSION or db.execute("PRAGMA quick_check").fetchone()[0] != "ok":
                raise sqlite3.DatabaseError("The copy is damaged, or of another release.")
        except BaseException:
            db.close()
            raise
        return db

    def _start_anew(self) -> None:
        try:
            for suffix in ("", "-journal") if self.path else ():
                Path(f"{self.path}{suffix}").unlink(missing_ok=True)
            self._db = self._open()
        except (sqlite3.Error, OSError):
            self.path = None
            self._db = self._open()

    def close(self) -> None:
        with self._lock:
            self._db.close()
        if self._file_lock:
            self._file_lock.release()

    def is_of(self, firm: str) -> bool:
        return self.fact("firm", str) == firm

    def hand_to(self, firm: str) -> None:
        """If the copy is another firm's, delete it."""
        with self._lock:
            if not self.is_of(firm):
                self._db.close()
                self._start_anew()
                self.note("firm", firm)

    @contextmanager
    def transaction(self) -> Iterator[sqlite3.Connection]:
        try:
            with self._lock, self._db:
                yield self._db
        except sqlite3.Error as error:
            raise FloorFileError(f"This desk's copy, {self.path}, could not be used: {error}.") from error

    @contextmanager
    def held(self) -> Iterator[None]:
        """The copy cannot be handed to another firm meanwhile."""
        with self._lock:
            yield

    def fact(self, name: str, kind: type[T]) -> T | None:
        with self.transaction() as db:
            row = db.execute("SELECT value FROM facts WHERE name = ?", [name]).fetchone()
        try:
            return msgspec.json.decode(row[0], type=kind) if row else None
        except msgspec.DecodeError:
            return None

    def note(self, name: str, value: object) -> None:
        with self.transaction() as db:
            db.execute("INSERT OR REPLACE INTO facts VALUES (?, ?)", [name, _json(value)])

    def keep_fills(self, records: Iterable[FillRecord]) -> None:
        rows = [
            (
                *(fill.id, str(fill.day), fill.option_class, fill.member, fill.order_member, fill.series, fill.side),
                *(fill.contracts, str(fill.price), record.bust_reason, _json(record)),
            )
            for record in records
            for fill in [record.fill]
        ]
        with self.transaction() as db:
            db.executemany("INSERT OR REPLACE INTO fills VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)", rows)

    def keep_trades(self, records: Iterable[TradeRecord]) -> None:
        rows = [
            (
                *(trade.id, str(trade.date), trade.option_class, trade.member, trade.contracts),
                *(record.void_reason, _json(record)),
            )
            for record in records
            for trade in [record.trade]
        ]
        with self.transaction() as db:
            db.executemany("INSERT OR REPLACE INTO trades VALUES (?, ?, ?, ?, ?, ?, ?)", rows)

    def keep_entitlements(self, days: Iterable[HolderDay]) -> None:
        with self.transaction() as db:
            rows = [
                (str(each.day), each.option_class, each.holder, each.due, each.received, _json(each)) for each in days
            ]
            db.executemany("INSERT OR REPLACE INTO entitlements VALUES (?, ?, ?, ?, ?, ?)", rows)

    def set_fills_aside(self, after: int) -> None:
        """For fills that the host no longer has, as after it was restored from a backup."""
        with self.transaction() as db:
            db.execute("INSERT INTO fills_not_on_host SELECT * FROM fills WHERE id > ?", [after])
            db.execute("DELETE FROM fills WHERE id > ?", [after])

    def forget_before(self, day: date) -> None:
        with self.transaction() as db:
            for table in ("fills", "trades", "entitlements"):
                db.execute(f"DELETE FROM {table} WHERE day < ?", [str(day)])

    def fill_ids(self, wanted: Filter, first: int = 0, last: int = 2**62) -> list[int]:
        """Newest first."""
        clause, values = self._where(wanted, "? IN (member, order_member)")
        with self.transaction() as db:
            select = f"SELECT id FROM fills WHERE id BETWEEN ? AND ? AND {clause} ORDER BY id DESC"
            return [id for (id,) in db.execute(select, [first, last, *values])]

    def fills(self, ids: Sequence[int]) -> list[FillRecord]:
        """Oldest first."""
        select = "SELECT record FROM fills WHERE id IN (SELECT value FROM json_each(?)) ORDER BY id"
        return self._records(FillRecord, select, [_json(ids)])

    def told_on(self, day: date) -> list[FillRecord]:
        """With those that the host no longer has, which are the ones that matter most in a comparison."""
        select = "SELECT record FROM fills WHERE day = ?1 UNION ALL SELECT record FROM fills_not_on_host WHERE day = ?1"
        return self._records(FillRecord, select, [str(day)])

    def trades(self, wanted: Filter, count: int) -> list[TradeRecord]:
        """Newest first."""
        clause, values = self._where(wanted, "member = ?")
        select = f"SELECT record FROM trades WHERE {clause} ORDER BY rowid DESC LIMIT ?"
        return self._records(TradeRecord, select, [*values, count])

    def entitlements(self, first: date) -> list[HolderDay]:
        return self._records(HolderDay, "SELECT record FROM entitlements WHERE day >= ? ORDER BY day", [str(first)])

    def _where(self, wanted: Filter, of_member: str) -> tuple[str, list[object]]:
        tests = {"day >= ?": wanted.first, "day <= ?": wanted.last, "class = ?": wanted.option_class}
        given = {test: str(value) for test, value in (tests | {of_member: wanted.member}).items() if value is not None}
        is_ours = wanted.firm is None or self.is_of(wanted.firm)
        return " AND ".join([str(int(is_ours)), *given]), list(given.values())

    def _records(self, kind: type[T], select: str, values: Sequence[object]) -> list[T]:
        with self.transaction() as db:
            texts = db.execute(select, values).fetchall()
        try:
            return [msgspec.json.decode(text, type=kind) for (text,) in texts]
        except msgspec.DecodeError as error:
            raise FloorFileError(f"This desk's copy, {self.path}, is damaged ({error}). Delete it.") from None


def _json(value: object) -> str:
    return msgspec.json.encode(value).decode()
