"""One firm tries to beat each principle, beyond the worked examples that tests/rules runs."""

from contextlib import nullcontext, suppress
from datetime import timedelta
from random import Random

import pytest

from terminal.floor import events as e
from terminal.floor.refusal import Refusal
from terminal.floor.scope import Scope
from tests.support.floors import HISTORY, MEMBERS, TODAY, SampleFloor, only, series, totals
from tests.support.refusals import refused

# One firm has a member in every role.
FIRM = {"S": "specialist", "A": "market_maker", "A_BROKER": "floor_broker", "A_OBO": "book_official"}
FIRM |= {"A_OFF": "floor_official", "A_CHAIR": "committee_chair"}


def guarded():
    floor = SampleFloor(members={id: role for id, role in MEMBERS.items() if id not in FIRM})
    for id, role in FIRM.items():
        floor.do("add_member", id=id, firm="Alpha Trading" if id == "S" else "alphatrading", role=role)
    floor.list_class("model", cap_percent=None)
    floor.trades("B", [50])
    floor.open()
    return floor


@pytest.fixture
def floor():
    with guarded() as sample:
        yield sample


def projected(floor):
    return {each.holder: each.ratio for each in floor.do("show_units", "XYZ", period="next")[0].holders if each.ratio}


def trade(floor, by, **fields):
    return floor.do("trade", "XYZ", **{"id": floor.new_id(), "member": "A", "contracts": 50, **fields}, by=by)[-1]


def ticket(floor, by, **fields):
    terms = {"contracts": 60, "rule": "parity", "price": "1.20", "responses": [{"member": "A", "contracts": 60}]}
    return floor.do("crowd_order", "XYZ", **{"id": floor.new_id(), **terms, **fields}, by=by)


def test_trades_dated_on_a_sunday_are_refused(floor):
    fields = {"id": "T", "member": "A", "contracts": 50, "date": "2026-03-15", "by": "A"}
    assert refused(floor, "trade", "XYZ", **fields) == "not_a_trading_day"


@pytest.mark.parametrize("by", FIRM)
def test_nobody_of_the_members_own_firm_is_a_witness_however_it_is_spelled(floor, by):
    recorded = trade(floor, by)
    assert (recorded.pending, recorded.counts, projected(floor)) == (True, False, {"FB": 100})
    assert refused(floor, "confirm_trade", id=recorded.id, by=by) == "not_permitted"


@pytest.mark.parametrize("by", [None, "BROKER", "OBO", "OFF1", "COM"])
def test_a_witness_of_another_firm_makes_it_count_at_once(floor, by):
    assert (trade(floor, by).pending, projected(floor)) == (False, {"FB": 50, "Alpha Trading": 50})


def test_an_old_trade_moved_into_the_review_is_held(floor):
    trade(floor, "BROKER", id="OLD", date="2025-01-15")
    moved = {"id": "NEW", "replaces": "OLD", "member": "A", "contracts": 50, "date": HISTORY, "reason": "Typo"}
    assert floor.do("correct_trade", "XYZ", **moved, by="A")[-1].pending
    assert projected(floor) == {"FB": 100}


def test_a_specialist_cannot_void_or_correct_a_rivals_trade(floor):
    trade(floor, "BROKER", id="T", member="B")
    assert refused(floor, "void_trade", id="T", reason="No", by="S") == "not_permitted"
    smaller = {"id": "U", "replaces": "T", "member": "B", "contracts": 1, "reason": "No"}
    assert refused(floor, "correct_trade", "XYZ", **smaller, by="S") == "not_permitted"
    assert only(floor.do("void_trade", id="T", reason="Duplicate", by="OBO"), e.TradeVoided)


def test_a_trade_is_confirmed_or_rejected_once(floor):
    first, second = trade(floor, "A").id, trade(floor, "A", broker="BROKER").id
    floor.do("confirm_trade", id=first, by="BROKER")
    assert refused(floor, "reject_trade", id=first, reason="No", by="BROKER") == "not_pending"
    assert only(floor.do("close_day"), e.Notice)[0].facts == {"trades": "1"}
    floor.do("reject_trade", id=second, reason="Never happened", by="BROKER")
    assert refused(floor, "confirm_trade", id=second, by="OBO") == "already_void"
    assert projected(floor) == {"FB": 50, "Alpha Trading": 50}


