"""Wherever archiving stops, nothing is lost or counted twice, and the next run finishes the work."""

import errno
import os
import subprocess
import sys
from contextlib import closing, contextmanager
from functools import partial
from itertools import count

import pytest

from terminal.errors import FloorFileError
from terminal.host.engine import Engine
from terminal.host.local_desk import LocalDesk
from terminal.journal.archive import archiving
from terminal.journal.archive.folder import own_folder
from terminal.journal.archive.live_file import clear_archived
from terminal.journal.connection import begin_reading, open_reader
from terminal.journal.journal import Journal
from terminal.journal.records import Records
from tests.support.archives import DAYS, NEVER, archive, archive_files, copy_floor, whole_record
from tests.support.program import ROOT
from tests.support.record import make_floor, order, sql, submit, verdict
from tests.support.systems import KILLED, ON_WINDOWS

KILLED_AFTER_LISTING = """
import os, signal, sys
from datetime import date
from pathlib import Path
from terminal.host.engine import Engine
from terminal.journal.archive import archiving

def clear_and_die(journal, clear=archiving.clear_archived):
    if clear(journal):
        os.kill(os.getpid(), getattr(signal, "SIGKILL", 1))

archiving.clear_archived = clear_and_die
Engine(Path(sys.argv[1])).upkeep.archive(date.max)
"""


@contextmanager
def before_each_write(monkeypatch, step):
    """`step` runs before every flush and commit, and so between any two changes to the disk."""
    with monkeypatch.context() as patch:
        patch.setattr(archiving, "clear_archived", partial(clear_archived, entries=25))
        for owner, name in ((os, "fsync"), (Journal, "commit")):
            write = getattr(owner, name)
            patch.setattr(owner, name, lambda it, write=write: (step(), write(it))[1])
        yield


def assert_whole_and_finished_later(path, record):
    assert whole_record(path) == record
    assert verdict(path).problem is None
    archive(path)
    assert whole_record(path) == record
    assert [file.suffix for file in archive_files(path)] == [".zip"] * 3
    assert sql(path, "SELECT DISTINCT day FROM fills") == [("2026-03-19",)]


def test_a_kill_at_any_step(week, weeks_record, tmp_path, monkeypatch):
    """Each kill is played by taking the files' bytes at that instant."""
    left = []

    def kill():
        left.append(copy_floor(week, tmp_path / f"kill-{len(left)}"))

    with Engine(week) as engine, before_each_write(monkeypatch, kill):
        engine.upkeep.archive(DAYS[1])
    assert any(own_folder(path).glob("*.partial") for path in left)
    assert len(left) >= (5 if ON_WINDOWS else 7)  # Windows flushes no folder.
    for path in left:
        assert_whole_and_finished_later(path, weeks_record)


def test_a_real_kill_while_the_day_is_in_both_places(week, weeks_record):
    assert subprocess.run([sys.executable, "-c", KILLED_AFTER_LISTING, week], cwd=ROOT).returncode == KILLED
    assert sql(week, "SELECT date, (SELECT min(entry) FROM journal) FROM archives") == [("2026-03-16", 1)]
    assert_whole_and_finished_later(week, weeks_record)


@pytest.mark.parametrize("last_good", [1, 2, 4, 5, 6])
def test_a_disk_that_fills_at_any_step(week, weeks_record, monkeypatch, last_good):
    def write(steps=count(1)):  # noqa: B008
        if next(steps) > last_good:
            raise OSError(errno.ENOSPC, "No space left on device")

    with Engine(week) as engine, before_each_write(monkeypatch, write), pytest.raises(FloorFileError, match="is full"):
        engine.upkeep.archive(NEVER)
    assert not list(own_folder(week).glob("*.partial"))
    assert_whole_and_finished_later(week, weeks_record)


def test_a_failure_after_a_close_is_reported_and_the_close_is_still_backed_up(week):
    own_folder(week).write_text("In the way.")
    make_floor(week, [{"do": "set_floor", "archive": True}])
    with LocalDesk(Engine(week)) as desk:
        close = submit(desk, "close_day")
        desk.engine.upkeep.wait()
        [failure] = desk.engine.upkeep.failures
    assert failure.startswith(f"Archiving at the close of 2026-03-19 failed: {own_folder(week)} could not be used")
    assert verdict(week.with_name("floor.db.backups") / "close-2026-03-19.db")[:3] == (close.entry, close.hash, None)


def test_a_reader_that_is_kept_open_counts_no_fill_twice_meanwhile(week, monkeypatch):
    seen = []
    with closing(open_reader(week)) as db, Engine(week) as engine:

        def read():
            db.execute("ROLLBACK")
            begin_reading(db)
            seen.append(Records(db).fills_of_order(DAYS[0], "MET"))

        with before_each_write(monkeypatch, read):
            engine.upkeep.archive(NEVER)
    assert seen[0]
    assert all(fills == seen[0] for fills in seen)


def test_orders_are_taken_between_any_two_steps(week, monkeypatch):
    with LocalDesk(Engine(week)) as desk:
        numbers, transaction = count(100), desk.engine.upkeep._transaction

        def after_an_order():
            assert submit(desk, **order(next(numbers))).entry
            return transaction()

        monkeypatch.setattr(desk.engine.upkeep, "_transaction", after_an_order)
        assert len(desk.engine.upkeep.archive(NEVER)) == 3
    assert next(numbers) > 106
    assert verdict(week).problem is None


def test_an_entry_that_comes_while_the_latest_day_is_written_goes_into_its_archive(week, monkeypatch):
    make_floor(week, [{"do": "close_day"}])
    archive(week, DAYS[-1])
    with LocalDesk(Engine(week)) as desk:
        write = archiving.write_whole

        def write_as_a_member_joins(*arguments):
            submit(desk, "add_member", id="E", firm="FE", role="market_maker")  # Refused the second time.
            write(*arguments)

        monkeypatch.setattr(archiving, "write_whole", write_as_a_member_joins)
        [written] = desk.engine.upkeep.archive(NEVER)
    assert verdict(week)[:3] == (written.last_entry, written.last_hash, None)
