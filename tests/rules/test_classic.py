from collections import Counter
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from terminal.rules.classic import ClassicWheel, portion, specialist_interval
from terminal.rules.settings import Settings
from tests.support.properties import seeded
from tests.support.wheels import crowd_of, serve

SEATS = "SABCDEFGHIJKLMNOPQRTU"


def crowd(makers, second_seat=False):
    on = SEATS[: makers + 1] if isinstance(makers, int) else [seat for seat in SEATS if seat in {"S", *makers}]
    return crowd_of(dict.fromkeys(on, 1), SEATS, second_seat=second_seat)


def executions(wheel, crowd, count):
    return "".join(serve(wheel, crowd, 1)[0].member for _ in range(count))


@pytest.mark.parametrize(
    ("settings", "order", "contracts"),
    [
        ({"guarantee": 10}, 10, 2),
        ({"guarantee": 11}, 3, 5),
        ({"guarantee": 25}, 25, 5),
        ({"guarantee": 26}, 3, 10),
        ({"guarantee": 10, "portion": 7}, 10, 7),
        ({"guarantee": 50, "portion_basis": "order"}, 10, 2),
        ({"guarantee": 50, "portion_basis": "order"}, 11, 5),
        ({"guarantee": 50, "portion_basis": "order", "portion": 5}, 4, 5),
        ({"guarantee": 50, "portion_basis": "order", "portion": 5}, 26, 10),
    ],
)
def test_portions(settings, order, contracts):
    assert portion(Settings(method="classic", **settings), order) == contracts


@pytest.mark.parametrize(
    ("live", "average", "second_seat", "interval"),
    [
        (4, 20, False, None),
        (20, 4, False, None),
        (5, 5, False, 5),
        (20, 15, False, 5),
        (8, 16, False, None),
        (9, 16, False, 10),
        (7, 7, True, None),
        (8, 8, True, 5),
        (17, 17, True, None),
        (18, 18, True, 10),
    ],
)
def test_how_often_the_specialist_comes_round(live, average, second_seat, interval):
    assert specialist_interval(live, average, second_seat) == interval


@pytest.mark.parametrize(
    ("makers", "second_seat", "order"),
    [
        (0, False, "SSS"),
        (3, False, "SABCSABC"),
        (6, False, "SABCDSEFABSCDEFS"),
        (16, False, "SABCDEFGHISJKLMNOPABS"),
        (0, True, "SSS"),
        (1, True, "SASSAS"),
        (2, True, "SASBSASB"),
        (5, True, "SABCSDESABCSDE"),
        (8, True, "SABCDSEFGHS"),
    ],
)
def test_the_order_of_executions(makers, second_seat, order):
    assert executions(ClassicWheel(spin=0), crowd(makers, second_seat), len(order)) == order


def test_each_market_maker_is_as_likely_to_follow_the_specialist():
    openings = [executions(ClassicWheel(spin=spin), crowd(3), 4) for spin in range(3)]
    assert openings == ["SABC", "SBCA", "SCAB"]


def test_the_average_is_over_orders_with_this_one_and_rounds_halves_up():
    wheel = ClassicWheel(spin=0)
    serve(wheel, crowd(3), 50)
    assert serve(wheel, crowd(6), 50)[-1].basis == "every_fifth"  # 4.5, though most executions met 3.


changes = st.lists(
    st.tuples(st.sets(st.sampled_from("ABCD"), min_size=2), st.booleans(), st.integers(1, 7)), max_size=6
)


@seeded(150)
@given(changes, st.sets(st.sampled_from("ABCD"), min_size=2), st.booleans(), st.integers(0, 100))
def test_after_any_changes_the_next_round_serves_each_seat_once_as_pictured(history, makers, second_seat, spin):
    wheel = ClassicWheel(spin=spin)
    before = "".join(executions(wheel, crowd(on, second), count) for on, second, count in history)
    now = crowd(makers, second_seat)
    picture = wheel.ready(now).picture(now)
    seats = "".join(seat for seat, _ in picture.segments)
    after = executions(wheel, now, len(seats))
    assert Counter(after) == {"S": 1 + second_seat, **dict.fromkeys(makers, 1)} == wheel.weights(now)
    assert after == seats[picture.index :] + seats[: picture.index]
    assert all(one != other for one, other in pairwise(before + after))


@pytest.mark.parametrize("makers", [6, 18])
def test_entitlements_are_what_a_whole_cycle_pays(makers):
    wheel, now = ClassicWheel(spin=4), crowd(makers)
    weights = wheel.ready(now).weights(now)
    assert Counter(executions(wheel, now, sum(weights.values()))) == weights