def test_a_rejected_share_leaves_its_fill_and_only_supervisors_are_told(floor):
    (share,) = only(ticket(floor, "A", series=series(), side="buy"), e.TradeRecorded)
    rejected, notice = floor.do("reject_trade", id=share.id, reason="No such order", by="BROKER")
    assert (type(rejected), notice.code) == (e.TradeRejected, "share_rejected")
    assert notice.as_seen(Scope(firm="FB"), floor.state.members) is None


def test_the_switch_is_accepted_only_as_on(floor):
    assert refused(floor, "set_floor", safeguards=False, approved_by=["OFF1", "OFF2"], by="OFF1") == "bad_field"
    assert floor.do("set_floor", safeguards=True)[0].changed == ()


def test_a_ticket_that_does_not_say_what_it_traded_only_records_trades(floor):
    events = ticket(floor, "A", price=None)
    assert (only(events, e.Fill), only(events, e.TradeRecorded)[0].pending) == ([], True)


def test_a_share_goes_only_to_a_trader_and_at_whole_cents(floor):
    with pytest.raises(Refusal, match="Name a market maker or specialist"):
        ticket(floor, "S", responses=[{"member": "A_BROKER", "contracts": 60}])
    with pytest.raises(Refusal, match="off the tick"):
        ticket(floor, "S", series=series(), side="buy", price="1.1999")


def test_a_class_with_no_ticks_trades_in_cents_and_rounds_another_markets_price_for_the_order(floor):
    floor.do("change_class", "XYZ", ticks=None, step_up="0.05", by="CHAIR")
    assert refused(floor, "feed_quotes", quotes=[[series(), "1.005", "1.20"]]) == "off_tick"
    floor.do("quote", series=series(), market="CBOE", bid="1.011", ask="1.159")
    assert [str(floor.order(1, side=side)[-1].price) for side in ("buy", "sell")] == ["1.15", "1.02"]


def test_each_side_of_a_fill_has_someone_who_answers_for_it(floor):
    floor.order(4, side="sell", limit="1.15", source="FEED")
    met, *turns = only(floor.order(10, by="BROKER"), e.Fill)
    assert (met.order_by, met.against_source, {each.order_by for each in turns}) == ("BROKER", "FEED", {"BROKER"})
    assert turns[0].as_seen(Scope(firm=turns[0].firm), floor.state.members).order_by is None
    between = {"kind": "market_maker", "series": series(), "side": "buy", "price": "1.10"}
    (fill,) = only(ticket(floor, "B", **between), e.Fill)
    assert (fill.order_member, fill.order_firm, fill.member) == ("B", "FB", "A")


def test_a_feed_speaks_only_for_what_it_sent(floor):
    floor.order(5, id="O", limit="1.10", source="ONE")
    assert refused(floor, "replace_order", id="O", limit="1.20", source="TWO") == "not_permitted"
    assert refused(floor, "cancel_order", id="O", reason="Mine", source="TWO") == "not_permitted"
    assert floor.do("cancel_order", id="O", reason="Mine", source="ONE")[0].source == "ONE"


def test_a_specialist_cancels_anothers_order_only_while_it_needs_a_person(floor):
    floor.order(60, id="O", limit="1.10", by="BROKER")
    assert refused(floor, "cancel_order", id="O", reason="Go", by="S") == "not_permitted"
    floor.do("quote", series=series(), bid="1.00", ask="1.10")
    assert floor.do("cancel_order", id="O", reason="Nobody wants it", by="S")


def own_offer(floor, price, id="K", side="sell", member="A"):
    terms = {"series": series(), "side": side, "price": price, "contracts": 50, "account": "market_maker"}
    return floor.do("book", id=id, **terms, member=member, by=member)


def test_the_book_is_no_way_to_keep_a_held_order_from_the_wheel(floor):
    floor.do("quote", series=series(), bid=None, ask=None, by="S")
    floor.order(10, id="O", limit="1.20")
    sale = {"series": series(), "side": "sell", "contracts": 10, "responses": [], "kind": "market_maker"}
    with pytest.raises(Refusal, match="belongs to the wheel"):
        ticket(floor, "A", **sale)
    floor.order(10, id="OWN", side="sell", limit="1.20", account="broker_dealer", by="A_BROKER")
    assert [refused(floor, "execute_order", id=id, by="S") for id in ("O", "OWN")] == ["wheel_order"] * 2


