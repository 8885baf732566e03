import pytest

from tests.support.floors import series

PUT = "XYZ271217P00060000"


@pytest.fixture
def window(trading, open_window):
    return open_window(trading, "S", page="Orders")


def send(window, key, values):
    window.press(key)
    window.fill(values)
    window.press("Return")


def our_quote(floor, name=None):
    quote = floor.state.classes["XYZ"].today.quotes[name or series()]
    return str(quote.bid), str(quote.ask)


def test_a_crossed_quote_is_refused_beside_its_field_and_stays_typed(window, trading):
    send(window, "F8", {"Bid": "1.30", "Ask": "1.10"})
    assert "1.30" in window.named("What is wrong").text()
    assert (window.named("Bid").text(), our_quote(trading)) == ("1.30", ("1.00", "1.20"))


@pytest.mark.parametrize(("typed", "cause"), [("soon", "such as 17Dec27 50 C"), ("16Jan26 50 C", "expired")])
def test_a_bad_series_is_refused(window, typed, cause):
    send(window, "F7", {"Series": typed, "Contracts": 1})
    assert cause in window.named("What is wrong").text() and "C00050000" not in window.text()


def test_a_second_enter_does_not_send_the_order_again(window, trading):
    send(window, "F7", {"Contracts": 1})
    window.press("Return")
    assert trading.state.fills == 1


def test_a_better_market_shows_in_the_chain_and_stops_the_wheel(window):
    send(window, "F8", {"Bid": "0.90", "Ask": "1.10", "Market": "west"})
    assert window.column("Chain", "Call: national best ask") == ["WEST 1.10"]
    window.sees("Buys wait: another market is better")
    send(window, "F7", {"Contracts": 4})
    window.sees("4 to the manual queue")
    window.page("Wheel")
    assert window.named("State of the wheel").text().startswith("Stopped in 1 quote.")


def test_a_new_bid_leaves_the_ask_and_no_price_stays_behind_for_the_next_series(window, trading):
    trading.do("quote", series=PUT, bid="3.00", ask="3.20")
    send(window, "F8", {"Bid": "1.05"})
    assert our_quote(trading) == ("1.05", "1.20")
    window.fill({"Ask": "1.25"})
    window.pick("Chain", "3.00", 8)
    assert [window.named(name).text() for name in ("Series", "Bid", "Ask")] == ["17Dec27 60 P", "3.00", "3.20"]
    window.press("F7")
    window.fill({"Contracts": 5, "Limit": "3.10", "Series": "17Dec27 50 C"})
    assert window.named("Limit").text() == ""
    window.press("Return")
    assert "The limit was for another series" in window.text() and trading.state.fills == 0


def test_a_quote_sent_before_its_series_is_read_keeps_its_other_side(window, trading):
    trading.do("quote", series=PUT, bid="3.00", ask="3.20")
    window.press("F8")
    bid = window.named("Bid")
    window.named("Series").setText("17Dec27 60 P")
    bid.setText("3.10")
    window.qtbot.keyClick(bid, "\r")
    window.sees("Our quote: XYZ 17Dec27 60 P 3.10 – 3.20")


def test_another_markets_quote_starts_from_its_own_prices(window, trading):
    trading.do("quote", series=series(), market="WEST", bid="0.90", ask="1.30", by="S")
    send(window, "F8", {"Market": "west", "Bid": "0.95"})
    window.sees("WEST: XYZ 17Dec27 50 C 0.95 – 1.30")


def test_prices_typed_for_one_class_are_not_carried_to_the_next(window, trading):
    trading.list_class(on="ABC")
    trading.do("quote", series=series("ABC"), bid="7.00", ask="7.20")
    window.press("F8")
    window.fill({"Bid": "1.05", "Ask": "1.15"})
    window.press("Ctrl+Down")
    assert (window.named("Bid").text(), window.named("Ask").text()) == ("7.00", "7.20")


def test_a_quote_is_withdrawn_only_by_the_button(window, trading):
    send(window, "F8", {"Bid": "", "Ask": ""})
    assert "Set the quote" in window.named("What is wrong").text()
    assert our_quote(trading) == ("1.00", "1.20")
    window.click("Set the quote")
    window.sees("no bid – no ask")


