import pytest

from terminal.floor import events as e
from tests.support.floors import TOMORROW, only, series, totals
from tests.support.refusals import refused

OFFICIALS = {"approved_by": ["OFF1", "OFF2"], "by": "OFF1"}


@pytest.fixture
def floor(floor):
    floor.list_class("classic", market_makers=["A", "B"])
    return floor


def test_signing_on_and_off_take_effect_at_once(floor):
    floor.open(signed_on=[])
    floor.do("sign_on", "XYZ", member="A")
    assert totals(floor.order(40)) == {"S": 20, "A": 20}
    floor.do("sign_off", "XYZ", member="A")
    assert totals(floor.order(40)) == {"S": 40}


def test_a_repeat_is_accepted_and_is_no_sign_on_or_off(floor):
    floor.open(signed_on=["A"])
    events = [*floor.do("sign_on", "XYZ", member="S"), *floor.do("sign_off", "XYZ", member="B")]
    assert [(type(event), event.signed_on) for event in events] == [(e.SignOnUnchanged, on) for on in (True, False)]
    assert totals(floor.order(40)) == {"S": 20, "A": 20}


def test_refusals(floor):
    floor.open(signed_on=[])
    assert refused(floor, "sign_on", "ABC", member="A") == "unknown_class"
    assert refused(floor, "sign_on", "XYZ", member="Z") == "unknown_member"
    assert refused(floor, "sign_on", "XYZ", member="C") == "not_assigned"
    assert refused(floor, "sign_on", "XYZ", member="A", max_contracts=5) == "bad_field"
    assert refused(floor, "sign_off", "XYZ", member="S") == "missing_field"


def test_signing_on_again_changes_a_rotation_limit(floor):
    floor.list_class("rotation", on="ABC", market_makers=[])
    floor.open()
    floor.do("sign_on", "ABC", member="S", max_contracts=4)
    assert [fill.contracts for fill in only(floor.order(10, "ABC"), e.Fill)] == [4, 4, 2]
    floor.do("sign_on", "ABC", member="S")
    assert [fill.contracts for fill in only(floor.order(10, "ABC"), e.Fill)] == [10]


def test_a_specialists_sign_off_is_a_disengagement_until_they_return(floor):
    floor.open()
    (stop,) = only(floor.do("sign_off", "XYZ", member="S", reason="Booth is down"), e.Disengaged)
    assert (stop.by, stop.reason, stop.at) == ("S", "Booth is down", "2026-03-16T14:00:00.000Z")
    assert only(floor.order(5), e.Manual)[0].reason == "disengaged"
    assert refused(floor, "reengage", "XYZ", reason="Try", by="OFF1") == "no_change"
    assert totals(floor.do("sign_on", "XYZ", member="S")) == {"S": 5}


def test_a_decided_disengagement_outlasts_the_specialists_return(floor):
    floor.open()
    floor.do("disengage", "XYZ", reason="Fast market", by="OFF1")
    assert refused(floor, "disengage", "XYZ", reason="Again", by="S") == "no_change"
    floor.do("sign_off", "XYZ", member="S", reason="Away")
    floor.do("sign_on", "XYZ", member="S")
    assert only(floor.order(5), e.Manual)[0].reason == "disengaged"
    assert totals(floor.do("reengage", "XYZ", reason="Calm", by="OFF2")) == {"S": 5}


@pytest.mark.parametrize(("day", "compelled"), [("2026-04-28", ("A",)), ("2026-04-29", ())])
def test_compulsion_reaches_back_thirty_trading_days(floor, day, compelled):
    floor.open(signed_on=["A"])
    floor.do("close_day")
    floor.open(day, signed_on=[])
    decision, *sign_ons = floor.do("compel_sign_on", "XYZ", reason="Volume", **OFFICIALS)
    assert decision.members == tuple(event.member for event in sign_ons) == compelled


def test_the_compelled_stay_on_until_release_or_the_close(floor):
    floor.open()
    assert refused(floor, "release_sign_on", "XYZ", **OFFICIALS) == "not_compelled"
    floor.do("compel_sign_on", "XYZ", reason="Volume", **OFFICIALS)
    assert refused(floor, "sign_off", "XYZ", member="A") == "compelled"
    floor.do("release_sign_on", "XYZ", **OFFICIALS)
    assert only(floor.do("sign_off", "XYZ", member="A"), e.SignedOff)
    floor.do("compel_sign_on", "XYZ", reason="Volume", **OFFICIALS)
    floor.do("close_day")
    floor.open(TOMORROW)
    assert only(floor.do("sign_off", "XYZ", member="A"), e.SignedOff)


