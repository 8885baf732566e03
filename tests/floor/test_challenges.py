"""Challenging a fill, and ruling on it. The wheel sells at a mistyped 0.50: fill 1 is S's, and fill 2 is B's."""

from copy import deepcopy
from datetime import timedelta
from decimal import Decimal

import pytest

from terminal.floor import events as e
from terminal.floor.refusal import Refusal
from terminal.rules.obvious_errors import is_obvious_error
from tests.support.challenges import REVIEWED, challenge, mistyped, rule, sold_through, ticket
from tests.support.floors import TOMORROW, only, series

MILLISECOND = timedelta(milliseconds=1)


@pytest.fixture(autouse=True)
def quoted(floor):
    mistyped(floor)


def refused(action, *arguments, **fields):
    with pytest.raises(Refusal) as raised:
        action(*arguments, **fields)
    return raised.value.reason


def prices(events):
    return [(each.id, str(each.former_price), str(each.price)) for each in only(events, e.FillAdjusted)]


def test_each_row_of_the_table_at_its_edges():
    edges = "1.99 .25, 2 .40, 5 .40, 5.01 .50, 10 .50, 10.01 .80, 20 .80, 20.01 1, 50 1, 50.01 1.5, 100 1.5, 100.01 2"
    for theoretical, least in (map(Decimal, edge.split()) for edge in edges.split(", ")):
        for sign in (1, -1):
            assert is_obvious_error(theoretical + sign * least, theoretical)
            assert not is_obvious_error(theoretical + sign * (least - Decimal("0.01")), theoretical)


@pytest.mark.parametrize(
    ("by", "account", "minutes"), [("B", "customer", 15), ("BROKER", "customer", 30), ("BROKER", "broker_dealer", 15)]
)
def test_the_time_to_challenge_includes_its_last_instant(floor, by, account, minutes):
    for id in ("1", "2"):
        floor.do(
            "book", id=id, series=series(), side="sell", price="0.45", contracts=1, account="market_maker", member="B"
        )
    floor.order(2, account=account, by="BROKER")
    if account != "customer":
        floor.do("execute_order", id="N1")
    floor.now += timedelta(minutes=minutes)
    challenge(floor, 1, by)
    floor.now += MILLISECOND
    assert refused(challenge, floor, 2, by) == "too_late"
    floor.now += timedelta(days=400)
    challenge(floor, 2, "COM")


def test_whoever_sent_a_resting_order_may_challenge_and_its_limit_holds(floor):
    floor.do("allow_fix", comp_id="LINE", password="long enough", member="C")
    floor.order(5, id="RESTS", limit="0.42", source="LINE")
    floor.do("replace_order", id="RESTS", limit="0.45")
    (fill,) = only(floor.order(5, side="sell", limit="0.30", by="S"), e.Fill)
    floor.now += timedelta(minutes=30)
    assert refused(challenge, floor, fill.id, "B") == "not_permitted"
    challenge(floor, fill.id, "C")
    assert refused(rule, floor, fill.id, theoretical="0.80") == "past_limit"
    assert refused(rule, floor, fill.id, theoretical="0.80", price="0.46") == "past_limit"
    assert refused(rule, floor, fill.id, theoretical="0.10", price="0.29") == "past_limit"
    assert prices(rule(floor, fill.id, theoretical="0.10", price="0.30")) == [(fill.id, "0.45", "0.30")]


def test_a_customers_booking_has_its_price_for_a_limit_and_a_dealers_limit_is_no_bar(floor):
    floor.do("book", id="BID", series=series(), side="buy", price="0.45", contracts=1, account="customer", by="BROKER")
    floor.order(1, id="SELL", side="sell", limit="0.45", account="broker_dealer", by="S")
    floor.do("execute_order", id="SELL")
    challenge(floor, 1, "S")
    assert refused(rule, floor, 1, theoretical="1.00") == "past_limit"
    assert prices(rule(floor, 1, theoretical="0.10")) == [(1, "0.45", "0.10")]


