"""Replay a journal into a scratch record, and compare what was stored with the result."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import zip_longest

import msgspec

from terminal.errors import Cancelled
from terminal.floor import events as e
from terminal.floor.commands import Command
from terminal.floor.days.days import spin_of
from terminal.floor.days.signing_key import key_in, public_half
from terminal.floor.entry_notes import EDITION, EditionStarted, FeedPricesUsed, Note
from terminal.floor.floor import Floor
from terminal.floor.refusal import Refusal
from terminal.floor.roster.credentials import fingerprint_of
from terminal.floor.state import SNAPSHOT_VERSION, State
from terminal.journal.archive.contents import Contents
from terminal.journal.archive.day_tables import CARRIED_ORDERS
from terminal.journal.archive.folder import Archive
from terminal.journal.archive.live_file import clear_archived, list_archive
from terminal.journal.entries import Entry, Secret, encode, secret_name
from terminal.journal.errors import ArchiveError, DamagedFile
from terminal.journal.records import Records
from terminal.journal.recovery import quotes_before, recover
from terminal.journal.schema import DAY_TABLES, LAST, READABLE_TABLES
from terminal.journal.scratch import Scratch
from terminal.journal.snapshots import Snapshot
from terminal.journal.table_check import Problem, first_wrong_row
from terminal.rules.commitment import commitment_to


def check_entry(floor: Floor, scratch: Scratch, entry: Entry, secret: Secret | None) -> str | None:
    """Move the floor and the scratch journal on by this entry, or say what is wrong with it."""
    try:
        recorded, command = entry.decoded(), entry.decoded_command()
        if (secret.name if secret else None) != secret_name(command):
            return "its row in secrets is missing or misplaced (a workstation's copy has none: verify the host's file)"
        if secret:
            scratch.keep_secret(secret)
        edition = floor.state.edition
        if recorded and isinstance(started := recorded[0], EditionStarted):
            if not edition < started.edition <= EDITION:
                return (
                    f"it starts edition {started.edition} of the rules after {edition}, and this release has {EDITION}"
                )
            edition = started.edition
        if edition == EDITION:
            fault = _work_out_again(floor, scratch, entry, command, recorded, secret)
        else:
            fault = _follow(floor, recorded, secret)
    except Refusal as refusal:
        return f"the rules refuse its command: {refusal}"
    except (msgspec.DecodeError, ValueError, TypeError) as error:
        return f"it cannot be read: {error}"
    if fault is None:
        scratch.add(entry, recorded)
    return fault


def _work_out_again(
    floor: Floor, scratch: Scratch, entry: Entry, command: Command, recorded: list[e.Event], secret: Secret | None
) -> str | None:
    notes = [note for note in recorded if isinstance(note, Note)]
    try:
        events = floor.handle_again(command, entry.recorded_at, secret.value if secret else None, notes)
    except ArchiveError as error:  # It reaches back to a day that cannot be read, so the rest of it is followed.
        scratch.unreadable.append(str(error))
        return _follow(floor, recorded[len(notes) + len(floor.events) :] if floor.events else recorded, secret)
    for was, should_be in zip_longest(_decided(recorded), _decided([*floor.notes, *events])):
        if was != should_be:
            return f"it records {_brief(was)}, but the rules give {_brief(should_be)}"
    return None if entry.at == floor.at else f"it is timed {entry.at}, but its command is of {floor.at}"


def _decided(recorded: list[e.Event]) -> list[e.Event]:
    """A feed's prices are given to the rules, as the command is, and are not worked out."""
    return [each for each in recorded if type(each) is not FeedPricesUsed]


def _follow(floor: Floor, recorded: list[e.Event], secret: Secret | None) -> str | None:
    try:
        floor.follow(recorded)
        for event in recorded:
            if not _agrees_with_secret(floor, event, secret):
                return f"its {e.name_of(event)} does not agree with the row in secrets"
    except (LookupError, AssertionError):
        return "it makes no sense after the entries before it"
    except DamagedFile as error:
        return error.detail
    return None


def _agrees_with_secret(floor: Floor, event: e.Event, secret: Secret | None) -> bool:
    """Secrets are outside the hash chain, so the events that came from them are what vouches for them."""
    match event:
        case e.PassphraseSet() | e.FixAllowed():
            return secret is not None and event.fingerprint == fingerprint_of(secret.value)
        case e.KeyMade() | e.KeyReplaced():
            return _is_kept(event.key, secret)
        case e.DayOpened() if event.commitment:
            salt, seed = floor.history.salt(event.date) or "", floor.history.seed(event.date)
            is_opened = event.commitment == commitment_to(event.date, salt, seed)
            return is_opened and (event.new_key is None or _is_kept(event.new_key, secret))
        case e.ClassOpened():
            return event.spin == spin_of(floor.history.seed(event.day), event.option_class)
        case e.DayClosed():
            return event.seed == floor.history.seed(event.date)
    return True


def _is_kept(public_key: str, secret: Secret | None) -> bool:
    return secret is not None and (key := key_in(secret.value)) is not None and public_half(key) == public_key


def _brief(event: e.Event | None) -> str:
    return "nothing more" if event is None else f"{e.name_of(event)} {encode(event).decode()[:400]}"


_ENTRIES_PER_COMMIT = 2000
_SECRETS = (
    "SELECT entry, coalesce(name, ''), CASE typeof(value) WHEN 'text' THEN value ELSE '' END FROM secrets "
    "WHERE entry > ?"
)


class JournalReplay:
    """Give it each archive after entry `start` in turn, and then the live file. Each step returns its first problem."""

    def __init__(self, records: Records, start: int, proceed: Callable[[int], bool]) -> None:
        self._records, self._start, self._proceed = records, start, proceed
        state = recover(records, through=start).floor.state if start else State()
        self.scratch = Scratch(records, start)
        self._floor = Floor(state, self.scratch)
        self._floor.quotes_before = partial(quotes_before, records)  # The scratch record has no snapshots.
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
        return self._tables(records, READABLE_TABLES) or self._changes_to_earlier_fills()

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

    def _changes_to_earlier_fills(self) -> Problem | None:
        query = "SELECT bust_entry, bust_reason, id FROM fills WHERE bust_entry > ? AND id <= ?"
        for entry, reason, id in self.scratch.execute(query, (self._start, self.scratch.start_keys.get("fills", 0))):
            marked = "SELECT 1 FROM fills WHERE id = ? AND bust_entry = ? AND bust_reason = ?"
            if not self._records.value(marked, id, entry, reason):
                return Problem(entry, f"row {id} of fills is not marked with its bust")
        for entry, adjusted in self.scratch.decisions(e.FillAdjusted):
            if entry > self._start and self._records.fill(adjusted.id) != self.scratch.fill(adjusted.id):
                return Problem(entry, f"row {adjusted.id} of fills does not have its adjusted price")
        return None
