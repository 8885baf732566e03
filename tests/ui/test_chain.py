import pytest

from tests.support.floors import series

PUT = "XYZ271217P00050000"


@pytest.fixture
def window(trading, open_window):
    window = open_window(trading, "S", page="Orders")
    window.pick("Chain", "17Dec27", 4)
    return window


def quotes(floor):
    return {name: (str(each.bid), str(each.ask)) for name, each in floor.state.classes["XYZ"].today.quotes.items()}


def list_many(floor):
    names = [
        f"XYZ28{month}21{right}{strike * 1000:08}"
        for month in ("01", "04")
        for right in "CP"
        for strike in range(1, 400)
    ]
    floor.do("feed_quotes", quotes=[[name, "2.00", "2.20"] for name in names])


def test_calls_and_puts_stand_either_side_of_their_strike_by_expiry(window, trading):
    trading.do("quote", series=PUT, bid="2.00", ask="2.20")
    trading.do("quote", series=PUT, market="WEST", bid="2.05", ask="2.30")
    trading.do("quote", series="XYZ270115P00100000", bid="9.00", ask="9.50")
    trading.order(7, side="sell", limit="1.15")
    window.settle()
    assert window.rows("Chain") == [
        ["", "", "", "", "", "", "15Jan27", "100", "9.00", "9.50", "9.00", "9.50", "", ""],
        ["", "7× 1.15", "1.00", "1.20", "1.00", "1.20", "17Dec27", "50", "2.00", "2.20", "WEST 2.05", "2.20", "", ""],
    ]


def test_a_quote_is_edited_in_place_and_its_other_side_stays(window, trading):
    window.type("1")
    window.type(".05")
    window.press("Return")
    assert quotes(trading) == {series(): ("1.05", "1.20")}
    for key in ("Right", "Right", "2", "Tab"):
        window.press(key)
    window.type("2.25")
    window.press("Return")
    assert quotes(trading)[PUT] == ("2.00", "2.25")
    assert window.shell.focusWidget() is window.named("Chain")


def test_both_sides_move_by_ticks_and_nothing_is_sent_without_enter(window, trading):
    for key in ("+", "Up", "Esc"):
        window.press(key)
    assert quotes(trading)[series()] == ("1.00", "1.20")
    for key in ("-", "Down", "Return"):
        window.press(key)
    assert quotes(trading)[series()] == ("0.98", "1.18")


def test_a_refused_quote_stays_open_and_says_why(window, trading):
    window.press("3")
    window.press("Return")
    assert "is above" in window.named("Chain: status").text()
    assert (window.named("New bid").text(), window.named("New bid").property("wrong")) == ("3", True)


def test_a_price_far_from_the_last_must_be_typed_again(window, trading):
    window.press("Right")
    window.type("1")
    window.type("20")
    window.press("Return")
    window.press("Return")
    assert quotes(trading)[series()] == ("1.00", "1.20")
    window.type("120")
    window.press("Return")
    assert quotes(trading)[series()] == ("1.00", "120.00")


def test_an_edit_stays_with_its_series_when_another_is_listed_above_it(window, trading):
    window.press("0")
    trading.do("quote", series="XYZ270115C00010000", bid="9.00", ask="9.50")
    window.settle()
    window.type(".95")
    window.press("Return")
    assert quotes(trading) == {series(): ("0.95", "1.20"), "XYZ270115C00010000": ("9.00", "9.50")}


def test_search_goes_to_one_series_of_many_and_only_a_page_is_read(window, trading):
    list_many(trading)
    window.press("F5")
    window.type("apr 350 p")
    assert window.column("Chain", "Strike") == ["350"]
    for key in ("Return", "+", "Return"):
        window.press(key)
    assert quotes(trading)["XYZ280421P00350000"] == ("2.01", "2.21")
    window.press("F5")
    window.press("Esc")
    chain = window.named("Chain")
    assert (chain.model().rowCount(), chain.current().strike) == (799, 350)
    assert len(chain.rows) <= 60
    window.press("End")
    window.press("Ctrl+End")
    assert window.named("Series").text() == "21Apr28 399 P"


def test_one_who_may_not_quote_is_told_so(window, trading):
    window.become("BROKER")
    window.pick("Chain", "17Dec27", 4)
    window.press("5")
    window.sees("Quoting is for the class's specialist")


def test_no_price_is_cut_short_and_the_book_gives_way_first(window, trading):
    trading.do("quote", series=PUT, bid="12345.50", ask="12345.75")
    window.settle()
    chain = window.named("Chain")
    assert chain.columnWidth(8) > chain.fontMetrics().horizontalAdvance("12345.50")
    assert chain.isColumnHidden(0) and chain.horizontalHeader().length() <= chain.viewport().width()
