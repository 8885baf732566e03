"""Keeps a host's floor file in step with the stream: a standby copies from the stream, and the active host to it."""

import threading
from collections.abc import Iterator
from itertools import islice

import msgspec
from msgspec import Struct

from terminal.host.engine import Engine
from terminal.journal.entries import NETWORK_POSITION, Attachment, Commit, Entry, Secret, encode
from terminal.network import subjects
from terminal.network.chunks import Reassembler, split
from terminal.network.errors import NetworkError, Unreachable
from terminal.network.stream import Stream, id_of

UPLOAD_ENTRIES = 2000
RECOVERY = "Nothing in it was changed. See Recovery in docs/network.md."


class Position(Struct, frozen=True):
    """Kept as an attachment that is never replicated, in the same transaction as what it accounts for."""

    sequence: int = 0
    mark: str = ""
    entry: int = 0  # The last that the stream holds up to there.


class Claim(Struct):
    """A host's first message. `entries` is how many its file has, all of which it will see into the stream."""

    host: str
    entries: int


class StoredCommit(Struct):
    """A commit, as the stream keeps it."""

    entries: list[Entry] = []
    secrets: list[Secret] = []
    attachments: list[Attachment] = []


class WriteConflict(Unreachable):
    def __init__(self) -> None:
        super().__init__("another host has written to the stream")


