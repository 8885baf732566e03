import pytest

from terminal.floor import events as e
from tests.support.floors import TOMORROW, only, series
from tests.support.refusals import refused

PUT = "XYZ271217P00050000"
APPROVAL = {"id": "X", "grounds": "notice", "approved_by": ["CHAIR"], "by": "CHAIR"}
EXCLUSION = APPROVAL | {"market": "AMEX", "reason": "Feed is stale", "requested_by": "S"}


@pytest.fixture
def floor(floor):
    floor.do("add_member", id="S2", firm="FS2", role="specialist")
    floor.list_class("classic")
    floor.list_class("classic", on="ABC")
    floor.open()
    return floor


def executes(floor, symbol, market="AMEX"):
    """Whether an order is filled although that market shows a better price."""
    floor.do("quote", series=symbol, bid="1.00", ask="1.20")
    floor.do("quote", series=symbol, market=market, bid="1.00", ask="1.05")
    return bool(only(floor.order(1, series=symbol), e.Fill))


@pytest.mark.parametrize(
    ("scope", "wanted"),
    [({"series": PUT}, [True, False, False]), ({"class": "XYZ"}, [True, True, False]), ({}, [True, True, True])],
)
def test_an_exclusion_covers_a_series_a_class_or_everything_of_one_market(floor, scope, wanted):
    floor.do("exclude_quotes", **EXCLUSION | scope)
    assert [executes(floor, symbol, "amex") for symbol in (PUT, series(), series("ABC"))] == wanted
    assert not executes(floor, PUT, "CBOE")


def test_it_outlasts_the_close_and_the_record_holds_all_that_the_rule_lists(floor):
    (start,) = floor.do("exclude_quotes", **EXCLUSION)
    assert (start.requested_by, start.specialist_unit, start.approved_by) == ("S", "FS", ("CHAIR",))
    floor.do("close_day")
    floor.open(TOMORROW)
    assert executes(floor, PUT)
    assert refused(floor, "restore_quotes", **APPROVAL | {"grounds": "not_firm"}) == "bad_field"
    assert refused(floor, "restore_quotes", **APPROVAL | {"approved_by": ["OFF1"]}) == "needs_chair"
    floor.do("restore_quotes", **APPROVAL)
    assert not executes(floor, PUT)
    assert refused(floor, "restore_quotes", **APPROVAL) == "unknown_exclusion"
    assert floor.do("notify_market", id="X", by="OFF1")[0].market == "AMEX"
    assert refused(floor, "notify_market", id="X", by="OFF1") == "unknown_exclusion"
    assert refused(floor, "exclude_quotes", **EXCLUSION) == "duplicate_id"


@pytest.mark.parametrize(
    ("fields", "reason"),
    [
        ({"approved_by": []}, "needs_chair"),
        ({"approved_by": ["COM"]}, "needs_chair"),
        ({"approved_by": ["OFF1", "OFF2"]}, "needs_chair"),
        ({"approved_by": ["OFF1", "OFF1"], "chair_unavailable": True}, "needs_two_officials"),
        ({"approved_by": ["OFF1", "COM"], "chair_unavailable": True}, "wrong_role"),
        ({"approved_by": ["CHAIR", "A"]}, "wrong_role"),
        ({"requested_by": "A"}, "wrong_role"),
        ({"requested_by": "S2", "class": "XYZ"}, "wrong_role"),
        ({"class": "ABC", "series": PUT}, "wrong_class"),
        ({"grounds": "hunch"}, "bad_field"),
    ],
)
def test_refusals(floor, fields, reason):
    assert refused(floor, "exclude_quotes", **EXCLUSION | fields) == reason


@pytest.mark.parametrize(
    "approval", [{"approved_by": ["COM"]}, {"approved_by": ["OFF1", "OFF2"], "chair_unavailable": True}]
)
def test_the_designee_or_two_officials_can_stand_in(floor, approval):
    floor.do("name_designee", member="COM", by="CHAIR")
    floor.do("exclude_quotes", **EXCLUSION | approval)
    assert executes(floor, PUT)
