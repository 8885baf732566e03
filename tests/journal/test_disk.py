import shutil
from types import SimpleNamespace

import pytest

from terminal.journal import disk
from terminal.journal.close_backups import KEPT_CLOSES
from terminal.journal.records import reading
from tests.support.archives import DAYS


@pytest.fixture
def disk_of(monkeypatch):
    def measure(path, free, is_archiving=False):
        monkeypatch.setattr(shutil, "disk_usage", lambda folder: SimpleNamespace(free=free))
        with reading(path) as records:
            [only] = disk.disks(records, path, is_archiving=is_archiving)
        return only

    return measure


def test_the_days_left_allow_for_the_backups_and_the_warning_comes_a_month_ahead(week, disk_of, monkeypatch):
    monkeypatch.setattr(disk, "WARN_BYTES", 0)
    all_copies = week.stat().st_size * (KEPT_CLOSES + 1)
    a_day = all_copies / len(DAYS)
    ample, short = (disk_of(week, all_copies + (days + 0.5) * a_day) for days in (20, 19))
    assert (ample.days_left, ample.is_filling, short.days_left, short.is_filling) == (20, False, 19, True)
    assert disk.warning_of(short, is_archiving=False).endswith(
        "enough for about 19 more trading days. Free some space, turn archiving on or send backups to another disk."
    )


def test_little_room_is_a_warning_however_slowly_the_floor_grows(archived_week, disk_of):
    small = disk_of(archived_week, 400_000_000, is_archiving=True)
    assert small.days_left > disk.WARN_DAYS
    assert small.is_filling
    assert disk.warning_of(small, is_archiving=True) == (
        f"Only 400.0 MB is free on the floor's disk ({archived_week.parent}). "
        "Free some space or send backups to another disk."
    )
