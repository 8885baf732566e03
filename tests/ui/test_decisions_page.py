"""Decisions are taken in the window, and followed to their effect on fills."""

from contextlib import suppress

import pytest

from terminal.floor import events as e
from terminal.floor.base_commands import ClassDecisionCommand
from terminal.floor.commands import COMMANDS, NameDesignee
from terminal.floor.parsing import parse_fields
from terminal.floor.refusal import Refusal
from terminal.ui.frame.command_forms import FORMS, open_form
from tests.support.floors import TOMORROW, only, series, totals


def decide(window, member, button, values=None, matter=None):
    window.become(member)
    if matter:
        window.pick("Inbox", matter)
    window.click(button)
    window.confirm(values)


def next_day(floor, date=TOMORROW):
    floor.do("close_day")
    floor.open(date)


def methods(floor):
    return {fill.method for fill in only(floor.order(10), e.Fill)}


def test_consent_gives_the_specialist_a_second_seat_and_withdrawal_takes_it(stored_floor, open_window):
    floor = stored_floor
    floor.list_class("classic", guarantee=10, multiply_listed=True)
    floor.list_class("classic", "ABC", multiply_listed=True)
    floor.open()
    window = open_window(floor)
    window.page("Decisions")
    decide(window, "S", "Designate")
    assert window.column("Consent", "To a second seat") == ["Specialist", "MISSING", "MISSING", "MISSING"]
    decide(window, "A", "Log the answer", matter="missing from A")
    window.pick("Inbox", "missing from B")
    window.sees("This one is not yours to decide.")
    for member in "BC":
        decide(window, "OFF1", "Log the answer", matter=f"missing from {member}")
    assert totals(floor.orders(20, 2)) == {"S": 10, "A": 10, "B": 10, "C": 10}
    decide(window, "CHAIR", "Approve", {"Type APPROVE": "approve"}, matter="awaits approval")
    window.sees("In force: S has a second seat")
    assert totals(floor.orders(20, 2)) == {"S": 16, "A": 8, "B": 8, "C": 8}
    decide(window, "B", "Log consent", {"Answer": "Does not consent"})
    window.sees("the second seat is suspended: no consent from B")
    assert totals(floor.orders(20, 2)) == {"S": 10, "A": 10, "B": 10, "C": 10}


def test_an_election_and_an_opt_out_change_the_method_at_the_next_open(stored_floor, open_window):
    floor = stored_floor
    floor.do("set_floor", archive=False)
    floor.list_class("classic")
    floor.open()
    window = open_window(floor)
    window.page("Decisions")
    decide(window, "S", "Elect")
    window.become("COM")
    assert window.tab_text("Decisions") == "Decisions · 1"
    decide(window, "COM", "Approve", {"Type APPROVE": "approve"}, matter="The Model is elected")
    window.sees("It moves to Phlx Model at the next open")
    assert "XYZ" in window.text(window.named("Banner"))
    assert methods(floor) == {"classic"}
    next_day(floor)
    assert methods(floor) == {"model"}

    decide(window, "S", "Opt out", {"Reason": "The crowd has thinned"})
    decide(window, "COM", "Deny", {"Reason": "Too soon"}, matter="Opt-out")
    next_day(floor, "2026-03-18")
    assert methods(floor) == {"model"}
    decide(window, "S", "Opt out", {"Reason": "It has thinned more"})
    decide(window, "COM", "Permit", {"Type PERMIT": "permit"}, matter="Opt-out")
    assert methods(floor) == {"model"}
    next_day(floor, "2026-03-19")
    assert methods(floor) == {"classic"}

    window.page("Log")
    window.fill({"Search the log": "too SOON"})
    assert [(row[2], row[4]) for row in window.rows("Log of decisions")] == [("COM", "Too soon")]


def test_the_six_month_review_comes_to_the_inbox_and_is_recorded(stored_floor, open_window):
    floor = stored_floor
    floor.do("set_floor", archive=False)
    floor.list_class("classic")
    floor.open()
    floor.do("elect_model", "XYZ", by="S")
    floor.do("approve_model", "XYZ", by="COM")
    next_day(floor)
    next_day(floor, "2026-09-15")
    window = open_window(floor)
    window.page("Decisions")
    decide(window, "COM", "Review", {"Reason": "Shares match units"}, matter="Six-month review")
    assert window.column("Inbox", "Matter") == []
    window.sees("review is due by 2027-03-15")


def test_compelling_sign_on_takes_each_officials_own_passphrase(trading, open_window):
    for member in ("OFF1", "OFF2"):
        trading.do("set_passphrase", member=member, passphrase=f"{member}'s secret", by="OFF1")
    trading.do("sign_off", "XYZ", member="A", by="A")
    window = open_window(trading, "OFF1", "OFF1's secret")
    window.page("Decisions")
    window.click("Compel")
    window.fill({"Reason": "A fast market", "First approver's passphrase": "OFF1's secret"})
    window.fill({"Second approver's passphrase": "OFF1's secret"})
    window.press("Return")
    assert "OFF2" in window.named("What is wrong").text()
    assert "A" not in trading.state.classes["XYZ"].today.signed_on
    window.confirm({"Second approver's passphrase": "OFF2's secret"})
    assert "A" in totals(trading.orders(2, 50))
    window.pick("Inbox", "Sign-on is compelled")
    window.click("Release")
    secrets = {"First approver's passphrase": "OFF1's secret", "Second approver's passphrase": "OFF2's secret"}
    window.confirm({"Reason": "It has calmed", **secrets})
    window.sees("Market makers sign on and off at will.")


