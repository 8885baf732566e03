"""Check a record: its hash chain, its results under today's rules, and every table made from it."""

from collections.abc import Callable
from contextlib import closing
from itertools import zip_longest
from typing import NamedTuple

import msgspec

from terminal.errors import Cancelled
from terminal.floor.events import Event, name_of
from terminal.floor.floor import Floor
from terminal.floor.refusal import Refusal
from terminal.floor.state import SNAPSHOT_VERSION, State
from terminal.journal.connection import open_scratch
from terminal.journal.entries import Entry, Secret, encode, secret_name
from terminal.journal.journal import Journal
from terminal.journal.records import Records
from terminal.journal.recovery import snapshot_digest
from terminal.journal.schema import READABLE_TABLES

_ENTRIES_PER_COMMIT = 2000
_SECRETS = "SELECT entry, coalesce(name, ''), CASE typeof(value) WHEN 'text' THEN value ELSE '' END FROM secrets"


class Problem(NamedTuple):
    entry: int  # 0 where the file itself is at fault.
    message: str


class Verdict(NamedTuple):
    entries: int
    last_hash: str
    problem: Problem | None

    @property
    def sentence(self) -> str:
        if self.problem is None:
            return f"All {self.entries:,} entries agree. Last hash: {self.last_hash or 'none yet'}"
        where = f"Entry {self.problem.entry}" if self.problem.entry else "The file"
        return f"{where} is wrong: {self.problem.message}."


def verify(records: Records, proceed: Callable[[int], bool] = lambda done: True) -> Verdict:
    """Replays the journal into a scratch database, and names the first entry that differs.

    `proceed` is told how many are done, and False raises Cancelled.
    """
    (integrity,) = records.execute("PRAGMA integrity_check(1)").fetchone()
    with closing(open_scratch()) as db:
        scratch = Journal(db)
        wrong_rows = filter(None, (_first_wrong_row(records, scratch, table) for table in READABLE_TABLES))
        problem = _replay(records, scratch, proceed) or min(wrong_rows, default=None)
        if problem is None and integrity != "ok":
            problem = Problem(0, f"SQLite finds the file damaged: {integrity}")
        return Verdict(scratch.last_entry, scratch.last_hash, problem)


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
        if difference := _redo(floor, scratch, entry, secrets.pop(number, None)):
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


def _redo(floor: Floor, scratch: Journal, entry: Entry, secret: Secret | None) -> str | None:
    """Work the entry out again, and say how it differs from what was recorded."""
    try:
        recorded, command = entry.decoded_events(), entry.decoded_command()
        if (secret.name if secret else None) != secret_name(command):
            return "its row in secrets is missing or misplaced (a workstation's copy has none: verify the host's file)"
        worked_out = floor.handle(command, entry.recorded_at, secret.value if secret else None)
    except Refusal as refusal:
        return f"the rules refuse its command: {refusal}"
    except (msgspec.DecodeError, ValueError, TypeError) as error:
        return f"it cannot be read: {error}"
    for was, should_be in zip_longest(recorded, worked_out):
        if was != should_be:
            return f"it records {_brief(was)}, but the rules give {_brief(should_be)}"
    if entry.at != floor.at:
        return f"it is timed {entry.at}, but its command is of {floor.at}"
    if secret:
        scratch.keep_secret(secret)
    scratch.add(entry, recorded)
    return None


def _brief(event: Event | None) -> str:
    return "nothing more" if event is None else f"{name_of(event)} {encode(event).decode()[:400]}"


def _snapshot_agrees(records: Records, entry: Entry, state: State) -> bool:
    text = encode(state).decode()
    stored = records.execute("SELECT digest, state FROM snapshots WHERE entry = ?", [entry.entry]).fetchone()
    return bool(stored == (snapshot_digest(entry.hash, text), text))


def _first_wrong_row(records: Records, scratch: Records, table: str) -> Problem | None:
    """A table's first column is its integer key."""
    query = f"SELECT * FROM {table} ORDER BY rowid"
    stored, wanted = records.execute(query), scratch.execute(query)
    if stored.description != wanted.description:
        return Problem(0, f"the columns of {table} were changed")
    columns = [column[0] for column in wanted.description]
    entry = columns.index("entry")
    for found, right in zip_longest(stored, wanted):
        if found == right:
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
