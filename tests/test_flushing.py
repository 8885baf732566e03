import os
import sys

import pytest

from terminal.files.saving import saving
from terminal.journal.backup import back_up
from tests.support.record import make_floor

fcntl = pytest.importorskip("fcntl")
FULL_FLUSH = 51


@pytest.fixture
def as_on_macos(monkeypatch):
    """Call it with what a full flush does to a file's inode number."""

    def pretend(full_flush):
        monkeypatch.setattr(sys, "platform", "darwin")
        monkeypatch.setattr(fcntl, "F_FULLFSYNC", FULL_FLUSH, raising=False)
        monkeypatch.setattr(fcntl, "fcntl", lambda file, call: call == FULL_FLUSH and full_flush(os.fstat(file).st_ino))

    return pretend


def test_on_macos_a_backup_a_saved_file_and_their_folder_are_flushed_fully(tmp_path, as_on_macos):
    floor, flushed = make_floor(tmp_path / "floor.db"), []
    as_on_macos(flushed.append)
    back_up(floor, tmp_path / "backup.db")
    with saving(tmp_path / "fills.csv") as stream:
        stream.write(b"id")
    assert flushed == [(tmp_path / name).stat().st_ino for name in ("backup.db", ".", "fills.csv", ".")]


def test_where_there_is_no_full_flush_the_ordinary_one_is_used(tmp_path, as_on_macos, monkeypatch):
    def unsupported(inode):
        raise OSError(45, "Operation not supported")

    flushed = []
    as_on_macos(unsupported)
    monkeypatch.setattr(os, "fsync", lambda file: flushed.append(os.fstat(file).st_ino))
    with saving(tmp_path / "fills.csv") as stream:
        stream.write(b"id")
    assert flushed[0] == (tmp_path / "fills.csv").stat().st_ino
