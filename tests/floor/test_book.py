"""Resting orders, beyond the worked examples that tests/rules runs."""

from decimal import Decimal

import pytest

from terminal.floor import events as e
from terminal.views import queries as q
from tests.support.floors import TODAY, TOMORROW, only, series, totals
from tests.support.refusals import refused


def opened(floor, method="classic", **settings):
    floor.list_class(method, **{"book_match": False, **settings})
    floor.open(signed_on="A")
    return floor


def book(floor, id, contracts, price, side="sell", member=None, **fields):
    entry = {"series": series(), "side": side, "price": price, "contracts": contracts, "member": member}
    return floor.do("book", id=id, account="market_maker" if member else "customer", **entry, **fields)


def quote(floor, bid, ask, **fields):
    return floor.do("quote", series=series(), bid=bid, ask=ask, **fields)


def woken(events):
    return [event.order for event in only(events, e.OrderWoke)]


def reasons(events):
    return [event.reason for event in only(events, e.Manual)]


def prices(events):
    return [str(fill.price) for fill in only(events, e.Fill)]


def exclusion(floor):
    terms = {"grounds": "notice", "reason": "Stale", "requested_by": "S", "approved_by": ["CHAIR"], "by": "CHAIR"}
    return floor.do("exclude_quotes", id="X", market="CBOE", **terms)


HOLDS = {
    "a better market moves away": (
        lambda floor: quote(floor, "1.00", "1.10", market="CBOE"),
        lambda floor: quote(floor, "1.00", "1.25", market="CBOE"),
    ),
    "a better market is excluded": (lambda floor: quote(floor, "1.00", "1.10", market="CBOE"), exclusion),
    "our quote becomes firm": (
        lambda floor: quote(floor, "1.00", "1.20", firm=False),
        lambda floor: quote(floor, "1.00", "1.20"),
    ),
    "the specialist signs on again": (
        lambda floor: floor.do("sign_off", "XYZ", member="S", reason="Ill"),
        lambda floor: floor.do("sign_on", "XYZ", member="S"),
    ),
    "a booking is taken out": (lambda floor: book(floor, "K", 5, "1.20"), lambda floor: floor.do("unbook", id="K")),
    "a resting order is cancelled": (
        lambda floor: floor.order(5, id="R", side="sell", limit="1.15"),
        lambda floor: floor.do("cancel_order", id="R", reason="Withdrawn"),
    ),
    "a quoting member is unassigned": (
        lambda floor: book(floor, "K", 5, "1.15", member="B"),
        lambda floor: floor.do("unassign_member", "XYZ", member="B", by="CHAIR"),
    ),
    "the guarantee is raised": (
        lambda floor: floor.do("change_class", "XYZ", guarantee=5, by="CHAIR"),
        lambda floor: floor.do("change_class", "XYZ", guarantee=10, by="CHAIR"),
    ),
    "a step-up is set": (
        lambda floor: quote(floor, "1.00", "1.15", market="CBOE"),
        lambda floor: floor.do("change_class", "XYZ", step_up="0.05", by="CHAIR"),
    ),
}


@pytest.mark.parametrize("change", HOLDS)
def test_an_order_wakes_at_each_change_that_lets_it(floor, change):
    hold, release = HOLDS[change]
    hold(opened(floor))
    assert reasons(floor.order(10, id="O", limit="1.20"))
    assert totals(release(floor), "order") == {"O": 10}
    assert "O" not in floor.state.manual_queue


def test_another_markets_quote_wakes_an_order_by_bringing_a_step_up_within_its_limit(floor):
    opened(floor, step_up="0.05").order(5, id="O", limit="1.15")
    assert prices(quote(floor, "1.00", "1.15", market="CBOE")) == ["1.15"]


def test_a_woken_order_moves_the_wheel_as_an_arriving_one_does(floor):
    opened(floor).order(10, id="O", limit="1.10")
    assert totals(quote(floor, "1.00", "1.10")) == {"S": 10}
    assert totals(floor.order(10)) == {"A": 10}


