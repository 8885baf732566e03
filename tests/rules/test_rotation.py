from hypothesis import given
from hypothesis import strategies as st

from terminal.rules.rotation import RotationWheel
from tests.support.properties import seeded
from tests.support.wheels import crowd_of, serve

EVERYONE = dict.fromkeys("SAB", 1)


def test_anyone_may_be_first():
    assert [serve(RotationWheel(spin=spin), crowd_of(EVERYONE), 50)[0].member for spin in range(3)] == list("SAB")


@seeded(80)
@given(
    st.dictionaries(st.sampled_from("SAB"), st.integers(1, 20)),
    st.lists(st.integers(1, 50), min_size=1, max_size=8),
    st.integers(0, 2),
)
def test_turns_go_in_seat_order_and_only_a_limit_parts_an_order(limits, sizes, spin):
    wheel, crowd, turns = RotationWheel(spin=spin), crowd_of(EVERYONE, limits=limits), []
    for size in sizes:
        picture = wheel.picture(crowd)
        *parted, last = pieces = serve(wheel, crowd, size)
        assert picture.segments[picture.index][0] == pieces[0].member
        assert all(piece.contracts == limits[piece.member] for piece in parted)
        assert last.contracts <= limits.get(last.member, size)
        turns += [(piece.member, piece.revolution, piece.turn) for piece in pieces]
    assert turns == [("SAB"[(spin + i) % 3], i // 3 + 1, i % 3 + 1) for i in range(len(turns))]


def test_the_turn_passes_on_from_the_seat_of_one_who_has_left():
    wheel = RotationWheel(spin=1)
    assert serve(wheel, crowd_of(EVERYONE), 5)[0].member == "A"
    assert serve(wheel, crowd_of({"S": 1, "B": 1}, "SAB"), 5)[0].member == "B"
