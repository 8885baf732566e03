from datetime import timedelta

import pytest

from terminal.views import queries as q
from tests.support.floors import series


@pytest.fixture
def window(trading, open_window):
    return open_window(trading, "S", page="Orders")


def keys(window, *names):
    for name in names:
        window.press(name)


def outcome(window):
    return window.named("Manual queue: outcome").text()


def test_three_keys_fill_an_order_at_our_quote_and_the_next_takes_two(window, trading):
    trading.order(80, id="FIRST")
    trading.order(60, id="SECOND", side="sell")
    keys(window, "F9", "F")
    assert window.named("Manual queue: question").text() == "You sell 80 XYZ 17Dec27 50 C at 1.20."
    keys(window, "Return")
    assert (outcome(window), list(trading.state.manual_queue)) == ("Filled at our quote: 80 at 1.20.", ["SECOND"])
    keys(window, "F", "Return")
    assert (outcome(window), trading.state.manual_queue) == ("Filled at our quote: 60 at 1.00.", {})
    assert [record.ticket.order for record in trading.desk.ask(q.ListTickets("XYZ"))] == ["SECOND", "FIRST"]


def test_filling_at_our_quote_gives_the_book_its_place_first(window, trading):
    trading.do("book", id="K", series=series(), side="sell", contracts=3, price="1.15", account="customer")
    trading.order(80)
    keys(window, "F9", "F", "Return")
    assert outcome(window) == "Filled at our quote: 3 at 1.15 from the book, 77 at 1.20."


def test_several_are_filled_at_once_and_a_trade_through_is_refused_alone(window, trading):
    trading.do("quote", series=series(), market="WEST", bid="0.90", ask="1.10")
    for id, side in {"ONE": "sell", "THROUGH": "buy", "TWO": "sell", "LEFT": "sell"}.items():
        trading.order(60, id=id, side=side)
    keys(window, "F9", "Shift+Down", "Shift+Down", "F")
    window.sees("You buy 120 and sell 60 at our quotes, to fill 3 orders. Another market is better for 1.")
    keys(window, "Return")
    assert list(trading.state.manual_queue) == ["THROUGH", "LEFT"]
    assert "120 contracts of 2 orders" in outcome(window) and "above WEST's offer of 1.10" in outcome(window)


def test_the_question_is_dropped_by_escape_or_a_move_and_keeps_its_price(window, trading):
    trading.order(80)
    trading.order(70)
    keys(window, "F9", "F", "Esc", "F", "Down")
    assert len(trading.state.manual_queue) == 2 and "You sell" not in window.text()
    keys(window, "F")
    trading.do("quote", series=series(), bid="0.80", ask="1.00")
    keys(window, "Return")
    assert "1.20 is above our offer of 1.00" in outcome(window)


def test_the_choice_stays_with_its_orders_as_others_go_and_never_passes_to_a_neighbour(window, trading):
    for id in "ABCD":
        trading.order(80, id=id)
    keys(window, "F9", "Down", "Shift+Down")
    table = window.named("Manual queue")
    for gone, left in (("A", ["B", "C"]), ("B", ["C"]), ("C", [])):
        trading.do("cancel_order", id=gone, reason="Gone")
        window.settle()
        assert [each.order.order for each in table.chosen()] == left
    keys(window, "B")
    assert outcome(window) == "Choose an order first."


def test_choosing_an_order_shows_its_own_class_and_series(window, trading):
    put = "ABC280121P00070000"
    trading.list_class(on="ABC")
    trading.do("feed_quotes", quotes=[[f"ABC280121P{strike * 1000:08}", "7.00", "7.20"] for strike in range(1, 99)])
    trading.order(80, series=put)
    window.shell.resize(960, 540)  # So narrow that the chain leaves its first columns out.
    window.pick("Manual queue", "ABC")
    assert (window.client.symbol, window.named("Chain").current().put.series) == ("ABC", put)
    assert window.named("Chain").verticalScrollBar().value() > 60
    assert "National best 7.00 – 7.20" in window.named("Chain: status").text()


def test_a_huge_fill_must_be_typed_and_an_unquoted_order_is_not_offered(window, trading):
    trading.order(2000)
    trading.order(80, series="XYZ271217P00050000")
    keys(window, "F9", "F", "Return", "Return")
    assert len(trading.state.manual_queue) == 2
    window.type("2000")
    keys(window, "Return", "F")
    assert outcome(window).startswith("We have no ask in XYZ 17Dec27 50 P")


def test_a_queued_order_meets_the_book_and_the_rest_is_cancelled(window, trading):
    window.named("Tickets").setCurrentIndex(2)
    window.fill({"Side": "Sell", "Contracts": 3, "Price": "1.20"})
    window.click("Book it")
    trading.order(5, id="WAITS", account="broker_dealer")
    window.pick("Manual queue", "WAITS")
    window.wait(lambda: window.tab_text("Orders") == "Orders · 1")
    window.click("Against the book")
    window.sees("Filled against the book: 3 at 1.20.")
    assert (window.rows("Book"), window.column("Manual queue", "Open")) == ([], ["2"])
    window.click("Against the book")
    assert window.named("Manual queue: outcome").property("look") == "bad"
    trading.order(90)
    window.settle()
    keys(window, "Ctrl+A", "Del")
    window.sees("Cancel 2 orders")
    window.confirm({"Reason": "The customers withdrew"})
    assert not trading.state.manual_queue


