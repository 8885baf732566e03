from datetime import date
from decimal import Decimal
from random import Random

import pytest

from terminal.floor import events as e
from terminal.floor.refusal import Refusal
from terminal.rules.review import CountedTrades, ReviewPeriod
from terminal.rules.settings import Settings
from terminal.views.what_if.forecast import forecast, forecast_document
from terminal.views.what_if.projection import Projection, condensed
from tests.support.answers import ask, model_floor, rows, words
from tests.support.floors import TODAY, TOMORROW, SampleFloor, only

FRIDAY, MONDAY = date(2026, 3, 13), date(2026, 3, 16)


def units_in_force(floor):
    (answer,) = only(floor.do("show_units", "XYZ"), e.Units)
    return {row.holder: row.units for row in answer.holders}


def random_projection(seed):
    dice = Random(seed)
    method, cap = dice.choice([("model", "5"), ("model", "20"), ("model", "50"), ("model", None), ("spoke", None)])
    settings = Settings(method=method, guarantee=50, cap_percent=cap and Decimal(cap))
    trades = [
        CountedTrades(holder, holder, FRIDAY, dice.choice([1, 2, 5, 10, 30, 80]), dice.randint(1, 3))
        for holder in dice.choices("ABCD", k=dice.randint(0, 8))
    ]
    period = ReviewPeriod(date(2026, 3, 2), FRIDAY)
    return Projection(
        settings, MONDAY, period, trades, [*dice.sample("BCDEFG", 3), "A"], "A", CountedTrades("A", "A", FRIDAY, 0)
    )


def test_the_search_agrees_with_trying_every_size_even_where_units_fall():
    falls = 0
    for seed in range(100, 125):
        projection, count = random_projection(seed), 1 + seed % 3
        units = {size: projection.units(size, count) for size in range(1, 151)}
        falls += any(units[size + 1] < units[size] for size in range(1, 150))
        for target in set(units.values()) | {-1}:
            expected = next((size for size, reached in units.items() if reached == target), None)
            assert projection.least_size(target.__eq__, 1, 150, count) == expected, seed
    assert falls >= 3


def test_condensed_trades_earn_just_the_same():
    shortened = 0
    for seed in range(60):
        whole = random_projection(seed)
        trades = condensed(whole.trades, whole.review(), whole.settings.method == "model")
        short = Projection(whole.settings, MONDAY, whole.period, trades, whole.signed_on, "A", whole.tried)
        shortened += len(trades) < len(whole.trades)
        assert all(short.review(size) == whole.review(size) for size in (0, 3, 70, 5000)), seed
    assert shortened > 5


@pytest.mark.parametrize("method", ["model", "spoke"])
def test_the_least_trade_really_gains_at_the_next_open_and_one_fewer_does_not(floor, method):
    def prepared(floor):
        floor.list_class(method)
        for member, trades in {"A": 50, "B": 30, "C": 20}.items():
            floor.trades(member, [25] * trades)
        floor.open()

    prepared(floor)
    answer = ask(floor, forecast, "XYZ", "B")
    holder, least = answer.holder, answer.one_trade
    assert least.size > 1
    for size, expected in [(least.size, least.units), (least.size - 1, answer.coming[holder].units)]:
        tried = ask(floor, forecast, "XYZ", "B", size)
        with SampleFloor() as other:
            prepared(other)
            other.trades("B", [size], date=TODAY)
            other.do("close_day")
            other.open(TOMORROW)
            assert units_in_force(other) == {name: row.units for name, row in tried.with_trade.items()}
            assert units_in_force(other)[holder] == expected
    assert least.units > answer.coming[holder].units


def test_a_unit_that_one_trade_cannot_gain_takes_several(floor):
    floor.list_class(cap_percent="0.1", newcomers="add")
    floor.trades("A", [1_000_000] * 60)
    floor.trades("B", [1_000_000] * 60)
    floor.open()
    answer = ask(floor, forecast, "XYZ", "A")
    assert answer.one_trade is None
    several = answer.several_trades[0]
    assert (several.trades, several.units) == (2, 51)
    assert "No single trade" in words(forecast_document(answer))