@pytest.mark.parametrize(
    ("approvers", "reason"),
    [(["OFF1"], "needs_two_officials"), (["OFF1", "OFF1"], "needs_two_officials"), (["OFF1", "CHAIR"], "wrong_role")],
)
def test_compulsion_needs_two_floor_officials(floor, approvers, reason):
    floor.open()
    assert refused(floor, "compel_sign_on", "XYZ", reason="Volume", approved_by=approvers, by="OFF1") == reason


def test_a_members_own_limit_holds_across_a_sign_off_but_not_while_compelled(floor):
    floor.list_class("rotation", on="LIM")
    floor.do("open_day", date="2026-03-16")
    floor.do("quote", series=series("LIM"), bid="1.00", ask="1.20")
    limit = {"member": "A", "limit_contracts": 15, "limit_seconds": 60}
    floor.do("sign_on", "LIM", **limit)
    assert not only(floor.orders(2, 10, "LIM"), e.SignedOff)
    floor.do("sign_off", "LIM", member="A")
    floor.do("sign_on", "LIM", **limit)
    assert [(each.member, each.cause) for each in only(floor.orders(2, 5, "LIM"), e.SignedOff)] == [("A", "limit")]
    floor.do("compel_sign_on", "LIM", reason="Volume", approved_by=["OFF1", "OFF2"], by="OFF1")
    assert not only(floor.orders(4, 10, "LIM"), e.SignedOff)
    assert refused(floor, "sign_on", "LIM", member="S", limit_contracts=5) == "bad_field"


def test_a_sign_on_with_a_late_time_does_not_end_a_timed_disengagement(floor):
    floor.list_class("classic", on="LIM", disengage_size=5)
    floor.do("open_day", date="2026-03-16")
    floor.do("quote", series=series("LIM"), bid="1.00", ask="1.20")
    floor.order(5, "LIM")
    floor.do("sign_on", "LIM", member="A", by="A", at="2026-03-16T15:59:00")
    assert only(floor.order(5, "LIM"), e.Manual)[0].reason == "disengaged"


@pytest.mark.parametrize("method", ["classic", "model", "spoke", "rotation", "size_pro_rata"])
def test_a_market_maker_can_sign_off_before_the_days_first_order(floor, method):
    floor.list_class(method, on="ABC")
    floor.open()
    floor.do("sign_off", "ABC", member="A")
    assert "A" not in floor.state.classes["ABC"].today.signed_on


def test_a_sign_on_while_closed_takes_effect_at_that_days_open_only(floor):
    floor.do("sign_on", "XYZ", member="A", limit_contracts=40)
    floor.do("sign_on", "XYZ", member="B")
    floor.do("sign_off", "XYZ", member="B")
    opening = only(floor.open(signed_on=[]), e.SignedOn)
    assert [(each.member, each.limit_contracts) for each in opening] == [("S", None), ("A", 40)]
    floor.do("close_day")
    floor.do("sign_on", "XYZ", member="B")
    assert [each.member for each in only(floor.open("2026-03-17", signed_on=[]), e.SignedOn)] == ["S"]


def test_an_open_with_no_time_in_a_replay_honours_the_sign_ons_of_its_date(floor):
    floor.reach("2026-04-01")
    floor.do("sign_on", "XYZ", member="A", at="2026-03-16T09:00:00")
    floor.do("sign_on", "XYZ", member="B", at="2026-03-15T23:59:59")
    assert [each.member for each in only(floor.open(signed_on=[]), e.SignedOn)] == ["S", "A"]


def test_nobody_waits_for_the_open_at_two_posts(floor):
    floor.list_class("classic", on="ONE", post="North")
    floor.list_class("classic", on="TWO", post="South")
    floor.do("sign_on", "ONE", member="A")
    assert refused(floor, "sign_on", "TWO", member="A") == "other_post"


def test_a_compelled_member_cannot_hide_behind_a_limit(floor):
    officials = {"approved_by": ["OFF1", "OFF2"], "by": "OFF1"}
    floor.list_class("rotation", on="ABC", market_makers=["A"])
    floor.open()
    floor.do("sign_on", "ABC", member="A", max_contracts=1)
    floor.do("compel_sign_on", "ABC", reason="Volume", **officials)
    assert refused(floor, "sign_on", "ABC", member="A", max_contracts=2) == "compelled"
    assert totals(floor.orders(2, 20, "ABC")) == {"S": 20, "A": 20}
    floor.do("release_sign_on", "ABC", **officials)
    assert max(fill.contracts for fill in only(floor.orders(2, 20, "ABC"), e.Fill) if fill.member == "A") == 1