def test_a_queued_order_is_filled_through_the_crowd_ticket(window, trading):
    trading.order(80, id="BIG")
    keys(window, "F9", "C")
    window.sees("Filling the order to buy 80 XYZ 17Dec27 50 C at the market")
    window.type("1.15")
    for typed in ("", "a", "60"):
        window.type(typed)
        keys(window, "Return")
    keys(window, "Ctrl+Return")
    window.sees("Recorded. Of 80: 60 to the crowd, 20 unfilled. A 60.")
    window.page("Orders")
    assert window.column("Manual queue", "Open") == ["20"]


def test_a_broker_has_only_their_firms_orders_and_cannot_fill_for_the_specialist(window, trading):
    trading.order(80, id="OTHERS")
    trading.order(70, id="MINE", by="BROKER")
    window.become("BROKER")
    keys(window, "F9", "F")
    assert window.column("Manual queue", "Order") == ["MINE"]
    assert outcome(window).startswith("This is for the class's specialist")
    keys(window, "R")
    window.confirm({"Open size": 40, "Limit": "1.20"})
    assert list(trading.state.manual_queue) == ["OTHERS"]


def test_disengaging_and_halting_hold_orders_until_they_are_lifted(window, trading):
    window.click("Disengage")
    window.confirm({"Reason": "News pending"})
    trading.order(1)
    window.wait(lambda: window.column("Manual queue", "Why it is here") == ["AUTO-X is off"])
    window.become("OBO")
    window.click("Halt")
    window.confirm({"Reason": "The stock is halted"})
    window.become("S")
    window.click("Re-engage")
    window.confirm({"Reason": "News is out"})
    assert window.column("Manual queue", "Why it is here") == ["The class is halted"]
    window.become("OBO")
    window.click("Resume")
    window.confirm({"Reason": "The stock trades"})
    assert window.column("Manual queue", "Why it is here") == ["No quote on that side"]
    trading.do("quote", series=series(), bid="1.00", ask="1.20")
    window.settle()
    assert (trading.state.fills, window.rows("Manual queue")) == (1, [])


def test_todays_orders_say_what_became_of_each(window, trading):
    trading.order(5, id="WHEEL")
    trading.order(5, id="RESTS", limit="1.05", by="S")
    trading.order(80, id="WAITS")
    trading.order(80, id="GONE")
    trading.do("cancel_order", id="GONE", reason="Too slow")
    keys(window, "Shift+F9")
    assert window.column("Today's orders", "What became of it") == [
        "Cancelled: Too slow",
        "Waits for a person: Over the guarantee",
        "Resting",
        "Filled on the wheel",
    ]
    window.type("res")
    keys(window, "Return", "R")
    window.confirm({"Limit": "1.20"})
    assert window.column("Today's orders", "What became of it") == ["Filled on the wheel · replaced"]
    keys(window, "Return")
    window.wait(lambda: window.dialog and "RESTS" in window.dialog.windowTitle())


def test_todays_orders_keep_still_while_one_is_chosen(window, trading):
    trading.order(5, id="OLD")
    window.page("Today")
    window.pick("Today's orders", "OLD")
    trading.orders(3, 1)
    window.sees("1 order · 3 newer")
    keys(window, "Esc")
    assert len(window.rows("Today's orders")) == 4


def test_the_board_is_the_specialists_home_and_puts_first_what_needs_them(trading, open_window):
    for symbol in ("CALM", "LATE", "OFF", "STOP"):
        trading.list_class(on=symbol)
        trading.do("quote", series=series(symbol), bid="1.00", ask="1.20")
    trading.do("add_member", id="S2", firm="F2", role="specialist")
    trading.list_class(on="OTHER", specialist="S2")
    trading.order(80, "LATE", id="OLDEST")
    trading.now += timedelta(seconds=70)
    trading.order(80, "XYZ")
    trading.do("disengage", "OFF", reason="News", by="S")
    trading.do("quote", series="STOP280121P00070000", bid="1.00", ask="1.20")
    trading.do("quote", series="STOP280121P00070000", market="WEST", bid="1.05", ask="1.20")
    window = open_window(trading, "S", page=None)
    assert window.column("Board", "Class") == ["OFF", "LATE", "XYZ", "STOP", "CALM"]
    assert window.column("Board", "Oldest") == ["", "1:10", "0:00", "", ""]
    assert window.column("Board", "What needs you")[0] == "Disengaged by S at 10:01: News"
    assert window.column("Board", "Who is on")[2] == "3 of 4: S A B"
    assert window.column("Board", "Turn")[2] == trading.desk.ask(q.GetClass("XYZ")).turns.now.holder
    window.pick("Board", "STOP")
    keys(window, "Return")
    assert window.named("Chain: status").text().startswith("21Jan28 70 P")
    keys(window, "Ctrl+H", "Up", "Up", "Return")
    assert window.column("Manual queue", "Order") == ["OLDEST"]
    keys(window, "F", "Return")
    assert "OLDEST" not in trading.state.manual_queue