def test_a_customers_booking_wakes_under_its_own_id_and_nobody_elses_order_does(floor):
    opened(floor).order(5, id="SAME", limit="1.10", account="broker_dealer")
    book(floor, "SAME", 7, "1.10", side="buy")
    book(floor, "QUOTE", 9, "1.10", side="buy", member="B")
    (fill,) = only(quote(floor, "1.00", "1.10"), e.Fill)
    assert (fill.order, fill.origin, fill.contracts) == ("SAME", "booking", 7)
    assert floor.state.manual_queue["SAME"].contracts == 5


def test_series_that_wake_together_go_by_time(floor):
    opened(floor).do("disengage", "XYZ", reason="Fast", by="S")
    for strike in (60, 40, 50):
        name = f"XYZ271217C000{strike}000"
        floor.do("quote", series=name, bid="1.00", ask="1.20")
        floor.order(1, id=str(strike), series=name, limit="1.20")
    assert woken(floor.do("reengage", "XYZ", reason="Calm", by="S")) == ["60", "40", "50"]


@pytest.mark.parametrize(
    ("order", "reason"), [({"contracts": 60}, "over_guarantee"), ({"account": "broker_dealer"}, "not_customer")]
)
def test_book_match_takes_only_what_the_wheel_could(floor, order, reason):
    opened(floor, book_match=True).order(5, limit="1.10")
    events = floor.order(**{"contracts": 5, **order}, side="sell", limit="1.00")
    assert (reasons(events), prices(events)) == ([reason], [])


def test_a_match_jumps_no_queue(floor):
    opened(floor, book_match=True).order(5, id="FIRST", limit="1.15")
    floor.order(60, id="LARGE", side="sell", limit="1.10")
    assert reasons(floor.order(5, limit="1.15")) == ["not_marketable"]
    assert totals(floor.order(5, limit="1.16"), "against") == {"LARGE": 5}


def test_book_match_leaves_a_quote_that_merely_matches_ours(floor):
    book(opened(floor, book_match=True), "QUOTE", 100, "1.20", member="B")
    book(floor, "PUBLIC", 3, "1.20")
    assert totals(floor.order(10)) == {None: 3, "S": 7}


def test_orders_that_crossed_in_a_halt_match_at_the_earlier_ones_price(floor):
    opened(floor, book_match=True).do("halt", "XYZ", reason="News", by="OBO")
    floor.order(5, id="EARLY", limit="1.15")
    floor.order(5, id="LATE", side="sell", limit="1.05")
    assert refused(floor, "execute_order", id="LATE") == "halted"
    quote(floor, "1.00", "1.20")
    (fill,) = only(floor.do("resume", "XYZ", reason="Out", by="OBO"), e.Fill)
    assert (fill.order, fill.against, fill.against_order, fill.price) == ("LATE", "EARLY", True, Decimal("1.15"))


def test_under_size_pro_rata_the_resting_side_is_kept_from_a_worse_price_too(floor):
    book(opened(floor, "size_pro_rata"), "K", 10, "1.00", member="A")
    quote(floor, "1.05", "1.30", market="CBOE")
    assert reasons(floor.order(5, id="O", limit="1.04")) == ["away_better"]
    assert "a better price in another market" in floor.refusal("execute_order", id="O").message
    assert prices(floor.order(5, limit="1.10")) == ["1.05"]
    assert prices(quote(floor, "1.00", "1.30", market="CBOE")) == ["1.00"]


def test_a_members_quotes_are_one_entry_with_the_time_of_the_first(floor):
    opened(floor, "size_pro_rata")
    for id, contracts, member in (("B1", 1, "B"), ("A1", 10, "A"), ("B2", 9, "B")):
        book(floor, id, contracts, "1.20", member=member)
    assert totals(floor.order(7), "against") == {"B1": 1, "B2": 3, "A1": 3}


def test_a_deep_level_splits_as_if_every_entry_were_listed(floor):
    opened(floor, "size_pro_rata")
    for number in range(40):
        floor.order(number + 1, id=f"R{number}", side="sell", limit="1.20", account="broker_dealer")
    book(floor, "OWN", 820, "1.20", member="S")
    assert totals(floor.order(7), "against") == {"OWN": 4, "R39": 1, "R38": 1, "R37": 1}


def test_a_large_order_made_small_is_no_small_order(floor):
    opened(floor, "size_pro_rata").order(50, id="O", limit="1.10")
    for member in "SA":
        book(floor, member, 50, "1.20", member=member)
    assert totals(floor.do("replace_order", id="O", contracts=5, limit="1.20")) == {"S": 3, "A": 2}


