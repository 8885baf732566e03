"""Whole days of orders, sign-ons and decisions on every wheel, drawn at random from a fixed seed."""

from collections import Counter

import msgspec
import pytest
from hypothesis import given
from hypothesis import strategies as st

from terminal.floor import events as e
from terminal.floor.entry_notes import EDITION
from terminal.floor.floor import Floor
from terminal.floor.state import State
from tests.support.floors import MEMBERS, SampleFloor, only, totals
from tests.support.properties import seeded

MAKERS = ("A", "A2", "B", "C", "D", "E")
each_method = pytest.mark.parametrize("method", ["classic", "model", "spoke", "rotation"])
# A number is an order, and a member signs on or off.
steps = st.lists(st.integers(1, 55) | st.sampled_from(MAKERS), min_size=8, max_size=30)
seeds = st.integers(0, 2**32)


def play(method, steps, seed, fidget=False):
    """The day's events, and the floor's state after them. A `fidget` crowd signs off and on before each order."""
    with SampleFloor(members={}) as floor:
        events = []
        for member, role in (MEMBERS | dict.fromkeys(MAKERS, "market_maker")).items():
            events += floor.do("add_member", id=member, firm=f"F{member.rstrip('2')}", role=role)
        events += floor.list_class(method, market_makers=MAKERS, unit_contracts=2, wedge=3, cap_percent=None)
        for member, contracts in {"S": 700, "A": 150, "A2": 50, "B": 90, "C": 10}.items():
            events += floor.do("trade", "XYZ", id=member, member=member, contracts=contracts, date="2026-03-13")
        floor.desk.engine.follow(lambda outcomes: events.extend(event for each in outcomes for event in each.events))
        floor.open(seed=seed)
        on = {"S", *MAKERS}
        for step in steps:
            if isinstance(step, str):
                floor.do("sign_off" if step in on else "sign_on", "XYZ", member=step)
                on ^= {step}
                continue
            for member in sorted(on, reverse=True) if fidget else ():
                floor.do("sign_off", "XYZ", member=member, reason="A moment")
                floor.do("sign_on", "XYZ", member=member)
            order = floor.order(step)
            assert sum(each.contracts for each in only(order, e.Fill | e.Manual)) == step
            assert totals(order).keys() <= on
        return events, floor.state


@each_method
@seeded(15)
@given(steps, seeds)
def test_every_contract_is_assigned_once_and_signing_off_and_on_changes_no_fill(method, steps, seed):
    fills = only(play(method, steps, seed)[0], e.Fill)
    assert [fill.id for fill in fills] == list(range(1, len(fills) + 1))
    assert only(play(method, steps, seed, fidget=True)[0], e.Fill) == fills


@each_method
@seeded(15)
@given(steps, seeds)
def test_the_events_alone_or_a_snapshot_give_back_the_same_floor(method, steps, seed):
    events, state = play(method, steps, seed)
    follower = Floor(State(edition=EDITION), history=None)
    follower.follow(msgspec.json.decode(msgspec.json.encode(event), type=type(event)) for event in events)
    assert follower.state == state == msgspec.json.decode(msgspec.json.encode(state), type=State)
    tally = state.classes["XYZ"].today.tally
    assert sum(tally.due().values()) == sum(tally.received.values()) == sum(totals(events).values())


@each_method
def test_the_seed_decides_the_fills(method):
    days = Counter(repr(only(play(method, [50, 50], seed)[0], e.Fill)) for seed in (1, 1, 2, 3, 4))
    assert len(days) > 1
    assert next(iter(days.values())) >= 2
