import pytest

from tests.support.floors import HISTORY, TODAY, TOMORROW, series
from tests.support.refusals import refused

TRADE = {"id": "T", "member": "A", "contracts": 10, "date": HISTORY}


def ratios(floor, period="current"):
    return {row.holder: row.ratio for row in floor.do("show_units", "XYZ", period=period)[0].holders if row.ratio}


def test_only_in_person_agency_trades_by_the_assigned_earn(floor):
    floor.list_class(market_makers=["A", "B"])
    floor.trades("A", [10])
    floor.trades("B", [10], kind="market_maker")
    floor.trades("B", [10], in_person=False)
    floor.trades("C", [10])
    floor.open()
    assert ratios(floor) == {"FA": 100}


def test_a_firm_is_one_holder_signed_on_while_any_of_its_members_is(floor):
    floor.do("add_member", id="A2", firm="FA", role="market_maker")
    floor.list_class(market_makers=["A", "A2", "B"])
    for member in ("S", "A", "A2", "B"):
        floor.trades(member, [10])
    floor.open(signed_on=["A2"])
    (units,) = floor.do("show_units", "XYZ")
    rows = [(row.holder, row.units, row.signed_on) for row in units.holders]
    assert (units.wheel, rows) == (75, [("FA", 50, True), ("FB", 25, False), ("FS", 25, True)])


def test_late_corrected_and_voided_trades_change_only_the_next_calculation(floor):
    floor.list_class(cap_percent=None)
    floor.do("trade", "XYZ", **TRADE)
    floor.do("trade", "XYZ", **TRADE | {"id": "U", "member": "B"})
    floor.open()
    floor.trades("C", [10])
    floor.do("void_trade", id="U", reason="Entered twice")
    _, corrected = floor.do("correct_trade", "XYZ", id="T2", replaces="T", member="A", contracts=30, reason="Size")
    assert str(corrected.date) == HISTORY
    assert (ratios(floor), ratios(floor, "next")) == ({"FA": 50, "FB": 50}, {"FA": 70, "FC": 30})


def test_units_hold_for_the_whole_trading_period(floor):
    floor.list_class(trading_days=5, review_days=7)
    floor.trades("A", [10])
    floor.trades("B", [10], date=TODAY)
    seen = []
    for day in (TODAY, "2026-03-20", "2026-03-23"):
        floor.open(day)
        seen.append(ratios(floor))
        floor.do("close_day")
    assert seen == [{"FA": 100}, {"FA": 100}, {"FB": 100}]


def test_the_projection_is_for_the_next_trading_day(floor):
    floor.list_class(review_days=4)
    floor.open("2026-04-02")  # The day before Good Friday.
    floor.trades("A", [10], date="2026-04-01")
    floor.trades("B", [10], date="2026-04-02")
    assert ratios(floor, "next") == {"FB": 100}


def test_spokes_are_set_anew_each_day_whatever_the_trading_period(floor):
    floor.list_class("spoke", trading_days=14)
    floor.open()
    floor.trades("A", [10], date=TODAY)
    floor.do("close_day")
    floor.open(TOMORROW)
    assert ratios(floor) == {"A": 100}


@pytest.mark.parametrize(
    ("fields", "reason"),
    [
        ({"date": None}, "day_not_open"),
        ({"date": TOMORROW}, "future_date"),
        ({"date": "1960-01-04"}, "bad_date"),
        ({"member": "Z"}, "unknown_member"),
        ({"series": series("ABC")}, "wrong_class"),
        ({"series": "XYZ260312C00050000"}, "expired_series"),
        ({"price": "-1"}, "bad_price"),
    ],
)
def test_a_bad_trade_is_refused(floor, fields, reason):
    floor.list_class()
    assert refused(floor, "trade", "XYZ", **TRADE | fields) == reason


def test_a_trade_cannot_be_dated_after_the_open_day_of_a_replay(floor):
    floor.list_class()
    floor.open("2026-03-12")
    assert refused(floor, "trade", "XYZ", **TRADE) == "future_date"


def test_a_trades_id_is_used_for_good_and_it_is_voided_once(floor):
    floor.list_class()
    floor.list_class(on="ABC")
    floor.do("trade", "XYZ", **TRADE)
    assert refused(floor, "correct_trade", "ABC", **TRADE | {"id": "U"}, replaces="T", reason="Class") == "wrong_class"
    assert refused(floor, "correct_trade", "XYZ", **TRADE, replaces="T", reason="Same id") == "duplicate_id"
    floor.do("void_trade", id="T", reason="Mistake")
    assert refused(floor, "trade", "ABC", **TRADE) == "duplicate_id"
    assert refused(floor, "void_trade", id="T", reason="Again") == "already_void"
    assert refused(floor, "void_trade", id="U", reason="Mistake") == "unknown_trade"
