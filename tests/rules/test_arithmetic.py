from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from terminal.rules.arithmetic import decimal_text, largest_remainder, nearest, share_within_sizes
from tests.support.properties import seeded


@pytest.mark.parametrize(("value", "whole"), [("1/2", 1), ("5/2", 3), ("249/100", 2), ("7", 7), ("0", 0)])
def test_nearest_rounds_halves_up(value, whole):
    assert nearest(Fraction(value)) == whole


def test_a_tied_remainder_goes_to_the_one_listed_first():
    assert largest_remainder(5, [1, 1, 1]) == [2, 2, 1]
    assert largest_remainder(10, [1, 2, 4]) == [1, 3, 6]


@seeded(150)
@given(st.integers(0, 10**6), st.lists(st.integers(1, 1000), min_size=1, max_size=8))
def test_largest_remainder_adds_up_and_is_within_one_of_exact(total, weights):
    shares = largest_remainder(total, weights)
    assert sum(shares) == total
    for share, weight in zip(shares, weights, strict=True):
        assert abs(share - Fraction(total * weight, sum(weights))) < 1


def test_what_one_size_cannot_take_goes_to_the_rest_by_weight():
    assert share_within_sizes(100, [2, 2, 1], [10, 100, 100]) == [10, 60, 30]
    assert share_within_sizes(100, [1, 1, 1], [10, 0, 20]) == [10, 0, 20]


@pytest.mark.parametrize(
    ("value", "places", "text"),
    [("1448/31", 2, "46.71"), ("-1/200", 2, "-0.01"), ("-1/1000", 2, "0.00"), ("2469/2", 0, "1,235")],
)
def test_decimal_text(value, places, text):
    assert decimal_text(Fraction(value), places) == text
