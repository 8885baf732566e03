"""An archived day's rows as a SQLite database of their own: making it, and querying it."""

import re
import sqlite3
from collections.abc import Callable, Iterable
from contextlib import closing
from pathlib import Path
from typing import Any

from terminal.journal.connection import untouching_uri
from terminal.journal.entries import Entry
from terminal.journal.schema import DAY_TABLES, LAST, REPRICE_FILL

_NAMES_THE_JOURNAL = re.compile(r"\bjournal\b", re.IGNORECASE)
_EARLIER_PRICES = (
    "SELECT json_extract(details, '$.former_price'), json_extract(details, '$.id') FROM live.decisions "
    "WHERE kind = 'fill_adjusted' AND entry > ? ORDER BY n DESC"
)
CARRIED_ORDERS = """
    SELECT order_day, "order" FROM fills WHERE order_day < day
    UNION SELECT against_day, against FROM fills WHERE against_order AND against_day < day
    UNION SELECT order_day, "order" FROM cancellations WHERE order_day < day
    UNION SELECT order_day, "order" FROM replacements WHERE order_day < day
    ORDER BY 1, 2
"""
"""The orders of earlier days that something happened to on this one."""


def up_to(table: str) -> str:
    """The condition for a table's rows up to the entry `?1`. Keys rise with entries, so it needs no index."""
    return f"rowid < coalesce((SELECT rowid FROM {table} WHERE entry > ?1 ORDER BY rowid LIMIT 1), {LAST})"


def copied_from(floor_file: Path, last_entry: int) -> tuple[bytes, list[tuple[str, str]]]:
    """The database for the oldest day in the live file, and that day's carried orders."""
    with closing(sqlite3.connect(":memory:", uri=True, isolation_level=None)) as db:
        db.execute("ATTACH ? AS live", [untouching_uri(floor_file)])
        db.execute("BEGIN")
        schema = db.execute("SELECT type, tbl_name, sql FROM live.sqlite_master WHERE sql NOT NULL ORDER BY name")
        statements = [(kind, sql) for kind, table, sql in schema if table in (*DAY_TABLES, "journal")]
        for sql in (sql for kind, sql in statements if kind == "table"):
            db.execute(sql)
        for table in DAY_TABLES:
            query = f"INSERT INTO main.{table} SELECT * FROM live.{table} WHERE {up_to(f'live.{table}')}"
            db.execute(query, [last_entry])
        # A later bust or adjustment belongs to a later day. Readers take it from the log of decisions.
        db.execute("UPDATE main.fills SET bust_entry = NULL, bust_reason = NULL WHERE bust_entry > ?", [last_entry])
        db.executemany(REPRICE_FILL, db.execute(_EARLIER_PRICES, [last_entry]).fetchall())
        for sql in (sql for kind, sql in statements if kind == "index"):
            db.execute(sql)
        db.execute("COMMIT")
        return db.serialize(), db.execute(CARRIED_ORDERS).fetchall()


class DayConnection(sqlite3.Connection):
    """One archived day, in memory. Its journal and the live file's other tables are added when a query needs them."""

    def __init__(self, tables: bytes, floor_file: Path, entries: Callable[[], Iterable[Entry]]) -> None:
        super().__init__(":memory:", uri=True, isolation_level=None, check_same_thread=False)
        self.deserialize(tables)
        self._unattached: Path | None = floor_file
        self._unread: Callable[[], Iterable[Entry]] | None = entries

    def execute(self, query: str, values: Any = (), /) -> sqlite3.Cursor:
        if self._unread and _NAMES_THE_JOURNAL.search(query):
            self.executemany("INSERT OR REPLACE INTO main.journal VALUES (?, ?, ?, ?, ?, ?, ?)", self._unread())
            self._unread = None
        try:
            return super().execute(query, values)
        except sqlite3.OperationalError as error:
            if self._unattached is None or not str(error).startswith("no such table"):
                raise
        super().execute("ATTACH ? AS live", [untouching_uri(self._unattached)])
        self._unattached = None
        return super().execute(query, values)
