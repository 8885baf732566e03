import pytest

from terminal.floor.context import HANDLERS
from terminal.journal import ledger, snapshots
from terminal.journal.entries import encode
from terminal.journal.records import reading
from terminal.journal.recovery import recover
from tests.support.floors import TOMORROW, SampleFloor
from tests.support.record import sql


@pytest.fixture(params=["as text", "compressed"])
def history(request, tmp_path, monkeypatch):
    """A file with several snapshots, and the state after each of its last entries."""
    monkeypatch.setattr(ledger, "LEAST_TAIL_BYTES", 0)
    if request.param == "compressed":
        monkeypatch.setattr(snapshots, "COMPRESSED_FROM_BYTES", 0)
    states = {}
    with SampleFloor(tmp_path / "floor.db") as floor:
        floor.list_class()
        floor.trades("A", [30, 20])
        floor.open()
        for _ in range(60):
            floor.order(7)
            states[floor.engine.ledger.journal.last_entry] = encode(floor.state)
    assert len(sql(floor.path, "SELECT entry FROM snapshots")) > 2
    return floor.path, states


def recovered(path, through=None):
    with reading(path) as records:
        return recover(records, through=through)


def test_the_floor_can_be_had_as_it_stood_after_any_entry(history):
    path, states = history
    assert {entry: encode(recovered(path, entry).floor.state) for entry in states} == states


def test_opening_works_no_fill_out_again(history, monkeypatch):
    path, states = history
    sql(path, "DELETE FROM snapshots")
    for command in HANDLERS:
        monkeypatch.setitem(HANDLERS, command, None)
    monkeypatch.setattr("terminal.rules.turns.TurnWheel.next_piece", None)
    monkeypatch.setattr("terminal.rules.turns.TurnWheel.relay", None)
    assert encode(recovered(path).floor.state) == states[max(states)]


def test_opening_reads_nothing_before_the_last_snapshot(history):
    path, states = history
    sql(path, "DELETE FROM journal WHERE entry < (SELECT max(entry) FROM snapshots)")
    assert encode(recovered(path).floor.state) == states[max(states)]


@pytest.mark.parametrize(
    "change", ["state = substr(state, 1, length(state) - 1)", "version = version + 1", "state = NULL"]
)
def test_a_damaged_or_outdated_snapshot_is_passed_over(history, change):
    path, states = history
    sql(path, f"UPDATE snapshots SET {change}")
    floor, snapshot_bytes, _ = recovered(path)
    assert (encode(floor.state), snapshot_bytes) == (states[max(states)], 0)


def test_after_a_close_there_are_no_events_to_read(stored_floor):
    stored_floor.list_class()
    stored_floor.open()
    stored_floor.do("close_day")
    assert recovered(stored_floor.path).tail_bytes == 0
    stored_floor.open(TOMORROW)
    assert recovered(stored_floor.path).tail_bytes > 0
