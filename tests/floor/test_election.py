from copy import copy

import pytest

from terminal.floor import events as e
from terminal.floor.calendar import next_trading_day
from tests.support.floors import only
from tests.support.refusals import refused


def start(floor, method, **settings):
    floor.list_class(method, **settings)
    floor.open()


def method_now(floor):
    return only(floor.order(1), e.Fill)[0].method


def method_next_day(floor):
    floor.do("close_day")
    floor.open(str(next_trading_day(floor.state.day)))
    return method_now(floor)


def opt_out(floor):
    return floor.do("request_opt_out", "XYZ", reason="Thin crowd", by="S")


def test_an_approved_election_is_announced_and_starts_at_the_next_open(floor):
    start(floor, "classic")
    assert refused(floor, "approve_model", "XYZ", by="COM") == "not_elected"
    floor.do("elect_model", "XYZ", by="S")
    assert refused(floor, "elect_model", "XYZ", by="S") == "no_change"
    assert method_next_day(floor) == "classic"
    decision, notice = floor.do("approve_model", "XYZ", by="COM")
    assert (decision.takes_effect, notice.code) == ("next_open", "method_approved")
    assert (method_now(floor), method_next_day(floor)) == ("classic", "model")


def test_a_denied_election_is_over(floor):
    start(floor, "classic")
    floor.do("elect_model", "XYZ", by="S")
    floor.do("deny_model", "XYZ", reason="Too thin", by="COM")
    assert refused(floor, "approve_model", "XYZ", by="COM") == "not_elected"


def test_only_a_multiply_listed_class_can_elect(floor):
    start(floor, "classic", multiply_listed=False)
    assert refused(floor, "elect_model", "XYZ", by="S") == "not_multiply_listed"
    assert refused(floor, "request_opt_out", "XYZ", reason="Thin crowd", by="S") == "not_on_model"


def test_the_model_binds_until_an_opt_out_is_permitted(floor):
    start(floor, "model")
    assert refused(floor, "permit_opt_out", "XYZ", by="COM") == "not_requested"
    opt_out(floor)
    assert refused(floor, "request_opt_out", "XYZ", reason="Again", by="S") == "no_change"
    floor.do("deny_opt_out", "XYZ", reason="Too soon", by="COM")
    opt_out(floor)
    assert method_next_day(floor) == "model"
    floor.do("permit_opt_out", "XYZ", by="COM")
    assert (method_now(floor), method_next_day(floor)) == ("model", "classic")


def test_an_opt_out_requested_before_the_model_starts_still_awaits_the_committee(floor):
    start(floor, "classic")
    floor.do("elect_model", "XYZ", by="S")
    floor.do("approve_model", "XYZ", by="COM")
    opt_out(floor)
    assert method_next_day(floor) == "model"
    floor.do("permit_opt_out", "XYZ", by="COM")
    assert method_next_day(floor) == "classic"


@pytest.mark.parametrize(("days_later", "method"), [(0, "classic"), (1, "model")])
def test_after_a_review_an_opt_out_needs_no_permit_until_the_next_open(floor, days_later, method):
    start(floor, "model")
    floor.do("review_model", "XYZ", reason="Half-yearly", by="COM")
    for _ in range(days_later):
        method_next_day(floor)
    opt_out(floor)
    assert method_next_day(floor) == method


def test_a_review_can_end_a_classs_eligibility(floor):
    start(floor, "model")
    floor.do("review_model", "XYZ", reason="No longer multiply listed", eligible=False, by="COM")
    assert method_next_day(floor) == "classic"
    assert floor.state.classes["XYZ"].election.review_due is None


def test_the_committee_is_reminded_from_thirty_days_before_a_review_is_due(floor):
    start(floor, "model")

    def reminders(day):
        floor.do("close_day")
        return [notice.facts["due"] for notice in only(floor.open(day), e.Notice)]

    assert (reminders("2026-08-14"), reminders("2026-08-17")) == ([], ["2026-09-16"])
    assert str(floor.do("review_model", "XYZ", reason="Half-yearly", by="COM")[0].next_review) == "2027-02-17"
    assert reminders("2026-08-18") == []


