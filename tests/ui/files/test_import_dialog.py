from threading import Event

import pytest
from PySide6.QtCore import QMimeData, QPoint, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QApplication

from terminal.ui.files import import_dialog
from tests.support.files import stored_trades, workbook_of
from tests.support.systems import ON_WINDOWS

# Qt 6.12 deprecates the only form that 6.11 has.
pytestmark = pytest.mark.filterwarnings("ignore:.*QDragEnterEvent:DeprecationWarning")

TEXT = "March, to 3/13/26\nRun Date,Symbol,Badge,Qty,Lots of\n3/2/26,-XYZ260918C50,a,-5,7\n"


@pytest.fixture
def drop(window, tmp_path):
    def drop_one(data):
        path, dragged = tmp_path / ("&amp;file.csv" if ON_WINDOWS else "<b>file.csv"), QMimeData()
        path.write_bytes(data.encode() if isinstance(data, str) else data)
        dragged.setUrls([QUrl.fromLocalFile(path)])
        how = (Qt.DropAction.CopyAction, dragged, Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier)
        target = window.dialog or window.shell
        for event in (QDragEnterEvent(QPoint(5, 5), *how), QDropEvent(QPointF(5, 5), *how)):
            QApplication.sendEvent(target, event)
        window.settle()

    return drop_one


def outcome(window):
    return window.named("Outcome").text()


def test_a_chosen_file_is_previewed_and_then_imported(window, floor, tmp_path, pick_file):
    (tmp_path / "march.csv").write_text(TEXT)
    window.menu("Import")
    assert not window.button("Import").isEnabled()
    window.click("Choose a file")
    pick_file(tmp_path / "march.csv")
    assert window.rows("To import") == [
        ["3", "2026-03-02", "XYZ", "A", "5", "sell", "", "XYZ260918C00050000", "agency"]
    ]
    assert window.named("Contracts").currentText() == "Qty"
    assert "month first" in window.named("How it was read").toPlainText()
    assert stored_trades(floor) == []
    window.click("Import")
    assert (window.dialog, window.shell.outcome.text()) == (None, "Imported 1 trade.")
    assert stored_trades(floor) == ["2026-03-02 XYZ A 5"]


def test_columns_and_readings_can_be_changed(window, floor, drop):
    drop(TEXT)
    window.fill({"Member": "—"})
    assert "no column for the member" in outcome(window) and not window.button("Import").isEnabled()
    assert window.rows("In the file")[0][:3] == ["3", "3/2/26", "-XYZ260918C50"]
    window.fill({"Member, if not given": "B", "Contracts": "Lots of", "Dates": "Day first"})
    window.click("Import")
    assert stored_trades(floor) == ["2026-02-03 XYZ B 7"]


def test_it_asks_which_day_a_date_means_where_the_file_does_not_say(window, floor, drop):
    drop(TEXT.partition("\n")[2])
    assert window.named("Date order").text() == "Which day is 3/2/26?" and not window.button("Import").isEnabled()
    window.click("3 February 2026")
    window.click("Import")
    assert stored_trades(floor) == ["2026-02-03 XYZ A 5"]


def test_bad_rows_are_listed_and_the_good_ones_can_be_taken_alone(window, floor, drop):
    text = f"{TEXT}3/2/26,-XYZ260918C55,<i>,5\n"
    drop(text)
    assert window.rows("Bad rows") == [
        ["4", "Member '<i>' is not on the floor. Check the id, or add the member first."]
    ]
    assert not window.button("Import").isEnabled()
    window.fill({"Good rows only": True})
    window.click("Import")
    assert (outcome(window), len(stored_trades(floor))) == ("Imported 1 trade, and left out 1 bad row.", 1)
    drop(TEXT)
    assert outcome(window) == "Nothing to add: 1 trade was already on the floor."
    assert not window.button("Import").isEnabled()


def test_a_row_that_only_the_floor_refuses_keeps_all_out(window, floor, drop):
    drop(f"{TEXT}3/17/26,-XYZ260918C55,A,5\n")
    window.click("Import")
    assert (outcome(window), stored_trades(floor)) == ("Nothing was imported: the file has 1 bad row.", [])
    assert window.rows("Bad rows")[0][1].startswith("Date 2026-03-17 is after today")


def test_a_roster_is_known_by_its_headings_and_another_sheet_can_be_chosen(window, floor, drop):
    drop(workbook_of(**{name: [["Badge", "Firm", "Role"], [f"{name}1", "F", "ROT"]] for name in ("Old", "New")}))
    assert window.named("File of").currentText() == "Members"
    window.fill({"Sheet": "New"})
    window.click("Import")
    assert list(floor.state.members)[10:] == ["New1"]


def test_a_file_that_cannot_be_read_says_why_and_another_can_be_dropped(window, drop):
    drop(b"%PDF-1.7")
    assert "is a PDF" in outcome(window) and not window.button("Import").isEnabled()
    drop(TEXT)
    assert outcome(window) == "1 trade can be imported."


def test_an_import_shows_its_progress_and_can_be_cancelled(window, floor, drop, monkeypatch):
    carry_on, carry_out = Event(), import_dialog.carry_out

    def held_halfway(*arguments, progress, **options):
        def slowly(stage, done, total):
            return progress(stage, done, total) and (not done or (carry_on.wait(30) and progress(stage, done, total)))

        return carry_out(*arguments, progress=slowly, **options)

    monkeypatch.setattr(import_dialog, "carry_out", held_halfway)
    drop(TEXT + "3/2/26,-XYZ260918C55,A,5\n" * 1999)
    window.button("Import").click()
    window.wait(lambda: outcome(window) == "Saving… 1,000 of 2,000 rows")
    assert window.named("Progress").value() == 1000
    window.wait(lambda: not window.named("Progress").visibleRegion().isEmpty())
    window.button("Cancel").click()
    carry_on.set()
    window.settle()
    assert (outcome(window), stored_trades(floor)) == ("Cancelled. Nothing was changed.", [])
    assert window.button("Import").isEnabled()


def test_a_long_import_on_an_open_day_is_stored_at_once_and_waits_for_nothing(window, floor, drop):
    floor.open()
    window.settle()
    drop(TEXT + "3/2/26,-XYZ260918C55,A,5\n" * 1000)
    commits = []
    floor.engine.follow(lambda outcomes: commits.append(len(outcomes)))
    window.click("Import")
    assert (window.shell.outcome.text(), len(stored_trades(floor))) == ("Imported 1,001 trades.", 1001)
    assert max(commits) == 200


def test_the_dialog_goes_when_another_member_takes_over(window, drop):
    drop(TEXT)
    window.become("A")
    assert window.dialog is None
