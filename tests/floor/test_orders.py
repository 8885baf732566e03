"""Quotes, the book, the manual queue and busts, in a class with a wheel."""

import pytest

from terminal.floor import events as e
from tests.support.floors import TOMORROW, only, series, totals
from tests.support.refusals import refused

ORDER = {"id": "O", "series": series(), "side": "buy", "contracts": 5}
BOOKING = {"id": "K", "series": series(), "side": "sell", "price": "1.20", "contracts": 5, "account": "customer"}


@pytest.fixture
def floor(floor):
    floor.list_class("classic", market_makers=["A"])
    floor.open()
    return floor


def outcome(events):
    """The price of the last fill, or the reason for the queue."""
    return events[-1].reason if isinstance(events[-1], e.Manual) else str(events[-1].price)


def test_a_buyer_pays_the_ask_and_a_seller_gets_the_bid_however_the_series_is_padded(floor):
    assert outcome(floor.order(5, series="XYZ   271217C00050000")) == "1.20"
    assert outcome(floor.order(5, side="sell")) == "1.00"
    assert outcome(floor.order(5, series="XYZ271217P00050000")) == "no_quote"


def test_an_order_sent_to_the_queue_does_not_move_the_wheel(floor):
    for fields in ({"account": "broker_dealer"}, {"limit": "1.15"}):
        assert totals(floor.order(5, **fields), "order", e.Manual)
    assert totals(floor.order(5)) == {"S": 5}


@pytest.mark.parametrize(
    ("fields", "reason"),
    [
        ({"series": "XYZ"}, "bad_series"),
        ({"series": "XYZ260313C00050000"}, "expired_series"),
        ({"series": series("ABC")}, "unknown_class"),
        ({"source": "FEED", "by": "S"}, "bad_field"),
        *(({"limit": limit}, "bad_price") for limit in ("0", "-1", "NaN", "Infinity", "1e7", "1.00001", "1e-999999")),
    ],
)
def test_a_bad_order_is_refused_and_its_id_stays_free(floor, fields, reason):
    assert refused(floor, "order", **ORDER | fields) == reason
    assert totals(floor.do("order", **ORDER)) == {"S": 5}


def test_an_orders_id_is_unique_within_its_day(floor):
    floor.do("order", **ORDER)
    assert refused(floor, "order", **ORDER) == "duplicate_id"
    floor.do("close_day")
    assert refused(floor, "order", **ORDER) == "day_not_open"
    floor.open(TOMORROW)
    assert totals(floor.do("order", **ORDER)) == {"S": 5}


def test_a_series_trades_on_the_day_it_expires(floor):
    floor.do("quote", series="XYZ260316C00050000", bid="0.0100", ask=1.1)
    assert [outcome(floor.order(1, side=side, series="XYZ260316C00050000")) for side in ("sell", "buy")] == [
        "0.01",
        "1.10",
    ]


@pytest.mark.parametrize(
    ("bid", "ask", "outcomes"),
    [(None, "1.20", ["no_quote", "1.20"]), ("1.00", "0", ["1.00", "no_quote"]), ("1.10", "1.10", ["1.10", "1.10"])],
)
def test_a_quote_may_be_one_sided_or_locked(floor, bid, ask, outcomes):
    floor.do("quote", series=series(), bid=bid, ask=ask)
    assert [outcome(floor.order(1, side=side)) for side in ("sell", "buy")] == outcomes


def test_a_crossed_or_negative_quote_is_refused(floor):
    assert refused(floor, "quote", series=series(), bid="1.25", ask="1.20") == "crossed_quote"
    assert refused(floor, "quote", series=series(), bid="-0.05", ask="1.20") == "bad_price"


def test_a_quote_that_is_not_firm_alerts_once_and_still_counts(floor):
    away = {"series": series(), "market": "AMEX", "bid": "1.00", "ask": "1.10", "firm": False}
    assert [[notice.code for notice in only(floor.do("quote", **away), e.Notice)] for _ in "12"] == [
        ["quote_not_firm"],
        [],
    ]
    assert outcome(floor.order(5)) == "away_better"


def test_a_booked_order_stops_its_side_until_it_is_gone(floor):
    floor.do("change_class", "XYZ", book_match=False, by="CHAIR")
    floor.do("book", **BOOKING)
    assert [outcome(floor.order(5, side=side)) for side in ("buy", "sell")] == ["book_priority", "1.00"]
    assert outcome(floor.do("unbook", id="K")) == "1.20"


def test_bad_bookings(floor):
    floor.do("book", **BOOKING)
    assert refused(floor, "book", **BOOKING) == "duplicate_id"
    assert refused(floor, "book", **BOOKING | {"id": "L", "side": "buy", "price": "1.25"}) == "crossed_book"
    assert refused(floor, "book", **BOOKING | {"id": "L", "member": "Z"}) == "unknown_member"


def test_a_queued_order_meets_the_book_by_price_then_customers_then_time(floor):
    floor.do("book", **BOOKING | {"id": "dealer", "account": "broker_dealer"})
    floor.do("book", **BOOKING | {"id": "customer"})
    floor.do("book", **BOOKING | {"id": "better", "price": "1.15", "account": "market_maker", "member": "A"})
    floor.do("book", **BOOKING | {"id": "worse", "price": "1.25"})
    floor.do("change_class", "XYZ", guarantee=10, by="CHAIR")
    floor.order(18, id="O")
    assert [fill.against for fill in floor.do("execute_order", id="O")] == ["better", "customer", "dealer"]
    assert "worse than our quote" in floor.refusal("execute_order", id="O").message
    assert floor.do("cancel_order", id="O", reason="Asked")[0].contracts == 3
    assert refused(floor, "execute_order", id="O") == "unknown_order"


def test_a_queued_order_never_trades_through_another_market(floor):
    floor.do("book", **BOOKING)
    floor.do("quote", series=series(), market="AMEX", bid="1.00", ask="1.10")
    floor.do("order", **ORDER)
    assert refused(floor, "execute_order", id="O") == "nothing_booked"


def test_a_bust_does_not_wind_the_wheel_back(floor):
    (fill,) = only(floor.order(5), e.Fill)
    floor.do("bust_fill", id=fill.id, reason="Bad quote", by="OFF1")
    assert refused(floor, "bust_fill", id=fill.id, reason="Again", by="OFF1") == "already_busted"
    assert refused(floor, "bust_fill", id=99, reason="Bad quote", by="OFF1") == "unknown_fill"
    assert totals(floor.order(5)) == {"A": 5}
    (closed,) = only(floor.do("close_day"), e.ClassClosed)
    assert {each.holder: each.received for each in closed.entitlements} == {"A": 5, "S": 5}
