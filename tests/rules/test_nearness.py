import pytest
from hypothesis import given
from hypothesis import strategies as st

from terminal.rules.nearness import nearness
from terminal.rules.wheel import Picture

RING = (("A", 10), ("B", 6), ("C", 4))


@pytest.mark.parametrize(
    ("index", "used", "expected"), [(2, 3, (0, 10)), (1, 5, (1, 23)), (1, 0, (6, 48)), (0, 0, (16, 98))]
)
def test_how_near_a_turn_is(index, used, expected):
    assert nearness(Picture(RING, index, used), "C") == expected


def test_a_holder_with_no_turn_has_no_nearness():
    assert nearness(Picture(RING, 0), "D") is None
    assert nearness(Picture((), 0), "A") is None


@given(st.lists(st.tuples(st.sampled_from("ABC"), st.integers(1, 6)), min_size=1, max_size=8))
def test_over_a_whole_revolution_it_averages_a_half(ring):
    places = [Picture(tuple(ring), index, used) for index, (_, size) in enumerate(ring) for used in range(size)]
    percents = [nearness(place, ring[0][0]).percent for place in places]
    assert 50 <= sum(percents) / len(percents) < 51
