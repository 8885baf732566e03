"""Witnessing trades in the window."""

import pytest

from tests.support.floors import SampleFloor


@pytest.fixture
def floor(tmp_path):
    with SampleFloor(tmp_path / "floor.db") as floor:
        floor.do("set_floor", archive=False)
        floor.list_class(cap_percent=None)
        floor.trades("S", [10])
        floor.open()
        for id, member, contracts, broker in (("T1", "A", 11, None), ("T2", "B", 12, "BROKER"), ("T3", "A", 13, None)):
            floor.do("trade", "XYZ", id=id, member=member, contracts=contracts, by=member, broker=broker)
        yield floor


def sizes(window):
    return window.column("Pending trades", "Contracts")


def test_a_broker_confirms_one_with_a_key_and_rejects_the_next(floor, open_window):
    window = open_window(floor, "BROKER")
    assert "3" in window.tab_text("Trades")
    window.press("Ctrl+P")
    assert sizes(window) == ["12", "11", "13"]
    window.press("C")
    assert sizes(window) == ["11", "13"]
    window.sees("Confirmed the trade of 12 XYZ by B.")
    window.press("R")
    window.press("Return")
    assert window.dialog is not None  # It needs a reason.
    window.confirm({"Reason": "Not seen"})
    window.wait(lambda: sizes(window) == ["13"])
    window.press("C")  # The selection went with the rejected trade.
    assert sizes(window) == ["13"]
    window.become("OBO")
    window.page("Trades")
    assert window.column("Trades", "Standing")[:3] == [
        "Pending: awaits a witness of another firm",
        "Counts · confirmed by BROKER",
        "Rejected by BROKER: Not seen",
    ]


def test_many_are_confirmed_at_once_but_none_that_came_after_they_were_marked(floor, open_window):
    window = open_window(floor, "S")
    window.press("Ctrl+P")
    window.press("Ctrl+A")
    floor.do("trade", "XYZ", id="T4", member="C", contracts=900, by="C")
    window.wait(lambda: len(sizes(window)) == 4)
    window.press("C")
    assert sizes(window) == ["900"]
    window.sees("Confirmed 3 trades of 36 contracts.")


def test_a_member_sees_their_own_and_their_units_with_and_without(floor, open_window):
    window = open_window(floor, "A", page="Pending")
    assert sizes(window) == ["11", "13"]
    assert "FA in XYZ: 69 with them, 1 without" in window.named("Units with and without").text()
    window.page("Decisions")
    assert window.column("Inbox", "Matter") == ["Your firm has pending trades"]


def test_the_inbox_leads_a_witness_to_the_list(floor, open_window):
    window = open_window(floor, "S", page="Decisions")
    window.pick("Inbox", "Trades await a witness")
    window.click("Show them")
    assert sizes(window) == ["11", "12", "13"]


def test_the_close_lists_what_is_still_pending(floor, open_window):
    window = open_window(floor, "OBO")
    window.menu("Close the day")
    assert "Still pending: 3 trades." in window.text()
    assert window.column("Still pending", "Member") == ["A", "B", "A"]


def test_a_member_confirms_what_a_rival_entered_while_they_were_away(trading, open_window):
    trading.do("trade", "XYZ", id="AWAY", member="C", contracts=7, by="S")
    trading.do("trade", "XYZ", id="HUGE", member="C", contracts=1000, by="BROKER")
    window = open_window(trading, "C", page="Pending")
    assert window.column("Pending trades", "Waits for") == ["You: S entered it", "OBO, OFF1, OFF2 or 2 others"]
    window.pick("Pending trades", "You: S entered it")
    window.press("C")
    window.sees("Confirmed the trade of 7 XYZ by C.")
