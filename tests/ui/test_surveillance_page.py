"""The Surveillance page, as a supervisor uses it."""

from terminal.ui.surveillance.open_findings import OpenFindings
from tests.support.floors import TODAY

FINDING, MATTER = "Trades cut small", "Surveillance has open findings"


def statuses(window):
    return {row[1]: row[0] for row in window.rows("Findings")}


def test_a_finding_leads_to_its_evidence_is_reviewed_and_follows_the_thresholds(trading, open_window):
    trading.trades("A", [10] * 6, TODAY, by="BROKER", price="1.10")
    window = open_window(trading, "OFF1", page="Surveillance")
    window.sees("60 contracts went in as 6 trades")  # The first finding's evidence comes unasked.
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


def test_open_findings_are_in_a_supervisors_inbox_until_they_are_reviewed(trading, open_window):
    def matters():
        return {row[1]: row[3] for row in window.rows("Inbox")}

    window = open_window(trading, "OFF1", page="Decisions")
    window.shell.findChild(OpenFindings).timer.start(0)
    window.wait(lambda: matters().get(MATTER) == "1 flag to review.")
    window.become("OBO")
    window.page("Decisions")
    assert MATTER not in matters()
    window.become("OFF1")
    window.page("Decisions")
    window.shell.findChild(OpenFindings).timer.start(0)
    window.pick("Inbox", MATTER)
    window.press("Return")
    window.pick("Findings", "Seed given")
    window.press("Return")
    window.confirm({"Note": "A rehearsal"})
    window.wait(lambda: statuses(window)["Seed given"] == "✓ Reviewed")
    window.page("Decisions")
    assert MATTER not in matters()


def test_it_is_offered_to_supervisors_only_and_emptied_for_the_next_member(trading, open_window):
    window = open_window(trading, "COM", page="Surveillance")
    table, _ = window.cell_at("Findings", "Seed given")
    window.become("OBO")
    assert not window.shell.pages.is_offered("Surveillance")
    assert table.rows == []
    window.page("Reports")
    assert window.named("Report").findText("Surveillance") == -1
