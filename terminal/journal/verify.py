"""Check a record: its hash chain, the results that today's rules decided, and every table made from it."""

from collections.abc import Callable
from contextlib import closing
from itertools import zip_longest
from typing import Any, NamedTuple

import msgspec

from terminal.errors import Cancelled
from terminal.floor.floor import Floor
from terminal.floor.notes import EDITION
from terminal.floor.state import SNAPSHOT_VERSION, State
from terminal.journal.connection import open_scratch
from terminal.journal.entries import Entry, Secret, decode_event, encode
from terminal.journal.entry_check import check_entry
from terminal.journal.journal import Journal
from terminal.journal.records import Records
from terminal.journal.recovery import snapshot_digest
from terminal.journal.schema import READABLE_TABLES
from terminal.rules.review import Review

_ENTRIES_PER_COMMIT = 2000
Row = tuple[Any, ...]
_JSON_CELLS: dict[str, Callable[[str], object]] = {
    "details": decode_event,
    "review": msgspec.json.Decoder(Review).decode,
}
_SECRETS = "SELECT entry, coalesce(name, ''), CASE typeof(value) WHEN 'text' THEN value ELSE '' END FROM secrets"


class Problem(NamedTuple):
    entry: int  # 0 where the file itself is at fault.
    message: str


class Verdict(NamedTuple):
    entries: int
    last_hash: str
    problem: Problem | None
    earlier_entries: int = 0  # How many, from the first, ran under earlier editions of the rules.

    @property
    def sentence(self) -> str:
        if self.problem is None:
            agreed = f"All {self.entries:,} entries agree. Last hash: {self.last_hash or 'none yet'}"
            if not self.earlier_entries:
                return agreed
            return (
                f"Entries 1 to {self.earlier_entries:,} ran under an earlier edition of the rules. Their hash chain "
                f"and tables were checked, and their results were not worked out again.\n{agreed}"
            )
        where = f"Entry {self.problem.entry}" if self.problem.entry else "The file"
        return f"{where} is wrong: {self.problem.message}."


def verify(records: Records, proceed: Callable[[int], bool] = lambda done: True) -> Verdict:
    """Replays the journal into a scratch database, and names the first entry that differs.

    `proceed` is told how many are done, and False raises Cancelled.
    """
    (integrity,) = records.execute("PRAGMA integrity_check(1)").fetchone()
    with closing(Journal(open_scratch())) as scratch:
        wrong_rows = filter(None, (_first_wrong_row(records, scratch, table) for table in READABLE_TABLES))
        problem = _replay(records, scratch, proceed) or min(wrong_rows, default=None)
        if problem is None and integrity != "ok":
            problem = Problem(0, f"SQLite finds the file damaged: {integrity}")
        return Verdict(scratch.last_entry, scratch.last_hash, problem, _earlier_entries(scratch))


def _earlier_entries(scratch: Journal) -> int:
    first = scratch.value("SELECT entry FROM editions WHERE edition = ?", EDITION)
    return scratch.last_entry if first is None else int(first) - 1


def _replay(records: Records, scratch: Journal, proceed: Callable[[int], bool]) -> Problem | None:
    floor = Floor(State(), scratch)
    secrets = {row[0]: Secret(*row) for row in records.execute(_SECRETS)}
    snapshots = {row[0] for row in records.execute("SELECT entry FROM snapshots WHERE version = ?", [SNAPSHOT_VERSION])}
    scratch.begin()
    for entry in records.entries(after=-(2**62)):
        number = scratch.last_entry + 1
        if entry.entry != number:
            return Problem(number, f"it is missing from the journal, which goes on at entry {entry.entry}")
        if not entry.follows(scratch.last_hash):
            return Problem(number, "its hash does not match: it was edited or moved")
        if difference := check_entry(floor, scratch, entry, secrets.pop(number, None)):
            return Problem(number, difference)
        if number in snapshots and not _snapshot_agrees(records, entry, floor.state):
            return Problem(number, "the snapshot taken after it is not what the journal gives")
        if not number % _ENTRIES_PER_COMMIT:
            if not proceed(number):
                raise Cancelled
            scratch.prepare()
            scratch.commit()
            scratch.begin()
    scratch.prepare()
    if records.head() != (scratch.last_entry, scratch.last_hash):
        return Problem(
            scratch.last_entry + 1, "the journal does not end where the file's head says: entries were removed"
        )
    if secrets:
        return Problem(min(secrets), "a row in secrets belongs to no entry")
    return None


def _snapshot_agrees(records: Records, entry: Entry, state: State) -> bool:
    text = encode(state).decode()
    stored = records.execute("SELECT digest, state FROM snapshots WHERE entry = ?", [entry.entry]).fetchone()
    return bool(stored == (snapshot_digest(entry.hash, text), text))


def _same_in_fewer_fields(scratch: Records, columns: list[str], found: Row | None, right: Row | None) -> bool:
    """An earlier release wrote its JSON cells without the fields that were added since."""
    if found is None or right is None or scratch.edition_at(right[columns.index("entry")]) == EDITION:
        return False
    try:
        return all(
            was == should_be or (column in _JSON_CELLS and _JSON_CELLS[column](was) == _JSON_CELLS[column](should_be))
            for column, was, should_be in zip(columns, found, right, strict=True)
        )
    except (msgspec.DecodeError, TypeError):
        return False


def _first_wrong_row(records: Records, scratch: Records, table: str) -> Problem | None:
    """A table's first column is its integer key."""
    query = f"SELECT * FROM {table} ORDER BY rowid"
    stored, wanted = records.execute(query), scratch.execute(query)
    if stored.description != wanted.description:
        return Problem(0, f"the columns of {table} were changed")
    columns = [column[0] for column in wanted.description]
    entry = columns.index("entry")
    for found, right in zip_longest(stored, wanted):
        if found == right or _same_in_fewer_fields(scratch, columns, found, right):
            continue
        if right is None or (found and isinstance(found[0], int) and found[0] < right[0]):
            claimed = found[entry] if isinstance(found[entry], int) else 0
            return Problem(claimed, f"row {found[0]} of {table} is not in the journal")
        if found is None or found[0] != right[0]:
            return Problem(right[entry], f"row {right[0]} of {table} is missing")
        column, was, should_be = next(cell for cell in zip(columns, found, right, strict=True) if cell[1] != cell[2])
        detail = f"has {column} {was!r:.200}, but the journal gives {should_be!r:.200}"
        return Problem(right[entry], f"row {right[0]} of {table} {detail}")
    return None
