import json

from terminal.cli.main import exit_status
from terminal.journal.records import reading
from tests.support.floors import SampleFloor

TAPE = """Time,Option,Qty,Price,Market
10:00:02,18 SEP 26 50 C,80,1.20,1.00x1.20
10:00:01,18 SEP 26 50 C,5,1.20,1.00x1.20
"""


def test_a_tape_makes_a_sample_floor_that_verifies_and_can_be_compared(call, tmp_path):
    (tape := tmp_path / "tape.csv").write_text(TAPE)
    status, printed = call("replay", tape, "--class", "qqq", "--date", "2026-03-16", "--json")
    found = json.loads(printed)
    assert (status, found["classes"], found["days"]) == (0, ["QQQ"], ["2026-03-16"])
    assert (found["wheel"], found["person"]) == ({"orders": 1, "contracts": 5}, {"orders": 1, "contracts": 80})
    assert call("verify")[0] == call("compare", "QQQ", "--method", "spoke")[0] == 0
    status, printed = call("replay", tape, "--class", "QQQ", "--date", "2026-03-17", "--compare")
    assert status == 0 and "QQQ under each method" in printed and "What was assumed" in printed
    assert call("replay", tape, "--class", "QQQ", "--method", "spoke")[0] == 2


def test_a_tape_with_a_bad_row_leaves_no_floor_unless_the_good_rows_are_asked_for(call, tmp_path):
    (tape := tmp_path / "tape.csv").write_text(TAPE.replace(",80,", ",many,"))
    status, printed = call("replay", tape)
    assert status == 1 and "Row 2: Size 'many'" in printed and not (tmp_path / "floor.db").exists()
    status, printed = call("replay", tape, "--good-rows")
    assert status == 1 and "1 print of TAPE" in printed and "Left out 1 bad row." in printed


def test_a_live_floor_refuses_a_tape_and_a_practice_floor_made_from_it_plays_one(call, tmp_path):
    (tape := tmp_path / "tape.csv").write_text(TAPE)
    practice, playing = tmp_path / "practice.db", ("replay", tape, "--class", "XYZ", "--date", "2026-03-17")
    with SampleFloor(tmp_path / "floor.db") as floor:
        floor.list_class()
        floor.open()
        head = floor.engine.ledger.journal.head()
    status, printed = call(*playing)
    assert status == 1 and "This floor is live" in printed
    assert [call("practice", practice)[0] for _ in range(2)] == [0, 2]
    assert exit_status([*map(str, playing), "--db", str(practice)]) == 0
    with reading(tmp_path / "floor.db") as records:
        assert records.head() == head
