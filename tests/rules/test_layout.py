"""Small wheels are tried exhaustively, since that is where a layout is tightest."""

from collections import Counter
from itertools import permutations, product

from terminal.rules.layout import lay_rest, lay_ring
from tests.support.wheels import least_possible_run, longest_run


def unit_by_unit(turns):
    return [holder for holder, size in turns for _ in range(size)]


def longest_after(sequence, last, run):
    return longest_run([last] * run * (sequence[0] == last) + list(sequence))


def test_the_bound_that_these_tests_use_is_what_trying_every_order_finds():
    for counts, run in product(product(range(4), range(3), range(2)), (1, 3)):
        if due := +Counter(dict(zip("ABC", counts, strict=True))):
            best = min(longest_after(order, "A", run) for order in set(permutations(due.elements())))
            assert least_possible_run(due, "A", run) == best


def test_every_small_ring_pays_exact_units_in_the_shortest_runs():
    for counts, wedge in product(product(range(1, 12), range(1, 7), range(5)), (1, 2, 3, 5)):
        units = +Counter(dict(zip("ABC", counts, strict=True)))
        ring = lay_ring(units, wedge)
        order, largest = unit_by_unit(ring), max(counts)
        assert Counter(order) == units
        assert all(ring[i][0] != ring[i - 1][0] for i in range(len(ring)))
        assert longest_run(order * 2) <= max(wedge, -(-largest // (len(order) - largest)))


def test_every_small_rest_pays_what_is_due_in_the_shortest_runs():
    for counts, wedge, run, unfinished in product(product(range(8), range(8), range(3)), (1, 3), (1, 2, 5), (0, 2)):
        if due := +Counter(dict(zip("ABC", counts, strict=True))):
            head, turns = lay_rest(due, wedge, "A", run, unfinished)
            order = ["A"] * head + unit_by_unit(turns)
            assert Counter(order) == due
            assert longest_after(order, "A", run) <= max(wedge, least_possible_run(due, "A", run))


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


def test_a_turn_in_progress_goes_on_where_it_can():
    assert lay_rest({"A": 16, "B": 20, "C": 20}, 10, "A", run=4, unfinished=6)[0] == 6
