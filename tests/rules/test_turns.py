"""The invariants of the wheel that the Model and the 100 Spoke wheel share."""

from collections import Counter

from hypothesis import given
from hypothesis import strategies as st

from terminal.rules.turns import TurnWheel
from tests.support.properties import seeded
from tests.support.wheels import crowd_of, least_possible_run, longest_run, runs, serve, takers

HOLDERS = "SABCDE"
FILING = {"S": 48, "A": 29, "B": 23}
spins = st.integers(0, 2**48 - 1)
wedges = st.sampled_from([1, 2, 3, 5, 10, 25])
unit_sizes = st.sampled_from([1, 2, 5])
# As often a holder of one or two units as a large one, so that many wheels are lopsided.
holdings = st.lists(st.integers(1, 3) | st.integers(1, 95), min_size=2, max_size=6).map(
    lambda counts: dict(zip(HOLDERS, counts, strict=False))
)


def least_ring_run(units):
    largest = max(units.values())
    return -(-largest // (sum(units.values()) - largest))


@seeded(200)
@given(holdings, wedges, unit_sizes, spins, st.integers(1, 60))
def test_each_revolution_pays_exact_units_within_the_wedge(units, wedge, unit, spin, order_size):
    wheel, crowd = TurnWheel(spin=spin), crowd_of(units, wedge=wedge, unit_contracts=unit)
    revolution = sum(units.values()) * unit
    order = []
    while len(order) < 3 * revolution:
        order += takers(serve(wheel, crowd, order_size))
    for start in range(0, 3 * revolution, revolution):
        assert Counter(order[start : start + revolution]) == {holder: n * unit for holder, n in units.items()}
    assert longest_run(order) <= max(wedge, least_ring_run(units)) * unit


@seeded(60)
@given(holdings, wedges, spins, st.lists(st.integers(1, 50), min_size=1, max_size=12))
def test_how_contracts_are_cut_into_orders_changes_nobodys_turn(units, wedge, spin, sizes):
    crowd = crowd_of(units, wedge=wedge, members={"A": ("A1", "A2", "A3")})
    wheel = TurnWheel(spin=spin)
    in_orders = [piece for size in sizes for piece in serve(wheel, crowd, size)]
    assert takers(in_orders, "member") == takers(serve(TurnWheel(spin=spin), crowd, sum(sizes)), "member")


class Referee:
    """Keeps its own count of revolutions from the rule's words, and judges each contract."""

    def __init__(self, wedge, unit):
        self.wedge, self.unit = wedge, unit
        self.had, self.last, self.run = Counter(), None, 0
        self.units = self.allowed = None

    def due(self, units):
        return Counter({holder: count * self.unit for holder, count in units.items()}) - self.had

    def judge(self, units, order):
        if units != self.units:
            self.had = self.had if self.due(units) else Counter()
            self.units, self.allowed = units, self.longest_allowed(units)
        for holder in order:
            self.had[holder] += 1
            self.last, self.run = holder, self.run + 1 if holder == self.last else 1
            assert self.had[holder] <= units[holder] * self.unit
            assert self.run <= self.allowed
            if all(self.had[each] >= count * self.unit for each, count in units.items()):
                self.had = Counter()
                self.allowed = self.longest_allowed(units)

    def longest_allowed(self, units):
        if len(units) == 1:
            return 10**9
        in_units = {holder: -(-contracts // self.unit) for holder, contracts in self.due(units).items()}
        run = -(-(self.run - self.had[self.last] % self.unit) // self.unit)
        least = least_possible_run(in_units, self.last, max(0, run))
        return max(self.wedge, least, least_ring_run(units) * (not self.had)) * self.unit


@seeded(250)
@given(
    holdings,
    wedges,
    unit_sizes,
    spins,
    st.lists(st.tuples(st.sampled_from(HOLDERS[1:]), st.integers(1, 7) | st.integers(1, 120)), min_size=3, max_size=12),
)
def test_as_the_crowd_changes_nobody_gains_and_runs_stay_as_short_as_they_can(units, wedge, unit, spin, steps):
    wheel, referee, away = TurnWheel(spin=spin), Referee(wedge, unit), set()
    for toggled, contracts in steps:
        away ^= {toggled}
        on = {holder: count for holder, count in units.items() if holder not in away}
        referee.judge(on, takers(serve(wheel, crowd_of(on, wedge=wedge, unit_contracts=unit), contracts)))


@seeded(100)
@given(st.lists(st.tuples(holdings, st.integers(1, 80)), min_size=2, max_size=6), wedges, unit_sizes, spins)
def test_units_may_change_in_mid_revolution_as_they_do_when_a_newcomer_is_carved_in(steps, wedge, unit, spin):
    wheel, referee = TurnWheel(spin=spin), Referee(wedge, unit)
    for units, contracts in steps:
        referee.judge(units, takers(serve(wheel, crowd_of(units, wedge=wedge, unit_contracts=unit), contracts)))


def test_a_holder_who_steps_off_after_each_turn_gets_one_turn_a_revolution():
    wheel, order = TurnWheel(spin=7), []
    while len(order) < 505:
        just_served = order[-1:] == ["N"]
        order += takers(serve(wheel, crowd_of(FILING if just_served else {**FILING, "N": 1}), 1))
    assert order.count("N") == 5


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


def test_95_against_5_runs_19_and_the_picture_says_so():
    wheel, crowd = TurnWheel(spin=1), crowd_of({"S": 95, "A": 5}, unit_contracts=2)
    assert set(runs(takers(serve(wheel, crowd, 600)))[1:-1]) == {("S", 38), ("A", 2)}
    assert wheel.picture(crowd).longest_run == 38


def test_the_picture_warns_of_a_run_that_a_late_arrival_forces():
    wheel, full = TurnWheel(spin=0), crowd_of(FILING)
    assert wheel.ready(full).picture(full).longest_run == 0
    serve(wheel, crowd_of({"S": 48, "A": 29}), 76)
    assert wheel.ready(full).picture(full).longest_run == 12
    assert longest_run(takers(serve(wheel, full, 24))) == 12


def test_looking_ahead_does_not_move_the_wheel():
    wheel, crowd = TurnWheel(spin=5), crowd_of(FILING)
    picture = wheel.ready(crowd).picture(crowd)
    assert wheel == TurnWheel(spin=5)
    assert serve(wheel, crowd, 1)[0].holder == picture.segments[picture.index][0]
