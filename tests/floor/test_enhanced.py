import pytest

from terminal.floor import events as e
from tests.support.floors import TOMORROW, only, totals
from tests.support.refusals import refused


@pytest.fixture
def floor(floor):
    floor.list_class("classic")
    floor.open(signed_on=["A", "B"])
    return floor


def consent(floor, member, agree=True):
    return floor.do("consent", "XYZ", member=member, agree=agree, by=member)


def approve(floor):
    floor.do("designate_enhanced", "XYZ", by="S")
    consent(floor, "A")
    consent(floor, "B")
    floor.do("approve_enhanced", "XYZ", by="CHAIR")


def specialists_share(floor):
    """Of 60 executions, which is whole rounds of 3, 4 or 5 seats."""
    return totals(floor.orders(12, 50))["S"] // 10


def test_the_second_seat_needs_designation_consent_and_approval(floor):
    consent(floor, "A")
    assert refused(floor, "approve_enhanced", "XYZ", by="CHAIR") == "not_designated"
    floor.do("designate_enhanced", "XYZ", by="S")
    assert refused(floor, "approve_enhanced", "XYZ", by="CHAIR") == "consent_missing"
    consent(floor, "B")
    assert specialists_share(floor) == 20
    floor.do("approve_enhanced", "XYZ", by="CHAIR")
    assert specialists_share(floor) == 30
    assert refused(floor, "approve_enhanced", "XYZ", by="CHAIR") == "no_change"


def test_it_is_suspended_while_anyone_signed_on_has_not_consented(floor):
    approve(floor)
    (paused,) = only(floor.do("sign_on", "XYZ", member="C"), e.SecondSeatChanged)
    assert (paused.in_force, paused.missing, specialists_share(floor)) == (False, ("C",), 15)
    assert only(consent(floor, "C"), e.SecondSeatChanged)[0].in_force
    assert specialists_share(floor) == 24
    consent(floor, "A", agree=False)
    assert specialists_share(floor) == 15
    floor.do("sign_off", "XYZ", member="A")
    assert specialists_share(floor) == 30


def test_consent_and_approval_outlast_the_close(floor):
    approve(floor)
    floor.do("close_day")
    floor.open(TOMORROW, signed_on=["A", "B"])
    assert specialists_share(floor) == 30


@pytest.mark.parametrize(
    ("command", "by", "again"),
    [("suspend_enhanced", "CHAIR", "no_change"), ("withdraw_enhanced", "S", "not_designated")],
)
def test_the_chair_or_the_specialist_can_end_it(floor, command, by, again):
    approve(floor)
    floor.do(command, "XYZ", reason="Enough", by=by)
    assert specialists_share(floor) == 20
    assert refused(floor, command, "XYZ", reason="Enough", by=by) == again


def test_a_specialist_designates_at_most_half_their_classes_rounded_up(floor):
    floor.do("designate_enhanced", "XYZ", by="S")
    assert refused(floor, "designate_enhanced", "XYZ", by="S") == "no_change"
    floor.list_class(on="ABC")
    assert refused(floor, "designate_enhanced", "ABC", by="S") == "over_half_limit"
    floor.list_class(on="DEF")
    floor.do("designate_enhanced", "ABC", by="S")
    assert refused(floor, "designate_enhanced", "DEF", by="S") == "over_half_limit"
