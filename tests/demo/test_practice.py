from datetime import UTC, datetime, timedelta

import pytest

from terminal.demo.practice import copy_of, make_practice, set_up_for
from terminal.demo.simulator import Simulator
from terminal.desk.controls import Learner
from terminal.floor import commands as c
from terminal.floor import events as e
from terminal.floor.refusal import Refusal
from terminal.host.engine import Engine
from terminal.host.local_desk import LocalDesk
from terminal.journal.verify import verify
from terminal.rules.methods import METHODS
from terminal.views import queries as q
from tests.support.floors import TOMORROW, SampleFloor, only


def events_of(outcomes):
    return [event for outcome in outcomes for event in outcome.events]


def test_a_copy_earns_the_same_units_and_shares_no_secret(tmp_path):
    with SampleFloor(tmp_path / "live.db") as live:
        live.list_class("model", wedge=5)
        live.open()
        for id, member, contracts in (("1", "A", 40), ("2", "B", 25), ("3", "C", 30), ("4", "S", 900)):
            live.do("trade", id=id, on="XYZ", member=member, contracts=contracts)
        live.do("void_trade", id="4", reason="A slip")
        live.do("trade", id="unwitnessed", on="XYZ", member="B", contracts=500, by="B")
        live.do("close_day")
        live.do("remove_member", member="C", reason="Retired", by="CHAIR")
        live.do("allow_fix", comp_id="FEED", password="long enough")
        for member in ("OFF1", "A"):
            live.do("set_passphrase", member=member, passphrase="long enough")
        (desk := LocalDesk(live.engine)).log_in("A", "long enough")
        with pytest.raises(Refusal, match="only a supervisor"):
            copy_of(desk)
        desk.log_in("OFF1", "long enough")
        make_practice(tmp_path / "practice.db", copy_of(desk))
        with LocalDesk(Engine(tmp_path / "practice.db", backups=False)) as copy:
            copy.submit(c.OpenDay(date=datetime.fromisoformat(TOMORROW).date()))
            live.reach(TOMORROW)
            live.open(TOMORROW, signed_on=[])
            ours, theirs = copy.engine.ledger.floor.state, live.state
            assert ours.classes["XYZ"].review == theirs.classes["XYZ"].review and ours.classes["XYZ"].review.trades == 3
            assert ours.classes["XYZ"].settings == theirs.classes["XYZ"].settings and ours.members["C"].left
            assert ours.is_practice and not (ours.has_passphrases or ours.fix_clients)
            assert None is not ours.public_key != theirs.public_key


def test_a_floor_that_cannot_be_made_leaves_no_file(tmp_path):
    with pytest.raises(Refusal, match="HS01"):
        make_practice(tmp_path / "practice.db", set_up_for(Learner("HS01", "Mine", "XYZ", "model")))
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("method", METHODS)
def test_a_specialist_alone_gets_flow_under_any_method_and_a_new_class_gets_its_own(method):
    with SampleFloor(members={"S": "specialist"}, is_practice=True) as floor:
        floor.list_class(method, market_makers=[], ticks="standard")
        simulator = Simulator(floor.desk, seed=1)
        assert str(simulator.next_day().day) == "2026-03-16"
        assert only(events_of(simulator.send(30)), e.Fill)
        floor.list_class("classic", on="NEW", market_makers=[])
        assert "NEW" in {fill.option_class for fill in only(events_of(simulator.send(60)), e.Fill)}


def test_a_live_floor_gets_no_flow(floor):
    floor.list_class()
    floor.open()
    assert Simulator(floor.desk).send(50) == []


def test_next_day_has_the_users_trade_witnessed_and_goes_on_after_a_restart(tmp_path):
    path, days = tmp_path / "practice.db", []
    make_practice(path, set_up_for(Learner("ME", "Mine", "XYZ", "model")))
    for _ in range(2):
        with LocalDesk(Engine(path, backups=False), trusted=True) as desk:
            simulator = Simulator(desk, seed=1)
            days.append(simulator.next_day().day)
            assert desk.submit(c.Trade(id=str(days), option_class="XYZ", member="ME", contracts=50, by="ME")).entry
            turn = simulator.next_day()
            board, (before, after) = desk.ask(q.GetBoard()), turn.units["XYZ"]
            assert after > before and board.day == board.today == turn.day and "ME" in board.classes["XYZ"].signed_on
            assert "ME" in {fill.member for fill in only(events_of(simulator.send(80)), e.Fill)}
            days.append(turn.day)
            with desk.engine.records() as records:
                assert verify(records).problem is None
    assert days == sorted(set(days)) and days[-1] > (datetime.now(UTC) + timedelta(days=1)).date()
