from datetime import timedelta
from queue import SimpleQueue

import pytest

from terminal.floor import events as e
from terminal.floor.parsing import parse_fields
from terminal.host import subscriptions
from terminal.host.engine import Engine
from terminal.host.local_desk import LocalDesk
from terminal.views import queries as q
from tests.support.answers import model_floor
from tests.support.floors import only, series
from tests.support.record import OPENING, make_floor


@pytest.fixture
def trading(floor):
    model_floor(floor)
    floor.list_class(on="ABC")
    floor.open()
    return floor


def subscribed(floor, user, wake=None):
    desk = LocalDesk(floor.engine)
    desk.log_in(user, None)
    return desk.subscribe(wake)


def test_an_update_affects_only_the_answers_that_may_have_changed(trading):
    subscription = subscribed(trading, "A")
    assert not subscription.pending and subscription.take() is None
    trading.order(5)
    update = subscription.take()
    changed = (q.GetClass("XYZ"), q.FindFills(), q.FindFills(q.Filter(option_class="XYZ")), q.GetTotals())
    same = (q.GetBoard(), q.GetClass("ABC"), q.FindFills(q.Filter(option_class="ABC")), q.ListTrades())
    assert all(map(update.affects, changed)) and not any(map(update.affects, same))
    trading.do("close_day")
    assert all(map(subscription.take().affects, changed + same))


def test_a_feeds_prices_are_told_though_they_leave_no_entry(trading):
    subscription = subscribed(trading, "A")
    assert trading.do("feed_quotes", market="EAST", quotes=[[series(), "1.05", "1.15"]]) == []
    update = subscription.take()
    assert update.affects(q.GetChain("XYZ")) and not update.affects(q.FindFills())


def test_commits_are_gathered_into_one_update_and_wake_it_once(trading):
    wakes = []
    subscription = subscribed(trading, "A", lambda: wakes.append(1))
    fills = only(trading.orders(4, 50), e.Fill)
    assert list(subscription.take().events) == [fill for fill in fills if fill.firm == "FA"] != []
    subscription.close()
    trading.order(5)
    assert (wakes, subscription.pending) == ([1], False)


def test_a_desk_that_falls_far_behind_is_told_to_ask_everything_again(trading, monkeypatch):
    monkeypatch.setattr(subscriptions, "MOST_WAITING_ENTRIES", 3)
    subscription = subscribed(trading, "A")
    trading.orders(6, 1)
    update = subscription.take()
    assert update.missed and update.affects(q.GetBoard())


def test_a_reset_passphrase_ends_a_subscription_with_one_empty_update(trading):
    trading.do("set_passphrase", member="CHAIR", passphrase="the first one")
    desk = LocalDesk(trading.engine)
    desk.log_in("CHAIR", "the first one")
    subscription = desk.subscribe()
    trading.do("set_passphrase", member="CHAIR", passphrase="the second one")
    trading.order(5)
    update = subscription.take()
    assert (update.everything, update.events, update.topics, update.entry) == (True, (), frozenset(), 0)
    trading.order(5)
    assert subscription.take() is None


@pytest.mark.parametrize("open_to_all", [False, True])
def test_the_first_passphrase_is_set_only_at_the_host(floor, open_to_all):
    command = parse_fields({"do": "set_passphrase", "member": "CHAIR", "passphrase": "a long passphrase"})
    (refused,) = LocalDesk(floor.engine, at_host=False, open_to_all=open_to_all).submit_all([command])
    assert refused.refusal.reason == "needs_supervisor" and not floor.state.has_passphrases
    assert LocalDesk(floor.engine).submit_all([command])[0].refusal is None


def test_a_serving_host_ends_a_timed_order_with_no_traffic_unless_it_is_a_standby(tmp_path, floor, monkeypatch):
    monkeypatch.setattr("terminal.host.engine.TIME_CHECK_S", 0.005)
    with LocalDesk(Engine(make_floor(tmp_path / "floor.db", OPENING), lambda: floor.now, serving=True)) as desk:
        until = (floor.now + timedelta(minutes=1)).isoformat()
        order = {"do": "order", "id": "T", "series": series(), "side": "buy", "contracts": 1, "limit": "0.50"}
        assert desk.submit(parse_fields(order | {"good_till": until})).refusal is None
        told = SimpleQueue()
        desk.engine.follow(told.put)
        desk.engine.is_deciding = lambda: False
        floor.now += timedelta(minutes=2)
        desk.engine.check_time()
        assert told.empty()
        desk.engine.is_deciding = lambda: True
        assert [(event.order, event.cause) for event in told.get(timeout=30)[0].events] == [("T", "expired")]
