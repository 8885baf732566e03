"""What people do to a floor's files while it is open, and where a floor may be made."""

import errno
import os
import shutil
import sqlite3
import sys
from types import SimpleNamespace

import psutil
import pytest

from terminal.errors import FloorFileError
from terminal.host.engine import Engine
from terminal.host.local_desk import LocalDesk
from terminal.journal import connection, errors
from terminal.journal.backup import back_up
from terminal.journal.place import beside
from terminal.journal.records import reading
from tests.support.archives import NEVER
from tests.support.record import OPENING, contents, make_floor, order, sql, submit, verdict
from tests.support.systems import is_private, not_on_windows

posix = pytest.mark.skipif(sys.platform == "win32", reason="Windows lets nobody move an open file")
STORED = len(OPENING) + 5


@pytest.fixture
def path(tmp_path):
    (tmp_path / "floor").mkdir()
    return make_floor(tmp_path / "floor" / "floor.db")


@pytest.fixture
def desk(path):
    """Its last five orders are only in the log."""
    with LocalDesk(Engine(path)) as opened:
        assert all(submit(opened, **order(number)).entry for number in range(5))
        yield opened


def is_whole(file, entries=STORED):
    return (verdict(file).entries, verdict(file).problem) == (entries, None)


def alone(file, tmp_path):
    """The file as a kill would leave it, with no log beside it."""
    return shutil.copy(file, tmp_path / "alone.db")


@posix
def test_a_moved_file_takes_no_more_and_is_whole_at_once(desk, path, tmp_path):
    moved = path.rename(tmp_path / "moved.db")
    with pytest.raises(FloorFileError, match=r"was moved .* The floor file is whole"):
        submit(desk, **order(5))
    assert is_whole(alone(moved, tmp_path))
    moved.rename(path)
    assert submit(desk, **order(5)).entry == STORED + 1


@posix
def test_a_file_that_is_moved_during_a_commit_has_that_commit(desk, path, tmp_path):
    desk.engine.ledger.before_writing = lambda: path.rename(tmp_path / "moved.db")
    assert submit(desk, **order(5)).entry
    assert is_whole(alone(tmp_path / "moved.db", tmp_path), STORED + 1)


@posix
@pytest.mark.parametrize("notice", [Engine.close, Engine.check_time])
def test_it_is_made_whole_though_no_command_comes_and_its_old_path_is_not_made_anew(desk, path, tmp_path, notice):
    moved = path.rename(tmp_path / "moved.db")
    notice(desk.engine)
    assert is_whole(alone(moved, tmp_path))
    desk.close()
    with pytest.raises(FloorFileError, match="another floor's log"):
        Engine(path)


@posix
@pytest.mark.parametrize("rename", [os.rename, os.link])
def test_an_open_file_has_no_second_writer_under_another_name(desk, path, tmp_path, rename):
    rename(path, tmp_path / "other.db")
    with pytest.raises(FloorFileError, match="in use under another name"):
        Engine(tmp_path / "other.db")
    desk.close()
    with Engine(tmp_path / "other.db") as engine:
        assert engine.ledger.journal.last_entry == STORED


@posix
def test_a_moved_folder_stops_the_floor_and_leaves_nothing_behind(desk, path, tmp_path):
    path.parent.rename(tmp_path / "moved")
    with pytest.raises(FloorFileError, match="was moved"):
        submit(desk, **order(5))
    desk.close()
    assert is_whole(tmp_path / "moved" / path.name)
    assert not path.parent.exists()


@posix
def test_a_deleted_log_stops_the_floor_and_loses_nothing(desk, path, tmp_path):
    beside(path, "-wal").unlink()
    with pytest.raises(FloorFileError, match="or its log was moved or removed"):
        submit(desk, **order(5))
    assert is_whole(alone(path, tmp_path))


@posix
@pytest.mark.parametrize("remove", [os.unlink, lambda path: shutil.rmtree(path.parent)])
def test_a_deleted_file_is_saved_once_and_privately(desk, path, remove):
    remove(path)
    for _ in range(2):
        with pytest.raises(FloorFileError, match="The whole floor has been saved as"):
            submit(desk, **order(5))
    desk.close()
    [saved] = path.parent.glob("floor.db.rescued-*")
    assert is_whole(saved)
    assert saved.stat().st_mode & 0o077 == 0
    with pytest.raises(FloorFileError, match="Nothing was made"):
        Engine(path)


@posix
def test_a_file_that_takes_its_place_is_not_given_its_log(desk, path, tmp_path):
    make_floor(tmp_path / "other.db", OPENING[:3]).replace(path)
    with pytest.raises(FloorFileError, match="replaced"):
        submit(desk, **order(5))
    desk.close()
    assert is_whole(path, 3)
    assert is_whole(*path.parent.glob("floor.db.rescued-*"))


