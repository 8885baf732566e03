"""Read the record, from the live file and its archives: the floor's look-ups, and the rows that screens show."""

import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import msgspec

from terminal.floor import events as e
from terminal.floor.days.signing_key import key_in, private_half, salt_in
from terminal.floor.entry_notes import FIRST_EDITION
from terminal.floor.fields import snake_case
from terminal.floor.history import KEY_SECRET, FillRecord, IdKind, OrderTerms, TicketRecord, TradeRecord, seed_secret
from terminal.floor.state import SNAPSHOT_VERSION
from terminal.journal.archive.folder import Archive
from terminal.journal.archive.reader import Archives
from terminal.journal.connection import open_reader
from terminal.journal.entries import Entry, Secret
from terminal.journal.errors import DamagedFile, sqlite_explained
from terminal.journal.schema import LAST as LAST
from terminal.journal.snapshots import Snapshot
from terminal.rules.commitment import salt_for
from terminal.rules.review import CountedTrades, Review

Row = dict[str, Any]


class RecordedDay(NamedTuple):
    date: date
    entry: int
    first_fill: int
    last_fill: int  # LAST on the latest day, whose fills may not all have come.
    close_entry: int | None
    seed: str | None
    last_hash: str | None


E = TypeVar("E", bound=e.Event)
_ID_QUERIES: dict[IdKind, str] = {
    "orders": "SELECT entry FROM orders WHERE id = ? AND day = ?",
    "bookings": "SELECT entry FROM bookings WHERE id = ? AND day = ?",
    "tickets": "SELECT entry FROM tickets WHERE id = ? AND date = ?",
    "trades": "SELECT entry FROM trades WHERE id = ?",
    "exclusions": "SELECT entry FROM exclusions WHERE id = ?",
    "price_snapshots": "SELECT entry FROM price_snapshots WHERE id = ? AND day = ?",
}


def event_of(row: Row, kind: type[E]) -> E:
    """The event that a readable table's row was made from."""
    given = {column: value for column, value in row.items() if value is not None or column in ("member", "firm")}
    return msgspec.convert(given, kind, strict=False)


def fill_record(row: Row) -> FillRecord:
    return FillRecord(event_of(row, e.Fill), row["bust_reason"], row["entry"])


def trade_record(row: Row) -> TradeRecord:
    trade = event_of(row, e.TradeRecorded)
    return TradeRecord(trade, row["void_reason"], row["entry"], row["confirmed_by"], row["rejected_by"])


def ticket_record(row: Row) -> TicketRecord:
    ticket = msgspec.json.decode(row["details"], type=e.CrowdTicket)
    return TicketRecord(ticket, row["rulings"], row["replaced_by"], row["void_reason"], row["entry"])


