"""The invariants of the wheel that the Model and the 100 Spoke wheel share."""

from collections import Counter
from hashlib import sha256
from random import Random

from hypothesis import given
from hypothesis import strategies as st

from terminal.rules.turns import TurnWheel
from tests.support.properties import seeded
from tests.support.wheels import crowd_of, longest_run, runs, serve, takers, turning_units

HOLDERS = "SABCDE"
FILING = {"S": 48, "A": 29, "B": 23}
spins = st.integers(0, 2**48 - 1)
wedges = st.sampled_from([1, 2, 3, 5, 10, 25])
unit_sizes = st.sampled_from([1, 2, 5])
# As often a holder of one or two units as a large one, so that many wheels are lopsided.
holdings = st.lists(st.integers(1, 3) | st.integers(1, 95), min_size=2, max_size=6).map(
    lambda counts: dict(zip(HOLDERS, counts, strict=False))
)


@seeded(200)
@given(holdings, wedges, unit_sizes, spins, st.integers(1, 60))
def test_each_revolution_pays_exact_units_within_the_wedge(units, wedge, unit, spin, order_size):
    wheel, crowd = TurnWheel(spin=spin), crowd_of(units, wedge=wedge, unit_contracts=unit)
    units = turning_units(units, wedge)
    revolution = sum(units.values()) * unit
    order = []
    while len(order) < 3 * revolution:
        order += takers(serve(wheel, crowd, order_size))
    for start in range(0, 3 * revolution, revolution):
        assert Counter(order[start : start + revolution]) == {holder: n * unit for holder, n in units.items()}
    assert longest_run(order) <= wedge * unit


@seeded(60)
@given(holdings, wedges, spins, st.lists(st.integers(1, 50), min_size=1, max_size=12))
def test_how_contracts_are_cut_into_orders_changes_nobodys_turn(units, wedge, spin, sizes):
    crowd = crowd_of(units, wedge=wedge, members={"A": ("A1", "A2", "A3")})
    wheel = TurnWheel(spin=spin)
    in_orders = [piece for size in sizes for piece in serve(wheel, crowd, size)]
    assert takers(in_orders, "member") == takers(serve(TurnWheel(spin=spin), crowd, sum(sizes)), "member")


def test_a_steady_day_gives_the_fills_that_release_1_0_gave():
    """The sequence and the digest were taken from that release."""
    pieces = serve(TurnWheel(spin=123456789), crowd_of(FILING), 110)
    assert " ".join(f"{p.holder}{p.contracts}" for p in pieces) == "S2 A9 B10 S10 A10 S10 B10 S10 A10 S10 B3 S8 A8"
    random, days = Random(1), []
    while len(days) < 200:
        holders = "SABCDEFGHIJK"[: random.randint(1, 12)]
        units = {holder: random.choice([random.randint(1, 3), random.randint(1, 60)]) for holder in holders}
        wedge, unit = random.choice([1, 2, 3, 5, 10, 25]), random.choice([1, 2, 5])
        if turning_units(units, wedge) == units:
            crowd = crowd_of(units, wedge=wedge, unit_contracts=unit, members={"A": ("A1", "A2", "A3")})
            wheel = TurnWheel(spin=random.getrandbits(48))
            days.append([piece for _ in range(12) for piece in serve(wheel, crowd, random.randint(1, 100))])
    assert sha256(repr(days).encode()).hexdigest()[:16] == "621c40342f6b4b67"


def test_every_unit_of_the_ring_is_as_likely_to_start_the_day():
    crowd, days = crowd_of(FILING), 1500
    first = Counter(serve(TurnWheel(spin=spin), crowd, 1)[0].holder for spin in range(days))
    for holder, units in FILING.items():
        assert abs(first[holder] - days * units // 100) < 60  # Three standard deviations.


def test_the_day_may_start_at_any_unit_of_a_turn():
    crowd = crowd_of({"S": 10, "A": 10})
    assert {serve(TurnWheel(spin=spin), crowd, 10)[0].contracts for spin in range(20)} == set(range(1, 11))


def test_a_turn_that_straddles_the_starting_unit_stays_one_turn():
    pieces = serve(TurnWheel(spin=3), crowd_of({"S": 10, "A": 10}), 57)
    assert [piece.contracts for piece in pieces] == [7, 10, 10, 10, 10, 10]


def test_a_turn_runs_on_into_the_next_order():
    wheel, crowd = TurnWheel(spin=0), crowd_of({"S": 10, "A": 10})
    (first,), (second, third) = serve(wheel, crowd, 4), serve(wheel, crowd, 8)
    assert (second.holder, second.contracts, second.turn_before, second.turn_contracts) == (first.holder, 6, 4, 10)
    assert (third.contracts, third.turn, third.turn_before) == (2, 2, 0)


@seeded(60)
@given(holdings, wedges, spins)
def test_a_firms_members_take_its_turns_in_rotation(units, wedge, spin):
    firm = ("A1", "A2", "A3")
    pieces = serve(TurnWheel(spin=spin), crowd_of(units, wedge=wedge, members={"A": firm}), 4 * sum(units.values()))
    seats = [firm.index(piece.member) for piece in pieces if piece.holder == "A"]
    assert seats == [(seats[0] + i) % 3 for i in range(len(seats))]


def test_when_a_member_leaves_in_mid_turn_a_colleague_finishes_it():
    wheel, seats = TurnWheel(spin=0), ("S", "A1", "A2")
    (first,) = serve(wheel, crowd_of({"A": 10}, seats, members={"A": ("A1", "A2")}), 4)
    (colleague,) = {"A1", "A2"} - {first.member}
    (rest,) = serve(wheel, crowd_of({"A": 10}, seats, members={"A": (colleague,)}), 6)
    assert (rest.member, rest.turn_before) == (colleague, 4)


def test_95_against_5_turns_as_50_against_5_and_the_picture_says_so():
    wheel, crowd = TurnWheel(spin=1), crowd_of({"S": 95, "A": 5}, unit_contracts=2)
    assert set(runs(takers(serve(wheel, crowd, 550)))[1:-1]) == {("S", 20), ("A", 2)}
    assert wheel.picture(crowd).held_back == {"S": 50}
    assert wheel.tally.due() == wheel.tally.received == {"S": 500, "A": 50}


def test_looking_ahead_does_not_move_the_wheel():
    wheel, crowd = TurnWheel(spin=5), crowd_of(FILING)
    picture = wheel.ready(crowd).picture(crowd)
    assert wheel == TurnWheel(spin=5)
    assert serve(wheel, crowd, 1)[0].holder == picture.segments[picture.index][0]
