import os
import shutil
import threading
from datetime import UTC, date, datetime, timedelta

import pytest

from terminal.errors import FloorFileError
from terminal.host.engine import Engine
from terminal.host.local_desk import LocalDesk
from terminal.journal.backup import KEPT_CLOSES, back_up, back_up_close, restore
from terminal.journal.backup_folder import usual_folder
from terminal.journal.connection import beside
from tests.support.record import FORMATS, OPENING, contents, make_floor, order, sql, submit, verdict

NOW = datetime(2026, 3, 16, 21, tzinfo=UTC)


@pytest.fixture
def path(tmp_path):
    return make_floor(tmp_path / "floor.db")


@pytest.fixture
def backup(path, tmp_path):
    """Of `path`, which then gets one more order."""
    back_up(path, tmp_path / "backup.db")
    make_floor(path, [order(1)])
    return tmp_path / "backup.db"


def test_a_backup_made_while_orders_flow_is_whole_and_has_all_that_came_before_it(stored_floor, tmp_path):
    stored_floor.list_class()
    stored_floor.open()
    stop, stored = threading.Event(), []

    def flow():
        while not stop.wait(0.001):
            stored_floor.order(9)

    feed = threading.Thread(target=flow)
    feed.start()
    try:
        for number in range(3):
            stored_floor.engine.inspect(lambda floor: stored.append(floor.history.last_entry))
            back_up(stored_floor.path, tmp_path / f"copy-{number}.db")
    finally:
        stop.set()
        feed.join()
    for number, least in enumerate(stored):
        entries, _, problem, *_ = verdict(tmp_path / f"copy-{number}.db")
        assert problem is None
        assert entries >= least


def test_a_backup_is_one_private_file_and_overwrites_nothing(path, backup, tmp_path):
    assert [file.name for file in tmp_path.glob("backup*")] == ["backup.db"]
    assert backup.stat().st_mode & 0o077 == 0
    before = contents(tmp_path)
    for target, message in ((backup, "already exists"), (path, "already exists"), (tmp_path / "no" / "b", "not exist")):
        with pytest.raises(FloorFileError, match=message):
            back_up(path, target)
    assert contents(tmp_path) == before


def test_a_floor_of_release_1_0_is_backed_up_and_restored_in_its_own_format(tmp_path):
    back_up(shutil.copyfile(FORMATS / "format-1.db", tmp_path / "old.db"), tmp_path / "backup.db")
    restore(tmp_path / "backup.db", tmp_path / "restored.db", NOW)
    for name in ("backup.db", "restored.db"):
        assert sql(tmp_path / name, "PRAGMA user_version") == [(1,)]
        assert verdict(tmp_path / name) == verdict(tmp_path / "old.db")


def test_a_backup_that_fails_leaves_nothing_behind(path, tmp_path, monkeypatch):
    def full(descriptor):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(FloorFileError, match="No space left"):
        back_up(path, tmp_path / "backup.db")
    assert list(tmp_path.glob("backup*")) == []


def test_the_latest_closes_are_kept_whatever_the_clock_did(path):
    days = [date(2026, 3, 2) + timedelta(days=n) for n in range(KEPT_CLOSES + 2)]
    for number, day in enumerate(days):
        back_up_close(path, day, usual_folder(path))
        os.utime(usual_folder(path) / f"close-{day}.db", (0, 4e9 - number))
    assert sorted(contents(beside(path, ".backups"))) == [f"close-{day}.db" for day in days[2:]]


def test_closes_from_before_a_restore_are_set_aside_and_what_a_kill_left_is_cleared(path):
    folder = usual_folder(path)
    for day in (16, 17, 18):
        back_up_close(path, date(2026, 3, day), folder)
    (folder / "close-2026-03-19.db.partial").touch()
    back_up_close(path, date(2026, 3, 17), folder)
    assert [name[:27] for name in sorted(contents(folder))] == [
        "close-2026-03-16.db",
        "close-2026-03-17.db",
        "superseded-close-2026-03-17",
        "superseded-close-2026-03-18",
    ]


def test_restore_sets_the_old_file_aside_and_the_floor_goes_on(path, backup):
    set_aside = restore(backup, path, NOW).set_aside
    assert (verdict(path).entries, verdict(set_aside).entries) == (len(OPENING), len(OPENING) + 1)
    assert verdict(make_floor(path, [order(1)])).problem is None


def test_restore_takes_a_killed_floors_log_away_with_it(path, backup, tmp_path):
    killed = tmp_path / "killed.db"
    with LocalDesk(Engine(path)) as desk:
        assert submit(desk, **order(2)).entry
        for suffix in ("", "-wal"):
            beside(killed, suffix).write_bytes(beside(path, suffix).read_bytes())
    set_aside = restore(backup, killed, NOW).set_aside
    assert verdict(killed) == verdict(backup)
    assert verdict(set_aside) == verdict(path)


def test_restore_replaces_a_damaged_file_or_makes_a_new_one(path, backup, tmp_path):
    path.write_bytes(damaged := path.read_bytes()[:20_000])
    assert restore(backup, path, NOW).set_aside.read_bytes() == damaged
    assert restore(backup, tmp_path / "new.db", NOW).set_aside is None
    assert verdict(path) == verdict(tmp_path / "new.db") == verdict(backup)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda path, backup: sql(backup, "UPDATE trades SET contracts = 1"), "was not restored: entry 12 is wrong"),
        (lambda path, backup: backup.write_text("id,firm"), "not a floor file"),
        (lambda path, backup: path.write_text("My thesis"), "not a floor file"),
        (lambda path, backup: sql(path, "PRAGMA user_version = 99"), "newer"),
        (lambda path, backup: path.chmod(0o400), "read-only"),
    ],
)
def test_a_restore_that_is_refused_touches_nothing(path, backup, tmp_path, spoil, message):
    spoil(path, backup)
    before = contents(tmp_path)
    with pytest.raises(FloorFileError, match=message):
        restore(backup, path, NOW)
    assert contents(tmp_path) == before


def test_restore_refuses_a_floor_in_use_and_a_file_onto_itself(path, backup):
    with Engine(path), pytest.raises(FloorFileError, match="in use"):
        restore(backup, path, NOW)
    with pytest.raises(FloorFileError, match="same file"):
        restore(path, path, NOW)