def test_a_ruling_needs_an_open_challenge_an_obvious_error_and_a_price_between(floor):
    floor.order(20, by="BROKER")
    assert refused(rule, floor, 2, theoretical="1.00") == "not_challenged"
    challenge(floor, 2)
    assert refused(challenge, floor, 2, "BROKER") == "no_change"
    assert refused(rule, floor, 2) == "missing_field"  # Our own quote is no default.
    for ruling in ("adjust", "bust"):
        assert refused(rule, floor, 2, ruling, theoretical="0.74") == "no_obvious_error"
    for price, reason in {"1.01": "bad_price", "0.49": "bad_price", "0.50": "no_change", "0.755": "off_tick"}.items():
        assert refused(rule, floor, 2, theoretical="1.00", price=price) == reason
    assert refused(rule, floor, 2, "bust", theoretical="1.00", price="0.80") == "bad_field"
    wheel = deepcopy(floor.state.classes["XYZ"].today.wheel)
    assert prices(rule(floor, 2, theoretical="0.759")) == [(2, "0.50", "0.75")]
    assert floor.state.classes["XYZ"].today.wheel == wheel


def test_an_official_of_either_sides_firm_may_not_rule(floor):
    floor.order(20, by="BROKER")
    challenge(floor, 2)
    for firm in ("FB", "FBROKER"):
        floor.do("add_member", id=f"OF{firm}", firm=firm.lower(), role="floor_official")
        assert refused(rule, floor, 2, "stand", by=f"OF{firm}") == "not_permitted"
    rule(floor, 2, "stand")
    challenge(floor, 2)
    assert refused(rule, floor, 2, "stand", by="OFF2", approved_by=["OFF2", "OFFB"]) == "not_permitted"


@pytest.mark.parametrize("command", ["quote", "feed_quotes"])
def test_the_default_is_the_other_markets_nearer_quote_just_before_the_fill(floor, command):
    def away(market, bid, ask, **more):
        given = (
            {"quotes": [[series(), bid, ask]]}
            if command == "feed_quotes"
            else {"series": series(), "bid": bid, "ask": ask}
        )
        floor.do(command, market=market, **given, **more)

    away("CBOE", "0.90", "1.10")
    away("ISE", "0.95", "1.15")
    away("AMEX", "1.05", "1.10", by="S")  # The specialist would set the price by which its fill is judged.
    floor.do("allow_fix", comp_id="OWN", password="long enough", member="S", may=["away_quotes"])
    away("PHLX", "1.04", "1.10", source="OWN")
    away("BOX", "1.00", "1.10")
    approval = {"requested_by": "S", "approved_by": ["CHAIR"], "grounds": "notice", "reason": "Stale", "by": "CHAIR"}
    floor.do("exclude_quotes", "XYZ", id="X", market="BOX", **approval)
    (fill,) = sold_through(floor)
    away("ISE", "1.08", "1.15")
    challenge(floor, fill.id, "S")
    assert prices(rule(floor, fill.id)) == [(fill.id, "0.50", "0.95")]


def test_a_second_challenge_goes_to_two_other_officials_and_is_the_last(floor):
    floor.order(20, by="BROKER")
    for id, by in ((1, "S"), (2, "B")):
        challenge(floor, id, by)
    floor.now += timedelta(hours=1)
    rule(floor, 2, theoretical="1.00", also=[1])
    floor.now += timedelta(minutes=30)
    assert only(challenge(floor, 2, "BROKER"), e.FillChallenged)[0].on_review
    floor.now += MILLISECOND
    assert refused(challenge, floor, 1, "BROKER") == "too_late"
    for approvers in ([], ["OFF2", "OFF2"], ["OFF1", "OFF2"]):
        assert refused(rule, floor, 2, theoretical="0.80", by="OFF2", approved_by=approvers) == "needs_two_officials"
    assert prices(rule(floor, 2, theoretical="0.80", **REVIEWED)) == [(2, "1.00", "0.80")]
    assert refused(challenge, floor, 2, "CHAIR") == "ruling_final"
    challenge(floor, 1, "CHAIR")
    assert prices(rule(floor, 1, theoretical="0.60", price="0.50", **REVIEWED)) == [(1, "1.00", "0.50")]
    history = floor.engine.ledger.floor.history
    assert [(history.fill(id).fill.price, history.fill(id).fill.former_price) for id in (1, 2)] == [
        (Decimal("0.50"), None),
        (Decimal("0.80"), Decimal("0.50")),
    ]


