import json
from io import BytesIO

import openpyxl
import pytest

from terminal.places import resource
from tests.support.files import stored_trades
from tests.support.program import json_lines, run_program

TEXT = "Tag,class,qty\n3/2/26,XYZ,5\n3/2/26,XYZ,many\n"


def test_the_sample_files_import_once(call):
    samples = {path.name: path for path in resource("samples").iterdir()}
    assert "Imported 7 members." in call("import", "members", samples["members.csv"])[1]
    assert call("run", samples["classes.jsonl"])[0] == 0
    trades = {"trades.csv": (7, []), "trades.xlsx": (3, []), "broker-history.csv": (4, ["--member", "MM01"])}
    assert set(samples) == {"members.csv", "classes.jsonl", "tape.csv", *trades}
    for name, (count, options) in trades.items():
        for ending in (f"Imported {count} trades.", f"Nothing to add: {count} trades were already on the floor."):
            status, printed = call("import", "trades", samples[name], *options)
            assert (status, printed.splitlines()[-1]) == (0, ending)
    assert len(json_lines(call("export", "trades", "--format", "jsonl")[1])) == 14


def test_bad_rows_and_the_options_that_deal_with_them(call, stored_floor, tmp_path):
    stored_floor.list_class()
    stored_floor.engine.close()
    path = tmp_path / "trades.csv"
    path.write_text(TEXT)
    status, printed = call("import", "trades", path, "--column", "date=Tag")
    assert status == 1 and "--column member=HEADING, or give --member" in printed
    status, printed = call("import", "trades", path, "--column", "date=Tag", "--member", "a")
    assert status == 1 and "Give --date-order mdy or --date-order dmy." in printed
    command = ("import", "trades", path, "--column", "date=1", "--member", "a", "--date-order", "dmy")
    status, printed = call(*command)
    assert status == 1 and "Row 3: Contracts 'many' is not a number." in printed and "--good-rows" in printed
    for options, imported in ((["--dry-run"], 0), ([], 1)):
        status, printed = call(*command, "--good-rows", "--json", *options)
        assert (status, json.loads(printed)["imported"], json.loads(printed)["bad_rows"][0]["row"]) == (1, imported, 3)
    assert ",2026-02-03,XYZ,A,FA,5," in call("export", "trades", "--date", "2026-02-03")[1]


@pytest.mark.parametrize(
    "arguments",
    [
        ("import", "members", "nowhere.csv"),
        ("import", "trades", __file__),
        ("import", "members", __file__, "--member", "A"),
        ("import", "members", __file__, "--column", "size=Qty"),
        ("export", "fills"),
    ],
)
def test_what_cannot_run_makes_no_floor(call, tmp_path, arguments):
    assert call(*arguments)[0] == 2
    assert not (tmp_path / "floor.db").exists()


def test_export_works_while_another_process_writes(stored_floor):
    stored_floor.list_class("classic")
    stored_floor.open()
    stored_floor.order(3)
    done = run_program("export", "fills", "--db", stored_floor.path, "--format", "jsonl")
    assert (done.returncode, done.stderr) == (0, "")
    assert [(fill["event"], fill["contracts"], fill["price"]) for fill in json_lines(done.stdout)] == [
        ("fill", 3, "1.20")
    ]


def test_the_output_files_ending_gives_the_format(call, stored_floor, tmp_path):
    stored_floor.list_class()
    stored_floor.trades("A", [5])
    assert "Exported 1 trade to" in call("export", "trades", "--output", tmp_path / "out.XLSX")[1]
    assert openpyxl.load_workbook(BytesIO((tmp_path / "out.XLSX").read_bytes())).active["F2"].value == 5
    assert call("export", "trades", "--output", stored_floor.path)[0] == 2
    assert call("export", "trades", "--member", "Q", "--output", tmp_path / "q.csv")[0] == 1
    assert not (tmp_path / "q.csv").exists()


def test_no_command_prints_a_reasons_control_characters(call, stored_floor, tmp_path):
    reason = "a\x1b[2J\x9b2J\x07\x00b"
    stored_floor.list_class()
    stored_floor.open()
    stored_floor.order(3)
    stored_floor.trades("A", [5], date="2026-03-16")
    stored_floor.do("bust_fill", id=1, reason=reason, by="OFF1")
    stored_floor.do("void_trade", id=stored_trades(stored_floor, "id")[-1], reason=reason)
    stored_floor.engine.close()
    for command in (
        "report end-of-day",
        "report end-of-day --json",
        "export decisions",
        "export fills --include-void --format jsonl",
        "export trades --include-void",
    ):
        status, printed = call(*command.split())
        assert status == 0 and "2J" in printed and not set(printed) & set("\x1b\x9b\x07\x00"), command
    assert json_lines(call("export", "fills", "--include-void", "--format", "jsonl")[1])[0]["bust_reason"] == reason
    call("export", "trades", "--include-void", "--output", tmp_path / "out.csv")
    assert call("import", "trades", tmp_path / "out.csv")[0] == 0
