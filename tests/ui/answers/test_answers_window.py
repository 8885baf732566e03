from datetime import date

import openpyxl
import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QAbstractButton, QLineEdit

from terminal.floor import events as e
from terminal.ui.answers.paper import Words
from terminal.ui.answers.preview import Preview
from tests.support.answers import model_floor
from tests.support.floors import TODAY, only


@pytest.fixture
def fills(stored_floor):
    model_floor(stored_floor)
    stored_floor.list_class("classic", on="ZZZ")
    stored_floor.open()
    return only(stored_floor.orders(4, 50), e.Fill)


@pytest.fixture
def window(open_window, stored_floor, fills):
    return open_window(stored_floor, "A")


def wait_for(window, text):
    window.wait(lambda: text in window.text())


def wait_for_preview(window, text):
    def printed():
        previews = [each for each in window.visible(Preview) if each.pages]
        return " ".join(m.text for each in previews for page in each.pages for m in page if isinstance(m, Words))

    window.wait(lambda: text in printed() and window.button("Save PDF").isEnabled())
    return printed()


def save_as(window, button, path):
    window.click(button)
    window.dialog.findChild(QLineEdit, "fileNameEdit").setText(str(path))
    window.dialog.accept()
    window.settle()


def test_a_fill_is_explained_until_another_member_takes_over(window, fills):
    fill = next(fill for fill in fills if fill.member == "A")
    window.shell.explain_fill.emit(fill.id)
    wait_for(window, f"A of FA sold {fill.contracts} XYZ")
    assert len(window.rows("The trades")) == 10
    window.become("B")
    assert window.dialog is None
    window.shell.explain_fill.emit(fill.id)
    wait_for(window, "not your firm's to see")
    assert not [each for each in window.visible(QAbstractButton) if each.text().startswith("Save")]


def test_an_orders_dialog_leads_on_to_its_fills(window, stored_floor, fills):
    window.become("S")
    stored_floor.order(99, id="<b>big</b>")
    window.shell.explain_order.emit(date(2026, 3, 16), "<b>big</b>")
    wait_for(window, "more than the guarantee of 50")
    window.click("Close")
    window.shell.explain_order.emit(date(2026, 3, 16), fills[0].order)
    wait_for(window, "stand filled")
    table = window.named("What became of it")
    table.selectRow(1)
    window.qtbot.keyClick(table, Qt.Key.Key_Return)
    wait_for(window, "Why fill 2?")


def test_trying_a_trade_records_nothing_and_the_answer_follows_the_floor(window, stored_floor):
    head = stored_floor.engine.ledger.journal.head()
    page = window.page("Entitlements")
    wait_for(window, "FA will have 49 units")
    window.fill({"Try a trade of": "ten"}, page)
    wait_for(window, "Give a whole number")
    window.fill({"Try a trade of": 10}, page)
    wait_for(window, "With a trade of 10 on 2026-03-16, it would have 51: 2 more.")
    assert stored_floor.engine.ledger.journal.head() == head
    window.pick("The crowd", "FB")
    stored_floor.trades("A", [10], date=TODAY)
    wait_for(window, "FA will have 51 units")
    assert window.named("The crowd").current().cells[0] == "FB"
    window.become("B")
    wait_for(window, "FB will have")
    window.client.choose_class("ZZZ")
    wait_for(window, "Choose a Model or spoke class")


def test_what_if_compares_and_refuses_a_bad_setting_beside_its_field(window):
    page = window.page("What if")
    wait_for(window, "the record's own fills")
    window.fill({"Wedge": 0}, page)
    wait_for(window, "Wedge must be a whole number from 1 to 1,000")
    window.fill({"Method": "CBOE rotation"}, page)
    wait_for(window, "4 of 4 orders would have gone differently")
    assert window.rows("Contracts")[0] == ["FA", "98", "49.0", "50", "25.0", "-48", "10", "50"]
    assert "FA: Recorded 98, What if 50" in window.named("Chart: Contracts").accessibleDescription()


def test_a_statement_is_previewed_with_its_hash_and_saved(window, stored_floor, tmp_path):
    stored_floor.do("trade", "XYZ", id="=1+1", member="A", contracts=7)
    stored_floor.do("close_day")
    window.page("Reports")
    assert "for A" in wait_for_preview(window, stored_floor.engine.ledger.journal.head()[1])
    save_as(window, "Save PDF", tmp_path / "mine")
    assert (tmp_path / "mine.pdf").read_bytes().startswith(b"%PDF")
    save_as(window, "Save xlsx", tmp_path / "mine.xlsx")
    assert f"Saved {tmp_path / 'mine.xlsx'}" in window.text()
    book = openpyxl.load_workbook(tmp_path / "mine.xlsx")
    assert stored_floor.engine.ledger.journal.head()[1] in [cell.value for cell in book["About"]["B"]]
    assert sum(row[4] for row in list(book["Fills"].values)[4:]) == 98
    trade = book["Trades in the crowd"]["A5"]
    assert (trade.value, trade.data_type) == ("=1+1", "s")
    window.become("B")
    assert "=1+1" not in wait_for_preview(window, "for B")


def test_each_report_can_be_chosen_and_a_failed_save_says_why(window, tmp_path):
    page = window.page("Reports")
    window.fill({"Report": "Sign-on history"}, page)
    wait_for_preview(window, "Nobody is flagged.")
    window.become("OFF1")
    window.fill({"Report": "The floor's end of day"}, page)
    wait_for_preview(window, "200 on the wheel")
    window.fill({"Report": "Committee's review", "Class": "XYZ"}, page)
    wait_for_preview(window, "The wheel gave out 200 contracts")
    window.click("Save PDF")
    window.dialog.fileSelected.emit(str(tmp_path / "gone" / "review.pdf"))
    window.dialog.reject()
    wait_for(window, "Not saved: No such file or directory")


def test_an_empty_floor_says_what_is_missing(open_window, floor):
    window = open_window(floor, "OFF1")
    window.page("What if")
    wait_for(window, "No class is listed yet")
    window.page("Reports")
    wait_for(window, "No day has been opened yet")
