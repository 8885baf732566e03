"""Replay a journal into a scratch record, and compare what was stored with the result."""

from collections.abc import Callable, Iterable, Sequence

from terminal.errors import Cancelled
from terminal.floor.floor import Floor
from terminal.floor.state import SNAPSHOT_VERSION, State
from terminal.journal.archive.contents import Contents
from terminal.journal.archive.day_tables import CARRIED_ORDERS
from terminal.journal.archive.folder import Archive
from terminal.journal.archive.live_file import clear_archived, list_archive
from terminal.journal.entries import Entry, Secret
from terminal.journal.entry_check import check_entry
from terminal.journal.records import Records
from terminal.journal.recovery import recover
from terminal.journal.schema import DAY_TABLES, LAST, READABLE_TABLES
from terminal.journal.scratch import Scratch
from terminal.journal.snapshots import Snapshot
from terminal.journal.table_check import Problem, first_wrong_row

_ENTRIES_PER_COMMIT = 2000
_SECRETS = (
    "SELECT entry, coalesce(name, ''), CASE typeof(value) WHEN 'text' THEN value ELSE '' END FROM secrets "
    "WHERE entry > ?"
)


class Replay:
    """Give it each archive after entry `start` in turn, and then the live file. Each step returns its first problem."""

    def __init__(self, records: Records, start: int, proceed: Callable[[int], bool]) -> None:
        self._records, self._start, self._proceed = records, start, proceed
        state = recover(records, through=start).floor.state if start else State()
        self.scratch = Scratch(records, start)
        self._floor = Floor(state, self.scratch)
        self._secrets = {row[0]: Secret(*row) for row in records.execute(_SECRETS, [start or -LAST])}
        query = "SELECT entry FROM snapshots WHERE version = ?"
        self._live_snapshots = {entry for (entry,) in records.execute(query, [SNAPSHOT_VERSION])}

    def archive(self, archive: Archive, contents: Contents) -> Problem | None:
        scratch, previous = self.scratch, self.scratch.archives.last()
        if (contents.about.previous_archive, archive.first_entry - 1) != (
            (previous.digest, previous.last_entry) if previous else ("", 0)
        ):
            return Problem(scratch.last_entry + 1, f"the archive of {archive.date} does not follow the one before it")
        day = Records(self._records.archives.as_written(archive))
        problem = (
            self._check_snapshots(contents)
            or self._entries(contents.entries(-LAST, LAST), contents)
            or self._tables(day, DAY_TABLES)
        )
        if problem:
            return problem._replace(message=f"{problem.message} (in the archive of {archive.date})")
        carried_orders = day.execute(CARRIED_ORDERS).fetchall()
        if not self._is_listed_rightly(archive, carried_orders):
            return Problem(archive.first_entry, f"the live file does not list the archive of {archive.date} as it is")
        list_archive(scratch, archive, carried_orders)
        clear_archived(scratch, LAST)
        scratch.note_archives()
        scratch.go_on()
        return None

    def _is_listed_rightly(self, archive: Archive, carried_orders: list[tuple[str, str]]) -> bool:
        scratch, query = self.scratch, 'SELECT order_day, "order" FROM carried_orders WHERE day = ? ORDER BY n'
        day = scratch.days()[-1:]
        return (
            [(str(each.date), each.last_hash) for each in day] == [(archive.date, archive.close_hash)]
            and (archive.last_entry, archive.last_hash) == (scratch.last_entry, scratch.last_hash)
            and archive.last_fill == scratch.last_fill_id()
            and all(archive.last_key(table) == scratch.last_key(table) for table in DAY_TABLES)
            and self._records.execute(query, [archive.date]).fetchall() == carried_orders
        )

    def live_file(self) -> Problem | None:
        records, scratch = self._records, self.scratch
        if problem := self._entries(records.entries(after=scratch.last_entry or -LAST), None):
            return problem
        if records.head() != (scratch.last_entry, scratch.last_hash):
            message = "the journal does not end where the file's head says: entries were removed"
            return Problem(scratch.last_entry + 1, message)
        if self._secrets:
            return Problem(min(self._secrets), "a row in secrets belongs to no entry")
        return self._tables(records, READABLE_TABLES) or self._busts_of_earlier_fills()

    def _entries(self, entries: Iterable[Entry], contents: Contents | None) -> Problem | None:
        scratch, archived = self.scratch, {kept.entry for kept in contents.about.snapshots} if contents else set()
        for entry in entries:
            number = scratch.last_entry + 1
            if entry.entry != number:
                return Problem(number, f"it is missing from the journal, which goes on at entry {entry.entry}")
            if not entry.follows(scratch.last_hash):
                return Problem(number, "its hash does not match: it was edited or moved")
            if difference := check_entry(self._floor, scratch, entry, self._secrets.pop(number, None)):
                return Problem(number, difference)
            if (number in self._live_snapshots or number in archived) and (problem := self._check_snapshots(contents)):
                return problem
            if not number % _ENTRIES_PER_COMMIT:
                if not self._proceed(number):
                    raise Cancelled
                scratch.go_on()
        scratch.prepare()
        return None

    def _check_snapshots(self, contents: Contents | None) -> Problem | None:
        """Those that were taken after the last entry replayed."""
        entry, entry_hash = self.scratch.last_entry, self.scratch.last_hash
        for stored in (
            *self._records.live_snapshots(entry, entry),
            *(contents.snapshots(entry, entry) if contents else ()),
        ):
            if stored != Snapshot.of(entry, entry_hash, self._floor.state):
                return Problem(entry, "the snapshot taken after it is not what the journal gives")
        return None

    def _tables(self, stored: Records, tables: Sequence[str]) -> Problem | None:
        keys = self.scratch.start_keys
        wrong_rows = (first_wrong_row(stored, self.scratch, table, keys.get(table, -LAST)) for table in tables)
        return min(filter(None, wrong_rows), default=None)

    def _busts_of_earlier_fills(self) -> Problem | None:
        query = "SELECT bust_entry, bust_reason, id FROM fills WHERE bust_entry > ? AND id <= ?"
        for entry, reason, id in self.scratch.execute(query, (self._start, self.scratch.start_keys.get("fills", 0))):
            marked = "SELECT 1 FROM fills WHERE id = ? AND bust_entry = ? AND bust_reason = ?"
            if not self._records.value(marked, id, entry, reason):
                return Problem(entry, f"row {id} of fills is not marked with its bust")
        return None