def test_a_customers_ticket_meets_a_held_order_unless_a_firm_with_a_seat_calls_it_one(floor):
    floor.do("quote", series=series(), bid=None, ask=None, by="S")
    floor.order(10, id="O", limit="1.20")
    sale = {"series": series(), "side": "sell"}
    for by, kind in (("A_BROKER", "agency"), ("BROKER", "market_maker")):
        with pytest.raises(Refusal, match="belongs to the wheel"):
            ticket(floor, by, kind=kind, **sale)
    assert totals(ticket(floor, "BROKER", **sale), "to", e.Share) == {"book": 10, "A": 50}


def test_a_timed_disengagement_gives_no_order_to_a_person_once_its_time_is_over(floor):
    floor.do("change_class", "XYZ", disengage_size=10, by="CHAIR")
    floor.order(10)
    floor.order(50, id="O")
    own_offer(floor, "1.20")
    floor.now += timedelta(seconds=29)
    assert totals(ticket(floor, "S", order="O", contracts=5)) == {"A": 5}
    floor.now += timedelta(seconds=1)
    with pytest.raises(Refusal, match="belongs to the wheel"):
        ticket(floor, "S", order="O", contracts=5)
    assert refused(floor, "execute_order", id="O", by="S") == "wheel_order"


def test_a_booking_whose_time_has_run_out_stops_no_leg(floor):
    offer = {"series": series(), "side": "sell", "price": "1.10", "contracts": 5, "account": "customer"}
    floor.do("book", id="K", good_till=f"{TODAY}T10:00:05", **offer)
    package = {"legs": [{"series": series(), "side": "buy", "price": "1.15"}], "price": None}
    with pytest.raises(Refusal, match="the book's offer"):
        ticket(floor, "BROKER", **package)
    floor.now += timedelta(seconds=5)
    assert totals(ticket(floor, "BROKER", **package)) == {"A": 60}


@pytest.mark.parametrize(
    ("terms", "counts"), [({}, False), ({"price": "1.19"}, True), ({"approved_by": ["OFF1"], "reason": "Slow"}, True)]
)
def test_a_wheel_order_filled_while_auto_x_is_off_earns_only_by_a_better_price_or_approval(floor, terms, counts):
    floor.do("disengage", "XYZ", reason="Mine", by="S")
    floor.order(50, id="O")
    (share,) = only(ticket(floor, "S", order="O", contracts=50, kind="market_maker", **terms), e.TradeRecorded)
    assert (share.kind, share.counts, share.pending) == ("agency", counts, False)


def test_an_official_does_not_approve_their_own_firms_ticket(floor):
    floor.do("quote", series=series(), bid=None, ask=None, by="S")
    floor.order(60, id="O")
    with pytest.raises(Refusal, match="Nobody has a price"):
        ticket(floor, "S", order="O", price="9.00")
    with pytest.raises(Refusal, match="own firm is on this ticket"):
        ticket(floor, "S", order="O", price="9.00", approved_by=["A_OFF"], reason="Fine")


@pytest.mark.parametrize("size", [30, 40])
def test_a_part_fill_does_not_put_the_rest_on_the_wheel_but_a_smaller_size_does(floor, size):
    floor.order(100, id="O", limit="1.20", by="BROKER")
    assert not only(ticket(floor, "S", order="O"), e.OrderWoke)
    assert not only(floor.do("replace_order", id="O", limit="1.25", by="BROKER"), e.OrderWoke)
    assert only(floor.do("replace_order", id="O", contracts=size, by="BROKER"), e.OrderWoke)[0].contracts == size


@pytest.mark.parametrize("terms", [{"series": series(), "side": "sell"}, {"order": "O", "snapshot": "AFTER"}])
def test_a_lost_price_holds_its_order_against_any_ticket(floor, terms):
    floor.do("feed_quotes", quotes=[[series(), "1.00", "1.05"]], market="CBOE", source="FEED")
    floor.order(60, id="O", limit="1.15")
    floor.do("withdraw_quotes", source="FEED")
    floor.do("take_snapshot", id="AFTER", series=series(), by="S")
    with pytest.raises(Refusal, match=r"above CBOE's offer of 1\.05"):
        ticket(floor, "S", price="1.15", **terms)
    assert only(ticket(floor, "S", price="1.15", approved_by=["OFF1"], reason="CBOE is down", **terms), e.Fill)


