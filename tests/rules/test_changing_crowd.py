"""The wedge and the three promises, on days when holders sign on and off: at random, and to beat the wheel."""

from collections import Counter
from random import Random
from types import SimpleNamespace

import pytest

from terminal.rules.start import Pointer, start_after
from terminal.rules.turns import TurnWheel
from terminal.rules.wheel import Layout
from tests.support.wheels import Referee, crowd_of, longest_run, serve, takers, turning_units

FOUR = {"S": 40, "A": 20, "B": 25, "C": 15}


class Day:
    """A wheel under a referee. S is always on."""

    def __init__(self, units, spin, **settings):
        self.units, self.settings = units, settings
        self.wheel, self.referee = TurnWheel(spin=spin), Referee(**settings)

    def crowd(self, on):
        return crowd_of({h: count for h, count in self.units.items() if h == "S" or h in on}, **self.settings)

    def order(self, on, contracts):
        crowd = self.crowd(on)
        pieces = serve(self.wheel, crowd, contracts)
        self.referee.judge(crowd.units, pieces)
        return pieces

    def next_turn(self, on):
        """What the screen would show if just these were on. Looking costs nothing."""
        crowd = self.crowd(on)
        layout = self.wheel.relay(crowd)
        if layout:
            return layout.turns[0]
        piece = self.wheel.next_piece(crowd, 10**6, 1)
        return piece.holder, piece.contracts


