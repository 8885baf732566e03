from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from math import floor

import pytest
from hypothesis import given
from hypothesis import strategies as st

from terminal.rules.model import Model
from terminal.rules.review import CountedTrades, arithmetic_of
from terminal.rules.settings import Settings
from terminal.rules.spokes import Spoke
from terminal.rules.units import participation_units
from tests.support.properties import seeded

STARTS = date(2026, 3, 16)


def trade(member, contracts, days_ago=1, trades=1):
    """A member's firm is the first letter of its id."""
    return CountedTrades(member, member[0], STARTS - timedelta(days=days_ago), contracts, trades)


def review(method, trades, **settings):
    def between(first, last):
        return [each for each in trades if first <= each.date <= last]

    settings = Settings(method=method.name, guarantee=50, **settings)
    return method.review(STARTS, method.review_period(STARTS, settings, None, lambda day: True), settings, between)


@seeded(150)
@given(
    st.lists(st.tuples(st.sampled_from(["A1", "A2", "B", "C"]), st.integers(1, 30) | st.integers(1, 5000)), min_size=1),
    st.sampled_from([None, "5", "12.5", "100"]),
)
def test_the_ratio_is_the_filings_formula_worked_trade_by_trade(trades, cap_percent):
    total = sum(size for _, size in trades)
    cap = Fraction(cap_percent or 100) * total / 100
    eligible = [(member[0], min(Fraction(size), cap)) for member, size in trades]
    wanted = {}
    for firm in {firm for firm, _ in eligible}:
        own = [size for each, size in eligible if each == firm]
        exact = 80 * sum(own) / sum(size for _, size in eligible) + Fraction(20 * len(own), len(trades))
        wanted[firm] = floor(exact + Fraction(1, 2))
    found = review(Model(), [trade(*each) for each in trades], cap_percent=cap_percent and Decimal(cap_percent))
    assert found.ratios == wanted


def test_the_cap_is_an_exact_fraction_of_the_uncapped_total():
    found = review(Model(), [trade("A", 1, trades=30), trade("B", 100)])
    assert found.cap == arithmetic_of(found)["B"].eligible_contracts == Fraction(13, 2)


def test_ratios_may_add_to_99_or_101():
    assert review(Model(), [trade(firm, 10) for firm in "ABC"]).ratios == dict.fromkeys("ABC", 33)
    assert review(Model(), [trade("A", 1), trade("B", 1, trades=7)], cap_percent=None).ratios == {"A": 13, "B": 88}


@pytest.mark.parametrize(("settings", "earners"), [({}, "BCD"), ({"review_days": 3}, "BC")])
def test_the_review_period_is_the_calendar_days_before_the_first_day(settings, earners):
    trades = [trade(member, 10, ago) for member, ago in {"A": 0, "B": 1, "C": 3, "D": 14, "E": 15}.items()]
    assert "".join(review(Model(), trades, **settings).ratios) == earners


def test_spokes_count_contracts_alone_by_member_with_no_cap():
    assert review(Spoke(), [trade("A1", 900), trade("A2", 1, trades=100)]).ratios == {"A1": 90, "A2": 10}


def test_spokes_take_each_members_own_last_days_within_thirty():
    trades = [trade("A", 10, ago) for ago in (1, 2, 2, 3)] + [trade("B", 70, ago) for ago in (0, 30, 31)]
    found = review(Spoke(), trades, review_days=2)
    assert found.ratios == {"A": 30, "B": 70}
    assert [[(STARTS - day).days for day in standing.days] for standing in found.standings] == [[2, 1], [30]]


@pytest.mark.parametrize(
    ("ratios", "signed_on", "newcomers", "units"),
    [
        ({"A": 33, "B": 33, "C": 33}, "AB", "carve", {"A": 33, "B": 33, "C": 33}),
        ({"A": 60, "B": 40}, "AN", "add", {"A": 60, "B": 40, "N": 1}),
        ({"A": 60, "B": 40}, "AN", "carve", {"A": 59, "B": 40, "N": 1}),
        ({"B": 50, "A": 50}, "N", "carve", {"A": 50, "B": 49, "N": 1}),
        ({"A": 25, "B": 75}, "MN", "carve", {"A": 24, "B": 74, "M": 1, "N": 1}),
        ({"A": 100, "Z": 0}, "AZ", "carve", {"A": 99, "Z": 1}),
        ({"A": 100, "Z": 0}, "A", "carve", {"A": 100}),
        ({}, "MN", "carve", {"M": 1, "N": 1}),
    ],
)
def test_units(ratios, signed_on, newcomers, units):
    assert participation_units(ratios, signed_on, newcomers) == units


@pytest.mark.parametrize(("newcomers", "large"), [(60, 40), (100, 1), (120, 1)])
def test_an_earner_is_never_carved_down_to_nothing(newcomers, large):
    units = participation_units({"A": 99, "B": 1}, [f"N{i}" for i in range(newcomers)], "carve")
    assert (units["A"], units["B"]) == (large, 1)
