"""Keeps a standby's floor file in step with the stream, and says whether that file may lead."""

import msgspec

from terminal.host.engine import Engine
from terminal.journal.entries import NETWORK_POSITION, Commit, Entry, Secret, encode
from terminal.network import subjects
from terminal.network.chunks import Reassembler
from terminal.network.errors import NetworkError
from terminal.network.host.history import PeerHistory
from terminal.network.host.stream import Stream, Trimmed
from terminal.network.host.stream_messages import Claim, Position, StoredCommit
from terminal.network.messages import PROTOCOL

RECOVERY = "Nothing in it was changed. See Recovery in docs/operations.md."


class Replica:
    """Follows the stream into a floor file.

    It works out its position from the file and the stream when it is made, so make a new one after any error.
    """

    def __init__(self, engine: Engine, stream: Stream, history: PeerHistory) -> None:
        self._engine, self._stream, self._history, self._journal = engine, stream, history, engine.ledger.journal
        self.position = Position()
        self.is_matched = False  # Whether all of the file's entries have been found in the stream.
        self._promised = 0  # The most entries that a claim has spoken of.
        self._reassembler = Reassembler()
        self._held: dict[str, str | None] = {}  # Attachments wait until the stream's entries have reached the file's.
        self._base: tuple[int, str] | None = None  # An entry and its hash, which the stream takes for granted.
        saved = saved_position(engine)
        if saved.sequence and not self._was_restored_since(saved) and stream.holds(saved):
            self.position = saved
            self.is_matched = not self.has_more_than_stream()
        else:
            self._forget_attachments()

    def _was_restored_since(self, saved: Position) -> bool:
        """`restore` marks a new history. If the stream still has the old one, the mark must go with the rebuilding."""
        query = "SELECT 1 FROM attachments WHERE key >= ? AND key < 'restored;'"
        return bool(self._engine.inspect(lambda _: self._journal.value(query, f"restored:{saved.entry:012}")))

    def _forget_attachments(self) -> None:
        """They are rebuilt from the stream, which repeats them all after each trim."""
        keys = self._engine.inspect(lambda _: self._journal.execute("SELECT key FROM attachments").fetchall())
        self._held = {key: None for (key,) in keys if key != NETWORK_POSITION}

    def own_entries(self) -> int:
        return self._engine.inspect(lambda _: self._journal.last_entry)

    def follow(self) -> bool:
        """Take in the next page, from the stream or from another host. Returns False if there was none."""
        if self._base:
            self._reach_base(*self._base)
            return True
        try:
            page = self._stream.read(self.position.sequence)
        except Trimmed as trimmed:
            self.position, self._base = trimmed.trim.position, (trimmed.trim.position.entry, trimmed.trim.hash)
            self._reassembler = Reassembler()
            self._forget_attachments()
            return True
        gained, position, whole = StoredCommit(), self.position, None
        for stored in page:
            payload = self._reassembler.add(stored.subject, stored.chunk) if stored.chunk else None
            if payload is not None and stored.subject == subjects.CLAIMS:
                claim = msgspec.json.decode(payload, type=Claim)
                if claim.protocol > PROTOCOL:
                    raise NetworkError(f"{claim.host} runs a later release. Upgrade this host. Its file is unharmed.")
                self._promised = max(self._promised, claim.entries)
                self._reassembler = Reassembler()  # An unfinished commit will never be finished now.
                if claim.base_entry > position.entry:
                    self.position = Position(stored.sequence, stored.mark, claim.base_entry)
                    self._base = (claim.base_entry, claim.base_hash)
                    return True
            elif payload is not None and stored.subject == subjects.COMMITS:
                commit = StoredCommit.decode(payload)
                gained.entries += commit.entries
                gained.secrets += commit.secrets
                self._held.update(commit.attachments)
            last_entry = gained.entries[-1].entry if gained.entries else position.entry
            position = Position(stored.sequence, stored.mark, last_entry)
            if payload is not None:
                whole = position
        if whole:
            self._take(gained, whole)
        self.position = position
        return bool(page)

    def _reach_base(self, entry: int, entry_hash: str) -> None:
        """Fetch a page of what comes before the stream's start. With the last, check that the two meet."""
        own = self.own_entries()
        if own >= entry:
            self._require_hash(entry, entry_hash)
            self._base = None
            return
        page = self._history.fetch(own, entry)
        # An empty position marks the file as a network's, so that half a floor cannot be traded on by itself.
        self._engine.absorb(Commit(page.entries, page.secrets, [(NETWORK_POSITION, encode(Position()).decode())]))

    def _require_hash(self, entry: int, entry_hash: str) -> None:
        ours = self._engine.inspect(lambda _: self._journal.entry(entry))
        if ours is None or ours.hash != entry_hash:
            raise NetworkError(
                f"{self._engine.ledger.name} is not this network's floor: by entry {entry:,} "
                f"its history differs from the stream's. {RECOVERY}"
            )

    def _take(self, gained: StoredCommit, position: Position) -> None:
        own = self.own_entries()
        if known := [entry for entry in gained.entries if entry.entry <= own]:
            self._require_hash(known[-1].entry, known[-1].hash)
        if position.entry >= own:
            secrets = [secret for secret in gained.secrets if secret.entry > own]
            self._store(gained.entries[len(known) :], secrets, position)

    def _store(self, entries: list[Entry], secrets: list[Secret], position: Position) -> None:
        if position.entry >= self._promised:
            self._held[NETWORK_POSITION] = encode(position).decode()
        self._engine.absorb(Commit(entries, secrets, list(self._held.items())))
        self._held, self.is_matched = {}, True

    def brings_first_history(self) -> bool:
        """Whether this file has a floor and the network has none yet. Raises if it has entries that no host may add."""
        own, known = self.own_entries(), max(self.position.entry, self._promised)
        if own > known > 0 and self._stream.last_sequence() == self.position.sequence:
            raise NetworkError(
                f"{self._engine.ledger.name} has {own:,} entries and the stream only {known:,}: "
                f"the file was used off the network, or the stream is from an older backup. {RECOVERY}"
            )
        return own > known == 0

    def has_more_than_stream(self) -> bool:
        return self.own_entries() > self.position.entry

    def may_lead(self) -> bool:
        """Whether this host may become active.

        Not while a floor is being moved onto the network and this file has only part of it.
        """
        return self.own_entries() == max(self.position.entry, self._promised)


def saved_position(engine: Engine) -> Position:
    text = engine.inspect(lambda _: engine.ledger.journal.attachment(NETWORK_POSITION))
    return msgspec.json.decode(text, type=Position) if text else Position()
