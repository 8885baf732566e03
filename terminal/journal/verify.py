"""Check a record: its hash chain, the results that today's rules decided, and every table made from it."""

from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import NamedTuple

import msgspec

from terminal.floor.entry_notes import EDITION
from terminal.journal.archive.folder import require_present
from terminal.journal.connection import beside
from terminal.journal.errors import ArchiveError
from terminal.journal.records import Records
from terminal.journal.replay import JournalReplay
from terminal.journal.table_check import Problem

ARCHIVES_ALONE = Problem(0, "an archive cannot be read")
"""The problem where all that could be read agrees."""


class Verdict(NamedTuple):
    entries: int
    last_hash: str
    problem: Problem | None
    earlier_entries: int = 0  # How many, from the first, ran under earlier editions of the rules.
    trusted_entries: int = 0  # How many, from the first, were left to an earlier run.
    unreadable: tuple[str, ...] = ()  # A sentence for each archive that is missing or damaged.

    @property
    def sentence(self) -> str:
        if self.problem and self.problem != ARCHIVES_ALONE:
            where = f"Entry {self.problem.entry}" if self.problem.entry else "The file"
            return "\n".join([*self.unreadable, f"{where} is wrong: {self.problem.message}."])
        lines = list(self.unreadable)
        if self.trusted_entries:
            lines.append(f"Entries 1 to {self.trusted_entries:,} agreed at the last run, and were not checked again.")
        if self.earlier_entries > self.trusted_entries:
            lines.append(
                f"Entries {self.trusted_entries + 1:,} to {self.earlier_entries:,} ran under an earlier edition of the "
                "rules. Their hash chain and tables were checked, and their results were not worked out again."
            )
        if self.unreadable:
            agreed = "The other days agree."
        elif not self.trusted_entries:
            agreed = f"All {self.entries:,} entries agree."
        elif new := self.entries - self.trusted_entries:
            agreed = f"All {new:,} entries since then agree." if new > 1 else "The one entry since then agrees."
        else:
            agreed = "There is nothing new."
        return "\n".join([*lines, f"{agreed} Last hash: {self.last_hash or 'none yet'}"])


def verify(records: Records, proceed: Callable[[int], bool] = lambda done: True, start: int = 0) -> Verdict:
    """Replays the journal into a scratch database, and names the first entry that differs.

    `proceed` is told how many are done, and False raises Cancelled. Entries up to `start`, at which no day was open,
    are taken on trust. So is the state of the floor after an archive that cannot be read.
    """
    integrity = "ok" if start else records.value("PRAGMA integrity_check(1)")
    unreadable: list[str] = []
    problem, replay, reached = None, None, start
    with ExitStack() as scratches:

        def begin(after: int) -> JournalReplay:
            scratches.close()
            begun = JournalReplay(records, after, proceed)
            begun.scratch.unreadable = unreadable
            scratches.callback(begun.scratch.close)
            return begun

        for archive in records.archives.listed():
            try:
                if archive.last_entry <= start:
                    require_present(archive, records.archives.folders)
                    continue
                contents = records.archives.contents(archive)
                replay = replay or begin(reached)
                if problem := replay.archive(archive, contents):
                    break
            except ArchiveError as error:
                unreadable.append(str(error))
                replay = None
            reached = max(start, archive.last_entry)
        if replay is None:
            replay = begin(reached)
        problem = problem or replay.live_file()
        if problem is None and integrity != "ok":
            problem = Problem(0, f"SQLite finds the file damaged: {integrity}")
        scratch = replay.scratch
        first_of_edition = scratch.value("SELECT entry FROM editions WHERE edition = ?", EDITION)
        return Verdict(
            scratch.last_entry,
            scratch.last_hash,
            problem or (ARCHIVES_ALONE if unreadable else None),
            scratch.last_entry if first_of_edition is None else first_of_edition - 1,
            start,
            tuple(dict.fromkeys(unreadable)),
        )


def verify_file(
    records: Records, path: Path, proceed: Callable[[int], bool] = lambda done: True, *, only_new: bool = False
) -> Verdict:
    """As `verify`. If all agrees, that is noted beside the file, so that a later run can check `only_new` entries."""
    note = beside(path, ".verified")
    verdict = verify(records, proceed, _start_after_last_run(records, note) if only_new else 0)
    if verdict.problem is None:
        with suppress(OSError):  # Without the note, the next run checks everything.
            note.write_bytes(msgspec.json.encode([verdict.entries, verdict.last_hash]))
    else:
        with suppress(OSError):  # So that checking only what is new cannot pass over a known fault.
            note.unlink()
    return verdict


def _start_after_last_run(records: Records, note: Path) -> int:
    """The last entry verified or, if that is inside a day or an archive, the one before that began."""
    try:
        entry, entry_hash = msgspec.json.decode(note.read_bytes(), type=tuple[int, str])
        if not 0 < entry <= records.head()[0] or records.hash_of(entry) != entry_hash:
            return 0  # Another history, as after a restore.
    except (OSError, msgspec.DecodeError, ArchiveError):
        return 0
    if archive := records.archives.first("last_entry > ?", entry):
        return archive.first_entry - 1
    open_since = "SELECT entry FROM days WHERE entry <= ?1 AND coalesce(close_entry > ?1, 1)"
    return int(records.value(open_since, entry) or entry + 1) - 1
