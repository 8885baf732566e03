"""Crowd tickets and their disputes."""

import pytest

from terminal.floor import events as e
from terminal.floor.refusal import Refusal
from tests.support.floors import TODAY, TOMORROW, only, series, totals
from tests.support.refusals import refused


def answer(member, contracts=100, place=1, **fields):
    return {"member": member, "contracts": contracts, "place": place, **fields}


A_FIRST, B_FIRST = [answer("A"), answer("B", place=2)], [answer("B"), answer("A", place=2)]
TICKET = {"id": "T", "contracts": 60, "rule": "sequence", "responses": A_FIRST, "by": "BROKER"}
QUEUED = TICKET | {"order": "O", "price": "1.20", "by": "S"}
RULING = {"id": "T", "reason": "Heard it", "by": "OBO"}


@pytest.fixture
def floor(floor):
    floor.list_class()
    floor.open()
    return floor


def shares(events):
    return totals(events, "to", e.Share)


def projected(floor):
    return {row.holder: row.ratio for row in floor.do("show_units", "XYZ", period="next")[0].holders if row.ratio}


def test_members_shares_become_trades_and_the_rest_stays_with_the_broker(floor):
    responses = [answer("A", 20), {"customer": "public", "contracts": 15}]
    events = floor.do("crowd_order", "XYZ", **TICKET | {"responses": responses, "book": 10})
    assert shares(events) == {"book": 10, "A": 20, "public": 15}
    assert (events[0].unfilled, events[0].by) == (15, "BROKER")
    assert projected(floor) == {"FA": 100}


def test_the_book_takes_no_more_than_the_order(floor):
    assert shares(floor.do("crowd_order", "XYZ", **TICKET, book=80)) == {"book": 60}


def test_an_order_above_five_is_enhanced_however_little_the_book_leaves(floor):
    floor.do("designate_enhanced", "XYZ", by="S")
    fields = {"rule": "parity", "book": 55, "responses": [answer(member) for member in "ABCS"]}
    events = floor.do("crowd_order", "XYZ", **TICKET | fields)
    assert shares(events) == {"book": 55, "A": 1, "B": 1, "C": 1, "S": 2}
    assert only(events, e.Share)[-1].basis == "double_share"


@pytest.mark.parametrize(
    ("responses", "reason"),
    [
        ([answer("A"), answer("A")], "duplicate_member"),
        ([answer("A"), answer("Z")], "unknown_member"),
        ([{"contracts": 5}], "bad_field"),
        ([answer("A", customer="public")], "bad_field"),
        ([{"customer": "book", "contracts": 5}], "bad_field"),
        ([{"customer": "A", "contracts": 5}], "bad_field"),
        ([answer("A", waive=11)], "bad_split"),
        ([answer("A", share=60)], "unknown_field"),
    ],
)
def test_a_bad_ticket_is_refused_whole(floor, responses, reason):
    assert refused(floor, "crowd_order", "XYZ", **TICKET | {"responses": responses}) == reason
    assert projected(floor) == {}


def test_a_ticket_is_entered_once_and_its_shares_cannot_be_typed_over(floor):
    (trade,) = only(floor.do("crowd_order", "XYZ", **TICKET), e.TradeRecorded)
    assert refused(floor, "crowd_order", "XYZ", **TICKET) == "duplicate_id"
    assert refused(floor, "void_trade", id=trade.id, reason="Agreed") == "ticket_share"
    correction = {"id": "N", "replaces": trade.id, "member": "B", "contracts": 60, "reason": "Agreed"}
    assert refused(floor, "correct_trade", "XYZ", **correction) == "ticket_share"


def test_a_queued_order_meets_the_book_and_then_the_crowd(floor):
    floor.do("book", id="K", series=series(), side="sell", price="1.15", contracts=10, account="customer")
    floor.order(70, id="O")
    fills = only(floor.do("crowd_order", "XYZ", **QUEUED), e.Fill)
    assert [(fill.member, fill.contracts, str(fill.price)) for fill in fills] == [(None, 10, "1.15"), ("A", 50, "1.20")]
    assert floor.state.manual_queue["O"].contracts == 10


