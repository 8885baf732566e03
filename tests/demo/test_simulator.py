import shutil
import threading
from collections import Counter
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal

import pytest

from terminal.demo.flow import TOO_LATE
from terminal.demo.sample import build_sample
from terminal.demo.simulator import Simulator
from terminal.floor import commands as c
from terminal.floor import events as e
from terminal.host.engine import Engine
from terminal.host.local_desk import LocalDesk
from terminal.views import queries as q
from tests.support.floors import only

TODAY, TOMORROW = date(2026, 3, 25), date(2026, 3, 26)
DEADLINE_S = 60


def desk_at(path):
    return LocalDesk(Engine(path, lambda: datetime(2026, 3, 25, 15, tzinfo=UTC), backups=False), trusted=True)


@pytest.fixture(scope="module")
def sample_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("sample") / "floor.db"
    with desk_at(path) as desk:
        build_sample(desk)
    return path


@pytest.fixture
def desk(sample_file, tmp_path):
    with desk_at(shutil.copy(sample_file, tmp_path / "floor.db")) as desk:
        yield desk


@pytest.fixture
def simulator(desk):
    simulator = Simulator(desk, seed=1)
    yield simulator
    simulator.stop()


def set_clock(desk, now):
    desk.engine.clock = lambda: now


def play(simulator, steps, seconds=2):
    """The events of so many steps. With nobody else at work on the floor, hardly anything may be refused."""
    outcomes = []
    for _ in range(steps):
        set_clock(simulator._desk, simulator._desk.now() + timedelta(seconds=seconds))
        outcomes += simulator.advance(seconds)
    refused = [outcome.refusal.reason for outcome in outcomes if outcome.refusal]
    assert len([each for each in refused if each not in TOO_LATE]) <= 1 + len(outcomes) // 100, Counter(refused)
    return [event for outcome in outcomes for event in outcome.events]


def enter(desk, *commands):
    assert [outcome.refusal for outcome in desk.submit_all(commands)] == [None] * len(commands)


def queue(desk):
    return desk.engine.inspect(lambda floor: [id for id, order in floor.state.manual_queue.items() if not order.rests])


def test_ten_minutes_bring_some_of_everything_at_the_rate_asked_for(simulator):
    events = play(simulator, 300)
    orders = only(events, e.OrderReceived)
    assert 1100 < len(orders) < 1400
    kinds = {e.Fill, e.Booked, e.Unbooked, e.TradeRecorded, e.CrowdTicket, e.SignedOn, e.SignedOff}
    assert kinds | {e.OrderCancelled, e.TradeConfirmed, e.OrderReplaced} <= set(map(type, events))
    reasons = {"over_guarantee", "not_customer", "not_marketable", "book_priority", "away_better"}
    assert reasons <= {order.reason for order in only(events, e.Manual)}
    first_class = Counter(order.on_wheel for order in orders if order.option_class == "ACME" and not order.limit)
    assert first_class[True] > 2 * first_class[False] > 0


def test_the_manual_queue_stays_short_but_not_empty(desk, simulator):
    lengths = set()
    for _ in range(100):
        play(simulator, 1)
        lengths.add(len(queue(desk)))
        assert all(each.held_by for each in desk.ask(q.ListQueue()).page.rows)
    assert min(lengths) >= 1
    assert max(lengths) <= 10


def test_pending_trades_come_and_go_and_the_users_own_waits_longer(desk, simulator):
    def pending():
        return {trade.id for trade in desk.ask(q.ListPending()).rows}

    enter(desk, c.Trade(id="MINE", option_class="ACME", member="AB12", contracts=5, by="AB12"))
    play(simulator, 15)
    earlier = pending()
    play(simulator, 30)
    assert {id for id in earlier & pending() if not id.startswith("P-")} == {"MINE"} < pending()
    play(simulator, 60)
    assert "MINE" not in pending()


def test_the_played_member_is_never_signed_on_or_off_or_traded_for(desk, simulator):
    simulator.played = "EF56"
    enter(desk, c.SignOff(option_class="ACME", member="EF56"))
    events = play(simulator, 100, seconds=5)
    signers = {event.member for event in only(events, e.SignedOn | e.SignedOff)}
    assert len(signers) > 2 and "EF56" not in signers | {trade.member for trade in only(events, e.TradeRecorded)}


def test_the_users_own_orders_are_left_to_the_user(desk, simulator):
    simulator.send(0)
    series = simulator.flow.classes[0].series[0].symbol
    enter(desk, c.Order(id="MINE", series=series, side="buy", contracts=500))
    enter(desk, c.Book(id="RESTING", series=series, side="buy", price=Decimal("0.05"), contracts=5, account="customer"))
    play(simulator, 100)
    assert {"W1", "W2", "MINE"} <= set(queue(desk))  # The first two are left for the sample's specialist.
    assert desk.engine.inspect(lambda floor: "RESTING" in floor.state.bookings)


def test_a_fast_rate_comes_in_batches_and_a_stopped_wheel_does_not_flood_the_queue(desk, simulator):
    simulator.orders_per_second = 2000
    enter(desk, c.Disengage(option_class="ACME", reason="To see what happens.", by="HS01"))
    events = play(simulator, 20, seconds=0.05)
    assert 1800 < len(only(events, e.OrderReceived)) < 2200
    assert sum(not trade.ticket for trade in only(events, e.TradeRecorded)) < 100
    simulator.orders_per_second = 0
    play(simulator, 1)
    assert len(queue(desk)) < 10


def test_nothing_is_sent_while_paused_and_no_order_at_no_rate(simulator):
    simulator.paused = True
    assert play(simulator, 5) == []
    simulator.paused, simulator.orders_per_second = False, 0
    assert not only(play(simulator, 5), e.OrderReceived)


def test_it_waits_out_a_closed_day_and_takes_up_the_next_as_it_finds_it(desk, simulator):
    enter(desk, c.CloseDay())
    assert play(simulator, 5) == []
    set_clock(desk, desk.now() + timedelta(days=1))
    enter(
        desk,
        c.ChangeClass(option_class="EMBER", method="size_pro_rata", by="CH50"),
        c.ChangeClass(option_class="FJORD", method="spoke", guarantee=1, by="CH50"),
        c.UnassignMember(option_class="ACME", member="GH78", by="CH50"),
        c.ListClass(option_class="ALONE", specialist="KT02", market_makers=(), method="classic", guarantee=10),
        c.SetPassphrase(member="CH50", passphrase="a long passphrase"),
        c.OpenDay(date=TOMORROW, seed=1),
    )
    events = play(simulator, 100)
    assert {fill.option_class for fill in only(events, e.Fill)} == desk.engine.inspect(
        lambda floor: set(floor.state.classes)
    )
    assert simulator.played not in {event.member for event in only(events, e.SignedOn)}


def test_a_later_simulator_on_the_same_floor_reuses_no_id(desk, simulator):
    play(simulator, 20)
    assert only(play(Simulator(desk, seed=1), 20), e.Fill)


def test_the_thread_starts_and_stops_any_number_of_times(desk, simulator):
    stored = threading.Event()
    desk.engine.follow(lambda outcomes: stored.set())
    simulator.orders_per_second = 200
    for _ in range(2):
        stored.clear()
        simulator.start()
        simulator.start()
        assert [thread.name for thread in threading.enumerate()].count("simulator") == 1
        assert stored.wait(DEADLINE_S)
        simulator.stop()
        simulator.stop()
        assert "simulator" not in [thread.name for thread in threading.enumerate()]
