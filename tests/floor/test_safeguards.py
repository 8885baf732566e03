"""Each way in which a member gave themselves units in release 1.0, tried again with safeguards on."""

from contextlib import suppress
from random import Random

import pytest

from terminal.floor import events as e
from terminal.floor.refusal import Refusal
from tests.support.floors import HISTORY, MEMBERS, TODAY, SampleFloor, only, series
from tests.support.refusals import refused

# One firm has a member in every role.
FIRM = {"S": "specialist", "A": "market_maker", "A_BROKER": "floor_broker", "A_OBO": "book_official"}
FIRM |= {"A_OFF": "floor_official", "A_CHAIR": "committee_chair"}


def guarded():
    floor = SampleFloor(members={id: role for id, role in MEMBERS.items() if id not in FIRM})
    for id, role in FIRM.items():
        floor.do("add_member", id=id, firm="Alpha Trading" if id == "S" else "alphatrading", role=role)
    floor.do("set_floor", safeguards=True)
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


def test_a_rejected_share_takes_its_fill_with_it(floor):
    (share,) = only(ticket(floor, "A", series=series(), side="buy"), e.TradeRecorded)
    events = floor.do("reject_trade", id=share.id, reason="No such order", by="BROKER")
    assert [bust.fill.id for bust in only(events, e.FillBusted)] == [1]
    assert len(only(events, e.TradeVoided)) == 1


def test_a_ticket_must_say_what_it_traded(floor):
    for left_out, given in (("series", {"side": "buy"}), ("side", {"series": series()})):
        with pytest.raises(Refusal, match=f"`{left_out}` is missing"):
            ticket(floor, "BROKER", **given)


def test_someone_elses_order_made_larger_is_no_witness(floor):
    floor.order(1, id="O", limit="1.10")
    floor.do("replace_order", id="O", contracts=60, by="S")
    assert only(ticket(floor, "S", order="O", price="1.10"), e.TradeRecorded)[0].pending


def test_an_order_from_a_members_own_logon_is_no_witness(floor):
    floor.do("allow_fix", comp_id="OWN", password="secret", member="A")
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
