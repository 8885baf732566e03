"""A class on size pro rata."""

import pytest

from terminal.floor import events as e
from tests.support.floors import only, series, totals


@pytest.fixture
def floor(floor):
    floor.list_class("size_pro_rata", guarantee=1)
    floor.open(signed_on=[])
    return floor


def rest(floor, member, contracts, price="1.20", side="sell"):
    fields = {"series": series(), "side": side, "price": price, "contracts": contracts}
    floor.do("book", id=floor.new_id(), account="market_maker", member=member, **fields)


def left_over(events):
    return [(event.contracts, event.reason) for event in only(events, e.Manual)]


@pytest.mark.parametrize(("side", "resting", "order"), [("buy", "sell", "ABC"), ("sell", "buy", "CBA")])
def test_any_account_walks_the_book_best_price_first(floor, side, resting, order):
    for member, price in {"B": "1.20", "A": "1.15", "C": "1.25"}.items():
        rest(floor, member, 10, price, resting)
    events = floor.order(35, side=side, account="broker_dealer")
    assert "".join(fill.member for fill in only(events, e.Fill)) == order
    assert left_over(events) == [(5, "no_quote")]


def test_the_limit_and_a_better_market_each_end_the_walk(floor):
    for price in ("1.15", "1.20", "1.25"):
        rest(floor, "A", 10, price)
    assert left_over(floor.order(15, limit="1.15")) == [(5, "not_marketable")]
    floor.do("quote", series=series(), market="CBOE", bid="1.00", ask="1.20")
    assert left_over(floor.order(15)) == [(5, "away_better")]


def test_an_order_is_small_by_the_size_it_arrived_with(floor):
    floor.do("book", id="K", series=series(), side="sell", price="1.20", contracts=5, account="customer")
    rest(floor, "A", 50)
    rest(floor, "S", 50)
    assert totals(floor.order(10)) == {None: 5, "S": 3, "A": 2}
    assert totals(floor.order(5)) == {"S": 5}


def test_a_decision_stops_the_class_and_the_specialists_sign_off_does_not(floor):
    rest(floor, "A", 50)
    floor.do("sign_off", "XYZ", member="S", reason="Away")
    assert totals(floor.order(5)) == {"A": 5}
    floor.do("disengage", "XYZ", reason="Fast market", by="OFF1")
    assert left_over(floor.order(5, id="O")) == [(5, "disengaged")]
    assert totals(floor.do("execute_order", id="O")) == {"A": 5}


def test_small_orders_over_the_limit_alert_once_a_day_with_facilitation_left_out(floor):
    rest(floor, "S", 1000)
    events = [floor.order(6), floor.order(4), floor.order(100, facilitation=True), floor.order(1), floor.order(1)]
    assert [[notice.facts for notice in only(each, e.Notice)] for each in events] == [
        [],
        [],
        [],
        [{"quarter": "2026 Q1", "percent": "46"}],
        [],
    ]
