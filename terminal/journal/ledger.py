"""The floor and its journal, kept in step: memory never stays ahead of what is stored."""

import logging
import sqlite3
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import date
from pathlib import Path
from typing import NamedTuple

from filelock import BaseFileLock
from msgspec import Struct

from terminal.errors import Cancelled, FloorFileError
from terminal.floor.calendar import seconds_after
from terminal.floor.commands import Command, ShowUnits
from terminal.floor.floor import Floor
from terminal.floor.outcome import Outcome
from terminal.floor.parsing import UnreadFeedQuotes
from terminal.floor.quotes.feed import Feed
from terminal.floor.refusal import Refusal
from terminal.journal.connection import open_scratch, open_writer
from terminal.journal.entries import Attachment, Commit, Secret, without_notes
from terminal.journal.errors import ArchiveError, explained
from terminal.journal.journal import Journal
from terminal.journal.keys import put_keys_back
from terminal.journal.place import FilePlace
from terminal.journal.recovery import recover, save_snapshot

LEAST_TAIL_BYTES = 256 * 1024
TAIL_PER_SNAPSHOT = 2
"""A snapshot is due once the events since the last outweigh it this much, so its cost per event is bounded."""
PROGRESS_STEP = 1000

log = logging.getLogger(__name__)


class Request(Struct, gc=False):
    """A command with its secret taken out. One with the `id` of an earlier one gets that one's answer."""

    command: Command
    secret: tuple[str, str] | None = None
    id: str | None = None
    is_new: bool = False  # The sender has made sure that no entry has this id, which spares a query.
    now: str | None = None  # Only for a simulated past: what the clock then said.


class Submission(NamedTuple):
    requests: Sequence[Request | Refusal]  # A refusal stands for a command that did not get this far.
    all_or_nothing: bool = False
    rehearsal: bool = False  # See what would happen, and keep nothing.
    attachments: Sequence[Attachment] = ()
    proceed: Callable[[int], bool] | None = None  # Told how many are done; False calls the whole off.

    @property
    def may_be_undone(self) -> bool:
        return self.all_or_nothing or self.rehearsal or self.proceed is not None


