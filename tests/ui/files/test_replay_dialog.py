import pytest
from PySide6.QtWidgets import QApplication

from terminal.ui.shell import Shell
from tests.support.window import Driver

TAPE = """Time,Contract,Qty,Price,Offered,Bid
2026-03-16 10:00:00,ABC260918C50,5,1.20,1.20,1.00
2026-03-16 15:00:00,ABC260918C50,80,1.20,1.20,1.00
2026-03-16 15:00:01,ABC260918C50,some,1.20,1.20,1.00
"""


@pytest.fixture
def tape_window(window, qtbot):
    def find():
        window.wait(lambda: shells())
        driver = Driver(qtbot, shells()[0])
        driver.settle()
        return driver

    def shells():
        return [w for w in QApplication.topLevelWidgets() if isinstance(w, Shell) and w.simulated and w.isVisible()]

    return find


def test_a_tape_plays_in_a_window_of_its_own_at_any_speed(window, floor, tmp_path, pick_file, tape_window):
    (tmp_path / "prints.csv").write_text(TAPE)
    window.menu("Replay a tape")
    window.click("Choose a file")
    pick_file(tmp_path / "prints.csv")
    assert "no column for the ask" in window.named("Outcome").text() and not window.button("Play").isEnabled()
    window.fill({"Ask": "Offered"})
    assert window.rows("Bad rows") == [["4", "Size 'some' is not a number."]] and not window.button("Play").isEnabled()
    window.fill({"Good rows only": True, "Method": "Phlx classic"})
    window.click("Play")
    tape = tape_window()
    tape.wait(lambda: tape.named("Tape position").text().endswith("1 of 2"))
    tape.click("Pause tape")
    tape.fill({"Speed": "50000x"})
    tape.press("Return")
    assert tape.named("Speed").currentText() == "50000\u00d7"
    tape.click("Result")
    assert "1 of 2 prints of ABC" in tape.text()
    tape.click("Close")
    tape.menu("Pause the tape")
    tape.wait(lambda: tape.dialog)
    tape.settle()
    assert [row[1] for row in tape.rows("What became of the orders")] == ["1", "0", "0", "1"]
    tape.click("Compare")
    assert sum(int(row[1]) for row in tape.rows("ABC under each method")) == 5
    file = tape.client.desk.file
    tape.shell.close()
    assert not file.parent.exists() and (floor.state.day, list(floor.state.classes)) == (None, ["XYZ"])


def test_the_sample_tape_is_offered_and_its_window_closes_with_the_first(window, tape_window):
    window.menu("Replay a tape")
    window.click("Use the sample tape")
    assert window.named("Outcome").text() == "397 prints can be played."
    window.click("Play")
    file = tape_window().client.desk.file
    window.shell.close()
    assert not file.parent.exists()


def test_it_asks_which_day_a_date_means(window, tmp_path, pick_file):
    (tmp_path / "t.csv").write_text("time,series,size,price,bid,ask\n3/2/26 10:00,XYZ260918C50,5,1.2,1,1.2\n")
    window.menu("Replay a tape")
    window.click("Choose a file")
    pick_file(tmp_path / "t.csv")
    assert not window.button("Play").isEnabled()
    window.click("2 March 2026")
    assert window.rows("Prints")[0][1] == "2026-03-02 10:00:00"
