"""Small wheels are tried exhaustively, since that is where a layout is tightest."""

from collections import Counter
from itertools import product

from terminal.rules.layout import held_back, lay_ring
from tests.support.wheels import longest_run, turning_units


def unit_by_unit(turns):
    return [holder for holder, size in turns for _ in range(size)]


def test_every_small_ring_pays_exact_units_within_the_wedge():
    for counts, wedge in product(product(range(1, 12), range(1, 7), range(5)), (1, 2, 3, 5)):
        units = +Counter(dict(zip("ABC", counts, strict=True)))
        ring = lay_ring(dict(units) | held_back(units, wedge), wedge)
        order = unit_by_unit(ring)
        assert Counter(order) == turning_units(units, wedge)
        assert all(ring[i][0] != ring[i - 1][0] for i in range(len(ring)))
        assert longest_run(order * 2) <= wedge


def test_units_are_cut_into_full_wedges_and_a_remainder():
    ring = lay_ring({"A": 48, "B": 29, "C": 23}, 10)
    sizes = {holder: [size for each, size in ring if each == holder] for holder in "ABC"}
    assert sizes == {"A": [10, 10, 10, 10, 8], "B": [10, 10, 9], "C": [10, 10, 3]}


def test_others_are_cut_no_finer_than_is_needed_to_part_a_large_holder():
    assert sorted(lay_ring({"A": 80, "B": 20}, 10)) == [("A", 10)] * 8 + [("B", 2)] * 4 + [("B", 3)] * 4


def test_a_small_holders_turns_are_spread_round_the_wheel():
    order = unit_by_unit(lay_ring({"A": 20, **dict.fromkeys("BCDEFGHI", 10)}, 10))
    first, second = (i for i in range(0, 100, 10) if order[i] == "A")
    assert 40 <= second - first <= 60


def test_only_a_holder_with_more_than_the_wedge_times_the_others_is_held_back():
    assert held_back({"S": 95, "A": 3, "B": 2}, 10) == {"S": 50}
    assert held_back({"S": 50, "A": 5}, 10) == held_back({"S": 95}, 10) == {}