@pytest.mark.parametrize(
    ("fields", "reason"),
    [
        ({"order": "P"}, "unknown_order"),
        ({"by": "A"}, "not_permitted"),
        ({"class": "ABC"}, "wrong_class"),
        ({"contracts": 61}, "bad_field"),
        ({"book": 5}, "bad_field"),
        ({"price": None}, "missing_field"),
        ({"price": "1.30"}, "bad_price"),
    ],
)
def test_a_bad_ticket_for_a_queued_order_is_refused(floor, fields, reason):
    floor.list_class(on="ABC")
    floor.order(60, id="O", limit="1.25")
    assert refused(floor, "crowd_order", "XYZ", **QUEUED | fields) == reason


def test_a_dispute_goes_to_the_book_official_then_to_two_floor_officials_and_no_further(floor):
    floor.do("crowd_order", "XYZ", **TICKET)
    assert refused(floor, "dispute_ticket", id="U", reason="I was first", by="B") == "unknown_ticket"
    assert refused(floor, "rule_on_dispute", **RULING) == "not_disputed"
    floor.do("dispute_ticket", id="T", reason="I was first", by="B")
    assert refused(floor, "dispute_ticket", id="T", reason="So was I", by="C") == "no_change"
    assert refused(floor, "rule_on_dispute", **RULING | {"by": "OFF1"}) == "wrong_role"
    assert refused(floor, "rule_on_dispute", **RULING, rule="parity") == "missing_field"
    assert shares(floor.do("rule_on_dispute", **RULING, responses=B_FIRST)) == {"B": 60}
    assert projected(floor) == {"FB": 100}
    assert refused(floor, "dispute_ticket", id="T", reason="No", by="A") == "already_void"

    floor.do("dispute_ticket", id="T-R1", reason="No", by="A")
    review = RULING | {"id": "T-R1", "by": "OFF1"}
    assert refused(floor, "rule_on_dispute", **review, approved_by=["OFF1"]) == "needs_two_officials"
    (upheld,) = floor.do("rule_on_dispute", **review, approved_by=["OFF1", "OFF2"])
    assert (upheld.replaced_by, projected(floor)) == (None, {"FB": 100})
    assert refused(floor, "dispute_ticket", id="T-R1", reason="Still no", by="A") == "ruling_final"


def test_a_ruling_on_a_later_day_uses_the_terms_of_the_tickets_time(floor):
    floor.do("crowd_order", "XYZ", **TICKET)
    floor.do("change_class", "XYZ", lmm_percent=10, guarantee=60, by="COM")
    floor.do("close_day")
    floor.open(TOMORROW)
    floor.do("dispute_ticket", id="T", date=TODAY, reason="I answered", by="S")
    events = floor.do("rule_on_dispute", **RULING, date=TODAY, responses=[answer("A", waive=5), answer("S", 30)])
    assert shares(events) == {"A": 25, "S": 30}
    assert {str(trade.date) for trade in only(events, e.TradeRecorded)} == {TODAY}


def test_a_ruling_moves_a_queued_orders_fills_even_after_the_close(floor):
    floor.order(70, id="O")
    floor.do("crowd_order", "XYZ", **QUEUED)
    floor.do("dispute_ticket", id="T", reason="I was first", by="B")
    assert refused(floor, "rule_on_dispute", **RULING, responses=[answer("B", 59)]) == "bad_split"
    events = floor.do("rule_on_dispute", **RULING, responses=B_FIRST)
    assert (totals([bust.fill for bust in only(events, e.FillBusted)]), totals(events)) == ({"A": 60}, {"B": 60})
    assert floor.state.manual_queue["O"].contracts == 10
    floor.do("dispute_ticket", id="T-R1", reason="No", by="A")
    floor.do("close_day")
    review = RULING | {"id": "T-R1", "by": "OFF1", "approved_by": ["OFF1", "OFF2"]}
    events = floor.do("rule_on_dispute", **review, responses=A_FIRST)
    assert (totals(events, kind=e.TradeVoided), totals(events, kind=e.TradeRecorded)) == ({"B": 60}, {"A": 60})
    assert totals(events) == {"A": 60}


def test_a_bust_undoes_a_shares_fill_and_its_trade_once_each(floor):
    floor.order(70, id="O")
    (fill,) = only(floor.do("crowd_order", "XYZ", **QUEUED), e.Fill)
    events = floor.do("bust_fill", id=fill.id, reason="Bad price", by="OFF1")
    assert (len(only(events, e.FillBusted)), len(only(events, e.TradeVoided))) == (1, 1)


def priced(floor, **fields):
    terms = {"id": floor.new_id(), "contracts": 10, "rule": "sequence", "responses": [answer("A", 10)], "by": "BROKER"}
    return floor.do("crowd_order", "XYZ", **terms | fields)


