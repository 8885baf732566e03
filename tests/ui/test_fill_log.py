from PySide6.QtWidgets import QApplication, QPushButton

from terminal.floor import events as e
from terminal.host.answers import fills as answers
from tests.support.floors import only, series


def numbers(window):
    return [int(cell.replace(",", "")) for cell in window.column("Fills", "No.") if cell]


def shows(window, fills):
    window.wait(lambda: numbers(window) == [fill.id for fill in reversed(fills)])


def test_fills_arrive_newest_first_and_are_filtered(trading, open_window):
    trading.list_class("classic", "ABC")
    trading.do("quote", series=series("ABC"), bid="1.00", ask="1.20")
    window = open_window(trading, "S")
    here, there = only(trading.orders(2, 50), e.Fill), only(trading.order(5, "ABC"), e.Fill)
    shows(window, here)
    window.fill({"Fills of member": "A"})
    shows(window, [fill for fill in here if fill.member == "A"])
    window.fill({"Mine": True, "Fills of class": "All classes"})
    shows(window, [fill for fill in here + there if fill.member == "S"])


def test_a_market_maker_sees_only_their_firm_even_straight_after_a_switch(trading, open_window):
    fills = only(trading.orders(2, 50), e.Fill)
    window = open_window(trading, "OFF1")
    shows(window, fills)
    window.become("B")
    assert set(window.column("Fills", "Member")) == {"B"}


def test_a_paused_log_keeps_still_and_loses_nothing(trading, open_window):
    window = open_window(trading, "S")
    before = only(trading.order(50), e.Fill)
    shows(window, before)
    window.press("F6")
    since = only(trading.order(50), e.Fill)
    window.sees(f"{len(since)} new")
    shows(window, before)
    window.press("F6")
    shows(window, before + since)


def test_a_long_log_is_searched_in_stretches_and_read_as_it_is_scrolled(trading, open_window, monkeypatch):
    monkeypatch.setattr(answers, "FIRST_STRETCH", 7)
    monkeypatch.setattr(answers, "STRETCH", 50)
    fills = only(trading.orders(80, 50), e.Fill)
    window = open_window(trading, "S")
    view = window.named("Fills")
    assert view.fills.rowCount() == len(fills) > 400
    view.scrollToBottom()
    window.wait(lambda: view.fills.record_at(len(fills) - 1))
    assert view.fills.record_at(len(fills) - 1).fill == fills[0]
    assert window.button("Resume").isChecked()


def test_copied_fills_are_never_formulas(trading, open_window):
    trading.order(1, id="=1+1")
    window = open_window(trading, "S")
    window.click("Copy")
    assert "\t'=1+1\t" in QApplication.clipboard().text()
    window.sees("1 fill copied")


def test_only_a_supervisor_busts_and_the_fill_stays_marked(trading, open_window):
    trading.order(1, id="WRONG")
    window = open_window(trading, "S")
    assert "Bust…" not in [button.text() for button in window.visible(QPushButton)]
    window.become("OFF1")
    pointer = window.named("The wheel").accessibleDescription()
    window.pick("Fills", "WRONG")
    window.click("Bust")
    window.confirm({"Reason": "Stale quote"})
    window.wait(lambda: window.column("Fills", "Turn") == ["BUSTED: Stale quote"])
    assert window.named("The wheel").accessibleDescription() == pointer


def test_yesterdays_fills_gain_their_date_at_the_next_open(trading, open_window):
    trading.order(1)
    window = open_window(trading, "S")
    window.fill({"Fills of days": "All days"})
    assert window.column("Fills", "Time") == ["10:00:00"]
    trading.do("close_day")
    trading.open("2026-03-17")
    window.settle()
    assert window.column("Fills", "Time") == ["16 Mar 10:00:00"]