def test_a_markets_quotes_are_excluded_told_of_and_restored(trading, open_window):
    trading.do("quote", series=series(), market="WEST", bid="0.90", ask="1.10", firm=False)
    window = open_window(trading)
    window.page("Decisions")
    assert not totals(trading.order(1))
    decide(
        window,
        "CHAIR",
        "Exclude",
        {"Reason": "They declared a fast market", "S has asked for this": True},
        matter="WEST's quote is not firm",
    )
    assert totals(trading.order(1))
    decide(window, "OFF1", "Record the notice", {"Reason": "By phone"}, matter="WEST has not been told")
    values = {"The chair and designee are unavailable": True, "Type RESTORE": "restore"}
    decide(window, "OFF1", "Restore", values, matter="quotes are excluded")
    assert not totals(trading.order(1))
    window.page("Log")
    window.fill({"Search the log": "restored"})
    assert "OFF1, OFF2" in window.column("Log of decisions", "Approved by")


def test_settling_a_matter_leaves_its_class_on_show(stored_floor, open_window):
    for symbol in ("ABC", "XYZ"):
        stored_floor.list_class("classic", symbol)
        stored_floor.do("elect_model", symbol, by="S")
    window = open_window(stored_floor, "COM")
    window.page("Decisions")
    window.press("Ctrl+5")
    window.pick("Inbox", "XYZ")
    assert window.client.symbol == "XYZ"
    stored_floor.do("approve_model", "XYZ", by="CHAIR")
    window.settle()
    assert (window.column("Inbox", "Class")[0], window.client.symbol) == ("ABC", "XYZ")


@pytest.mark.parametrize(
    ("matter", "title"), [("has not been told", "Notice to WEST"), ("are excluded", "Restore the quotes of WEST")]
)
def test_a_form_about_an_exclusion_names_its_market(trading, open_window, matter, title):
    exclusion = {"market": "WEST", "grounds": "not_firm", "requested_by": "S", "approved_by": ["CHAIR"]}
    trading.do("exclude_quotes", "XYZ", id="X1", reason="Not firm", by="CHAIR", **exclusion)
    window = open_window(trading, "CHAIR")
    window.page("Decisions")
    window.pick("Inbox", matter)
    window.press("Return")
    assert window.dialog.windowTitle() == title


def test_the_inbox_the_banner_and_the_log_word_a_series_as_traders_do(trading, open_window):
    window, symbol = open_window(trading, "CHAIR", page="Decisions"), "XYZ271217C00050000"
    trading.do("quote", series=symbol, bid="1.00", ask="1.10", market="EAST", firm=False)
    request = {"market": "EAST", "series": symbol, "grounds": "not_firm", "requested_by": "S", "reason": "Not firm"}
    trading.do("exclude_quotes", id="E1", approved_by=["CHAIR"], by="CHAIR", **request)
    window.settle()
    shown = [window.text(window.named("Banner")), str(window.rows("Inbox"))]
    window.page("Log")
    shown.append(str(window.rows("Log of decisions")))
    assert all("XYZ 17Dec27 50 C" in text and symbol not in text for text in shown)


def test_a_permit_shows_its_figures_needs_a_word_and_can_be_withdrawn(trading, open_window):
    trading.orders(2, 50)
    trading.do("request_opt_out", "XYZ", reason="A thin crowd", by="S")
    window = open_window(trading, "COM", page="Decisions")
    window.pick("Inbox", "Opt-out")
    window.press("Return")
    assert "A thin crowd" in window.text()
    assert window.column("The last six months", "Got") == ["50", "30", "20"]
    assert sum(map(int, window.column("What if it had been on Phlx classic", "What if"))) == 100
    window.press("Return")
    assert window.named("What is wrong").text().startswith("Type PERMIT")
    window.confirm({"Type PERMIT": "permit"})
    assert window.tab_text("Decisions") == "Decisions"
    decide(window, "COM", "Withdraw", {"Reason": "A slip"}, matter="It moves to")
    assert "COM withdrew the permit to opt out in XYZ" in window.text(window.named("Banner"))
    assert window.column("Inbox", "Matter") == ["Opt-out from the Model requested"]
    decide(window, "S", "Withdraw", {"Reason": "It has filled"}, matter="Opt-out")
    assert window.column("Inbox", "Matter") == []


def test_enter_alone_takes_only_routine_decisions(trading, open_window):
    trading.do("add_member", id="S2", firm="F2", role="specialist")
    trading.do("request_opt_out", "XYZ", reason="A thin crowd", by="S")
    window, sent = open_window(trading, "CHAIR"), set()
    window.client.submit = lambda owner, command, *_: sent.update(well_formed(command))
    for name, kind in COMMANDS.items():
        if name in FORMS and issubclass(kind, ClassDecisionCommand | NameDesignee):
            open_form(window.shell, name, {"class": "XYZ"} if kind is not NameDesignee else {})
            window.dialog.confirm.click()
            window.shell.close_dialogs()
    assert sent == {"elect_model", "designate_enhanced", "consent", "assign_member"}


def well_formed(command):
    with suppress(Refusal):
        parse_fields(command)
        yield command["do"]