def test_a_timed_disengagement_counts_down(trading, open_window):
    trading.do("change_class", "XYZ", disengage_size=10, by="CHAIR")
    window = open_window(trading, "S", page="Classes")
    trading.order(10)
    window.wait(lambda: window.column("Board", "AUTO-X") == ["○ Back in 30 s"])
    trading.now += timedelta(seconds=12)
    window.wait(lambda: window.column("Board", "AUTO-X") == ["○ Back in 18 s"])


def test_what_the_book_leaves_of_a_small_order_goes_to_the_wheel(window, trading):
    trading.do("change_class", "XYZ", book_match=False, by="CHAIR")
    trading.do("book", id="K", series=series(), side="sell", contracts=3, price="1.20", account="customer")
    trading.order(5)
    keys(window, "F9", "B")
    assert outcome(window) == "Filled against the book: 3 at 1.20, 2 at 1.20 on the wheel."


def advice(window):
    return window.named("Manual queue: next step").text()


@pytest.mark.parametrize(
    ("ticks", "side", "away", "ours"),
    [
        ("all_penny", "buy", ("0.90", "1.12"), ("1.00", "1.12")),
        ("standard", "sell", ("1.06", "1.30"), ("1.10", "1.20")),
        ("standard", "buy", ("0.70", "0.93"), ("0.70", "0.90")),
    ],
)
def test_one_key_matches_a_better_market_and_the_wheel_takes_the_order(window, trading, ticks, side, away, ours):
    trading.do("change_class", "XYZ", ticks=ticks, post="1", by="CHAIR")
    trading.do("quote", series=series(), market="WEST", bid=away[0], ask=away[1])
    trading.order(5, side=side)
    keys(window, "F9", "F")
    assert "belongs to the wheel" in outcome(window) and "M sets ours to match" in advice(window)
    keys(window, "M")
    assert outcome(window) == f"Our quote is now {ours[0]} – {ours[1]}. The order filled 5."
    assert trading.desk.ask(q.GetFills((1,)))[0].fill.turn and not trading.state.manual_queue


def test_each_order_that_a_price_holds_has_its_next_step(window, trading):
    wide, crossed, lost = (f"XYZ271217P000{strike}000" for strike in (10, 20, 30))
    trading.list_class("size_pro_rata", "ISE")
    trading.do("feed_quotes", quotes=[[wide, "1.00", "9.00"], [crossed, "1.00", "1.20"], [lost, "1.00", "1.20"]])
    trading.do("quote", series=crossed, market="EAST", bid="1.30", ask="1.50")
    trading.do("quote", series=lost, market="WEST", bid="1.00", ask="1.10", source="WIRE")
    for price in ("2.00", "3.10"):
        trading.do("book", id=price, series=series("ISE"), side="sell", contracts=1, price=price, account="customer")
    for each in (wide, crossed, series("ISE"), lost):
        trading.order(2, series=each)
    trading.do("withdraw_quotes", source="WIRE")
    window.settle()
    keys(window, "F9")
    assert window.column("Manual queue", "Why it is here")[-1] == "Waits for WEST, whose feed is lost"
    for words in ("Narrow our quote", "through EAST's bid of 1.30", "no further than 3.00", "WEST's last price"):
        assert words in advice(window)
        keys(window, "Down")
    keys(window, "M")
    assert outcome(window) == "Our quote is now 1.00 – 1.10. The order filled 2."


def test_the_specialist_changes_another_firms_order_only_by_cancelling_one_that_waits(window, trading):
    trading.order(80, id="WAITS", by="BROKER")
    trading.order(5, id="RESTS", limit="1.05", by="BROKER")
    keys(window, "F9", "R")
    assert outcome(window) == "This is for the firm that sent it or an official."
    keys(window, "Shift+F9")

    def offered(id):
        window.pick("Today's orders", id)
        return [window.button(text).isEnabled() for text in ("Replace", "Cancel")]

    assert (offered("WAITS"), offered("RESTS")) == ([False, True], [False, False])
    window.become("BROKER")
    window.page("Today")
    assert offered("RESTS") == [True, True]


def test_a_ticket_for_a_small_order_asks_for_an_approval(window, trading):
    trading.order(5, id="SMALL", series="XYZ271217P00050000")
    trading.do("quote", series="XYZ271217P00050000", market="WEST", bid="1.00", ask="1.20")
    keys(window, "F9", "C")
    for typed in ("1.20", "a", "5"):
        window.type(typed)
        keys(window, "Return")
    window.sees("belongs to the wheel")
    window.fill({"Floor Official": "OFF1", "Reason for the approval": "We cannot quote"})
    keys(window, "Ctrl+Return")
    window.sees("Recorded. Of 5")