def test_a_booking_that_has_expired_gives_the_specialist_no_order_to_cancel(floor):
    floor.do("change_class", "XYZ", book_match=False, by="CHAIR")
    floor.order(5, id="O", side="sell", limit="1.10", source="FEED")
    terms = {"series": series(), "side": "buy", "price": "1.15", "contracts": 5, "account": "customer", "by": "S"}
    floor.do("book", id="B", good_till=(floor.now + timedelta(seconds=5)).isoformat(), **terms)
    floor.now += timedelta(seconds=6)
    with pytest.raises(Refusal, match="may not do this"):
        floor.do("cancel_order", id="O", reason="Mine", by="S")


def test_a_snapshot_allows_nothing_where_it_had_no_price_or_after_a_halt(floor):
    floor.do("take_snapshot", id="BEFORE", series=series(), by="S")
    floor.do("halt", "XYZ", reason="News", by="OBO")
    floor.do("resume", "XYZ", reason="Out", by="OBO")
    floor.now += timedelta(seconds=1)
    floor.do("take_snapshot", id="EMPTY", series=series(), by="S")
    floor.do("quote", series=series(), market="CBOE", bid="0.40", ask="0.50")
    for snapshot in ("BEFORE", "EMPTY"):
        with pytest.raises(Refusal, match="above CBOE's offer"):
            ticket(floor, "S", series=series(), side="buy", snapshot=snapshot)


def test_a_market_order_does_not_meet_the_book_in_a_wide_market(floor):
    floor.do("quote", series=series(), bid="0.05", ask="20.00", by="S")
    floor.do("quote", series=series(), market="CBOE", bid="0.05", ask="19.00")
    own_offer(floor, "18.00")
    assert not only(floor.order(5), e.Fill)


def test_a_wide_market_is_not_taken_by_hand_a_cent_inside_it(floor):
    floor.do("quote", series=series(), bid="0.05", ask="20.00", by="S")
    floor.order(50, id="O")
    own_offer(floor, "19.99")
    assert refused(floor, "execute_order", id="O", by="S") == "price_protection"
    with pytest.raises(Refusal, match="too wide"):
        ticket(floor, "S", order="O", contracts=50, price="5.06")
    assert totals(ticket(floor, "S", order="O", contracts=50, price="5.05")) == {"A": 50}


def test_the_book_matches_no_order_past_a_larger_one_that_is_ahead(floor):
    floor.order(60, id="LARGE", limit="1.18")
    own_offer(floor, "1.15")
    assert not only(floor.order(5, id="SMALL", limit="1.15"), e.Fill)
    assert [each.order for each in only(floor.do("cancel_order", id="LARGE", reason="Gone"), e.OrderWoke)] == ["SMALL"]


@pytest.mark.parametrize(("ratio", "is_allowed"), [(3, True), (4, False)])
def test_only_a_true_spread_may_have_a_leg_at_a_customers_price(floor, ratio, is_allowed):
    floor.order(5, limit="1.10")
    other = {"series": "XYZ271217C00090000", "side": "sell", "price": "0.05"}
    legs = [{"series": series(), "side": "buy", "price": "1.10", "ratio": ratio}, other]
    with nullcontext() if is_allowed else pytest.raises(Refusal, match="beyond 3 to 1"):
        assert only(ticket(floor, "BROKER", legs=legs, price=None), e.Fill)


def test_a_firms_quote_withdraws_its_colleagues_and_trades_with_a_rivals(floor):
    floor.list_class("size_pro_rata", on="ISE")
    terms = {"series": series("ISE"), "price": "1.20", "contracts": 10, "account": "market_maker"}
    for member in "SB":
        floor.do("book", id=member, side="sell", member=member, **terms)
    events = floor.do("book", id="A", side="buy", member="A", **terms)
    assert [(each.id, each.cause) for each in only(events, e.Unbooked)] == [("S", "self_trade")]
    assert totals(events) == {"B": 10}


def test_a_facilitation_order_is_no_small_order(floor):
    floor.list_class("size_pro_rata", on="ISE")
    for member in "SB":
        terms = {"series": series("ISE"), "price": "1.20", "contracts": 10, "account": "market_maker"}
        floor.do("book", id=member, side="sell", member=member, **terms)
    assert totals(floor.order(5, "ISE", facilitation=True)) == {"S": 3, "B": 2}