def test_a_holder_with_everything_can_gain_nothing(floor):
    floor.list_class()
    floor.trades("A", [10])
    floor.open()
    answer = ask(floor, forecast, "XYZ", "A")
    assert (answer.one_trade, answer.several_trades) == (None, [])


def test_a_gain_that_a_larger_trade_loses_is_pointed_out(floor):
    """A larger trade raises the cap, which frees more of the others' capped trades."""
    floor.list_class()
    floor.trades("A", [2] * 7 + [1] * 5)
    floor.trades("C", [10] * 3)
    floor.open()
    answers = [ask(floor, forecast, "XYZ", "A", size) for size in range(7)]
    assert [answer.with_trade["FA"].units > 73 for answer in answers] == [False, False, True, True, True, True, False]
    text = words(forecast_document(answers[0]))
    assert "that gains is 2 contracts, for 74 units" in text
    assert "a trade of 6 would gain nothing" in text


def test_a_tried_trade_over_the_cap_says_what_it_counts_for(floor):
    model_floor(floor)
    floor.open()
    text = words(forecast_document(ask(floor, forecast, "XYZ", "C", 100)))
    assert "over the cap, and would count for 15." in text


def test_the_trades_that_are_about_to_leave(floor):
    floor.list_class()
    for day in (2, 3, 4):
        floor.trades("A", [day], date=f"2026-03-0{day}")
    floor.trades("A", [50], date="2026-03-02", kind="market_maker")
    floor.trades("B", [60], date="2026-03-02")
    floor.open()
    leaving = rows(forecast_document(ask(floor, forecast, "XYZ", "A")), "About to leave the review window")
    assert [(row["Contracts"], str(row["Gone from"])) for row in leaving] == [(2, TOMORROW), (3, "2026-03-18")]


def test_under_spoke_a_small_trade_can_push_out_a_large_day(floor):
    floor.list_class("spoke", review_days=1)
    floor.trades("A", [90])
    floor.trades("B", [10])
    floor.open()
    assert not ask(floor, forecast, "XYZ", "A").leaving
    answer = ask(floor, forecast, "XYZ", "A", 10)
    text = words(forecast_document(answer))
    assert "it would have 50: 40 fewer" in text
    assert "pushes 2026-03-13 out" in text
    assert [trade.contracts for trade in answer.leaving] == [90]
    assert answer.one_trade.size == 96


def test_the_period_is_the_next_that_a_trade_can_change(floor):
    model_floor(floor, trading_days=14, review_days=7)
    floor.open()
    answer = ask(floor, forecast, "XYZ", "A")
    assert (answer.review.starts, answer.trade_date) == (date(2026, 3, 30), date(2026, 3, 23))


def test_after_the_close_a_trade_is_tomorrows(floor):
    model_floor(floor)
    floor.open()
    floor.do("close_day")
    answer = ask(floor, forecast, "XYZ", "A")
    assert (answer.review.starts, answer.trade_date) == (date(2026, 3, 18), date(2026, 3, 17))


def test_a_trade_on_friday_counts_in_mondays_review_of_one_day(floor):
    floor.list_class(review_days=1)
    floor.open("2026-03-13")
    assert "With a trade of 10 on 2026-03-13, it would have 97" in words(
        forecast_document(ask(floor, forecast, "XYZ", "A", 10))
    )


@pytest.mark.parametrize(
    ("symbol", "member", "tried", "message"),
    [
        ("XYZ", "B", 0, "not your firm's"),
        ("XYZ", "BROKER", 0, "not assigned"),
        ("XYZ", "A", 1_000_001, "1 to 1,000,000"),
        ("ABC", "A", 0, "Choose a Model or spoke class"),
    ],
)
def test_refusals(floor, symbol, member, tried, message):
    model_floor(floor)
    floor.list_class("classic", on="ABC")
    with pytest.raises(Refusal, match=message):
        ask(floor, forecast, symbol, member, tried, user="A")