def leg(strike, side, price, ratio=1):
    return {"series": f"XYZ271217C000{strike}000", "side": side, "price": price, "ratio": ratio}


@pytest.mark.parametrize("side", ["buy", "sell"])
@pytest.mark.parametrize("price", ["0.95", "1.25"])
def test_a_price_stays_within_our_quote_on_both_sides(floor, side, price):
    for fields in ({"series": series(), "side": side, "price": price}, {"legs": [leg(50, side, price)]}):
        with pytest.raises(Refusal, match=r"our (bid|offer)"):
            priced(floor, **fields)


def test_a_ticket_between_market_makers_earns_nothing(floor):
    (trade,) = only(priced(floor, kind="market_maker"), e.TradeRecorded)
    assert (trade.kind, trade.counts) == ("market_maker", False)


def test_legs_respect_the_book(floor):
    floor.order(5, limit="1.10")
    floor.order(5, series=leg(55, "", "")["series"], side="sell", limit="0.50")
    for prices, words in {("1.05", "0.45"): "below the book's bid", ("1.10", "0.50"): "every leg"}.items():
        with pytest.raises(Refusal, match=words):
            priced(floor, legs=[leg(50, "buy", prices[0]), leg(55, "sell", prices[1])])
    events = priced(floor, legs=[leg(50, "buy", "1.10"), leg(55, "sell", "0.45", 3)])
    assert [(fill.side, fill.contracts, fill.origin) for fill in only(events, e.Fill)] == [
        ("buy", 10, "ticket"),
        ("sell", 30, "ticket"),
    ]
    undone = floor.do("bust_fill", id=2, reason="Wrong strike", by="OFF1")
    assert [bust.fill.id for bust in only(undone, e.FillBusted)] == [2, 1]
    assert totals(undone, kind=e.TradeVoided) == {"A": 40}


def test_a_void_ticket_undoes_the_books_part_after_a_ruling_too_and_is_final(floor):
    floor.order(4, side="sell", limit="1.10")
    priced(floor, id="T", series=series(), side="buy", price="1.15")
    floor.do("dispute_ticket", id="T", reason="I was first", by="B")
    floor.do("rule_on_dispute", **RULING, responses=[answer("B", 10)])
    assert refused(floor, "void_ticket", id="T", reason="Error", by="OFF1") == "already_void"
    events = floor.do("void_ticket", id="T-R1", reason="Error", by="OFF1")
    assert totals([bust.fill for bust in only(events, e.FillBusted)]) == {None: 4, "B": 6}
    assert refused(floor, "dispute_ticket", id="T-R1", reason="Again", by="A") == "already_void"


def test_a_ruling_on_an_earlier_day_pays_a_member_who_has_since_left(floor):
    floor.order(70, id="O")
    floor.do("crowd_order", "XYZ", **QUEUED)
    floor.do("close_day")
    floor.do("remove_member", member="B", reason="Retired", by="CHAIR")
    floor.open("2026-03-17")
    floor.do("dispute_ticket", id="T", date="2026-03-16", reason="B was first", by="C")
    (trade,) = only(floor.do("rule_on_dispute", **RULING, date="2026-03-16", responses=B_FIRST), e.TradeRecorded)
    assert (trade.member, trade.contracts, str(trade.date), trade.counts) == ("B", 60, "2026-03-16", True)


def test_no_ruling_brings_back_what_was_busted(floor):
    responses = [{"member": member, "contracts": 30} for member in "AB"]
    terms = {"series": series(), "side": "buy", "price": "1.10", "rule": "parity", "contracts": 60}
    floor.do("crowd_order", "XYZ", id="T", **terms, responses=responses, by="BROKER")
    floor.do("close_day")
    floor.open("2026-03-17")
    floor.do("bust_fill", id=1, reason="Wrong price", by="OFF1")
    again = {"date": "2026-03-16", "reason": "Misheard"}
    for id, by in (("T", "OBO"), ("T-R1", "OFF1")):
        floor.do("dispute_ticket", id=id, **again, by="C")
        ruling = {"responses": [{"member": "C", "contracts": 60}], "approved_by": ["OFF1", "OFF2"], "by": by}
        (fill,) = only(floor.do("rule_on_dispute", id=id, **again, **ruling), e.Fill)
        assert (fill.contracts, fill.order_by) == (30, "BROKER")
