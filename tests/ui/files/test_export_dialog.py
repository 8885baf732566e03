from datetime import date
from threading import Event

import openpyxl
import pytest

from terminal.ui.files import export_dialog
from terminal.views.queries import Filter
from tests.support.program import json_lines


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "out").mkdir()
    return tmp_path / "out"


def test_the_menu_exports_fills_as_a_workbook(window, floor, folder, pick_file):
    floor.open()
    floor.order(3)
    window.menu("Export")
    window.click("Export")
    assert pick_file(folder / "mine") == "fills.xlsx"
    assert (window.dialog, window.shell.outcome.text()) == (None, f"Exported 1 fill to {folder / 'mine.xlsx'}.")
    assert openpyxl.load_workbook(folder / "mine.xlsx").active["H2"].value == 3


def test_a_panels_request_brings_its_filter(window, floor, folder, pick_file):
    floor.trades("A", [1], date="2026-03-12")
    floor.trades("A", [2])
    floor.trades("B", [3])
    window.shell.export_requested.emit("trades", Filter(date(2026, 3, 13), date(2026, 3, 13), "XYZ", "A"))
    window.fill({"Format": "JSON"})
    window.click("Export")
    assert pick_file(folder / "t.jsonl") == "trades-XYZ-2026-03-13.jsonl"
    assert [trade["contracts"] for trade in json_lines((folder / "t.jsonl").read_text())] == [2]


def test_dates_the_wrong_way_round_are_refused_in_place(window):
    window.shell.export_requested.emit("decisions", Filter(date(2026, 3, 13), date(2026, 3, 2)))
    window.click("Export")
    assert "is after the last" in window.named("What is wrong").text()


def test_a_cancelled_export_leaves_no_file(window, floor, folder, pick_file, monkeypatch):
    started, cancelled, write_export = Event(), Event(), export_dialog.write_export

    def held(*arguments):
        started.set()
        cancelled.wait(30)
        return write_export(*arguments)

    monkeypatch.setattr(export_dialog, "write_export", held)
    floor.trades("A", [1])
    window.shell.export_requested.emit("trades", Filter())
    dialog = window.dialog
    window.click("Export")
    with monkeypatch.context() as patch:
        patch.setattr(window, "settle", lambda: window.wait(started.is_set))
        pick_file(folder / "t.xlsx")
    window.button("Cancel", dialog).click()
    cancelled.set()
    window.settle()
    assert (window.named("What is wrong").text(), list(folder.iterdir())) == ("Cancelled. Nothing was changed.", [])


def test_the_fills_panels_own_button_opens_it_on_the_class_on_show(window, floor):
    floor.open()
    window.wait(lambda: window.client.board.is_open)
    window.click("Export")
    assert [window.named(name).currentText() for name in ("What", "Class")] == ["Fills", "XYZ"]


@pytest.mark.parametrize("is_asked", [False, True])
def test_busted_fills_are_exported_only_when_asked_for(window, floor, folder, pick_file, is_asked):
    floor.open()
    floor.order(3)
    floor.do("bust_fill", id=1, reason="Wrong series", by="OFF1")
    window.menu("Export")
    window.fill({"Format": "JSON", "Include busted fills and void trades": is_asked})
    window.click("Export")
    pick_file(folder / "f.jsonl")
    assert len(json_lines((folder / "f.jsonl").read_text())) == is_asked
