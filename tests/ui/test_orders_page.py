import pytest

from tests.support.floors import series


@pytest.fixture
def window(trading, open_window):
    window = open_window(trading, "S")
    window.page("Orders")
    return window


def send(window, key, values):
    window.press(key)
    window.fill(values)
    window.press("Return")


def test_a_crossed_quote_is_refused_beside_its_field_and_stays_typed(window):
    send(window, "F8", {"Bid": "1.30", "Ask": "1.10"})
    assert "1.30" in window.named("What is wrong").text()
    assert window.named("Bid").text() == "1.30"
    assert window.column("Markets", "Our bid") == ["1.00"]


@pytest.mark.parametrize(("typed", "cause"), [("soon", "such as 17Dec27 50 C"), ("16Jan26 50 C", "expired")])
def test_a_bad_series_is_refused(window, typed, cause):
    send(window, "F7", {"Series": typed, "Contracts": 1})
    assert cause in window.named("What is wrong").text()


def test_a_second_enter_does_not_send_the_order_again(window, trading):
    send(window, "F7", {"Contracts": 1})
    window.press("Return")
    assert trading.state.fills == 1


def test_a_better_market_shows_in_the_nbbo_and_stops_the_wheel(window):
    send(window, "F8", {"Bid": "0.90", "Ask": "1.10", "Market": "west"})
    assert window.column("Markets", "NBBO ask") == ["WEST 1.10"]
    send(window, "F7", {"Contracts": 4})
    window.sees("4 to the manual queue")
    window.page("Wheel")
    assert window.named("State of the wheel").text().startswith("Stopped in 1 quote.")


def test_a_booked_order_stops_the_wheel_and_the_queued_order_meets_it(window, trading):
    window.named("Tickets").setCurrentIndex(2)
    window.fill({"Side": "Sell", "Contracts": 3, "Price": "1.20"})
    window.click("Book it")
    trading.order(5, id="WAITS")
    window.pick("Manual queue", "WAITS")
    assert window.tab_text("Orders") == "Orders · 1"
    window.click("Against the book")
    window.sees("Filled against the book: 3 at 1.20.")
    assert (window.rows("Book"), window.column("Manual queue", "Open")) == ([], ["2"])
    window.click("Against the book")
    assert window.named("Manual queue: outcome").property("look") == "bad"
    window.click("Cancel")
    window.confirm({"Reason": "The customer withdrew"})
    assert not trading.state.manual_queue


def test_a_queued_order_is_filled_through_the_crowd_ticket(window, trading):
    trading.order(80, id="BIG")
    window.pick("Manual queue", "BIG")
    window.click("To the crowd")
    window.sees("Filling order BIG: buy 80")
    window.fill({"Price": "1.20", "Who 1": "a", "For 1": 60})
    window.press("Ctrl+Return")
    window.sees("Recorded. Of 80: 60 to the crowd, 20 unfilled. A 60.")
    window.page("Orders")
    assert window.column("Manual queue", "Open") == ["20"]
    window.menu("Close the day")
    window.sees("1 order in the manual queue will be cancelled")
    window.confirm()
    assert window.rows("Manual queue") == []


def test_disengaging_queues_every_order_until_it_is_reengaged(window, trading):
    window.click("Disengage")
    window.confirm({"Reason": "News pending"})
    trading.order(1)
    window.wait(lambda: len(window.rows("Manual queue")) == 1)
    window.click("Re-engage")
    window.confirm({"Reason": "News is out"})
    trading.order(1)
    assert trading.state.fills == 1


def test_a_market_maker_sees_neither_the_queue_nor_whose_the_book_is(window, trading):
    trading.order(80)
    trading.do(
        "book", id="K", series=series(), side="buy", contracts=1, price="0.50", account="market_maker", member="B"
    )
    window.wait(lambda: window.column("Book", "Member") == ["B"])
    window.pick("Book", "0.50")
    window.become("A")
    assert (window.rows("Manual queue"), window.column("Book", "Member")) == ([], [""])
    assert not window.button("Send the order").isEnabled()
    window.become("B")
    window.pick("Book", "0.50")
    window.click("Take out")
    assert window.rows("Book") == []


def test_a_series_clicked_under_markets_is_on_every_ticket(window, trading):
    trading.do("quote", series="XYZ271217P00060000", bid="3.00", ask="3.20")
    window.pick("Markets", "60 P")
    window.press("F8")
    assert window.named("Series").currentText() == "17Dec27 60 P"


def test_prices_typed_for_one_class_are_not_carried_to_the_next(window, trading):
    trading.list_class(on="ABC")
    trading.do("quote", series=series("ABC"), bid="7.00", ask="7.20")
    send(window, "F8", {"Bid": "1.05", "Ask": "1.15"})
    window.press("Ctrl+Down")
    assert (window.named("Bid").text(), window.named("Set the quote: outcome").text()) == ("", "")
    window.press("Return")
    assert window.column("Markets", "Our bid") == ["7.00"]


def test_a_quote_is_withdrawn_only_by_the_button(window):
    send(window, "F8", {"Bid": ""})
    assert "Set the quote" in window.named("What is wrong").text()
    assert window.column("Markets", "Our bid") == ["1.00"]
    window.click("Set the quote")
    window.sees("no bid – no ask")


def test_ones_own_fill_from_ones_own_order_shows_with_its_outcome(window):
    for _ in range(2):
        send(window, "F7", {"Contracts": 50})
    assert window.named("Your last fill").text().startswith("You sold")
