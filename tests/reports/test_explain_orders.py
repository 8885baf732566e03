from datetime import date

import pytest

from terminal.floor import events as e
from terminal.floor.refusal import Refusal
from terminal.views.why.fills import explain_fill, explain_order, explain_ticket
from tests.support.answers import ask, rows, words
from tests.support.floors import TOMORROW, only, series


def why(floor, fill):
    return words(ask(floor, explain_fill, fill.id).document)


def book(floor, contracts, member=None, price="1.20"):
    account = "market_maker" if member else "customer"
    entry = {"series": series(), "side": "sell", "price": price, "contracts": contracts, "account": account}
    floor.do("book", id=floor.new_id(), member=member, **entry)


def bids(**sizes):
    return [{"member": member, "contracts": size} for member, size in sizes.items()]


def better_away(floor):
    floor.do("quote", series=series(), market="NORTH", bid="1.00", ask="1.10")


@pytest.mark.parametrize(
    ("prepare", "order", "expected"),
    [
        (None, {"account": "broker_dealer"}, "a broker-dealer's account"),
        (None, {"contracts": 51}, "Its 51 contracts were more than the guarantee of 50."),
        (None, {"series": "XYZ271217P00050000"}, "We had no offer in the series"),
        (None, {"limit": "1.15"}, "Its limit of 1.15 did not reach our offer of 1.20."),
        (better_away, {}, "NORTH's offer of 1.10 was better than our 1.20.\nThe gap of 0.10 was more than the step-up"),
        (better_away, {"limit": "1.15"}, "did not reach our offer of 1.20.\nNORTH's offer was 1.10."),
        (
            lambda floor: floor.do("quote", series=series(), market="NORTH", bid="1.30", ask="1.50"),
            {},
            "Our offer of 1.20 was through NORTH's bid of 1.30",
        ),
        (
            lambda floor: floor.do("quote", series=series(), bid="1.00", ask="9.00"),
            {},
            "offer of 9.00 was more than 5.00 above the best bid of 1.00.",
        ),
        (lambda floor: book(floor, 1), {}, "An order rested in the book at 1.20, at or better than our offer of 1.20."),
        (
            lambda floor: floor.do("disengage", "XYZ", reason="Fast market", by="OFF1"),
            {},
            "OFF1 disengaged it at 10:00:00, saying “Fast market”.",
        ),
    ],
)
def test_each_reason_for_the_manual_queue(floor, prepare, order, expected):
    floor.list_class("classic", step_up="0.05", book_match=False)
    floor.open()
    if prepare:
        prepare(floor)
    floor.order(**{"contracts": 5, **order}, id="O1")
    text = words(ask(floor, explain_order, "O1").document)
    assert expected in text
    assert ("still rest in the book" if "limit" in order else "still wait in the manual queue") in text


def test_an_order_is_followed_from_the_queue_to_the_book_the_crowd_and_the_close(floor):
    floor.list_class("classic")
    floor.open()
    book(floor, 10)
    floor.order(100, id="O1")
    ticket = {"id": "T1", "order": "O1", "price": "1.20", "contracts": 70, "rule": "sequence", "by": "S"}
    booked, *crowd = only(floor.do("crowd_order", "XYZ", **ticket, responses=bids(S=50, A=50)), e.Fill)
    floor.do("close_day")
    document = ask(floor, explain_order, "O1").document
    assert "70 of its 100 contracts stand filled.\n30 were cancelled" in words(document)
    assert [row["Contracts"] for row in rows(document, "What became of it")] == [10, 30, 30]
    assert "The order had 70 still to fill" in why(floor, booked)
    text = why(floor, crowd[0])
    assert "took 10, which left 60" in text
    assert "guaranteed 50% of 60" in text
    assert "S bid for 50 and got 30." in text
    narrowed = ask(floor, explain_order, "O1", user="A").document
    assert [row["To"] for row in rows(narrowed, "What became of it")] == ["A"]
    assert "Your firm took 30" in words(narrowed) and "70" not in words(narrowed)
    with pytest.raises(Refusal, match="not your firm's"):
        ask(floor, explain_order, "O1", user="B")


def test_a_broker_may_ask_about_the_order_that_they_entered(floor):
    floor.list_class("classic")
    floor.open()
    floor.order(100, id="mine", by="BROKER")
    floor.order(100, id="other")
    assert "more than the guarantee" in words(ask(floor, explain_order, "mine", user="BROKER").document)
    with pytest.raises(Refusal, match="not your firm's"):
        ask(floor, explain_order, "other", user="BROKER")


