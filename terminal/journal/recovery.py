"""Snapshots, and rebuilding the floor from one and the events after it."""

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import msgspec

from terminal.errors import FloorFileError
from terminal.floor.events import DayClosed
from terminal.floor.floor import Floor
from terminal.floor.notes import EDITION
from terminal.floor.state import State
from terminal.journal.archive.live_file import keep_snapshot
from terminal.journal.errors import DamagedFile
from terminal.journal.records import Records
from terminal.journal.snapshots import Snapshot

_state_decoder = msgspec.json.Decoder(State)


class Recovered(NamedTuple):
    floor: Floor
    snapshot_bytes: int
    tail_bytes: int


def save_snapshot(records: Records, entry: int, entry_hash: str, state: State) -> int:
    snapshot = Snapshot.of(entry, entry_hash, state)
    keep_snapshot(records, snapshot)
    return len(snapshot.state)


def recover(
    records: Records, name: str = "The floor file", through: int | None = None, *, keep_closes: bool = False
) -> Recovered:
    """The floor as it stood just after entry `through`, or as it stands. No fill is worked out again.

    With `keep_closes`, each close that it passes gets a snapshot. That happens when an upgrade has outdated them all.
    """
    head, head_hash = records.head()
    state, entry, last_hash, snapshot_bytes = _latest_snapshot(records, head if through is None else through)
    floor = Floor(state, records if through is None else Records(records.db, as_of=through))
    tail_bytes = 0
    for stored in records.entries(entry) if through is None else records.entries(entry, through):
        if stored.entry != entry + 1 or not stored.follows(last_hash):
            raise DamagedFile(name, f"journal entry {entry + 1} is missing or was changed")
        try:
            floor.follow(recorded := stored.decoded())
        except (msgspec.DecodeError, LookupError, AssertionError) as error:
            raise DamagedFile(name, f"journal entry {stored.entry} makes no sense after those before it") from error
        entry, last_hash, tail_bytes = stored.entry, stored.hash, tail_bytes + len(stored.events)
        if keep_closes and recorded and isinstance(recorded[-1], DayClosed):
            snapshot_bytes, tail_bytes = save_snapshot(records, entry, last_hash, state), 0
    if through is None and (entry, last_hash) != (head, head_hash):
        raise DamagedFile(name, f"its journal ends at entry {entry}, but should end at {head}")
    if state.edition > EDITION:
        raise FloorFileError(
            f"{name} was last written under newer rules than this wheel-terminal has. Upgrade to open it."
        )
    return Recovered(floor, snapshot_bytes, tail_bytes)


def _snapshots(records: Records, through: int) -> Iterator[Snapshot]:
    """Latest first. An archive has the one that its day started from, so it needs no other archive."""
    archived = records.archived_through()
    yield from records.live_snapshots(archived, through)
    if archive := records.archives.first("last_entry >= ?", min(through, archived)):
        yield from records.archives.contents(archive).snapshots(0, through)
    yield from records.live_snapshots(0, min(through, archived - 1))


def _latest_snapshot(records: Records, through: int) -> tuple[State, int, str, int]:
    """A snapshot only saves time: one that is damaged, or of another version, is passed over."""
    for snapshot in _snapshots(records, through):
        if snapshot.is_sound:
            with suppress(msgspec.DecodeError):
                return _state_decoder.decode(snapshot.state), snapshot.entry, snapshot.entry_hash, len(snapshot.state)
    return State(), 0, "", 0
