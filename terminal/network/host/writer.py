"""The active host's writing to the stream: its claim, the history that the stream lacks, and then each commit."""

import threading
from collections.abc import Callable

from terminal.floor.commands import CloseDay
from terminal.host.engine import Engine
from terminal.journal.entries import NETWORK_POSITION, Attachment, Commit, encode
from terminal.network import subjects
from terminal.network.chunks import split
from terminal.network.errors import Unreachable
from terminal.network.host.capacity import Capacity
from terminal.network.host.history import pages
from terminal.network.host.replica import saved_position
from terminal.network.host.stream import Stream, id_of
from terminal.network.host.stream_messages import Claim, Position, StoredCommit, Trim
from terminal.network.messages import PROTOCOL


class WriteConflict(Unreachable):
    def __init__(self) -> None:
        super().__init__("another host has written to the stream")


class Writer:
    """Appends the active host's messages to the stream.

    Each message names the sequence that it must follow, so it fails if any other host has written since.
    """

    def __init__(self, engine: Engine, stream: Stream, position: Position) -> None:
        self._engine, self._stream, self._journal = engine, stream, engine.ledger.journal
        self._position = self._saved = position
        self.capacity = Capacity(stream)
        self.pending_trim: Trim | None = None  # To be announced after the next commit.

    def claim(self, host: str, give_up: threading.Event, progress: Callable[[float], None]) -> Position:
        """Become the one writer, and put into the stream whatever history it lacks. Returns the claim's place."""
        if self._position.sequence and not self._stream.holds(self._position):
            raise WriteConflict
        claim, start = self._new_claim(host), self._position.entry
        self._append(subjects.CLAIMS, encode(claim), max(start, claim.base_entry), give_up)
        claimed = self._position
        if claim.entries > start:
            self.capacity.measure()
        for page in pages(self._engine, claimed.entry, claim.entries):
            if give_up.is_set():
                raise Unreachable("the move onto the network was interrupted, and goes on at the next start")
            last = page.entries[-1].entry
            progress((page.entries[0].entry - claimed.entry) / (claim.entries - claimed.entry))
            if last == claim.entries:
                page.attachments = self._all_attachments()
            payload = page.encode()
            self.capacity.reserve(len(payload))
            self._append(subjects.COMMITS, payload, last, give_up)
        self._saved = self._position
        self._engine.absorb(Commit((), (), [(NETWORK_POSITION, encode(self._saved).decode())]))
        return claimed

    def _new_claim(self, host: str) -> Claim:
        """A stream with no entries yet is spared the archived ones. At least one goes, to carry the attachments."""
        with self._engine.records() as records:
            entries = records.head()[0]
            base = None if self._position.entry else records.entry(min(records.archived_through(), entries - 1))
        return Claim(host, entries, base.entry if base else 0, base.hash if base else "", PROTOCOL)

    def _all_attachments(self) -> list[Attachment]:
        query = "SELECT key, value FROM attachments WHERE key != ?"
        return self._engine.inspect(lambda _: self._journal.execute(query, [NETWORK_POSITION]).fetchall())

    def is_in_step(self) -> bool:
        """False once the stream has a commit that the file then failed to store."""
        return self._engine.inspect(lambda _: saved_position(self._engine) == self._saved)

    def replicate(self, commit: Commit, give_up: threading.Event) -> None:
        """Put a commit into the stream.

        Call it inside the ledger's transaction. Returns only once the stream has all of the commit.
        """
        if not self.is_in_step():
            raise Unreachable("the floor file has fallen behind the stream")
        trim = self.pending_trim
        # A host that starts after the trim never sees the commits that last set the other attachments.
        attachments = [*commit.attachments, *(self._all_attachments() if trim else ())]
        payload = StoredCommit(list(commit.entries), list(commit.secrets), attachments).encode()
        self.capacity.reserve(len(payload), is_vital=lambda: _frees_space(commit))
        entry = commit.entries[-1].entry if commit.entries else self._position.entry
        self._append(subjects.COMMITS, payload, entry, give_up)
        if trim:
            self._append(subjects.TRIMS, encode(trim), entry, give_up)
            self.pending_trim = None
        self._saved = self._position
        self._journal.attach([(NETWORK_POSITION, encode(self._saved).decode())])

    def _append(self, subject: str, payload: bytes, entry: int, give_up: threading.Event) -> None:
        sequence, mark = self._position.sequence, ""
        for chunk in split(payload):
            whole_through = entry if chunk.number == chunk.total else self._position.entry
            if not self._stream.append(subject, chunk, sequence, give_up, whole_through):
                raise WriteConflict
            sequence, mark = sequence + 1, id_of(chunk)
        self._position = Position(sequence, mark, entry)


def _frees_space(commit: Commit) -> bool:
    """A full store is emptied by a close, an archive and a trim, so the first and last must still get through."""
    return all(isinstance(entry.decoded_command(), CloseDay) for entry in commit.entries)
