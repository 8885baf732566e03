"""A fill's "Why?" names whoever entered, replaced or withdrew what decided it."""

from datetime import timedelta

import pytest

from terminal.floor import events as e
from terminal.host.local_desk import LocalDesk
from terminal.views import queries as q
from tests.faults.upgrade import put_old_floor
from tests.support.answers import words
from tests.support.floors import SampleFloor, only, series

OFFER = {"series": series(), "side": "sell", "contracts": 5}


@pytest.fixture
def floor(stored_floor):
    stored_floor.list_class("rotation")
    stored_floor.open()
    return stored_floor


def why(floor, events, user="OFF1"):
    session = LocalDesk(floor.engine, at_host=False, open_to_all=True)
    session.log_in(user, None)
    return words(session.ask(q.ExplainFill(only(events, e.Fill)[0].id)).document)


def test_the_order_its_replacement_and_the_quote_that_woke_it(floor):
    floor.order(5, id="O", limit="1.05", by="BROKER")
    floor.do("replace_order", id="O", limit="1.10", by="OBO")
    text = why(floor, floor.do("quote", series=series(), bid="0.90", ask="1.10", by="S"))
    assert (
        "Order O was entered by BROKER at 10:00:00.\n"
        "It was replaced by OBO at 10:00:00, with 5 at 1.10.\n"
        "Our offer of 1.10 was entered by S at 10:00:00, in place of 1.20 from the operator.\n"
        "It executed at 10:00:00, when S set a quote."
    ) in text


def test_another_markets_quote_that_was_erased_under_a_market_order(floor):
    floor.do("quote", series=series(), market="WEST", bid="1.00", ask="1.10", source="WIRE")
    floor.order(5, id="O")
    text = why(floor, floor.do("quote", series=series(), market="WEST", bid=None, ask=None, by="OBO"))
    assert "WEST's offer of 1.10 was withdrawn by OBO" in text and "O had waited at the market" in text


def test_a_member_who_sends_prices_as_a_feed_is_named(floor):
    floor.do("feed_quotes", quotes=[[series(), "1.00", "1.30"]], by="S")
    floor.do("feed_quotes", quotes=[[series(), "1.00", "1.40"]], market="WEST", source="WIRE")
    assert "Our quote was sent by S, as a feed's.\nWEST's quote came from a live feed." in why(floor, floor.order(5))


def test_a_booking_that_was_met_and_one_that_was_just_taken_out(floor):
    for id, price in {"OLD": "1.05", "GONE": "1.10", "MET": "1.15"}.items():
        floor.do("book", id=id, price=price, account="market_maker", member="A", by="A", **OFFER)
    floor.do("unbook", id="OLD", by="A")
    floor.now += timedelta(minutes=1)
    floor.do("unbook", id="GONE", by="OBO")
    filled = floor.order(5, id="O", by="BROKER")
    for user in ("OFF1", "A"):
        text = why(floor, filled, user)
        assert "Booking MET, which it met, was entered by A at 10:00:00." in text and "OLD" not in text
        assert "Booking GONE to sell at 1.10 was taken out by OBO at 10:01:00." in text
    assert "Order O was entered by someone outside your firm" in text


def test_the_disengagement_that_it_waited_through(floor):
    floor.do("disengage", "XYZ", reason="News", by="S")
    floor.order(5)
    floor.now += timedelta(minutes=5)
    text = why(floor, floor.do("reengage", "XYZ", reason="Over", by="OFF2"))
    assert "AUTO-X disengaged in XYZ by S at 10:00:00, saying “News”." in text
    assert "AUTO-X re-engaged in XYZ by OFF2 at 10:05:00" in text


def test_a_resting_order_that_gets_another_markets_price(floor):
    floor.order(80, side="sell", limit="1.05")
    floor.do("quote", series=series(), market="WEST", bid="1.10", ask="1.30")
    assert "It traded at 1.10, WEST's bid, which was better for it." in why(floor, floor.order(5))


def test_a_market_order_that_met_its_price_protection(floor):
    floor.list_class("size_pro_rata", "ISE")
    for price in ("2.00", "3.10"):
        floor.do("book", id=price, price=price, account="customer", **OFFER | {"series": series("ISE")})
    assert "could go no further than 3.00" in why(floor, floor.order(10, "ISE", id="O"))
    assert "which for this one was as far as 3.00" in words(floor.desk.ask(q.ExplainOrder("O")).document)


@pytest.mark.parametrize("format", [1, 2])
def test_the_fills_of_earlier_releases_are_explained(tmp_path, format):
    put_old_floor(tmp_path / "old.db", format)
    with SampleFloor(tmp_path / "old.db", members={}) as floor:
        for id in range(1, floor.state.fills + 1, 5):
            assert " was entered by " in words(floor.desk.ask(q.ExplainFill(id)).document)
