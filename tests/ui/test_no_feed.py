"""What a booth with no feed can get wrong. `test_whole_day.py` has its good days."""

import pytest
from PySide6.QtWidgets import QApplication

from terminal.floor.refusal import Refusal
from terminal.ui.orders.listing import read_strikes
from terminal.ui.wheel.trade_line import read_trade
from terminal.views import queries as q
from tests.support.floors import series


def test_strikes_are_ranges_and_single_ones_and_a_doubtful_comma_is_refused():
    assert read_strikes("45 to 50 by 2.5, 60 30;") == [30, 45, 47.5, 50, 60]
    for text, cause in {"47,5": "a space after each comma", "40-60": "Give the step", "1-999/.001": "over"}.items():
        with pytest.raises(Refusal, match=cause):
            read_strikes(text)


def test_a_trade_takes_its_series_as_every_other_field_does(floor):
    floor.list_class(roots=["XYZ1"])
    board = floor.desk.ask(q.GetBoard())
    for line, root in {
        "25 jan 50 c a": "XYZ",
        "a XYZ 15Jan27 50 C 25": "XYZ",
        "25 15 jan 27 50 call c": "XYZ",
        "25 XYZ   270115C00050000 a": "XYZ",
        "25 a xyz1 jan 50c": "XYZ1",
    }.items():
        trade = read_trade(line, board, "XYZ")
        assert (trade["contracts"], trade["series"]) == (25, f"{root}270115C00050000")


def test_a_pasted_sheet_is_set_whole_or_not_at_all_and_a_far_price_is_asked_again(trading, open_window):
    window, quotes = open_window(trading, "S"), lambda: trading.state.classes["XYZ"].today.quotes
    QApplication.clipboard().setText("17Dec27 50 C\t10\t12\n17Dec27 55 C\t0.60\t0.50")
    for key in ("Shift+F8", "Ctrl+V", "Ctrl+Return"):
        window.press(key)
    window.confirm({"Type FAR": "far"})
    window.sees("XYZ 17Dec27 55 C: Bid 0.60 is above “ask” 0.50.")
    assert [(symbol, quote.bid) for symbol, quote in quotes().items()] == [(series(), 1)]
    for key in ("Del", "Ctrl+Return"):
        window.press(key)
    window.confirm({"Type FAR": "far"})
    assert quotes()[series()].bid == 10


def test_two_keys_stop_every_class_of_mine_even_from_under_a_form(trading, open_window):
    trading.do("add_member", id="S2", firm="FS2", role="specialist")
    for symbol, specialist in {"ABC": "S", "OFF": "S", "NOT": "S2"}.items():
        trading.list_class(on=symbol, specialist=specialist)
    trading.do("disengage", "OFF", by="S", reason="Earlier")

    def reasons():
        return {symbol: stop.reason for symbol, x in trading.state.classes.items() for stop in x.today.stops.values()}

    window = open_window(trading, "S")
    for key in ("Shift+F5", "F12", "Return", "2", "Esc"):
        window.press(key)
    assert reasons() == {"XYZ": "News is pending", "ABC": "News is pending", "OFF": "Earlier"}
    window.press("Shift+F12")
    window.confirm({"Reason": "Calm again"})
    assert reasons() == {}