def random_day(random, wedges=(2, 3, 5, 10, 10, 25)):
    holders = "SABCDEFG"[: random.choice((2, 3, 4, 8))]
    units = {h: random.choice((random.randint(1, 3), random.randint(1, 180 // len(holders)))) for h in holders}
    return Day(units, random.getrandbits(48), wedge=random.choice(wedges), unit_contracts=random.choice((1, 1, 2, 5)))


def assert_settles(day):
    """With everyone on, the gaps are made up within a few revolutions, and each one after that pays exact units."""
    unit = day.settings.get("unit_contracts", 1)
    exact = {holder: count * unit for holder, count in turning_units(day.units, day.referee.wedge).items()}
    revolutions = [Counter(takers(day.order(day.units, sum(exact.values())))) for _ in range(10)]
    assert revolutions[-4:] == [exact] * 4


@pytest.mark.parametrize("seed", range(60))
def test_the_promises_hold_on_a_random_day(seed):
    random = Random(seed)
    day, on = random_day(random), set()
    for _ in range(60):
        on ^= {random.choice(list(day.units))}
        day.order(on, random.choice((1, 2, 5, 20, 50)))
    assert_settles(day)
    assert day.referee.kept_within_three_wedges
    assert day.wheel.tally.due() == pytest.approx(
        {holder: day.wheel.tally.received.get(holder, 0) - gap for holder, gap in day.referee.gaps.items()}
    )


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.parametrize("aim", ["take_our_turns", "shun_our_turns", "widen_any_gap"])
def test_the_promises_hold_against_a_crowd_that_reads_the_screen_and_acts_together(aim, seed):
    random = Random(seed)
    day = random_day(random, wedges=(5, 10))

    def worth(on):
        holder, contracts = day.next_turn(on)
        if aim == "widen_any_gap":
            return day.referee.gaps[holder] * contracts
        return contracts * (holder != "S") * (1 if aim == "take_our_turns" else -1)

    for _ in range(50):
        on = max(({holder for holder in day.units if random.random() < 0.5} for _ in range(2)), key=worth)
        day.order(on, day.next_turn(on)[1])
    assert_settles(day)
    assert day.referee.kept_within_three_wedges


@pytest.mark.parametrize("spin", range(3))
def test_signing_on_late_in_each_revolution_banks_nothing(spin):
    day = Day(FOUR, spin)
    for _ in range(40):
        day.order("BC", 64)
        day.order("ABC", 36)
    assert abs(day.wheel.tally.received["A"] - 288) <= 30
    assert day.referee.kept_within_three_wedges


def test_signing_on_for_one_contract_after_a_lone_holders_wedge_wins_only_a_share():
    day = Day({"S": 95, "A": 5}, 1)
    for _ in range(110):
        day.order("", 10)
        day.order("A", 1)
    assert day.wheel.tally.received["A"] == 10


@pytest.mark.parametrize("with_a", [5, 10])
def test_two_who_take_it_in_turns_to_face_a_held_back_holder(with_a):
    day = Day({"S": 95, "A": 3, "B": 2}, 4)
    for _ in range(400):
        day.order("A", with_a)
        day.order("B", 11 - with_a)
    assert day.referee.kept_within_three_wedges


@pytest.mark.parametrize(
    ("before", "after"),
    [
        (FOUR, {**FOUR, "B": 24, "N": 1}),
        (FOUR, {"S": 40, "A": 20}),
        ({"S": 80, "A": 10}, {"S": 80, "A": 10, "B": 10}),
        ({"S": 80, "A": 10, "B": 10}, {"S": 80, "A": 10}),
        ({"S": 70}, {"S": 70, "A": 30}),
    ],
)
def test_the_contracts_just_after_a_change_go_by_the_units(before, after):
    random, got, days = Random(1), Counter(), 500
    for _ in range(days):
        wheel = TurnWheel(spin=random.getrandbits(48))
        serve(wheel, crowd_of(before), 17)
        got.update(takers(serve(wheel, crowd_of(after), 10)))
    for holder, units in after.items():
        assert got[holder] / (10 * days) == pytest.approx(units / sum(after.values()), abs=0.04)


def test_every_unit_of_a_new_ring_is_exactly_as_likely_to_be_its_start():
    old, new = (("S", 3), ("A", 1), ("S", 2), ("B", 2)), (("S", 3), ("A", 1), ("N", 1), ("S", 1))
    pointers = [Pointer(holder, left, old) for holder, size in old for left in range(1, size + 1)]
    # So many draws give every lot, of either kind, equally often.
    starts = Counter(start_after(pointer, new, 1, draw)[0] for pointer in pointers for draw in range(12 * 16 * 2))
    assert sorted(starts) == list(range(6))
    assert len(set(starts.values())) == 1


def test_a_turn_in_progress_goes_on_with_the_same_member_when_a_rival_leaves():
    wheel, firm = TurnWheel(spin=0), {"A": ("A1", "A2")}
    while (piece := serve(wheel, crowd_of({"S": 30, "A": 30, "B": 30}, members=firm), 2)[0]).holder != "A":
        pass
    rest = serve(wheel, crowd_of({"S": 30, "A": 30}, members=firm), 20)[0]
    assert (rest.member, rest.turn_before, rest.contracts) == (piece.member, 2, 8)


def test_a_redraw_keeps_the_tally_and_the_wedge_and_makes_the_old_draw_useless():
    firsts = set()
    for draw in range(30):
        day = Day(FOUR, 5)
        day.order("ABC", 45)
        day.wheel.redraw(draw)
        firsts.add(day.order("ABC", 100)[0].holder)
        assert sum(day.wheel.tally.received.values()) == 145
    assert len(firsts) >= 3


def as_release_1_0_recorded(units, turns, contracts, wheel=None, **layout):
    """A wheel that has followed a layout of that release, and so many contracts of its fills."""
    wheel = wheel or TurnWheel(spin=1)
    wheel.adopt(Layout(**{"units": units, "revolution": 1, "turns": turns, "ring": turns, **layout}))
    for _ in range(contracts):
        holder = wheel.turns[wheel.index][0]
        wheel.advance(SimpleNamespace(holder=holder, member=holder, contracts=1))
        wheel.tally.note(holder, 1)
    return wheel


def test_after_an_upgrade_in_mid_turn_a_large_holder_is_held_back_at_once_and_earlier_dues_stand():
    crowd = crowd_of({"S": 95, "A": 5})
    wheel = as_release_1_0_recorded(crowd.units, (("S", 19), ("A", 1)) * 5, 115)
    wheel.note_new_rules(crowd.settings)
    after = takers(serve(wheel, crowd, 110))
    assert after[0] == "A" and longest_run(after) == 10
    assert wheel.tally.due()["A"] == 115 * 5 / 100 + 10


def test_after_an_upgrade_a_steady_day_goes_on_as_it_was_laid():
    crowd = crowd_of({"S": 20, "A": 15})
    wheel = as_release_1_0_recorded(crowd.units, (("S", 4), ("A", 10), ("S", 10), ("A", 5), ("S", 6)), 37, joined=True)
    wheel.note_new_rules(crowd.settings)
    assert wheel.relay(crowd) is None
    assert [(p.holder, p.contracts, p.turn_before) for p in serve(wheel, crowd, 12)] == [("S", 2, 8), ("A", 10, 0)]


def test_after_an_upgrade_what_a_late_signer_banked_is_made_up_in_whole_turns():
    wheel = as_release_1_0_recorded({"S": 40, "B": 25}, (("S", 40), ("B", 25)), 65)
    crowd = crowd_of({"S": 40, "A": 20, "B": 25})
    as_release_1_0_recorded(crowd.units, (("A", 500), ("S", 1)), 400, wheel, revolution=2)
    wheel.note_new_rules(crowd.settings)
    pieces = serve(wheel, crowd, 2000)
    assert longest_run(takers(pieces)) <= 10 and "A" not in takers(pieces)[:900]
    assert len(pieces) < 400
    assert all(abs(wheel.tally.received[holder] - due) <= 30 for holder, due in wheel.tally.due().items())