def test_a_series_is_found_by_any_part_of_it_and_enter_on_a_match_sends_nothing(window, trading):
    for strike in range(100, 400):
        trading.do("feed_quotes", quotes=[[f"XYZ280121P{strike * 1000:08}", "2.00", "2.20"]])
    window.press("F7")
    window.fill({"Contracts": 3, "Series": "jan 39"})
    assert window.named("Matching series").count() == 10
    window.press("Down")
    window.press("Return")
    assert (window.named("Series").text(), trading.state.fills) == ("21Jan28 391 P", 0)
    assert window.named("Chain: status").text().startswith("21Jan28 391 P")
    window.press("Return")
    window.sees("Filled 3 at 2.20")


def test_an_order_rests_till_cancelled_in_the_book_and_is_replaced_and_cancelled_there(window, trading):
    send(window, "F7", {"Contracts": 5, "Limit": "1.05", "Good till cancelled": True})
    window.sees("5 resting in the book at 1.05, until 2027-12-17")
    assert not window.named("Good till cancelled").isChecked()
    assert (window.rows("Book"), window.rows("Manual queue")) == ([["Bid", "1.05", "5", "Customer, GTC"]], [])
    assert window.column("Chain", "Call: book bid") == ["5× 1.05"]
    window.pick("Book", "1.05")
    window.press("R")
    window.confirm({"Open size": 8, "Limit": "1.10"})
    assert window.rows("Book") == [["Bid", "1.10", "8", "Customer, GTC"]]
    window.press("Del")
    window.confirm({"Reason": "The customer withdrew"})
    assert not trading.state.manual_queue


def test_a_replacement_is_refused_if_the_order_was_filled_in_part_meanwhile(window, trading):
    trading.order(10, id="RESTS", limit="1.05", by="S")
    window.pick("Book", "1.05")
    window.press("R")
    trading.order(4, side="sell")
    window.fill({"Open size": 9})
    window.press("Return")
    window.sees("6 of the order are open now")


def test_the_other_conditions_are_folded_away_and_never_sent_unseen(window, trading):
    window.press("F7")
    assert "At least" not in window.text()
    window.click("More")
    window.fill({"Immediate or cancel": True, "Contracts": 5, "Limit": "1.05"})
    window.press("Return")
    window.sees("5 cancelled at once")
    window.click("More")
    window.fill({"All or none": True})
    window.click("Fewer")
    window.click("More")
    window.fill({"Good till": "15:30", "At least": 2, "Contracts": 5})
    window.press("Return")
    (order,) = trading.state.manual_queue.values()
    assert (order.expires_at, order.min_contracts, order.all_or_none) == ("2026-03-16T19:30:00.000Z", 2, False)


def test_a_huge_order_must_be_typed_twice(window, trading):
    send(window, "F7", {"Contracts": 5000})
    window.press("Return")
    assert not trading.state.manual_queue
    window.type("5000")
    window.press("Return")
    assert len(trading.state.manual_queue) == 1


def test_a_market_maker_sees_no_queue_nor_whose_the_book_is(window, trading):
    trading.order(80)
    booking = {"series": series(), "side": "buy", "contracts": 1, "price": "0.50", "account": "market_maker"}
    trading.do("book", id="K", member="B", **booking)
    window.wait(lambda: window.column("Book", "For") == ["B"])
    window.become("A")
    assert window.column("Book", "For") == ["Others"]
    assert "MANUAL QUEUE" not in window.text()
    window.fill({"Contracts": 2, "Price": "0.60"})
    window.click("Book it")
    assert window.column("Book", "For") == ["A", "Others"]
    window.become("B")
    window.pick("Book", "0.50")
    window.click("Take out")
    assert [each.member for each in trading.state.bookings.values()] == ["A"]


def test_ones_own_fill_from_ones_own_order_shows_with_its_outcome(window):
    for _ in range(2):
        send(window, "F7", {"Contracts": 50})
    assert "sold" in window.named("Your last fill").text().lower()


def test_a_tickets_key_lets_the_series_be_typed_over(trading, open_window):
    window = open_window(trading, "S")
    for key, strike in (("F8", 55), ("F7", 60), ("F7", 65), ("F8", 70)):
        window.press(key)
        window.type(f"17Dec27 {strike} C")
        assert window.named("Series").text() == f"17Dec27 {strike} C"


def test_a_ticket_that_is_left_out_leaves_no_gap_among_the_tabs(trading, open_window):
    window = open_window(trading, "S", page="Orders")
    window.become("BROKER")
    tabs = window.named("Tickets").tabBar()
    assert not tabs.isTabVisible(1) and tabs.tabRect(2).left() == tabs.tabRect(0).right() + 1