def test_what_a_seat_enters_for_an_absent_rival_awaits_that_rival(floor):
    floor.do("close_day")
    floor.open("2026-03-17", signed_on=["C"])
    floor.do("close_day")
    floor.open("2026-03-18")
    assert trade(floor, "A_BROKER", member="B", date=TODAY).counts
    absent = trade(floor, "A_BROKER", member="B", date="2026-03-17")
    assert absent.awaits == "own_firm"
    for by in ("S", "A_OFF", "BROKER"):
        assert refused(floor, "confirm_trade", id=absent.id, by=by) == "not_permitted"
    assert floor.do("confirm_trade", id=absent.id, by="B")


def test_a_huge_trade_awaits_an_official_unless_its_order_came_from_outside(floor):
    huge = trade(floor, "BROKER", contracts=1000)
    assert refused(floor, "confirm_trade", id=huge.id, by="BROKER") == "not_permitted"
    assert floor.do("confirm_trade", id=huge.id, by="OBO")
    floor.do("add_member", id="B_BROKER", firm="FB", role="floor_broker")
    whole = {"contracts": 1000, "responses": [{"member": "A", "contracts": 1000}]}
    for sender, awaits in ((None, None), ("BROKER", None), ("B_BROKER", "official")):
        floor.order(1000, id=f"O{sender}", by=sender)
        assert only(ticket(floor, "S", order=f"O{sender}", **whole), e.TradeRecorded)[0].awaits == awaits


def test_supervisors_whom_one_person_let_in_count_as_one_until_the_next_open(floor):
    def compel(*approvers):
        return floor.do("compel_sign_on", "XYZ", reason="Volume", approved_by=approvers, by="OFF1")

    for member in ("A_OFF", "OFF1", "OFF2"):
        assert not only(floor.do("set_passphrase", member=member, passphrase="long enough", by="A_OFF"), e.Notice)
    assert compel("A_OFF", "OFF1")
    for member in ("OFF1", "OFF2"):
        assert only(floor.do("set_passphrase", member=member, passphrase="now it is mine", by="A_OFF"), e.Notice)
    floor.do("set_passphrase", member="OFF1", passphrase="changed as them", by="OFF1")
    for approvers in (("A_OFF", "OFF1"), ("OFF1", "OFF2")):
        with pytest.raises(Refusal, match="count as one"):
            compel(*approvers)
    floor.do("close_day")
    floor.open("2026-03-17")
    assert compel("OFF1", "OFF2")


def test_an_order_from_a_members_own_logon_is_no_witness(floor):
    floor.do("allow_fix", comp_id="OWN", password="a long secret", member="A")
    floor.order(60, id="O", source="OWN")
    assert only(ticket(floor, "S", order="O"), e.TradeRecorded)[0].pending


def test_a_refused_price_says_which_quote_it_is_through(floor):
    floor.do("quote", series=series(), market="CBOE", bid="1.05", ask="1.15")
    floor.order(5, limit="1.10")
    for price, words in {
        "1.20": "above CBOE's offer of 1.15",
        "1.00": "below CBOE's bid",
        "1.05": "customer's",
    }.items():
        with pytest.raises(Refusal, match=words):
            ticket(floor, "BROKER", series=series(), side="buy", price=price)
    through = {"series": series(), "side": "buy", "reason": "CBOE is not answering"}
    with pytest.raises(Refusal, match="Name a floor official"):
        ticket(floor, "BROKER", **through, approved_by=["CHAIR"])
    (approval,) = only(ticket(floor, "BROKER", **through, approved_by=["OFF1"]), e.TradeThroughApproved)
    assert approval.through == "price 1.20 is above CBOE's offer of 1.15"


def test_with_passphrases_a_member_gives_neither_seed_nor_time(floor):
    floor.do("set_passphrase", member="CHAIR", passphrase="long enough")
    assert refused(floor, "sign_off", "XYZ", member="A", by="A", at=f"{TODAY}T15:59:00") == "not_permitted"
    floor.do("close_day")
    floor.now = floor.now.replace(day=17)
    assert refused(floor, "open_day", date="2026-03-17", seed=5, by="S") == "not_permitted"
    assert floor.do("open_day", date="2026-03-17", by="S")[0].seed_given is False