def test_an_id_used_on_two_days_means_the_latest_unless_a_day_is_given(floor):
    floor.list_class("classic")
    floor.open()
    floor.order(60, id="O1")
    floor.do("close_day")
    floor.open(TOMORROW)
    floor.order(7, id="O1")
    assert "so it executed automatically" in words(ask(floor, explain_order, "O1").document)
    assert ask(floor, explain_order, "O1", date(2026, 3, 16)).subject.contracts == 60
    with pytest.raises(Refusal, match="There is no order 'O2'"):
        ask(floor, explain_order, "O2")


def test_each_step_of_size_pro_rata(floor):
    floor.list_class("size_pro_rata")
    floor.open(signed_on="")
    book(floor, 2, price="1.10")
    for contracts, member in [(5, None), (20, "S"), (30, "A"), (10, "B")]:
        book(floor, contracts, member)
    _, customer, specialist, a, b = only(floor.order(28), e.Fill)
    assert "2 of the order had already filled at better prices" in why(floor, customer)
    assert "public customers fill first" in why(floor, customer)
    assert "By size: 21 × 20 ÷ 60 = 7. With 2 others at the price, 40%: 8.40.\nThat is 9" in why(floor, specialist)
    assert "12 × 30 ÷ 40 = 9, rounded up: 9." in why(floor, a)
    assert "3 × 10 ÷ 10 = 3, rounded up: 3." in why(floor, b)
    (small,) = only(floor.order(4), e.Fill)
    assert "An order of 5 or fewer goes to the specialist" in why(floor, small)


def test_what_the_book_leaves_and_its_later_execution(floor):
    floor.list_class("size_pro_rata")
    floor.open(signed_on="")
    book(floor, 10, "A")
    book(floor, 10, "B", price="1.50")
    floor.order(25, id="O1", limit="1.30")
    text = words(ask(floor, explain_order, "O1").document)
    assert "The book filled 10. After that, the book's best was 1.50, beyond the order's limit of 1.30." in text
    floor.do("disengage", "XYZ", reason="Fast market", by="S")
    book(floor, 4, "C")
    (fill,) = only(floor.do("execute_order", id="O1"), e.Fill)
    assert "15 × 4 ÷ 4 = 15, rounded up, but no more than its size: 4." in why(floor, fill)


@pytest.mark.parametrize(
    ("rule", "responses", "expected"),
    [
        ("collective", bids(A=10, B=10), "for 20, which fitted"),
        ("collective", bids(A=60, B=20), "Each got 40 × their size ÷ 80"),
        ("parity", bids(S=40, A=40), "60% to the specialist"),
        ("parity", bids(A=40, B=40), "share equally"),
        ("sequence", [*bids(A=40), {"member": "B", "contracts": 40, "waive": 5}], "B waived 5"),
        ("sequence", [], "The crowd left 40 unfilled."),
    ],
)
def test_each_rule_of_the_crowd(floor, rule, responses, expected):
    floor.list_class("classic")
    floor.open()
    floor.do("designate_enhanced", "XYZ", by="S")
    shares = only(
        floor.do("crowd_order", "XYZ", id="T1", contracts=40, rule=rule, responses=responses, by="S"), e.Share
    )
    document = ask(floor, explain_ticket, "T1").document
    assert expected in words(document)
    assert {row["Who"]: row["Got"] for row in rows(document, "The split")} == {s.to: s.contracts for s in shares}
    with pytest.raises(Refusal, match="not your firm's"):
        ask(floor, explain_ticket, "T1", user="C")


def test_a_ruling_busts_one_fill_and_makes_another(floor):
    floor.list_class("classic")
    floor.open()
    floor.order(60, id="O1")
    ticket = {"id": "T1", "order": "O1", "price": "1.20", "contracts": 60, "rule": "sequence", "by": "S"}
    (old,) = only(floor.do("crowd_order", "XYZ", **ticket, responses=bids(A=60)), e.Fill)
    floor.do("dispute_ticket", id="T1", reason="I was first.", by="B")
    (new,) = only(floor.do("rule_on_dispute", id="T1", reason="B was.", responses=bids(B=60), by="OBO"), e.Fill)
    assert "OBO busted it" in why(floor, old)
    assert "It is a ruling on a dispute, and replaces ticket T1." in why(floor, new)
    assert "T1-R1 replaces it" in words(ask(floor, explain_ticket, "T1").document)
