"""The shortest form of each fault that the simulator has found."""

from tests.support.floors import HISTORY, SampleFloor, series, totals
from tests.support.record import verdict


def test_a_ticket_at_a_generous_price_does_not_take_the_offer_that_a_customer_bid_for(floor):
    floor.list_class("size_pro_rata")
    floor.open()
    floor.do("disengage", "XYZ", reason="Fast", by="S")
    floor.order(10, limit="1.05", by="BROKER")
    floor.do(
        "book", id="B", series=series(), side="sell", price="1.05", contracts=10, account="market_maker", member="B"
    )
    ticket = {"id": "K", "rule": "parity", "series": series(), "side": "buy", "price": "1.10", "contracts": 10}
    ticket |= {"responses": [{"member": "A", "contracts": 10}], "by": "S"}
    refusal = floor.refusal("crowd_order", "XYZ", **ticket)
    assert refusal.reason == "trade_through" and "1.05 is at a booked customer's bid" in refusal.message
    assert totals(floor.do("crowd_order", "XYZ", **ticket, approved_by=["OFF1"], reason="Seen")) == {"B": 10}


def test_verify_passes_a_members_first_fed_price_for_another_market_that_woke_an_order(tmp_path):
    with SampleFloor(tmp_path / "floor.db") as floor:
        floor.list_class("classic", step_up="0.05")
        floor.open()
        floor.order(5, limit="1.15")
        assert totals(floor.do("feed_quotes", quotes=[[series(), "1.00", "1.15"]], market="CBOE", by="S")) == {"S": 5}
    assert verdict(floor.path).problem is None


def test_whoever_entered_an_absent_rivals_trade_cannot_confirm_it_once_the_rival_has_joined_their_firm(floor):
    floor.list_class()
    floor.open(signed_on="")
    floor.do("trade", "XYZ", id="T", member="A", contracts=1, date=HISTORY, by="S")
    floor.do("change_member", member="A", firm="FS", by="OFF1")
    assert floor.refusal("confirm_trade", id="T", by="S").reason == "not_permitted"
    assert floor.do("confirm_trade", id="T", by="OBO")