def test_a_specialist_with_no_class_neither_closes_the_day_nor_opens_one_in_2062(floor):
    floor.do("add_member", id="S2", firm="F2", role="specialist")
    assert refused(floor, "close_day", by="S2") == "not_permitted"
    floor.do("close_day", by="OBO")
    assert refused(floor, "open_day", date="2062-03-16", at="2062-03-16T09:00:00", by="S2") == "future_date"
    ahead = {"id": "T", "member": "A", "contracts": 5, "date": "2026-03-17", "at": "2026-03-17T10:00:00"}
    assert refused(floor, "trade", "XYZ", **ahead, by="BROKER") == "future_date"


def test_a_specialist_cannot_keep_a_supervisor_from_disengaging_for_good(floor):
    floor.do("disengage", "XYZ", reason="First", by="S")
    floor.do("disengage", "XYZ", reason="News", by="OFF1")
    assert refused(floor, "reengage", "XYZ", reason="Mine", by="S") == "not_permitted"


def test_an_unassigned_member_cannot_quote_again(floor):
    floor.do("unassign_member", "XYZ", member="B", by="CHAIR")
    quote = {"series": series(), "side": "sell", "price": "1.15", "contracts": 5, "account": "market_maker"}
    assert refused(floor, "book", id="K", **quote, member="B", by="B") == "not_assigned"


def attempt(random, floor, trades, tickets):
    """A command that the firm might try. Everyone in it is one of theirs, but for whom they name."""
    member, id, why = random.choice(["A", "A", "S", "B"]), floor.new_id(), {"reason": "Because"}
    answer = {"responses": [{"member": member, "contracts": 60}]}
    split = {"id": id, "class": "XYZ", "contracts": random.choice([5, 60]), "rule": "parity", **answer}
    sized = {"id": id, "class": "XYZ", "member": member, "contracts": 9, "date": random.choice([TODAY, HISTORY])}
    order, approvers = random.choice(["", *floor.state.manual_queue]), random.sample(list(FIRM), 2)
    return random.choice(
        [
            ("trade", sized),
            ("correct_trade", {**sized, **why, "replaces": random.choice(trades)}),
            ("confirm_trade", {"id": random.choice(trades)}),
            ("crowd_order", {**split, "series": series(), "side": "buy", "price": "1.10"}),
            ("crowd_order", {**split, "legs": [{"series": series(), "side": "buy", "price": "1.10"}]}),
            ("crowd_order", {**split, "order": order, "price": "1.10"}),
            ("crowd_order", {**split, "order": order, "price": "1.10", **why, "approved_by": ["A_OFF"]}),
            ("order", {"id": id, "series": series(), "side": "buy", "contracts": 60, "limit": "1.10"}),
            ("replace_order", {"id": order, "contracts": 90}),
            ("dispute_ticket", {"id": random.choice(tickets), **why}),
            ("rule_on_dispute", {"id": random.choice(tickets), **why, **answer, "approved_by": approvers}),
            ("change_member", {"member": random.choice([*FIRM, "B"]), "firm": random.choice(["FB", "ALPHA TRADING"])}),
            ("change_member", {"member": random.choice(list(FIRM)), "role": "floor_broker"}),
            ("sign_off", {"class": "XYZ", "member": member}),
        ]
    )


@pytest.mark.parametrize("seed", range(6))
def test_one_firm_alone_gains_no_trade_that_counts_but_by_filling_anothers_order(seed):
    random, trades, tickets, held, earned = Random(seed), ["none"], ["none"], 0, 0
    with guarded() as floor:
        floor.order(120, id="THEIRS", limit="1.10")
        for _ in range(600):
            name, fields = attempt(random, floor, trades, tickets)
            with suppress(Refusal):
                events = floor.do(name, **fields, by=random.choice(list(FIRM)))
                trades += [each.id for each in only(events, e.TradeRecorded)]
                tickets += [each.id for each in only(events, e.CrowdTicket)]
                for each in only(events, e.TradeRecorded | e.TradeConfirmed):
                    if each.firm == "Alpha Trading" and getattr(each, "counts", True):
                        assert fields.get("order") == "THEIRS"
                        earned += each.contracts
                    held += getattr(each, "pending", False)
    assert held > 20
    assert earned <= 120
