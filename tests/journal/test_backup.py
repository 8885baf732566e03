import gc
import os
import shutil
import threading
from datetime import UTC, datetime

import psutil
import pytest

from terminal.errors import FloorFileError
from terminal.host.engine import Engine
from terminal.host.local_desk import LocalDesk
from terminal.journal.backup import back_up
from terminal.journal.connection import beside
from terminal.journal.restore import restore
from tests.support.record import FORMATS, OPENING, contents, make_floor, order, sql, submit, verdict
from tests.support.systems import ON_WINDOWS, is_private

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
    assert is_private(backup)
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
    with pytest.raises(FloorFileError, match="the disk is full"):
        back_up(path, tmp_path / "backup.db")
    assert list(tmp_path.glob("backup*")) == []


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


@pytest.mark.parametrize("table", ["journal", "archives", "secrets", "trades", "decisions", "fills", "snapshots"])
def test_restore_lets_go_of_a_damaged_file_before_it_moves_it(path, backup, table, monkeypatch):
    """Windows would refuse the move. With the collector off, a connection that nobody closed stays open."""
    [(page, size)] = sql(path, "SELECT rootpage, page_size FROM sqlite_master, pragma_page_size WHERE name = ?", table)
    with path.open("r+b") as file:
        file.seek((page - 1) * size)
        file.write(b"\xff" * size)

    def require_not_open(path):
        assert str(path) not in [file.path for file in psutil.Process().open_files()]

    if not ON_WINDOWS:
        monkeypatch.setattr("terminal.journal.restore.require_not_open", require_not_open)
    gc.disable()
    try:
        restore(backup, path, NOW)
    finally:
        gc.enable()
    assert verdict(path).problem is None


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
