"""The Surveillance page, as a supervisor uses it."""

from tests.support.floors import TODAY

FINDING = "Trades cut small"


def statuses(window):
    return {row[1]: row[0] for row in window.rows("Findings")}


def test_a_finding_leads_to_its_evidence_is_reviewed_and_follows_the_thresholds(trading, open_window):
    trading.trades("A", [10] * 6, TODAY, by="A", price="1.10")
    window = open_window(trading, "OFF1", page="Surveillance")
    window.pick("Findings", FINDING)
    window.sees("60 contracts went in as 6 trades")
    assert window.column("Evidence", "Contracts") == ["10"] * 6
    window.press("Return")
    window.confirm({"Note": "Six customers"})
    window.wait(lambda: statuses(window)[FINDING] == "✓ Reviewed")
    window.sees("“Six customers”")
    window.click("Thresholds")
    window.fill({"Trades in a run on the same terms": "1"})
    window.press("Return")
    assert window.named("Trades in a run on the same terms").property("wrong"), window.text()
    window.confirm({"Trades in a run on the same terms": "7"})
    window.wait(lambda: FINDING not in statuses(window))
    window.fill({"Unflagged too": True, "Kind of finding": "Time on the wheel"})
    assert window.column("Findings", "Who") == ["A of FA", "B of FB", "S of FS"]
    window.click("Report")
    window.wait(lambda: window.button("Save PDF").isEnabled())
    assert window.named("Report").currentText() == "Surveillance"


def test_it_is_offered_to_supervisors_only_and_emptied_for_the_next_member(trading, open_window):
    window = open_window(trading, "COM", page="Surveillance")
    table, _ = window.cell_at("Findings", "Seed given")
    window.become("OBO")
    assert not window.shell.pages.is_offered("Surveillance")
    assert table.rows == []
    window.page("Reports")
    assert window.named("Report").findText("Surveillance") == -1
