"""A member challenges from the log of fills or from Why?, and an official rules from the inbox."""

from PySide6.QtCore import Qt

from tests.support.challenges import mistyped
from tests.support.floors import series


def test_a_fill_is_challenged_adjusted_and_reviewed(stored_floor, open_window):
    floor = mistyped(stored_floor)
    floor.do("quote", series=series(), market="CBOE", bid=None, ask="1.00")
    floor.order(20, id="O", by="BROKER")
    window = open_window(floor, "B")
    window.pick("Fills", "0.50")
    assert window.button("Challenge").text() == "Challenge… 15 min"
    window.press("Ctrl+K")
    window.confirm({"Reason": "It was worth 1.00"})
    assert not window.button("Challenge").isEnabled()

    window.become("OFF1")
    window.page("Decisions")
    window.pick("Inbox", "Fill 2 challenged")
    window.click("Rule")
    window.sees("An obvious error: 0.50 is 0.50 from 1.00")
    window.named("Fills at this quote").item(1).setCheckState(Qt.CheckState.Checked)
    assert window.named("Ruling").currentText() == "Adjust its price"
    window.fill({"New price": "0.90"})
    assert [[cell.replace("\N{MINUS SIGN}", "-") for cell in row] for row in window.rows("What each ruling costs")] == [
        ["B of FB", "+400.00", "+500.00"],
        ["BROKER's customer", "-800.00", "-1,000.00"],
        ["S of FS", "+400.00", "+500.00"],
    ]
    window.confirm({"Reason": "A mistyped quote"})
    assert window.rows("Inbox") == []

    window.become("BROKER")
    window.shell.explain_order.emit(floor.state.day, "O")
    window.wait(lambda: "Challenge… 30 min" in [each.text() for each in window.visible(type(window.button("Close")))])
    window.press("Ctrl+K")
    window.confirm({"Reason": "It was worth less"})
    window.click("Close")
    floor.do("rule_on_challenge", id=1, ruling="stand", reason="It was right", by="OFF2", approved_by=["OFF2", "OFF3"])
    window.sees("Fill 1, in which your side bought 10 XYZ 17Dec27 50 C at 0.90, stands.")