def test_a_market_order_given_a_limit_rests(floor):
    opened(floor).order(60, id="O")
    floor.do("replace_order", id="O", limit="1.10")
    assert reasons(floor.order(5, side="sell")) == ["book_priority"]
    assert refused(floor, "replace_order", id="O", contracts=5, expect_open=59) == "order_changed"
    assert refused(floor, "replace_order", id="O") == "missing_field"


def test_a_carried_order_keeps_its_place_its_id_and_its_day(floor):
    opened(floor, book_match=True).order(5, id="O", limit="1.10", good_till_cancelled=True)
    floor.do("close_day")
    floor.open(TOMORROW)
    assert refused(floor, "order", id="O", series=series(), side="buy", contracts=1) == "duplicate_id"
    floor.order(5, limit="1.10")
    (fill,) = only(floor.order(5, side="sell"), e.Fill)
    assert (fill.against, str(fill.against_day)) == ("O", TODAY)


@pytest.mark.parametrize("expiry", ["260316", "260317"])
def test_an_order_good_till_cancelled_ends_with_its_series(floor, expiry):
    opened(floor).order(5, series=f"XYZ{expiry}C00050000", limit="1.10", good_till_cancelled=True)
    at_the_close, at_the_open = floor.do("close_day"), floor.open("2026-03-18")
    assert [len(only(each, e.OrderCancelled)) for each in (at_the_close, at_the_open)] == (
        [1, 0] if expiry == "260316" else [0, 1]
    )


def test_nothing_trades_with_an_order_whose_time_has_run_out(floor):
    opened(floor).order(5, id="R", side="sell", limit="1.10", good_till=f"{TODAY}T10:05:00")
    floor.order(5, id="O")
    assert refused(floor, "execute_order", id="O", at=f"{TODAY}T10:05:00") == "nothing_booked"
    events = floor.order(5, at=f"{TODAY}T10:05:00")
    assert [(each.order, each.cause) for each in only(events, e.OrderCancelled)] == [("R", "expired")]
    assert (woken(events), prices(events)) == (["O"], ["1.20", "1.20"])


def test_what_does_not_execute_at_once_can_be_cancelled_at_once(floor):
    book(opened(floor, "size_pro_rata"), "K", 6, "1.20", member="A")
    killed = floor.order(10, limit="1.20", immediate_or_cancel=True, all_or_none=True)
    assert (prices(killed), totals(killed, "cause", e.OrderCancelled)) == ([], {"immediate": 10})
    partly = floor.order(10, limit="1.20", immediate_or_cancel=True, min_contracts=6)
    assert (totals(partly), totals(partly, "cause", e.OrderCancelled)) == ({"A": 6}, {"immediate": 4})


def test_a_person_cannot_fill_less_than_an_orders_least_size(floor):
    book(opened(floor, guarantee=5), "K", 6, "1.10")
    floor.order(10, id="O", all_or_none=True)
    assert refused(floor, "execute_order", id="O") == "below_minimum"
    ticket = {"id": "T", "order": "O", "contracts": 10, "rule": "parity", "price": "1.20", "by": "S"}
    assert (
        refused(floor, "crowd_order", "XYZ", **ticket, responses=[{"member": "A", "contracts": 3}]) == "below_minimum"
    )


def test_only_what_needs_a_person_is_in_the_queue_with_its_present_reason(floor):
    opened(floor).order(5, id="RESTS", limit="1.05")
    floor.order(60, id="LARGE", limit="1.10")
    floor.order(5, id="MARKET", side="sell")
    quote(floor, "1.00", "1.10")
    waiting = {each.order.order: each.held_by for each in floor.desk.ask(q.ListQueue()).page.rows}
    assert waiting == {"MARKET": "book_priority", "LARGE": "over_guarantee"}


def test_a_quote_does_not_look_again_at_orders_that_are_over_the_guarantee(floor):
    opened(floor)
    for _ in range(3):
        floor.order(60, limit="1.20")
    level = floor.engine.ledger.floor.book.best_facing(series(), "sell")
    level.customers.values = None  # Looking through them would now fail.
    assert not woken(quote(floor, "1.00", "1.15"))
