from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QApplication, QPushButton

from terminal.floor import events as e
from terminal.views.fills import answers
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
    window.wait(lambda: view.fills.row_at(len(fills) - 1))
    assert view.fills.row_at(len(fills) - 1)[0].fill == fills[0]
    assert window.button("Resume").isChecked()


def test_copied_fills_are_never_formulas(trading, open_window):
    trading.order(1, id="=1+1")
    window = open_window(trading, "S")
    window.click("Copy")
    assert "\t'=1+1\t" in QApplication.clipboard().text()
    assert "\tXYZ 17Dec27 50 C\t" in QApplication.clipboard().text()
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


def click_heading(window, title):
    view = window.named("Fills")
    header, column = view.horizontalHeader(), [each.title for each in view.fills.columns].index(title)
    middle = QPoint(header.sectionViewportPosition(column) + header.sectionSize(column) // 2, header.height() // 2)
    window.qtbot.mouseClick(header.viewport(), Qt.MouseButton.LeftButton, pos=middle)
    window.settle()
    return header.sortIndicatorSection() == column and header.sortIndicatorOrder()


def test_the_header_and_the_log_agree_on_the_members_side_and_add_up_an_order(trading, open_window):
    trading.do("sign_off", "XYZ", member="B")
    window = open_window(trading, "A")
    own = [fill for fill in only(trading.order(50), e.Fill) if fill.member == "A"]
    words = f"You sold {sum(fill.contracts for fill in own)} XYZ 17Dec27 50 C at 1.20"
    window.sees(words)
    shows(window, own)
    assert len(own) > 1 and set(window.column("Fills", "Member's side")) == {"▼ Sold"}
    assert open_window(trading, "A").named("Your last fill").text() == words


def test_a_member_whose_booking_arrived_reads_their_own_side(booked, open_window):
    windows = {member: open_window(booked, member) for member in "AC"}
    bid = {"series": series(), "side": "buy", "price": "1.20", "account": "market_maker"}
    booked.do("quote", series=series(), bid="1.00", ask="1.10", market="EAST")
    booked.do("book", id="BID", member="C", contracts=22, **bid)
    booked.do("quote", series=series(), bid="1.00", ask="1.30", market="EAST")
    windows["C"].sees("You bought 22 XYZ")
    windows["A"].sees("You sold 15 XYZ")
    for member, side in {"A": "▼ Sold", "C": "▲ Bought"}.items():
        window = windows[member]
        window.settle()
        window.wait(lambda window=window: numbers(window))
        assert set(window.column("Fills", "Member's side")) == {side}
        assert set(window.column("Fills", "Member")) == {member}
    click_heading(windows["C"], "Member")  # By the rivals' names, the customer would come last.
    windows["C"].wait(lambda: numbers(windows["C"]) == [3, 2, 1])


def test_the_log_groups_by_order_across_stretches_and_stays_live(trading, open_window, monkeypatch):
    monkeypatch.setattr(answers, "FIRST_STRETCH", 2)
    monkeypatch.setattr(answers, "STRETCH", 3)
    for size in (50, 1, 37):
        trading.order(size)
    window = open_window(trading, "S")
    window.fill({"By order": True})
    window.wait(lambda: window.column("Fills", "Size") == ["37", "1", "50"])
    fills = only(trading.order(44), e.Fill)
    window.wait(lambda: window.column("Fills", "Size") == ["44", "37", "1", "50"])
    trading.do("bust_fill", id=fills[-1].id, reason="Wrong", by="OFF1")
    window.wait(lambda: window.column("Fills", "Turn")[0] == f"{len(fills)} fills, 1 BUSTED")
    click_heading(window, "Size")
    window.wait(lambda: window.column("Fills", "Size") == ["1", "37", "44", "50"])


def test_a_click_on_a_heading_sorts_and_pauses_the_log(trading, open_window):
    fills = only([event for size in (9, 50, 2) for event in trading.order(size)], e.Fill)
    window = open_window(trading, "S")
    assert click_heading(window, "Size") == Qt.SortOrder.AscendingOrder
    shows(window, sorted(fills, key=lambda fill: -fill.contracts))
    assert click_heading(window, "Size") == Qt.SortOrder.DescendingOrder
    by_size = sorted(fills, key=lambda fill: fill.contracts)
    shows(window, by_size)
    since = only(trading.order(1), e.Fill)
    window.sees("1 new")
    shows(window, by_size)
    window.press("F6")
    shows(window, fills + since)


def test_each_fill_says_its_way_in_a_narrow_log_and_the_wheels_add_up_to_got(trading, open_window):
    trading.do("book", id="P", contracts=4, account="customer", series=series(), side="sell", price="1.15")
    trading.orders(2, 50)
    trading.do(
        "crowd_order",
        "XYZ",
        id="K",
        contracts=7,
        rule="parity",
        series=series(),
        side="buy",
        price="1.10",
        responses=[{"member": "A", "contracts": 7}],
        by="S",
    )
    window = open_window(trading, "S")
    window.shell.resize(700, 400)
    window.settle()
    fills, ways = window.named("Fills"), window.column("Fills", "Way")
    assert set(ways) == {"wheel", "book", "crowd"} and fills.columnViewportPosition(4) < fills.viewport().width()
    on_wheel = sum(int(size) for size, way in zip(window.column("Fills", "Size"), ways, strict=True) if way == "wheel")
    assert on_wheel == sum(map(int, window.column("Holders", "Got"))) == 96
