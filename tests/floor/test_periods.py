"""Which days a review takes in, and working a period's units out again."""

from datetime import date, timedelta
from itertools import pairwise

import pytest

from terminal.floor import events as e
from terminal.floor.calendar import why_closed
from tests.support.floors import HISTORY, TODAY, TOMORROW, only, totals
from tests.support.refusals import refused


def reviews(floor, *days):
    found = []
    for day in days:
        floor.reach(day)
        found += [started.review for started in only(floor.do("open_day", date=day, seed=1), e.PeriodStarted)]
        floor.do("close_day")
    return found


def dates(review):
    return f"{review.review_from:%m-%d} {review.review_to:%m-%d}"


@pytest.mark.parametrize("length", [1, 2, 3, 5, 7, 10, 14])
def test_back_to_back_reviews_take_in_each_trading_day_once(floor, length):
    floor.list_class(review_days=length, trading_days=length)
    days = [day for count in range(60) if not why_closed(day := date(2026, 1, 5) + timedelta(days=count))]
    found = reviews(floor, *days)
    assert all(later.period == (earlier.starts, earlier.ends) for earlier, later in pairwise(found))
    for day in days[: days.index(found[-1].starts)]:
        assert sum(review.review_from <= day <= review.review_to for review in found) == 1


def test_after_a_trading_day_that_was_not_opened_the_review_is_the_days_just_before(floor):
    floor.list_class(review_days=14, trading_days=14)
    assert dates(reviews(floor, "2026-01-05", "2026-01-21")[-1]) == "01-07 01-20"


def test_a_rolling_review_that_becomes_back_to_back_does_not_shrink_to_one_day(floor):
    floor.list_class()
    reviews(floor, HISTORY)
    floor.do("change_class", "XYZ", trading_days=14, by="COM")
    assert dates(reviews(floor, TODAY)[-1]) == "03-02 03-15"


@pytest.mark.parametrize(
    ("review_days", "day", "wanted"),
    [
        (1, TODAY, "03-13 03-13"),
        (2, TODAY, "03-12 03-13"),
        (3, TODAY, "03-13 03-15"),
        (3, "2026-04-06", "03-31 04-02"),  # After Good Friday.
        (1, TOMORROW, "03-16 03-16"),
    ],
)
def test_a_review_with_no_trading_day_moves_back_to_end_on_the_last_one(floor, review_days, day, wanted):
    floor.list_class(review_days=review_days, trading_days=5)
    assert dates(*reviews(floor, day)) == wanted


def test_the_projection_has_the_review_that_the_next_open_will_have(floor):
    floor.list_class(review_days=14, trading_days=14)
    reviews(floor, "2026-01-05", "2026-01-16")
    floor.trades("A", [10], date="2026-01-05")
    assert [row.holder for row in floor.do("show_units", "XYZ", period="next")[0].holders] == ["FA"]


def test_units_are_worked_out_again_from_the_next_order_with_the_periods_own_dates_and_cap(floor):
    floor.list_class(cap_percent=None, trading_days=5)
    floor.trades("S", [30], date="2026-03-02")
    floor.trades("A", [10])
    floor.do("trade", "XYZ", id="T", member="B", contracts=500, date=HISTORY)
    (former,) = reviews(floor, TODAY)
    floor.do("change_class", "XYZ", cap_percent=1, review_days=2, trading_days=1, by="COM")
    floor.open(TOMORROW, signed_on="A")
    floor.trades("C", [900], date=TODAY)
    floor.orders(1, 7)
    floor.do("void_trade", id="T", reason="Fictitious")
    (event,) = floor.do("recompute_units", "XYZ", reason="T was voided.", by="COM")
    assert (event.review.period, event.review.ends) == (former.period, former.ends)
    assert event.sentence() == "Units worked out again in XYZ: FA 8% to 30%, FB 81% to 0%, FS 11% to 70%"
    floor.orders(4, 50)
    assert totals(floor.orders(2, 50)) == {"S": 70, "A": 30}


def test_only_earned_units_in_force_can_be_worked_out_again(floor):
    floor.list_class()
    floor.list_class("classic", on="ABC")
    floor.list_class("spoke", on="SPK")
    assert refused(floor, "recompute_units", "XYZ", reason="Early", by="COM") == "no_units"
    floor.open()
    assert refused(floor, "recompute_units", "ABC", reason="Classic", by="COM") == "no_units"
    floor.trades("A", [10], on="SPK")
    assert floor.do("recompute_units", "SPK", reason="A late trade", by="COM")[0].review.ratios == {"A": 100}