def test_a_bust_is_final_and_only_open_challenges_are_listed_at_the_close(floor):
    floor.orders(2, 20)
    challenge(floor, 1, "COM", also=[2, 3, 4])
    rule(floor, 1, "bust", theoretical="1.00")
    floor.do("bust_fill", id=2, reason="Entered twice", by="COM")
    assert refused(challenge, floor, 1, "COM") == "already_busted"
    assert refused(rule, floor, 2, "stand") == "not_challenged"
    assert [each.facts for each in only(floor.do("close_day"), e.Notice)] == [{"fills": "3, 4"}]
    floor.open(TOMORROW)
    assert only(rule(floor, 3, "stand"), e.ChallengeRuled)


def test_one_challenge_takes_all_its_fills_or_none_and_the_official_can_add_those_left_out(floor):
    floor.order(20, by="BROKER")
    (gain,) = (each.id for each in only(floor.order(20, side="sell", by="BROKER"), e.Fill) if each.member == "B")
    assert refused(challenge, floor, 2, also=[1]) == "not_permitted"
    challenge(floor, 2)
    events = rule(floor, 2, theoretical="1.00", also=[gain])
    assert prices(events) == [(2, "0.50", "1.00"), (gain, "0.40", "1.00")]
    assert [(each.id, each.by) for each in only(events, e.FillChallenged)] == [(gain, "OFF1")]


def test_a_tickets_trade_takes_the_new_price_and_a_dispute_does_not_undo_it(floor):
    events = ticket(floor, series=series(), side="buy", price="0.50")
    history, trades = floor.engine.ledger.floor.history, [each.id for each in only(events, e.TradeRecorded)]
    challenge(floor, 1, "BROKER", also=[2])
    rule(floor, 1, theoretical="1.00")
    assert [str(history.trade(id).trade.price) for id in trades] == ["1.00", "0.50"]
    floor.do("dispute_ticket", id="K", reason="I was first", by="C")
    ruling = {"id": "K", "reason": "So it was", "responses": [{"member": "C", "contracts": 10}], "by": "OBO"}
    assert "different prices" in floor.refusal("rule_on_dispute", **ruling).message
    rule(floor, 2, theoretical="1.00")
    events = floor.do("rule_on_dispute", **ruling)
    assert [str(each.price) for each in only(events, (e.Fill, e.TradeRecorded))] == ["1.00", "1.00"]


def test_a_leg_is_adjusted_alone_but_busted_with_its_share(floor):
    put = series().replace("7C", "7P")
    legs = [{"series": series(), "side": "buy", "price": "0.50"}, {"series": put, "side": "sell", "price": "2.00"}]
    events = ticket(floor, legs=legs)
    fills = {(each.member, each.series): each.id for each in only(events, e.Fill)}
    assert refused(challenge, floor, fills["B", series()], also=[fills["B", put]]) == "bad_field"
    challenge(floor, fills["B", series()], "BROKER", also=[fills["A", series()]])
    (adjusted,) = only(rule(floor, fills["A", series()], theoretical="1.00"), e.FillAdjusted)
    assert adjusted.trade is None
    events = rule(floor, fills["B", series()], "bust", theoretical="1.00")
    assert [each.fill.id for each in only(events, e.FillBusted)] == [fills["B", series()], fills["B", put]]
    assert [each.member for each in only(events, e.TradeVoided)] == ["B"]
