"""How long the disks of a floor and its backups will last, at the rate at which the floor has grown."""

import shutil
from contextlib import suppress
from pathlib import Path
from statistics import mean
from typing import NamedTuple

from terminal.journal.backup_folder import chosen_folder
from terminal.journal.close_backups import KEPT_CLOSES
from terminal.journal.records import Records

WARN_DAYS = 20
"""Trading days: about a month."""
WARN_BYTES = 500_000_000
RECENT_DAYS = 10


class Disk(NamedTuple):
    folder: Path
    holds_floor: bool  # If not, it holds the backups alone.
    free_bytes: int
    days_left: int | None  # Trading days. None until a day has been opened.

    @property
    def name(self) -> str:
        return "the floor's disk" if self.holds_floor else "the backups' disk"

    @property
    def is_filling(self) -> bool:
        return self.free_bytes < WARN_BYTES or (self.days_left is not None and self.days_left < WARN_DAYS)


def size_in_words(size: float) -> str:
    if size >= 1e9:
        return f"{size / 1e9:,.1f} GB"
    return f"{size / 1e6:,.1f} MB" if size >= 1e6 else f"{size / 1e3:,.0f} kB"


def disks(records: Records, path: Path, *, is_archiving: bool) -> list[Disk]:
    """The floor's disk, and then the backups' if that is another one and is connected."""
    size, used = records.execute(
        "SELECT page_count * page_size, (page_count - freelist_count) * page_size "
        "FROM pragma_page_count, pragma_page_size, pragma_freelist_count"
    ).fetchone()
    archives, days = records.archives.listed(), records.value("SELECT count(*) FROM days")
    if is_archiving and archives:
        # The latest day is spread over them all here, which errs towards an early warning.
        file_growth, archive_growth = used / days, mean(archive.bytes for archive in archives[-RECENT_DAYS:])
    else:
        file_growth, archive_growth = used / max(1, days - len(archives)), 0.0

    def disk(folder: Path, *, holds_floor: bool, holds_backups: bool) -> Disk:
        free = shutil.disk_usage(folder).free
        copies = holds_floor + holds_backups * KEPT_CLOSES
        # One more backup is made before the oldest goes.
        to_come = size * max(1, KEPT_CLOSES + 1 - len(list(backups.glob("close-*.db")))) * holds_backups
        daily = file_growth * copies + archive_growth * (holds_floor + holds_backups)
        return Disk(folder, holds_floor, free, max(0, int((free - to_come) / daily)) if days else None)

    home, backups = path.resolve().parent, chosen_folder(path)
    with suppress(OSError):
        if backups.parent.stat().st_dev != home.stat().st_dev:
            return [
                disk(home, holds_floor=True, holds_backups=False),
                disk(backups.parent, holds_floor=False, holds_backups=True),
            ]
    return [disk(home, holds_floor=True, holds_backups=True)]


def warning_of(disk: Disk, *, is_archiving: bool) -> str:
    lasts = ""
    if disk.days_left is not None and disk.days_left < WARN_DAYS:
        days = f"about {disk.days_left} more trading days" if disk.days_left > 1 else "a trading day at most"
        lasts = f", which is enough for {days}"
    remedies = ["free some space", *([] if is_archiving else ["turn archiving on"]), "send backups to another disk"]
    return (
        f"Only {size_in_words(disk.free_bytes)} is free on {disk.name} ({disk.folder}){lasts}. "
        f"{', '.join(remedies[:-1]).capitalize()} or {remedies[-1]}."
    )
