"""Snapshots, and rebuilding the floor from one and the events after it."""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import takewhile
from typing import NamedTuple

import msgspec

from terminal.errors import FloorFileError
from terminal.floor.entry_notes import EDITION
from terminal.floor.events import DayClosed, Fill
from terminal.floor.floor import Floor
from terminal.floor.history import FillRecord
from terminal.floor.quotes.market import is_excluded, is_stale, quotes_in
from terminal.floor.state import SNAPSHOT_VERSION, State
from terminal.journal.archive.folder import Archive
from terminal.journal.archive.live_file import keep_snapshot
from terminal.journal.errors import ArchiveError, DamagedFile
from terminal.journal.records import Records
from terminal.journal.snapshots import Snapshot
from terminal.rules.nbbo import MarketQuote

_SNAPSHOT_VERSION_OF_RELEASE_2 = 7
_state_decoder = msgspec.json.Decoder(State)


class Recovered(NamedTuple):
    floor: Floor
    snapshot_bytes: int
    tail_bytes: int


class _Start(NamedTuple):
    state: State
    entry: int = 0
    hash: str = ""
    snapshot_bytes: int = 0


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
    last = records.head()[0] if through is None else through
    try:
        return _follow(records, name, _latest_snapshot(records, last), through, keep_closes)
    except ArchiveError:
        if (start := _after_unreadable_archive(records, last)) is None:
            raise
    return _follow(records, name, start, through, keep_closes)


def quotes_before(records: Records, record: FillRecord) -> dict[str, MarketQuote]:
    """By market, the quotes that counted just before a fill."""
    fill, stored = record.fill, records.entry(record.entry)
    floor, recorded = recover(records, through=record.entry - 1).floor, stored.decoded() if stored else []
    floor.follow(takewhile(lambda event: not (isinstance(event, Fill) and event.id == fill.id), recorded))
    floor.recall_feed(recorded)
    listed = floor.state.classes[fill.option_class]
    return {
        market: quote
        for market, quote in quotes_in(floor, listed, fill.series)
        if not (is_stale(listed, quote, fill.at) or is_excluded(floor.state, market, listed.symbol, fill.series))
    }


def _follow(records: Records, name: str, start: _Start, through: int | None, keep_closes: bool) -> Recovered:
    (head, head_hash), (state, entry, last_hash, snapshot_bytes) = records.head(), start
    floor = Floor(state, records if through is None else Records(records.db, as_of=through))
    floor.quotes_before = partial(quotes_before, records)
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


def _latest_snapshot(records: Records, through: int) -> _Start:
    """A snapshot only saves time: one that is damaged, or of another version, is passed over."""
    for snapshot in _snapshots(records, through):
        if snapshot.is_sound:
            with suppress(msgspec.DecodeError):
                state = _state_decoder.decode(snapshot.state)
                return _Start(state, snapshot.entry, snapshot.entry_hash, len(snapshot.state))
    return _Start(State())


def _is_unreadable(records: Records, archive: Archive) -> bool:
    try:
        records.archives.contents(archive)
    except ArchiveError:
        return True
    return False


def _after_unreadable_archive(records: Records, through: int) -> _Start | None:
    """The state that the next day started from. One that release 2.0 saved will do, since there is no other way on."""
    earlier = reversed(records.archives.listed("first_entry <= ?", through))
    gap = next((archive for archive in earlier if _is_unreadable(records, archive)), None)
    if gap is None or (end := gap.last_entry) > through:
        return None
    following = records.archives.first("last_entry > ?", end)
    for version in (SNAPSHOT_VERSION, _SNAPSHOT_VERSION_OF_RELEASE_2):
        archived = records.archives.contents(following).snapshots(end, end, version) if following else ()
        for snapshot in (*records.live_snapshots(end, end, version), *archived):
            if snapshot.is_sound:
                fields = msgspec.json.decode(snapshot.state)
                fields |= {"has_closed": True, "is_archiving": fields["is_archiving"] is not False}
                return _Start(_state_decoder.decode(msgspec.json.encode(fields)), end, snapshot.entry_hash)
    return None