ELECT, APPROVE, ASK = ("elect_model", "S", {}), ("approve_model", "COM", {}), ("request_opt_out", "S", {})
PERMIT, REVIEW = ("permit_opt_out", "COM", {}), ("review_model", "COM", {})
INELIGIBLE = ("review_model", "COM", {"eligible": False})
RESET = ("change_class", "COM", {"method": "rotation", "wedge": 3})


def take(floor, *steps):
    for name, by, fields in steps:
        floor.do(name, "XYZ", by=by, reason="Why", **fields)


def withdrawal(decision):
    is_request = decision in ("election", "opt_out")
    fields = {"decision": decision, "reason": "A slip", "by": "S" if is_request else "CHAIR"}
    return {"do": "withdraw_request" if is_request else "withdraw_decision", "class": "XYZ", **fields}


def withdraw(floor, decision):
    fields = withdrawal(decision)
    return floor.do(fields.pop("do"), **fields)


def cannot_withdraw(floor, decision):
    fields = withdrawal(decision)
    return refused(floor, fields.pop("do"), **fields)


@pytest.mark.parametrize(
    ("method", "steps", "decision", "opens_on"),
    [
        ("classic", [ELECT], "election", "classic"),
        ("spoke", [ELECT, APPROVE], "approval", "spoke"),
        ("classic", [RESET, ELECT, APPROVE], "approval", "rotation"),
        ("model", [ASK], "opt_out", "model"),
        ("model", [REVIEW, ASK], "opt_out", "model"),
        ("model", [ASK, PERMIT], "permit", "model"),
        ("model", [ASK, INELIGIBLE], "review", "model"),
        ("classic", [RESET], "settings", "classic"),
        ("model", [ASK, PERMIT, RESET], "settings", "classic"),
    ],
)
def test_a_withdrawal_puts_the_class_back_where_it_stood_and_members_are_told(floor, method, steps, decision, opens_on):
    start(floor, method)
    listed = floor.state.classes["XYZ"]
    take(floor, *steps[:-1])
    before = copy(listed.election), listed.next_settings
    take(floor, steps[-1])
    withdrawn, notice = withdraw(floor, decision)
    assert (listed.election, listed.next_settings) == before
    assert (withdrawn.reason, notice.code) == ("A slip", "decision_withdrawn")
    assert notice.sentence().startswith(f"{withdrawn.by} withdrew the ")
    assert cannot_withdraw(floor, decision) == "no_change"
    assert method_next_day(floor) == opens_on


def test_what_has_taken_effect_cannot_be_withdrawn(floor):
    start(floor, "classic")
    take(floor, ("change_class", "COM", {"guarantee": 20}))
    assert cannot_withdraw(floor, "settings") == "no_change"
    take(floor, RESET, ELECT, APPROVE)
    assert method_next_day(floor) == "model"
    assert {cannot_withdraw(floor, each) for each in ("election", "approval", "settings")} == {"no_change"}


def test_decisions_that_rest_on_each_other_are_withdrawn_latest_first(floor):
    start(floor, "model")
    take(floor, ASK, PERMIT, ELECT, APPROVE)
    assert cannot_withdraw(floor, "permit") == "no_change"
    withdraw(floor, "approval")
    withdraw(floor, "permit")
    assert floor.state.classes["XYZ"].election.withdrawable(*[floor.state.classes["XYZ"].settings] * 2) == ["opt_out"]


def test_a_withdrawal_cannot_keep_an_ineligible_class_on_the_model(floor):
    start(floor, "model")
    take(floor, INELIGIBLE, ("change_class", "COM", {"multiply_listed": False}))
    assert cannot_withdraw(floor, "review") == "not_multiply_listed"
    withdraw(floor, "settings")
    withdraw(floor, "review")
    assert method_next_day(floor) == "model"


def test_a_withdrawal_does_not_bring_back_a_former_specialists_request(floor):
    start(floor, "model")
    floor.do("add_member", id="S9", firm="F9", role="specialist")
    take(floor, ASK, PERMIT, ("change_specialist", "COM", {"member": "S9"}))
    withdraw(floor, "permit")
    assert refused(floor, "permit_opt_out", "XYZ", by="COM") == "not_requested"