class Records:
    """The record as of one moment. `as_of` shows the counting trades as they stood just after that entry.

    The journal and the `DAY_TABLES` are archived by the day. SQL that names one of them must run on the part of the
    record that holds the wanted day, as the methods here do: see `of_day`, `of_fill` and `parts`.
    """

    def __init__(self, db: sqlite3.Connection, as_of: int = LAST, whole: "Records | None" = None) -> None:
        self.db = db
        self.as_of = as_of
        self._whole = whole  # Where this is one archived day, the record that it is a part of.
        self.archives: Archives = whole.archives if whole else Archives(db)

    def execute(self, query: str, values: Sequence[object] = ()) -> sqlite3.Cursor:
        return self.db.execute(query, values)

    def rows(self, query: str, values: Sequence[object] = ()) -> Iterator[Row]:
        cursor = self.execute(query, values)
        columns = [column[0] for column in cursor.description]
        return (dict(zip(columns, row, strict=True)) for row in cursor)

    def row(self, query: str, *values: object) -> Row | None:
        return next(self.rows(query, values), None)

    def value(self, query: str, *values: object) -> Any:
        row = self.execute(query, values).fetchone()
        return row[0] if row else None

    def archived_through(self) -> int:
        """The last entry that is in an archive, or 0."""
        last = self.archives.last()
        return last.last_entry if last else 0

    def _part(self, archive: Archive | None) -> "Records":
        """That archived day or, with none, the live file."""
        live = self._whole or self
        return Records(self.archives.connection(archive), self.as_of, live) if archive else live

    def of_day(self, day: date) -> "Records":
        """The part of the record that holds this day's orders and fills. It may hold other days' too."""
        return self._part(self.archives.first("date = ?", str(day)))

    def of_fill(self, id: int) -> "Records":
        """The part of the record that holds this fill, and the rest of its day."""
        return self._part(self.archives.first("last_fill >= ?1 AND ?1 > 0", id))

    def parts(
        self, first: date | None = None, last: date | None = None, *, newest_first: bool = False
    ) -> Iterator["Records"]:
        """The parts that hold these days, in order. Each day is wholly in one part, and no row is in two."""
        archives = self.archives.listed("date BETWEEN ? AND ?", str(first or date.min), str(last or date.max))
        wanted = [*archives] if archives and archives[-1].date == str(last) else [*archives, None]
        return map(self._part, reversed(wanted) if newest_first else wanted)

    def parts_of_order(self, day: date, order: str) -> Iterator["Records"]:
        """The parts that may have a row about this order, which can rest for many days."""
        carried = 'date = ?1 OR date IN (SELECT day FROM carried_orders WHERE order_day = ?1 AND "order" = ?2)'
        return map(self._part, [*self.archives.listed(carried, str(day), order), None])

    def rows_of_days(
        self,
        first: date | None,
        last: date | None,
        query: str,
        values: Sequence[object] = (),
        *,
        newest_first: bool = False,
    ) -> Iterator[Row]:
        """The query's rows from each part in turn. Its ORDER BY, LIMIT and GROUP BY apply within each."""
        for part in self.parts(first, last, newest_first=newest_first):
            yield from part.rows(query, values)

    def last_key(self, table: str, through: int = LAST) -> int:
        """The key of the last row that one of the `DAY_TABLES` had just after this entry, which is not archived."""
        key = "entry" if table == "orders" else "id" if table == "fills" else "n"
        live = self._part(None).value(f"SELECT {key} FROM {table} WHERE +entry <= ? ORDER BY 1 DESC LIMIT 1", through)
        archive = self.archives.last()
        return max(live or 0, archive.last_key(table) if archive else 0)

    def last_fill_id(self) -> int:
        return self.last_key("fills")

    def time_of(self, entry: int) -> str:
        found = self.entry(entry)
        return found.at if found else ""

    def hash_of(self, entry: int) -> str | None:
        if archive := self.archives.first("last_entry = ?", entry):
            return archive.last_hash
        found = self.entry(entry)
        return found.hash if found else None

    def entry_with_hash(self, digest: str) -> int | None:
        """A close's hash is found at once. Any other may mean reading every archive."""
        live = self._part(None)
        closes = "SELECT close_entry FROM archives JOIN days USING (date) WHERE close_hash = ?"
        if number := live.value(closes, digest) or live.value("SELECT entry FROM journal WHERE hash = ?", digest):
            return int(number)
        return next((entry.entry for entry in self.entries(0, self.archived_through()) if entry.hash == digest), None)

    def head(self) -> tuple[int, str]:
        """The last entry's number and hash."""
        row = self.execute("SELECT entry, hash FROM head").fetchone()
        return (row[0], row[1]) if row else (0, "")

    def entries(self, after: int = 0, through: int = LAST) -> Iterator[Entry]:
        for archive in self.archives.listed("last_entry > ? AND first_entry <= ?", after, through):
            yield from self.archives.contents(archive).entries(after, through)
            after = archive.last_entry
        query = "SELECT * FROM journal WHERE entry > ? AND entry <= ? ORDER BY entry"
        yield from map(Entry._make, self._part(None).execute(query, (after, through)))

    def live_snapshots(self, first: int, last: int, version: int = SNAPSHOT_VERSION) -> Iterator[Snapshot]:
        """Those in the live file, latest first."""
        query = "SELECT * FROM snapshots WHERE entry BETWEEN ? AND ? AND version = ? ORDER BY entry DESC"
        for row in self.execute(query, (first, last, version)):
            if entry_hash := self.hash_of(row[0]):
                yield Snapshot.from_row(row, entry_hash)

    def entry(self, number: int) -> Entry | None:
        return next(self.entries(number - 1, number), None)

    def days(self) -> list[RecordedDay]:
        rows = self._part(None).execute(
            "SELECT date, days.entry, first_fill, lead(first_fill) OVER (ORDER BY days.entry) - 1, close_entry, seed, "
            "coalesce(close_hash, (SELECT hash FROM journal WHERE journal.entry = close_entry)) "
            "FROM days LEFT JOIN archives USING (date) ORDER BY days.entry"
        )
        return [
            RecordedDay(date.fromisoformat(day), entry, first, LAST if last is None else last, *closing_facts)
            for day, entry, first, last, *closing_facts in rows
        ]

    def is_used(self, kind: IdKind, id: str, day: date | None = None) -> bool:
        return self.db.execute(_ID_QUERIES[kind], (id, day.isoformat()) if day else (id,)).fetchone() is not None

    def entry_of(self, kind: IdKind, id: str, day: date | None = None) -> int | None:
        part = self.of_day(day) if day else self
        entry: int | None = part.value(_ID_QUERIES[kind], id, *([str(day)] if day else []))
        return entry

    def was_opened(self, day: date) -> bool:
        return self.value("SELECT 1 FROM days WHERE date = ?", str(day)) is not None

    def edition_at(self, entry: int) -> int:
        """The edition of the rules that decided this entry."""
        return self.value("SELECT max(edition) FROM editions WHERE entry <= ?", entry) or FIRST_EDITION

    def period_before(self, option_class: str, day: date) -> Review | None:
        query = "SELECT review FROM periods WHERE class = ? AND entry <= ? ORDER BY entry DESC"
        try:
            for (text,) in self.execute(query, (option_class, self.as_of)):
                if (review := msgspec.json.decode(text, type=Review)).starts < day:
                    return review
        except msgspec.DecodeError:
            raise DamagedFile("The floor file", f"a row of periods in {option_class} cannot be read") from None
        return None

    def counted_trades(self, option_class: str, first: date, last: date) -> list[CountedTrades]:
        groups = self.execute(
            "SELECT member, firm, date, contracts, count(*) FROM trades "
            "WHERE class = ? AND date BETWEEN ? AND ? AND counts AND entry <= ? "
            "AND (void_entry IS NULL OR void_entry > ?) AND (confirm_entry IS NULL OR confirm_entry <= ?) "
            "GROUP BY 1, 2, 3, 4",
            (option_class, str(first), str(last), *[self.as_of] * 3),
        )
        try:
            counted = msgspec.convert(groups.fetchall(), list[CountedTrades])
        except msgspec.ValidationError:
            raise DamagedFile("The floor file", f"a row of trades in {option_class} cannot be read") from None
        if spelled := self.respelled_firms():
            return [each._replace(firm=spelled.get(each.firm, each.firm)) for each in counted]
        return counted

    def respelled_firms(self) -> dict[str, str]:
        """Each firm's name by a second spelling, which rows from release 1.0 may still have."""
        query = "SELECT details FROM decisions WHERE kind = 'firm_respelled' AND entry <= ?"
        joined = (msgspec.json.decode(text, type=e.FirmRespelled) for (text,) in self.execute(query, [self.as_of]))
        return {each.former: each.firm for each in joined}

    def pending_trade_count(self) -> int:
        return int(self.value("SELECT count(*) FROM trades WHERE pending AND void_entry IS NULL"))

    def was_assigned(self, option_class: str, member: str, entry: int) -> bool | None:
        change = self.value(
            "SELECT kind FROM decisions WHERE kind IN ('member_assigned', 'member_unassigned') "
            "AND class = ? AND member = ? AND entry > ? ORDER BY n",
            *(option_class, member, entry),
        )
        return None if change is None else bool(change == "member_unassigned")

    def was_signed_on(self, option_class: str, member: str, day: date) -> bool:
        query = "SELECT 1 FROM sign_ons WHERE day = ? AND class = ? AND member = ?"
        return self.of_day(day).value(query, str(day), option_class, member) is not None

    def snapshot(self, day: date, id: str) -> e.SnapshotTaken | None:
        text = self.of_day(day).value("SELECT details FROM price_snapshots WHERE day = ? AND id = ?", str(day), id)
        return None if text is None else msgspec.json.decode(text, type=e.SnapshotTaken)

    def events_of(self, entry: int) -> list[e.Event]:
        stored = self.entry(entry)
        return stored.decoded_events() if stored else []

    def decisions(self, kind: type[E], id: object = None) -> list[tuple[int, E]]:
        # The kind is spelled out, so that SQLite can choose a partial index.
        query = f"SELECT entry, details FROM decisions WHERE kind = '{snake_case(kind.__name__)}'"
        test, values = ("", []) if id is None else ("AND json_extract(details, '$.id') = ?", [id])
        rows = self.execute(f"{query} {test} ORDER BY +n", values)
        return [(entry, msgspec.json.decode(text, type=kind)) for entry, text in rows]

    def terms(self, is_booking: bool, day: date, id: str, entry: int) -> OrderTerms | None:
        table = "bookings" if is_booking else "orders"
        row = self.of_day(day).row(f"SELECT * FROM {table} WHERE day = ? AND id = ?", str(day), id)
        if row is None or (arrival := self.entry(row["entry"])) is None:
            return None
        limit, command = row["price" if is_booking else "limit"], arrival.decoded_command()
        query = (
            'SELECT "limit" FROM replacements WHERE "order" = ? AND coalesce(order_day, day) = ? AND entry <= ? '
            "ORDER BY n"
        )
        for part in () if is_booking else self.parts_of_order(day, id):
            for (replaced,) in part.execute(query, (id, str(day), entry)):
                limit = replaced
        source = getattr(command, "source", None)
        return OrderTerms(row["account"] == "customer", limit and Decimal(limit), command.by, source)

    def trade(self, id: str) -> TradeRecord | None:
        row = self.row("SELECT * FROM trades WHERE id = ?", id)
        return trade_record(row) if row else None

    def fill(self, id: int) -> FillRecord | None:
        row = self.of_fill(id).row("SELECT * FROM fills WHERE id = ?", id)
        return fill_record(row) if row else None

    def ticket(self, day: date, id: str) -> TicketRecord | None:
        row = self.row("SELECT * FROM tickets WHERE date = ? AND id = ?", str(day), id)
        return ticket_record(row) if row else None

    def secret(self, name: str) -> str | None:
        value = self.value("SELECT value FROM secrets WHERE name = ? ORDER BY entry DESC", name)
        return value if isinstance(value, str) else None  # One that is damaged is as good as missing.

    def seed(self, day: date) -> int:
        try:
            return int((self.secret(seed_secret(day)) or "").partition(" ")[0])
        except ValueError:
            raise DamagedFile("The floor file", f"the seed of {day} is missing or cannot be read") from None

    def _first_key(self) -> Secret | None:
        """It came by `make_key`, or with an open. Two opens in one commit may each have brought one."""
        query = "SELECT * FROM secrets WHERE typeof(value) = 'text' AND (name = ? OR name LIKE 'seed:%') ORDER BY entry"
        return next((each for each in map(Secret._make, self.execute(query, [KEY_SECRET])) if key_in(each.value)), None)

    def key_secret(self) -> Secret | None:
        """The secret that holds the floor's present key."""
        row = self.execute("SELECT * FROM secrets WHERE name = ? ORDER BY entry DESC", [KEY_SECRET]).fetchone()
        return Secret._make(row) if row else self._first_key()

    def key(self) -> str | None:
        """The floor's present key, in one of the forms of `signing_key`."""
        return key_in(str(secret.value)) if (secret := self.key_secret()) else None

    def former_keys(self) -> dict[str, date]:
        """Each public key that was replaced, newest first, with the last day for which it can have signed."""
        rows = self.execute("SELECT details FROM decisions WHERE kind = 'key_replaced' ORDER BY n DESC")
        replacements = (msgspec.json.decode(text, type=e.KeyReplaced) for (text,) in rows)
        return {each.former_key: each.day for each in replacements}

    def salt(self, day: date) -> str | None:
        """That of the day's commitment. Release 2.0 kept none, and worked it out from the key."""
        if (secret := self.secret(seed_secret(day))) is None:
            return None
        if salt := salt_in(secret):
            return salt
        first = self._first_key()
        private = private_half(key_in(first.value) or "") if first else None
        return salt_for(private, day) if private else None

    def attachment(self, key: str) -> str | None:
        value: str | None = self.value("SELECT value FROM attachments WHERE key = ?", key)
        return value

    def fills_of_order(self, day: date, order: str) -> list[FillRecord]:
        """All the fills of the order that arrived on this day, oldest first.

        Where it rested and another order met it, the fill is that other order's, and names this one in `against`.
        """
        query = (
            "SELECT fills.* FROM orders JOIN fills ON fills.id BETWEEN first_fill AND first_fill + orders.contracts "
            "AND fills.entry = orders.entry AND NOT manual WHERE orders.day = ?1 AND orders.id = ?2 "
            'UNION ALL SELECT * FROM fills WHERE manual AND day = ?1 AND "order" = ?2 AND origin IS NULL '
            "AND order_day IS NULL "
            'UNION ALL SELECT * FROM fills WHERE order_day = ?1 AND "order" = ?2 AND origin IS NULL '
            "UNION ALL SELECT * FROM fills WHERE against_order AND against = ?2 AND coalesce(against_day, day) = ?1 "
            "ORDER BY 1"
        )
        parts = self.parts_of_order(day, order)
        return [fill_record(row) for part in parts for row in part.rows(query, (str(day), order))]


@contextmanager
def reading(path: Path) -> Iterator[Records]:
    """The record as of one moment, whether or not a writer is at work on it."""
    with closing(open_reader(path)) as db, sqlite_explained(str(path)):
        yield Records(db)