@pytest.mark.parametrize(
    "make",
    [
        lambda path, other: make_floor(other, OPENING[:3]),
        lambda path, other: make_floor(other, OPENING),
        back_up,
        lambda path, other: other.write_text("My thesis" * 1000),
        lambda path, other: other.touch(),
    ],
)
def test_nothing_is_acknowledged_once_another_file_is_copied_over_it(desk, path, tmp_path, make):
    make(path, tmp_path / "other.db")
    shutil.copyfile(tmp_path / "other.db", path)
    with pytest.raises(FloorFileError, match=r"was written over|is damaged|not a floor file"):
        submit(desk, **order(5))


def test_a_file_that_is_shrunk_while_it_is_read_is_not_taken_for_another(week):
    with LocalDesk(Engine(week)) as desk:
        with reading(week):
            desk.engine.upkeep.archive(NEVER, always_shrink=True)
        for number in range(100, 104):
            with reading(week):
                assert submit(desk, **order(number)).entry
                sql(week, "PRAGMA wal_checkpoint(PASSIVE)")
                assert desk.engine.displacement() is None


def test_touching_it_or_another_programs_checkpoint_stops_nothing(desk, path):
    os.utime(path, (0, 0))
    assert submit(desk, **order(5)).entry
    sql(path, "PRAGMA wal_checkpoint(TRUNCATE)")
    assert submit(desk, **order(6)).entry


@pytest.mark.parametrize("is_emptied", [False, True])
@pytest.mark.parametrize("left", ["-wal", ".archive/day.zip", ".backups/close.db", ".backups-to"])
def test_no_floor_is_made_over_what_another_left(tmp_path, left, is_emptied):
    path = tmp_path / "floor[1].db"
    (file := tmp_path / f"{path.name}{left}").parent.mkdir(exist_ok=True)
    file.write_text("The only copy")
    if is_emptied:
        path.touch()
    before = contents(tmp_path)
    with pytest.raises(FloorFileError, match=r"another floor's .* Nothing was made"):
        Engine(path)
    with pytest.raises(FloorFileError):
        verdict(path)
    assert (contents(tmp_path), file.read_text()) == (before, "The only copy")


def test_no_floor_or_backup_takes_the_name_of_anothers_log_or_lands_on_one(path, tmp_path):
    (tmp_path / "copy.db-wal").touch()
    with pytest.raises(FloorFileError, match="ends in -wal"):
        Engine(beside(path, "-wal"))
    with pytest.raises(FloorFileError, match="ends in -wal"):
        back_up(path, beside(path, "-wal"))
    with pytest.raises(FloorFileError, match="another floor's log"):
        back_up(path, tmp_path / "copy.db")


def test_a_floor_that_is_made_in_an_empty_file_is_private_with_its_log(tmp_path):
    (path := tmp_path / "floor.db").touch()
    path.chmod(0o666)
    with Engine(path):
        assert all(is_private(beside(path, suffix)) for suffix in ("", "-wal", "-shm"))


@not_on_windows("It has shares, and no mounts.")
def test_a_floor_on_a_network_drive_is_read_and_backed_up_to_but_not_written(path, tmp_path, monkeypatch):
    (local := path.parent / "local").mkdir()
    (tmp_path / "link").symlink_to(path.parent)
    kinds = {path.anchor: "ext4", str(path.parent): "nfs4", str(local): "ext4"}
    mounts = [SimpleNamespace(mountpoint=where, fstype=kind) for where, kind in kinds.items()]
    monkeypatch.setattr(psutil, "disk_partitions", lambda all: mounts)
    for each in (path, path.with_name("new.db"), tmp_path / "link" / path.name):
        with pytest.raises(FloorFileError, match="is on a network drive"):
            Engine(each)
    back_up(make_floor(local / "floor.db"), path.with_name("backup.db"))
    assert is_whole(path, len(OPENING))


def test_a_sqlite_that_cannot_archive_is_refused_before_a_floor_is_made(tmp_path, monkeypatch):
    monkeypatch.setattr(sqlite3, "Connection", object)
    with pytest.raises(FloorFileError, match="lacks `serialize`"):
        connection.open_writer(tmp_path / "floor.db")
    assert contents(tmp_path) == {}


@pytest.mark.parametrize(
    ("cause", "words"), [(errno.ENOSPC, "disk is full"), (errno.EDQUOT, "quota"), (errno.EACCES, "permissions")]
)
def test_what_sqlite_calls_an_io_error_is_named_by_its_cause(path, monkeypatch, cause, words):
    def refuse(**options):
        raise OSError(cause, os.strerror(cause))

    monkeypatch.setattr(errors, "TemporaryFile", refuse)
    (error := sqlite3.OperationalError("disk I/O error")).sqlite_errorcode = sqlite3.SQLITE_IOERR_SHMSIZE
    with pytest.raises(FloorFileError, match=words), errors.explained(str(path)):
        raise error
