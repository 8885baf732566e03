from PySide6.QtCore import QPoint, Qt

from tests.support.floors import TOMORROW, series

BY_CLASS, BY_SERIES = "Position by class", "Position by series"


def bought(floor, member, contracts, strike=50, on="XYZ", price="2.00"):
    symbol = series(on).replace("00050000", f"{strike * 1000:08}")
    floor.do("trade", on, id=floor.new_id(), member=member, contracts=contracts, series=symbol, side="buy", price=price)


def totals(window):
    return [window.named(name).text() for name in ("Net", "Bought", "Sold", "Premium")]


def test_my_position_follows_fills_and_busts_and_is_mine_or_my_firms(trading, open_window):
    trading.do("add_member", id="A2", firm="FA", role="market_maker")
    window = open_window(trading, "A", page="Position")
    assert "Nothing bought or sold" in window.named(BY_CLASS).empty_text
    fills = [each for each in trading.orders(2, 50) if getattr(each, "member", None) == "A"]
    bought(trading, "A2", 5)
    window.settle()
    assert totals(window) == ["\N{MINUS SIGN}30", "0", "30", "$3,600.00 received"]
    window.fill({"Whose position": "My firm"})
    assert window.rows(BY_SERIES)[0][:6] == ["XYZ 17Dec27 50 C", "\N{MINUS SIGN}25", "5", "2.0000", "30", "1.2000"]
    for fill in fills:
        trading.do("bust_fill", id=fill.id, reason="Bad quote", by="OFF1")
    window.settle()
    assert totals(window) == ["+5", "5", "0", "$1,000.00 paid"]
    window.become("B")
    assert (window.named("Whose position").currentText(), totals(window)[2]) == ("Me, B", "20")


def test_a_class_is_chosen_by_keys_and_the_host_sorts_a_long_list(trading, open_window, qtbot):
    trading.list_class(on="ABC")
    bought(trading, "A", 1, on="ABC")
    for strike in range(1, 81):
        bought(trading, "A", strike, strike)
    window = open_window(trading, "A", page="Position")
    window.sees("81 series in every class")
    window.press("Down")
    window.press("Down")
    window.sees("80 series in XYZ")
    header = window.named(BY_SERIES).horizontalHeader()
    for _ in range(2):
        qtbot.mouseClick(header.viewport(), Qt.LeftButton, pos=QPoint(header.sectionViewportPosition(1) + 20, 8))
    window.settle()
    assert (window.column(BY_SERIES, "Net")[:2], header.sortIndicatorSection()) == (["+80", "+79"], 1)
    window.press("Esc")
    window.press("Ctrl+F")
    window.type("abc")
    assert window.column(BY_SERIES, "Series") == ["ABC 17Dec27 50 C"]


def test_it_moves_on_with_the_day_unless_dates_are_chosen(trading, open_window):
    bought(trading, "A", 7)
    window = open_window(trading, "A", page="Position")
    trading.do("close_day")
    trading.open(TOMORROW)
    bought(trading, "A", 2)
    window.settle()
    assert totals(window)[0] == "+2"
    window.fill({"Days": "Last 7 days"})
    assert totals(window)[0] == "+9"
    window.fill({"Days": "Dates"})
    window.named("To").setDate(window.named("To").date().addDays(-1))
    window.settle()
    assert totals(window)[0] == "+7"
