from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from terminal.rules.crowd_split import Bid, SplitError, Terms, split
from tests.support.properties import seeded


def bid(name, size=100, place=1, waived=0):
    """S is the specialist, and a name that starts with c is a customer's."""
    return Bid(name, size, place, name[0] == "c", name == "S", waived)


def shares(rule, contracts, bids, **terms):
    return [award.contracts for award in split(rule, contracts, bids, Terms(contracts, **terms))]


orders = st.integers(0, 12) | st.integers(0, 300)
crowds = st.lists(
    st.builds(bid, st.sampled_from(["S", "A", "B", "C", "D", "c1", "c2"]), st.integers(1, 120), st.integers(1, 3)),
    unique_by=lambda each: each.name,
)


@pytest.mark.parametrize("rule", ["sequence", "collective", "parity"])
@seeded(120)
@given(orders, crowds, st.booleans())
def test_shares_add_up_and_nobody_exceeds_their_size(rule, contracts, bids, enhanced):
    got = shares(rule, contracts, bids, enhanced=enhanced)
    assert sum(got) == min(contracts, sum(each.size for each in bids))
    assert all(0 <= share <= each.size for each, share in zip(bids, got, strict=True))


@seeded(200)
@given(orders, crowds, st.integers(0, 50))
def test_sequence_keeps_the_guarantee_and_then_the_places(contracts, bids, percent):
    got = dict(zip(bids, shares("sequence", contracts, bids, lmm_percent=percent), strict=True))
    guarantee = {each: min(each.size, contracts * percent // 100) * each.specialist for each in bids}
    assert all(got[each] >= guarantee[each] for each in bids)
    for hungry in (each for each in bids if got[each] < each.size):
        for other in bids:
            if (other.place, other.specialist) > (hungry.place, hungry.specialist):
                assert got[other] == guarantee[other]
            elif (other.place, other.specialist) == (hungry.place, hungry.specialist):
                assert got[other] <= got[hungry] + (bids.index(other) < bids.index(hungry))


@seeded(120)
@given(orders, crowds)
def test_collective_shares_are_within_one_of_proportion(contracts, bids):
    whole = sum(each.size for each in bids)
    for each, share in zip(bids, shares("collective", contracts, bids), strict=True):
        assert abs(share - Fraction(min(contracts, whole) * each.size, whole)) < 1


@seeded(200)
@given(orders, crowds, st.booleans())
def test_on_parity_a_customer_never_gets_less_than_a_member_unless_satisfied(contracts, bids, enhanced):
    got = dict(zip(bids, shares("parity", contracts, bids, enhanced=enhanced), strict=True))
    most = max((got[each] for each in bids if not each.customer), default=0)
    assert all(got[each] >= min(most, each.size) for each in bids if each.customer)


@seeded(150)
@given(orders, crowds.filter(bool), st.data())
def test_a_waiver_costs_only_the_one_who_waives(contracts, bids, data):
    before = shares("sequence", contracts, bids)
    waived = data.draw(st.integers(0, before[0]))
    after = shares("sequence", contracts, [bids[0]._replace(waived=waived), *bids[1:]])
    assert after[0] == before[0] - waived
    assert all(was <= now <= each.size for each, was, now in zip(bids[1:], before[1:], after[1:], strict=True))
    assert sum(after) <= contracts


@pytest.mark.parametrize(
    ("rule", "contracts", "bids", "terms", "wanted"),
    [
        ("sequence", 100, [bid("S"), bid("A", place=2)], {}, [100, 0]),
        ("sequence", 15, [bid("A"), bid("S", place=2)], {}, [8, 7]),
        ("sequence", 100, [bid("S"), bid("A", 20), bid("B", 10)], {}, [70, 20, 10]),
        ("sequence", 11, [bid("A"), bid("B"), bid("C")], {}, [4, 4, 3]),
        ("sequence", 100, [bid("A"), bid("S", place=2, waived=20)], {}, [70, 30]),
        ("sequence", 100, [bid("A"), bid("S"), bid("c", place=2)], {"directed_to": "c", "directed": 30}, [50, 20, 30]),
        (
            "sequence",
            100,
            [bid("A"), bid("S", waived=5), bid("c", place=2)],
            {"directed_to": "c", "directed": 30},
            [55, 15, 30],
        ),
        ("collective", 2, [bid("A", 1), bid("B", 3)], {}, [0, 2]),
        ("collective", 3, [bid("A", 5), bid("B", 5)], {}, [2, 1]),
        ("parity", 100, [bid("A"), bid("S")], {}, [50, 50]),
        ("parity", 4, [bid("A"), bid("S"), bid("B"), bid("C")], {"enhanced": True}, [1, 1, 1, 1]),
        ("parity", 5, [bid("A"), bid("S"), bid("B")], {"enhanced": True}, [2, 2, 1]),
        ("parity", 6, [bid("A"), bid("S")], {"enhanced": True}, [2, 4]),
        ("parity", 80, [bid("A"), bid("S"), bid("c")], {"enhanced": True}, [20, 30, 30]),
        ("parity", 100, [bid("A", 10), bid("S"), bid("B")], {"enhanced": True}, [10, 51, 39]),
        ("parity", 100, [bid("A"), bid("c")], {"enhanced": True}, [50, 50]),
        ("parity", 1, [bid("A"), bid("S"), bid("c")], {}, [0, 0, 1]),
    ],
)
def test_examples(rule, contracts, bids, terms, wanted):
    assert shares(rule, contracts, bids, **terms) == wanted


@pytest.mark.parametrize(
    ("rule", "bids", "terms", "cause"),
    [
        ("parity", [bid("A", waived=1)], {}, "belong to the sequence rule"),
        ("collective", [bid("S"), bid("c")], {"directed_to": "c", "directed": 1}, "belong to the sequence rule"),
        ("sequence", [bid("A"), bid("B", waived=51)], {}, "at most the 50"),
        ("sequence", [bid("A", waived=60)], {"firm_quote": 50}, "firm for 50"),
        ("sequence", [bid("S"), bid("A")], {"directed_to": "A", "directed": 1}, "only to a public order"),
        ("sequence", [bid("S"), bid("c")], {"directed_to": "c", "directed": 51}, "at most 50"),
        ("sequence", [bid("S"), bid("c", 5)], {"directed_to": "c", "directed": 6}, "at most 5 "),
        ("sequence", [bid("A"), bid("c")], {"directed_to": "c", "directed": 1}, "at most 0"),
    ],
)
def test_what_a_rule_does_not_allow(rule, bids, terms, cause):
    with pytest.raises(SplitError, match=cause):
        shares(rule, 100, bids, **terms)


@pytest.mark.parametrize(("contracts", "basis"), [(5, "equal"), (6, "60_40")])
def test_the_enhanced_split_starts_above_five_contracts(contracts, basis):
    awards = split("parity", contracts, [bid("S"), bid("A")], Terms(contracts, enhanced=True))
    assert {award.basis for award in awards} == {basis}