class Ledger:
    """For one thread at a time. With no path, nothing is kept."""

    def __init__(self, path: Path | None) -> None:
        self.path = path
        self.name = str(path or "The temporary floor")
        self.replicate: Callable[[Commit], None] | None = None  # Runs just before a commit, and may forbid it.
        self.before_writing: Callable[[], None] | None = None  # Runs when only the wait for the disk is left.
        self.closed_day: date | None = None  # The latest day that the last commit closed.
        self.clock_ahead_s = 0  # The floor's as last stored, for any thread to read.
        self._lock: BaseFileLock | None
        db, self._lock = (open_scratch(), None) if path is None else open_writer(path)
        self._floor: Floor | None = None
        self._feed_to_restore: Feed | None = None
        self._to_close: Journal | sqlite3.Connection = db
        self._place: FilePlace | None = None
        self._told = ""  # What has been said of where the file went.
        try:
            with explained(self.name):
                self._to_close = self.journal = Journal(db)
                self._place = FilePlace(path, db) if path else None
            self._recover()
        except BaseException:
            self.close()
            raise

    @property
    def floor(self) -> Floor:
        return self._floor or self._recover()

    def _recover(self) -> Floor:
        with explained(self.name):
            self.journal.roll_back()
            self._floor, self._snapshot_bytes, self._tail_bytes = recover(self.journal, self.name, keep_closes=True)
        # A feed's prices outlast a submission that was meant to be undone. After a fault they must be sent again.
        self._floor.feed, self._feed_to_restore = self._feed_to_restore or Feed(), None
        self.clock_ahead_s = self._floor.state.clock_ahead_s
        return self._floor

    def displacement(self) -> str | None:
        """If the file is no longer where it was opened, this saves what it can, and says what happened."""
        self.journal.wait()
        if self._place is None or self._place.is_intact():
            return None
        self.journal.roll_back()
        self._told = self._place.rescue()
        return self._told

    def _require_in_place(self) -> None:
        """Inside a transaction, which is given up if the file has gone."""
        if displacement := self.displacement():
            raise FloorFileError(displacement)

    def close(self) -> None:
        if self._place:
            with suppress(sqlite3.Error):
                told = self._told
                if (displacement := self.displacement()) and displacement != told:
                    log.error("%s", displacement)
        self._to_close.close()
        if self._place:
            self._place.close()
            self._place = None
        if self._lock:
            self._lock.release()

    def apply(self, submissions: Sequence[Submission], now: str) -> list[list[Outcome]]:
        """Apply and store these in one commit. A submission that may be undone must come alone."""
        assert len(submissions) == 1 or not any(submission.may_be_undone for submission in submissions)
        floor, first = self.floor, submissions[0]
        try:  # As `_transaction`, which would cost a lone order as much as its fills do.
            self.journal.begin(keep_entries=self.replicate is not None)
            if self.replicate is None and self.journal.is_on_network:
                raise FloorFileError(
                    f"{self.name} belongs to a network, so nothing was stored. Start it with --connect, "
                    "or take it off the network for good with `wheel-terminal network leave`."
                )
            self._feed_to_restore = floor.feed.copy() if first.may_be_undone else None
            results = [self._apply(floor, submission, now) for submission in submissions]
            if first.rehearsal or (first.all_or_nothing and any(outcome.refusal for outcome in results[0])):
                self._undo()
                return [[Outcome(refusal=outcome.refusal) for outcome in results[0]]]
            self._feed_to_restore = None
            self._commit(floor, self.replicate)
        except BaseException as error:
            self._undo()
            if isinstance(error, OSError | sqlite3.Error | FloorFileError):  # A file that has gone is the first cause.
                with suppress(sqlite3.Error):
                    self._require_in_place()
            with explained(self.name):
                raise
        return results

    def absorb(self, commit: Commit) -> list[Outcome]:
        """Store what another host committed, following its events and deciding nothing."""
        journal, outcomes = self.journal, []
        with self._transaction() as floor:
            floor.feed = Feed()  # Another host has been deciding, so whatever a feed sent here is out of date.
            for entry in commit.entries:
                if entry.entry != journal.last_entry + 1 or not entry.follows(journal.last_hash):
                    raise FloorFileError(
                        f"Entry {entry.entry} does not follow entry {journal.last_entry} of {self.name}: "
                        "the two are not the same floor's history."
                    )
                recorded = entry.decoded()
                floor.follow(recorded)
                journal.add(entry, recorded)
                outcomes.append(Outcome(without_notes(recorded), entry=entry.entry, hash=entry.hash))
            for secret in commit.secrets:
                journal.keep_secret(secret)
            journal.attach(commit.attachments)
            self._commit(floor, None)
        return outcomes

    @contextmanager
    def upkeep(self) -> Iterator[Journal]:
        """A transaction that changes this file alone. It adds no entry, so no other host is told of it."""
        with self._transaction():
            yield self.journal
            self.journal.note_archives()
            self._require_in_place()
            self.journal.commit()

    def put_keys_back(self, whole: Sequence[Secret]) -> None:
        with self.upkeep() as journal:
            journal.wait()
            put_keys_back(journal.db, whole)

    @contextmanager
    def _transaction(self) -> Iterator[Floor]:
        floor = self.floor
        try:
            self.journal.begin(keep_entries=self.replicate is not None)
            yield floor
        except BaseException:
            self._undo()
            with explained(self.name):
                raise

    def _undo(self) -> None:
        self._floor = None
        # If the disk cannot even be read now, the next use of `floor` tries again and says so.
        with suppress(FloorFileError):
            self._recover()

    def _apply(self, floor: Floor, submission: Submission, now: str) -> list[Outcome]:
        outcomes: list[Outcome] = []
        proceed = submission.proceed
        for request in submission.requests:
            if proceed and not len(outcomes) % PROGRESS_STEP and not proceed(len(outcomes)):
                raise Cancelled
            outcome = Outcome(refusal=request) if isinstance(request, Refusal) else self._one(floor, request, now)
            if proceed and not outcome.close:  # A long import holds all of its outcomes until its commit.
                outcome.events, outcome.hash = tuple(outcome.events), ""
            outcomes.append(outcome)
        if submission.attachments:
            self.journal.attach(submission.attachments)
        return outcomes

    def _one(self, floor: Floor, request: Request, now: str) -> Outcome:
        journal, command, secret = self.journal, request.command, request.secret
        now = request.now or (seconds_after(now, ahead) if (ahead := floor.state.clock_ahead_s) else now)
        if request.id and not request.is_new and (earlier := journal.answered(request.id)):
            return Outcome(earlier.decoded_events(), entry=earlier.entry, repeated=True, hash=earlier.hash)
        try:
            if type(command) is UnreadFeedQuotes:
                command = command.read()
            events = floor.handle(command, now, secret[1] if secret else None)
        except Refusal as refusal:
            return Outcome(refusal=refusal.with_traceback(None))
        except ArchiveError as error:
            if floor.events:
                raise
            # As a fault it would stop the commands beside it, and cost the floor its feed's prices.
            return Outcome(refusal=Refusal("archive_unreadable", str(error)))
        if not events or type(command) is ShowUnits:
            return Outcome(events)
        recorded = [*floor.notes, *events] if floor.notes else events
        entry = journal.append(floor.at, now, request.id, floor.command_to_store or command, recorded)
        if secret:
            journal.keep_secret(Secret(entry.entry, *secret))
        return Outcome(events, None, entry.entry, False, entry.hash)

    def _commit(self, floor: Floor, replicate: Callable[[Commit], None] | None) -> None:
        journal = self.journal
        commit = journal.prepare()
        self._tail_bytes += journal.added_bytes
        is_due = self._tail_bytes > max(LEAST_TAIL_BYTES, TAIL_PER_SNAPSHOT * self._snapshot_bytes)
        if is_due or journal.closed_day:  # So that a morning's start reads no events at all.
            self._snapshot_bytes = save_snapshot(journal, journal.last_entry, journal.last_hash, floor.state)
            self._tail_bytes = 0
        self._require_in_place()
        if replicate and (commit.entries or commit.attachments):
            replicate(commit)
        if self.before_writing:
            self.before_writing()
        self.closed_day, self.clock_ahead_s = journal.closed_day, floor.state.clock_ahead_s
        journal.commit()
        if self._place and not self._place.is_at_its_path():  # It went during the commit, which is stored all the same.
            journal.wait()
            self._place.rescue()
