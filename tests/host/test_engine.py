import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import pytest

from terminal.errors import FloorFileError
from terminal.floor.commands import CloseDay
from terminal.floor.context import HANDLERS
from terminal.floor.parsing import parse_fields
from terminal.host.engine import Engine
from terminal.host.local_desk import LocalDesk
from terminal.journal.connection import beside
from terminal.journal.records import reading
from tests.support.floors import TODAY, TOMORROW
from tests.support.record import OPENING, make_floor, order, sql, submit, verdict
from tests.support.waiting import wait_until


@pytest.fixture
def desk(tmp_path):
    with LocalDesk(Engine(make_floor(tmp_path / "floor.db"))) as opened:
        yield opened


@contextmanager
def all_waiting(desk, commands):
    """Futures of these commands, which queued up in order while the engine was busy."""
    engine, futures = desk.engine, []
    desk = LocalDesk(engine, trusted=True)  # Checking a login would itself wait for the engine.

    def queue_up(floor):
        for command in commands:
            futures.append(pool.submit(submit, desk, **command))
            wait_until(lambda: len(engine._waiting) >= len(futures))

    with ThreadPoolExecutor(len(commands)) as pool:
        engine.inspect(queue_up)
        yield futures


def test_what_is_waiting_is_committed_together_and_each_gets_its_own_answer(desk):
    commits = []
    desk.engine.follow(commits.append)
    with all_waiting(desk, [order(number) for number in range(5)]) as futures:
        assert [future.result().events[0].order for future in futures] == [f"O{number}" for number in range(5)]
    assert [len(commit) for commit in commits] == [5]


def test_a_bug_in_one_command_neither_fails_the_others_nor_leaves_a_trace(desk, monkeypatch):
    def broken(floor, command):
        floor.state.is_open = False
        raise KeyError("bug")

    monkeypatch.setitem(HANDLERS, CloseDay, broken)
    with all_waiting(desk, [order(1), {"do": "close_day"}, order(2)]) as (first, bad, last):
        assert isinstance(bad.exception(), KeyError)
        assert (first.result().entry, last.result().entry) == (len(OPENING) + 1, len(OPENING) + 2)
    assert verdict(desk.engine.path).problem is None


def test_an_interrupt_answers_everyone_who_was_waiting(desk, monkeypatch):
    errors = [KeyboardInterrupt(), KeyError("bug")]

    def fails(floor, command):
        raise errors.pop()

    monkeypatch.setitem(HANDLERS, CloseDay, fails)
    with all_waiting(desk, [{"do": "close_day"}, order(1), order(2)]) as futures:
        raised = sorted(type(future.exception()).__name__ for future in futures)
    assert raised == ["FloorFileError", "FloorFileError", "KeyboardInterrupt"]
    assert submit(desk, **order(1)).entry == len(OPENING) + 1


def test_many_threads_sending_the_same_orders_fill_each_once(desk):
    told = []
    desk.engine.follow(told.extend)
    with ThreadPoolExecutor(6) as pool:
        outcomes = list(pool.map(lambda number: submit(desk, **order(number // 3)), range(150)))
    entries = list(range(len(OPENING) + 1, len(OPENING) + 51))
    assert sorted(outcome.entry for outcome in outcomes if not outcome.refusal) == entries
    assert [outcome.entry for outcome in told] == entries
    assert verdict(desk.engine.path).problem is None


def test_a_listener_is_told_only_what_another_reader_can_already_see(desk):
    seen = []

    def listener(outcomes):
        with reading(desk.engine.path) as records:
            seen.append((records.head(), outcomes))

    stop = desk.engine.follow(listener)
    stored = submit(desk, **order(1))
    assert submit(desk, **order(1)).refusal
    stop()
    submit(desk, **order(2))
    assert seen == [((stored.entry, stored.hash), [stored])]


def test_a_listener_that_fails_is_logged_and_stops_nobody(desk, caplog):
    told = []
    desk.engine.follow(lambda outcomes: 1 / 0)
    desk.engine.follow(told.extend)
    assert [submit(desk, **order(1))] == told
    assert "ZeroDivisionError" in caplog.text


def test_a_closed_engine_says_so(desk):
    desk.close()
    with pytest.raises(FloorFileError, match="has been closed"):
        submit(desk, **order(1))


def test_each_close_is_backed_up(desk):
    folder, closes = beside(desk.engine.path, ".backups"), {}
    closes[TODAY] = submit(desk, "close_day")
    desk.engine.upkeep.wait()
    submit(desk, "open_day", date=TOMORROW)
    closes[TOMORROW] = submit(desk, "close_day")
    desk.close()
    for day, close in closes.items():
        assert verdict(folder / f"close-{day}.db")[:3] == (close.entry, close.hash, None)


def test_closes_that_come_faster_than_their_backups_share_the_last(desk, monkeypatch):
    begun, go_on, days = threading.Event(), threading.Event(), []

    def slow(path, day, folder):
        days.append(day.day)
        begun.set()
        assert go_on.wait(60)
        return []

    monkeypatch.setattr("terminal.journal.close_backups.CloseBackups.make", slow)
    submit(desk, "close_day")
    assert begun.wait(60)
    for day in (17, 18, 19):
        submit(desk, "open_day", date=f"2026-03-{day}")
        submit(desk, "close_day")
    go_on.set()
    desk.close()
    assert days == [16, 19]


def test_a_backup_that_fails_is_logged_and_the_close_stands(desk, caplog):
    beside(desk.engine.path, ".backups").write_text("In the way.")
    close = submit(desk, "close_day")
    desk.close()
    assert f"The backup at the close of {TODAY} failed" in caplog.text
    assert sql(desk.engine.path, "SELECT close_entry FROM days") == [(close.entry,)]


def test_batches_are_answered_in_turn_once_stored_and_none_is_begun_after_a_failure(desk):
    def fail_the_third(commit):
        if '"O2"' in commit.entries[0].command:
            raise FloorFileError("The disk is full.")

    desk.engine.ledger.replicate, told = fail_the_third, []
    with pytest.raises(FloorFileError, match="is full"):
        for (outcome,) in desk.submit_batches([parse_fields(order(number))] for number in range(5)):
            told += sql(desk.engine.path, "SELECT id FROM orders WHERE entry = ?", outcome.entry)
    assert told == sql(desk.engine.path, "SELECT id FROM orders") == [("O0",), ("O1",)]