class Replica:
    """It works out its position from the file and the stream when it is made, so make a new one after any error."""

    def __init__(self, engine: Engine, stream: Stream) -> None:
        self._engine, self._stream, self._journal = engine, stream, engine.ledger.journal
        self._saved = self._saved_position()
        self.position = Position()
        self.is_matched = False  # Whether all of the file's entries have been found in the stream.
        self._promised = 0  # The most entries that a claim has spoken of.
        self._reassembler = Reassembler()
        self._held: dict[str, str | None] = {}  # Attachments wait until the stream's entries have reached the file's.
        if self._saved.sequence and self._is_in_stream(self._saved):
            self.position = self._saved
            self.is_matched = not self.has_more_than_stream()
        else:
            keys = engine.inspect(lambda _: self._journal.execute("SELECT key FROM attachments").fetchall())
            self._held = {key: None for (key,) in keys}

    def _saved_position(self) -> Position:
        text = self._engine.inspect(lambda _: self._journal.attachment(NETWORK_POSITION))
        return msgspec.json.decode(text, type=Position) if text else Position()

    def _is_in_stream(self, position: Position) -> bool:
        there = self._stream.at(position.sequence)
        return there is not None and there.mark == position.mark

    def _own_entries(self) -> int:
        return self._engine.inspect(lambda _: self._journal.last_entry)

    def is_in_step(self) -> bool:
        """False once the stream has a commit that the file then failed to store."""
        return self._engine.inspect(lambda _: self._saved_position() == self._saved)

    # Following

    def follow(self) -> bool:
        """Take in the stream's next page. False if there was none."""
        page, gained, position, whole = self._stream.read(self.position.sequence), StoredCommit(), self.position, None
        for stored in page:
            payload = self._reassembler.add(stored.subject, stored.chunk) if stored.chunk else None
            if payload is not None and stored.subject == subjects.CLAIMS:
                self._promised = max(self._promised, msgspec.json.decode(payload, type=Claim).entries)
                self._reassembler = Reassembler()  # An unfinished commit will never be finished now.
            elif payload is not None:
                stored_commit = msgspec.json.decode(payload, type=StoredCommit)
                gained.entries += stored_commit.entries
                gained.secrets += stored_commit.secrets
                self._held.update(stored_commit.attachments)
            last_entry = gained.entries[-1].entry if gained.entries else position.entry
            position = Position(stored.sequence, stored.mark, last_entry)
            if payload is not None:
                whole = position
        if whole:
            self._take(gained, whole)
        self.position = position
        return bool(page)

    def _take(self, gained: StoredCommit, position: Position) -> None:
        own = self._own_entries()
        if known := [entry for entry in gained.entries if entry.entry <= own]:
            ours = self._engine.inspect(lambda _: self._journal.entry(known[-1].entry))
            if ours is None or ours.hash != known[-1].hash:
                raise NetworkError(
                    f"{self._engine.ledger.name} is not this network's floor: by entry {known[-1].entry:,} "
                    f"its history differs from the stream's. {RECOVERY}"
                )
        if position.entry >= own:
            secrets = [secret for secret in gained.secrets if secret.entry > own]
            self._store(gained.entries[len(known) :], secrets, position)

    def _store(self, entries: list[Entry], secrets: list[Secret], position: Position) -> None:
        if position.entry >= self._promised:
            self._held[NETWORK_POSITION], self._saved = encode(position).decode(), position
        self._engine.absorb(Commit(entries, secrets, list(self._held.items())))
        self._held, self.is_matched = {}, True

    def brings_first_history(self) -> bool:
        """Whether this file has a floor and the network has none yet. Raises if it has entries that no host may add."""
        own, known = self._own_entries(), max(self.position.entry, self._promised)
        if own > known > 0 and self._stream.last_sequence() == self.position.sequence:
            raise NetworkError(
                f"{self._engine.ledger.name} has {own:,} entries and the stream only {known:,}: "
                f"the file was used off the network, or the stream is from an older backup. {RECOVERY}"
            )
        return own > known == 0

    def has_more_than_stream(self) -> bool:
        return self._own_entries() > self.position.entry

    def may_lead(self) -> bool:
        """Not while a floor is being moved onto the network and this file has only part of it."""
        return self._own_entries() == max(self.position.entry, self._promised)

    # Leading

    def claim(self, host: str, give_up: threading.Event) -> Position:
        """Become the one writer, and put into the stream whatever history it lacks. Returns the claim's place."""
        if self.position.sequence and not self._is_in_stream(self.position):
            raise WriteConflict
        own = self._own_entries()
        self._append(subjects.CLAIMS, Claim(host, own), self.position.entry, give_up)
        claim = self.position
        for stored_commit in self._history(after=claim.entry, through=own):
            if give_up.is_set():
                raise Unreachable("the move onto the network was interrupted, and goes on at the next start")
            self._append(subjects.COMMITS, stored_commit, stored_commit.entries[-1].entry, give_up)
            self._held = {}
        self._store([], [], self.position)
        return claim

    def _history(self, after: int, through: int) -> Iterator[StoredCommit]:
        with self._engine.records() as records:
            entries = records.entries(after)
            while batch := list(islice(entries, UPLOAD_ENTRIES)):
                span = (batch[0].entry, batch[-1].entry)
                secrets = records.execute("SELECT * FROM secrets WHERE entry BETWEEN ? AND ?", span)
                stored_commit = StoredCommit(batch, list(map(Secret._make, secrets)))
                if batch[-1].entry == through:
                    attachments = records.execute(
                        "SELECT key, value FROM attachments WHERE key != ?", [NETWORK_POSITION]
                    )
                    stored_commit.attachments = attachments.fetchall()
                yield stored_commit

    def replicate(self, commit: Commit, give_up: threading.Event) -> None:
        """For inside the ledger's transaction. Returns only once the stream has all of the commit."""
        stored_commit = StoredCommit(list(commit.entries), list(commit.secrets), list(commit.attachments))
        if not self.is_in_step():
            raise Unreachable("the floor file has fallen behind the stream")
        self._append(subjects.COMMITS, stored_commit, self._journal.last_entry, give_up)
        self._saved = self.position
        self._journal.attach([(NETWORK_POSITION, encode(self.position).decode())])

    def _append(self, subject: str, message: Claim | StoredCommit, entry: int, give_up: threading.Event) -> None:
        sequence, mark = self.position.sequence, ""
        for chunk in split(encode(message)):
            if not self._stream.append(subject, chunk, sequence, give_up):
                raise WriteConflict
            sequence, mark = sequence + 1, id_of(chunk)
        self.position = Position(sequence, mark, entry)
