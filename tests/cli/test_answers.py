import json
import os

import pytest

from terminal.cli.main import exit_status
from terminal.floor import events as e
from tests.support.answers import model_floor
from tests.support.floors import TODAY, only
from tests.support.program import run_program


@pytest.fixture
def call(stored_floor, capsys):
    model_floor(stored_floor)
    stored_floor.do("trade", "XYZ", id="[red]T[/red]", member="A", contracts=5, date="2026-03-13", in_person=False)
    stored_floor.open()

    def call(*arguments):
        status = exit_status([*map(str, arguments), "--db", str(stored_floor.path)])
        captured = capsys.readouterr()
        return status, captured.out + captured.err

    return call


def test_explain_a_fill_as_text_and_as_json(stored_floor, call):
    fill = next(fill for fill in only(stored_floor.orders(2, 50), e.Fill) if fill.member == "A")
    status, text = call("explain", fill.id, "--user", "A")
    assert status == 0
    assert "[red]T[/red]" in text
    answer = json.loads(call("explain", fill.id, "--json")[1])
    assert (answer["subject"]["event"], answer["subject"]["contracts"]) == ("fill", fill.contracts)
    headings = [section["heading"] for section in answer["sections"]]
    assert headings == [
        "The fill",
        "The price",
        "Who had a hand in it",
        "The turn",
        "The units",
        "The ratio",
        "The trades",
    ]
    assert all(sentence in text for section in answer["sections"] for sentence in section["sentences"])
    assert call("explain", fill.id, "--user", "B")[0] == 1


def test_explain_an_order_and_a_ticket(stored_floor, call):
    stored_floor.order(99, id="O1")
    responses = [{"member": "A", "contracts": 9}]
    stored_floor.do("crowd_order", "XYZ", id="T1", contracts=9, rule="parity", responses=responses, by="S")
    assert "more than the guarantee of 50" in call("explain", "--order", "O1", "--date", "2026-03-16")[1]
    assert "share equally" in call("explain", "--ticket", "T1")[1]


def test_a_reason_cannot_send_an_escape_to_the_terminal(stored_floor, call):
    stored_floor.order(99, id="O1")
    stored_floor.do("cancel_order", id="O1", reason="Too\x1b[2J\nlarge")
    assert "“Too [2J large”." in call("explain", "--order", "O1")[1]


def test_compare_as_text_and_as_json(stored_floor, call):
    stored_floor.orders(4, 50)
    assert "the record's own fills for every one of 4 orders" in call("compare", "xyz")[1]
    status, text = call("compare", "XYZ", "--method", "rotation", "--set", "cap_percent=null", "--json")
    answer = json.loads(text)
    assert status == 0
    assert (answer["from"], answer["changes"]) == ("2026-03-16", {"method": "rotation", "cap_percent": None})
    assert answer["holders"][0] == {
        "holder": "FA",
        "recorded": {"contracts": 98, "longest_run": 10},
        "replayed": {"contracts": 50, "longest_run": 50},
    }


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["explain"], 2, "Give one of"),
        (["explain", 1, "--order", "O1"], 2, "Give one of"),
        (["explain", 1, "--date", "2026-03-16"], 2, "Leave --date out"),
        (["explain", 99], 1, "There is no fill 99"),
        (["explain", "--order", "\udcff"], 1, "There is no order"),
        (["compare", "XYZ", "--set", "wedge"], 2, "NAME=VALUE"),
        (["compare", "XYZ", "--set", "wedge=-1"], 1, "from 1 to 1,000"),
        (["compare", "XYZ", "--from", "soon"], 2, "--from"),
    ],
)
def test_bad_arguments_are_told_what_to_mend(call, arguments, status, message):
    outcome = call(*arguments)
    assert outcome[0] == status
    assert message in outcome[1]


def test_each_report_is_printed(stored_floor, call):
    stored_floor.orders(2, 50)
    assert "Statement of 2026-03-16 for A" in call("report", "statement", "--member", "A", "--date", TODAY)[1]
    assert "The wheel gave out 100 contracts" in call("report", "review", "--class", "xyz")[1]
    assert "more than 0 sign-offs" in call("report", "sign-ons", "--most", 0, "--from", TODAY)[1]
    forecast = json.loads(call("report", "forecast", "XYZ", "--member", "A", "--contracts", 9, "--json")[1])
    assert forecast["title"] == "What would it take for FA in XYZ?"


def test_a_report_is_narrowed_and_refused_as_in_the_window(call, tmp_path):
    status, text = call(
        "report", "statement", "--member", "A", "--date", TODAY, "--user", "B", "-o", tmp_path / "a.pdf"
    )
    assert (status, "not your firm's" in text, (tmp_path / "a.pdf").exists()) == (1, True, False)
    assert call("report", "review", "-o", tmp_path / "review.doc")[0] == 2


def test_a_report_is_saved_with_no_display(stored_floor, call, tmp_path):
    stored_floor.orders(2, 50)
    assert call("report", "review", "-o", tmp_path / "review.xlsx")[0] == 0
    assert (tmp_path / "review.xlsx").read_bytes().startswith(b"PK")
    bare = {name: value for name, value in os.environ.items() if name not in ("DISPLAY", "QT_QPA_PLATFORM")}
    pdf = tmp_path / "review.pdf"
    assert (
        run_program("report", "review", "--db", stored_floor.path, "-o", pdf, "--paper", "A4", env=bare).returncode == 0
    )
    assert b"/MediaBox [0 0 595" in pdf.read_bytes()
