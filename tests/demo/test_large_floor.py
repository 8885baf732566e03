from collections import Counter
from datetime import datetime
from itertools import pairwise
from random import Random

import msgspec

from terminal.demo.flow import order_size
from terminal.demo.large_floor import FULL, SMALL, LargeFloor
from terminal.floor import commands as c
from terminal.floor.parsing import parse_line
from terminal.rules.methods import METHODS
from tests.bench.workloads import write_lines
from tests.support.audit.large_day import audit_stream, refused_lines, stored_steps
from tests.support.program import json_lines, run_program


def test_the_full_floor_has_60_members_in_20_firms_and_40_classes():
    floor = LargeFloor(FULL)
    assert len({member.id for member in floor.members}) == 60
    assert len({member.firm for member in floor.members}) == 20
    assert len({listed.option_class for listed in floor.classes}) == 40


def test_order_sizes_are_distributed_as_on_a_real_exchange():
    random = Random(1)
    sizes = sorted(order_size(random) for _ in range(20_000))
    assert sizes[10_000] == 4
    for most, percent in ((10, 75), (50, 95), (150, 99)):
        assert round(sum(size <= most for size in sizes) / 200) == percent


def test_a_seed_gives_the_same_commands_and_they_survive_json():
    scale = SMALL.with_orders(200)
    commands = list(LargeFloor(scale, seed=3).commands())
    again = [parse_line(msgspec.json.encode(command)) for command in LargeFloor(scale, seed=3).commands()]
    assert msgspec.json.encode(again) == msgspec.json.encode(commands)
    assert list(LargeFloor(scale, seed=4).commands()) != commands


def test_a_day_runs_forward_within_its_hours_and_has_bursts():
    floor = LargeFloor(SMALL)
    times = [datetime.fromisoformat(each.at) for each in floor.day(floor.first_day) if isinstance(each, c.Order)]
    assert len(times) == SMALL.orders and times == sorted(times)
    assert f"{times[0]:%H:%M}" >= "09:30" and "15:30" < f"{times[-1]:%H:%M}" < "16:00"
    assert sum((later - earlier).total_seconds() <= 0.001 for earlier, later in pairwise(times)) > 90


def test_two_whole_days_run_and_verify_with_every_contract_accounted_for_and_nothing_asleep(tmp_path):
    floor, db = LargeFloor(SMALL.with_orders(800)), tmp_path / "floor.db"
    ran = run_program("run", write_lines(tmp_path / "days.jsonl", floor.commands(days=2)), "--db", db)
    assert run_program("verify", "--db", db).returncode == 0
    audit = audit_stream(stored_steps(floor.commands(days=2), refused_lines(ran.stdout.encode().splitlines()), db))
    events = json_lines(ran.stdout)
    assert {event["method"] for event in events if event["event"] == "fill"} == {*METHODS, "book", "crowd"}
    kinds = Counter(event["event"] for event in events)
    assert (kinds["day_closed"], kinds["order_received"]) == (2, 1600)
    assert min(kinds["signed_off"], kinds["crowd_ticket"], kinds["order_replaced"], kinds["order_cancelled"]) > 20
    assert min(audit.seen[how, where] for how in ("arrived", "woke") for where in ("wheel", "book")) > 5
    assert audit.orders, "some orders outlast the close"
