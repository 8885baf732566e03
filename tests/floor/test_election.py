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
