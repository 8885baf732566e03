"""What is inside an archive: a zip of zstandard files, so that a reader unpacks only what it needs."""

import threading
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cached_property
from io import BytesIO
from itertools import islice
from pathlib import Path
from zipfile import BadZipFile, ZipFile, ZipInfo

import msgspec
import zstandard
from msgspec import Raw, Struct

from terminal.floor.state import SNAPSHOT_VERSION
from terminal.journal.entries import Entry, encode, entry_hash
from terminal.journal.errors import ArchiveError, DamagedFile
from terminal.journal.schema import FORMAT_VERSION
from terminal.journal.snapshots import Snapshot

BLOCK_ENTRIES = 2000
"""More compress better, but reading one entry unpacks and hashes all of its block."""
SNAPSHOTS_TOGETHER = 8
"""One snapshot is much like the next, so they are compressed several at a time."""
_COMPRESSION = zstandard.ZstdCompressionParameters.from_level(10, search_log=6, write_content_size=True)
"""The higher levels save under a tenth more, and take ten times as long."""
_ABOUT, _TABLES = "about.json.zst", "tables.db.zst"
_encode_lines = msgspec.json.Encoder().encode_lines
_decode_lines = msgspec.json.Decoder(tuple[int, str, str, str | None, Raw, Raw]).decode_lines


class Block(Struct):
    """Some entries of the journal. Hashes do not compress, so they are worked out again from the one before."""

    first_entry: int
    previous_hash: str


class KeptSnapshot(Struct):
    entry: int
    entry_hash: str
    version: int
    digest: str
    file: str
    line: int  # From 0.


class About(Struct, kw_only=True):
    format: int
    date: str
    previous_archive: str  # Its digest. Empty for the first.
    last_entry: int
    last_hash: str
    blocks: list[Block] = []
    snapshots: list[KeptSnapshot] = []


def _block_name(first_entry: int) -> str:
    return f"journal/{first_entry:012}.jsonl.zst"


class Packer:
    """Makes an archive's bytes. The same day gives the same bytes, so a second try replaces the first one's file."""

    def __init__(self, date: str, previous_archive: str, previous_entry: int, previous_hash: str) -> None:
        self.about = About(
            format=FORMAT_VERSION,
            date=date,
            previous_archive=previous_archive,
            last_entry=previous_entry,
            last_hash=previous_hash,
        )
        self._buffer = BytesIO()
        self._zip = ZipFile(self._buffer, "w")
        self._compressor = zstandard.ZstdCompressor(compression_params=_COMPRESSION)

    def _put(self, name: str, data: bytes) -> None:
        self._zip.writestr(ZipInfo(name), self._compressor.compress(data))

    def add_entries(self, entries: Iterable[Entry], floor_name: str) -> None:
        """Each hash is checked before it is dropped. Otherwise archiving would make an edited entry look right."""
        about, rest = self.about, iter(entries)
        while block := list(islice(rest, BLOCK_ENTRIES)):
            about.blocks.append(Block(about.last_entry + 1, about.last_hash))
            for entry in block:
                if entry.entry != about.last_entry + 1 or not entry.follows(about.last_hash):
                    raise DamagedFile(floor_name, f"journal entry {about.last_entry + 1} is missing or was changed")
                about.last_entry, about.last_hash = entry.entry, entry.hash
            lines = [(*entry[:4], Raw(entry.command), Raw(entry.events)) for entry in block]
            self._put(_block_name(block[0].entry), _encode_lines(lines))

    def add_snapshots(self, snapshots: Iterable[Snapshot]) -> None:
        rest = (snapshot for snapshot in snapshots if snapshot.is_sound)
        while some := list(islice(rest, SNAPSHOTS_TOGETHER)):
            file = f"snapshots/{some[0].entry:012}.jsonl.zst"
            self.about.snapshots += [
                KeptSnapshot(each.entry, each.entry_hash, each.version, each.digest, file, line)
                for line, each in enumerate(some)
            ]
            self._put(file, "\n".join(each.state for each in some).encode())

    def finish(self, tables: bytes) -> bytes:
        self._put(_TABLES, tables)
        self._put(_ABOUT, encode(self.about))
        self._zip.close()
        return self._buffer.getvalue()


class Contents:
    """An archive that has been read into memory. `path` only names it in errors. Threads may share it."""

    def __init__(self, data: bytes, date: str, path: Path) -> None:
        self._date, self._path = date, path
        self._reading = threading.Lock()
        with self._explained():
            self._zip = ZipFile(BytesIO(data))
            self.about = msgspec.json.decode(self._get(_ABOUT), type=About)
        self._last_block: tuple[Block, list[Entry]] | None = None

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except (BadZipFile, LookupError, UnicodeError, zstandard.ZstdError, msgspec.DecodeError) as error:
            raise ArchiveError(self._date, self._path, f"is damaged ({error})") from error

    def _get(self, name: str) -> bytes:
        with self._reading:
            packed = self._zip.read(name)
        return zstandard.decompress(packed)

    @cached_property
    def tables(self) -> bytes:
        """A SQLite database of the day's rows."""
        with self._explained():
            return self._get(_TABLES)

    def entries(self, after: int, through: int) -> Iterator[Entry]:
        blocks = self.about.blocks
        start = max(0, bisect_right(blocks, after + 1, key=lambda block: block.first_entry) - 1)
        for block in blocks[start:]:
            if block.first_entry > through:
                return
            yield from self._entries_of(block)[max(0, after + 1 - block.first_entry) : through + 1 - block.first_entry]

    def _entries_of(self, block: Block) -> list[Entry]:
        if (last := self._last_block) and last[0] is block:
            return last[1]
        with self._explained():
            lines = _decode_lines(self._get(_block_name(block.first_entry)))
            rows = [(*line[:4], str(line[4], "utf-8"), str(line[5], "utf-8")) for line in lines]
        entries, digest = [], block.previous_hash
        for number, at, recorded_at, request, command, events in rows:
            digest = entry_hash(digest, number, at, recorded_at, request, command, events)
            entries.append(Entry(number, at, recorded_at, request, digest, command, events))
        self._last_block = block, entries
        return entries

    def snapshots(self, first: int, last: int, version: int = SNAPSHOT_VERSION) -> Iterator[Snapshot]:
        """Latest first."""
        for kept in sorted(self.about.snapshots, key=lambda kept: -kept.entry):
            if kept.version == version and first <= kept.entry <= last:
                with self._explained():
                    state = self._get(kept.file).split(b"\n")[kept.line].decode()
                yield Snapshot(kept.entry, kept.version, kept.digest, state, kept.entry_hash)
