from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from terminal.rules.size_pro_rata import Interest, small_orders_are_over_limit, split_at_price
from tests.support.properties import seeded


def shares(contracts, sizes, small=False):
    """An id that starts with c is a customer's, and one that starts with S the specialist's."""
    resting = [Interest(id, size, id[0] == "c", id[0] == "S") for id, size in sizes.items()]
    return {id: share for id, share, _ in split_at_price(contracts, resting, small)}


@pytest.mark.parametrize(
    ("contracts", "sizes", "wanted"),
    [
        (10, {"S": 50, "A": 50}, {"S": 6, "A": 4}),
        (10, {"S": 50, "A": 50, "B": 50}, {"S": 4, "A": 3, "B": 3}),
        (100, {"S": 50, "A": 90, "B": 90, "C": 90}, {"S": 30, "A": 24, "B": 23, "C": 23}),
        (10, {"S": 90, "A": 10}, {"S": 9, "A": 1}),
        (7, {"S": 50, "A": 50}, {"S": 5, "A": 2}),
        (50, {"S": 20, "A": 100}, {"S": 20, "A": 30}),
        (10, {"A": 10, "B": 20, "C": 10}, {"B": 5, "A": 3, "C": 2}),
        (12, {"S": 50, "c1": 5, "c2": 9}, {"c1": 5, "c2": 7}),
    ],
)
def test_examples(contracts, sizes, wanted):
    assert list(shares(contracts, sizes).items()) == list(wanted.items())


@seeded(300)
@given(
    st.integers(1, 200),
    st.dictionaries(st.sampled_from(["c1", "c2", "S1", "S2", "A", "B", "C", "D"]), st.integers(1, 80), min_size=1),
    st.booleans(),
)
def test_shares_add_up_within_sizes_with_customers_first_and_the_specialists_right_kept(contracts, sizes, small):
    got = shares(contracts, sizes, small)
    assert sum(got.values()) == min(contracts, sum(sizes.values()))
    assert all(0 < share <= sizes[id] for id, share in got.items())
    left = contracts
    for customer in (id for id in sizes if id[0] == "c"):
        assert got.get(customer, 0) == min(left, sizes[customer])
        left -= got.get(customer, 0)
    size = sum(size for id, size in sizes.items() if id[0] == "S")
    others = [size for id, size in sizes.items() if id[0] not in "cS"]
    if size:
        percent = [100, 60, 40, 30, 30][len(others)]
        right = left if small else left * max(Fraction(percent, 100), Fraction(size, size + sum(others)))
        assert 0 <= sum(share for id, share in got.items() if id[0] == "S") - min(size, right) < 1


def test_the_small_order_limit_is_passed_only_above_forty_percent():
    assert not small_orders_are_over_limit(40, 100)
    assert small_orders_are_over_limit(401, 1000)
