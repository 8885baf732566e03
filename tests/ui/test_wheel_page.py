import re

import pytest

from terminal.floor.events import Fill
from tests.support.floors import only, totals


def test_yours_in_is_exactly_the_contracts_that_go_to_others_first(trading, open_window):
    window = open_window(trading, "B")
    while not (found := re.search(r"Yours in (\d+) contracts", window.text())):
        trading.order(1)
        window.settle()
    others = [event for _ in range(int(found[1])) for event in trading.order(1)]
    assert "B" not in totals(others)
    window.sees("Your turn now")
    assert window.named("The wheel").accessibleDescription().startswith("Now, FB, B, 1 of")
    assert totals(trading.order(1)) == {"B": 1}
    window.sees("You sold 1 XYZ 17Dec27 50 C at 1.20")


def test_a_holder_shows_its_arithmetic_to_its_own_firm_alone(trading, open_window):
    window = open_window(trading, "A")
    window.shell.resize(1920, 1050)
    window.settle()
    assert window.named("Arithmetic in force").text().splitlines() == [
        "30 contracts in 3 trades",
        "A, by share of contracts: 80 × 30 / 100 = 24.00",
        "B, by share of trades: 20 × 3 / 10 = 6.00",
        "Ratio, A + B = 30.00, nearest 30%",
    ]
    window.pick("Holders", "FB")
    assert window.named("Arithmetic in force").text().startswith("Another firm's trades")
    window.become("OFF1")
    window.pick("Holders", "FB")
    assert "contracts: 80 × 20 / 100" in window.named("Arithmetic in force").text()


def test_a_spoke_holder_shows_the_days_that_count(stored_floor, open_window):
    stored_floor.list_class("spoke")
    for day in ("2026-02-27", "2026-03-12", "2026-03-13"):
        stored_floor.trades("A", [10], day)
    stored_floor.open()
    window = open_window(stored_floor, "A")
    window.click("Arithmetic")
    assert "3 days: 27 Feb; 12, 13 Mar" in window.text() and "A holder's ratio is" in window.text()


def test_one_click_or_key_signs_on_and_off(trading, open_window):
    trading.list_class("classic", "ABC")
    window = open_window(trading, "C")

    def signed_on():
        return [symbol for symbol, listed in trading.state.classes.items() if "C" in listed.today.signed_on]

    window.pick("Class list", "ABC", column=1)
    assert signed_on() == ["ABC"]
    window.press("Shift+F2")
    assert signed_on() == ["XYZ", "ABC"]
    window.click("● ON")
    assert signed_on() == ["XYZ"]
    window.press("Ctrl+F2")
    assert signed_on() == []


def test_the_specialist_signs_off_only_with_a_reason_and_the_wheel_says_so(trading, open_window):
    window = open_window(trading, "S")
    window.press("F2")
    window.press("Return")
    assert window.named("What is wrong").text()
    window.confirm({"Reason": "Called away"})
    assert window.named("State of the wheel").text() == "Specialist off at 10:00: Called away"
    window.sees("AUTO-X off")
    window.press("F2")
    window.sees("AUTO-X on")


def test_a_limit_at_sign_on_caps_each_turn_of_a_rotation(stored_floor, open_window):
    stored_floor.list_class("rotation")
    stored_floor.open(signed_on="")
    window = open_window(stored_floor, "A")
    window.menu("Sign on with a limit")
    window.confirm({"Most in one turn": 3})
    assert {fill.contracts for fill in only(stored_floor.orders(2, 10), Fill) if fill.member == "A"} == {3}


def test_a_class_with_no_wheel_shows_its_depth_and_the_last_split(booked, open_window):
    window = open_window(booked, "S")
    assert window.rows("Depth") == [["Offer", "1.20", "2", "", "40", "42"]]
    booked.order(10)
    window.wait(lambda: window.column("Last split", "Contracts") == ["2", "6", "2"])
    window.wait(lambda: window.rows("Depth") == [["Offer", "1.20", "", "", "32", "32"]])


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("25 xyz a", "Recorded 25 XYZ for A. It counts"),
        ("b 200", "Recorded 200 XYZ for B. It counts"),
        ("7 sell @1.20", "Recorded 7 XYZ for S. Pending for BROKER, OBO, OFF1 or 3 others."),
        ("5 a mm", "Recorded 5 XYZ for A. It earns nothing"),
        ("5 a phone", "Recorded 5 XYZ for A. It earns nothing"),
    ],
)
def test_a_trade_is_typed_as_it_is_called_out(trading, open_window, line, said):
    window = open_window(trading, "S")
    window.press("F3")
    window.type(line)
    window.press("Return")
    assert window.named("Crowd trade's outcome").text().startswith(said)
    assert window.named("Crowd trade").text() == ""


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("a", "How many contracts?"),
        ("5 nobody", "is no class or badge"),
        ("5 of", "could be OFF1, OFF2"),
        ("5 a b", "a second time"),
        ("1000001 a", "1,000,000"),
        ("0 a", "from 1 to"),
    ],
)
def test_a_bad_trade_is_refused_in_place_and_stays_typed(trading, open_window, line, said):
    window, entries = open_window(trading, "S"), trading.engine.ledger.journal.last_entry
    window.press("F3")
    window.type(line)
    window.press("Return")
    assert said in window.named("Crowd trade's outcome").text()
    assert window.named("Crowd trade").text() == line
    assert trading.engine.ledger.journal.last_entry == entries


def test_tab_completes_a_class_or_badge(trading, open_window):
    window = open_window(trading, "S")
    window.press("F3")
    window.type("5 x")
    window.press("Tab")
    window.type("o")
    window.press("Tab")
    assert window.named("Crowd trade").text() == "5 XYZ O"


def test_a_trade_is_corrected_or_voided_and_the_original_stays(trading, open_window):
    window = open_window(trading, "S")
    window.page("Trades")
    window.pick("Trades", "FB")
    assert not window.button("Correct").isEnabled()  # It is another firm's.
    window.press("Return")
    window.wait(lambda: window.dialog.windowTitle().startswith("What happened to trade"))
    window.press("Esc")
    window.press("F3")
    assert window.shell.pages.current == "Trades" and window.named("Crowd trade").hasFocus()
    window.become("BROKER")
    assert "TRADES" not in window.text()  # A broker would never see one there.
    window.become("OBO")
    window.page("Trades")
    window.pick("Trades", "FB")
    window.click("Correct")
    terms = {"Member's side": "Sold", "Series": "dec 55 p", "Broker": "BROKER"}
    window.confirm({"Contracts": 110, **terms, "Reason": "Misheard"})
    corrected = trading.engine.ledger.journal.row("SELECT * FROM trades WHERE contracts = 110")
    assert [corrected[key] for key in ("side", "series", "broker")] == ["sell", "XYZ271217P00055000", "BROKER"]
    window.pick("Trades", "FA")
    window.click("Void")
    window.confirm({"Reason": "Never traded"})
    window.sees("11 trades · 190 contracts counting")
    assert {"Void: Misheard", "Void: Never traded", "Counts · a correction"} <= set(window.column("Trades", "Standing"))
    window.page("Wheel")
    units = dict(zip(window.column("Holders", "Holder"), window.column("Holders", "Units"), strict=True))
    assert units["FB"] == "20"
    # 80 x 120/190 + 20 x 2/9
    assert window.column("Holders", "Next")[list(units).index("FB")].split() == ["▲35", "to", "55"]


def test_the_past_shows_the_wheel_as_it_stood(trading, open_window):
    window = open_window(trading, "S")
    trading.now = trading.now.replace(minute=40)
    trading.order(17)
    window.settle()
    then = window.named("The wheel").accessibleDescription(), window.rows("Holders")
    trading.now = trading.now.replace(minute=45)
    trading.do("sign_off", "XYZ", member="A")
    trading.order(31)
    window.settle()
    assert window.rows("Holders") != then[1]
    window.page("Past")
    window.named("Time").setFocus()
    window.named("Time").selectAll()
    window.type("10:42:00")
    window.press("Return")
    window.sees("at 10:40:00")
    assert then[0].startswith(window.named("The wheel").accessibleDescription().replace("Then", "Now"))
    assert window.rows("Holders") == then[1]


def test_a_badge_with_a_space_can_be_typed_in_a_trade(trading, open_window):
    trading.do("add_member", id="A LEE", firm="FL", role="market_maker")
    window = open_window(trading, "S")
    window.press("F3")
    window.type("a lee 5")
    assert "5 XYZ for A LEE of FL" in window.named("Crowd trade's outcome").text()


def test_a_market_makers_example_trade_is_one_that_they_may_record(trading, open_window):
    assert open_window(trading, "A").named("Crowd trade").placeholderText().startswith("25 XYZ A ")


def test_ones_own_holder_is_in_sight_in_a_large_crowd(stored_floor, open_window):
    crowd = [f"M{number}" for number in range(30)]
    for member in crowd:
        stored_floor.do("add_member", id=member, firm=member, role="market_maker")
    stored_floor.list_class("classic", "ABC", crowd[::-1])
    stored_floor.list_class("classic", "XYZ", crowd)
    stored_floor.open()
    window = open_window(stored_floor, "M29")
    window.press("Ctrl+Down")
    table = window.named("Holders")
    assert table.current().holder == "M29"
    assert table.viewport().rect().contains(table.visualRect(table.currentIndex()).center())


def test_the_depth_is_whole_on_a_small_screen_and_gives_the_room_back(stored_floor, open_window):
    stored_floor.list_class(on="ABC")
    stored_floor.list_class("size_pro_rata")
    stored_floor.open()
    window = open_window(stored_floor, "S")
    window.shell.resize(960, 510)
    window.settle()
    room = window.named("Holders").width()
    window.press("Ctrl+Down")
    depth = window.named("Depth")
    assert depth.horizontalHeader().length() <= depth.viewport().width()
    window.press("Ctrl+Up")
    assert window.named("Holders").width() == room


def test_the_ring_is_drawn_for_a_firm_whose_name_has_no_width(trading, open_window, qtbot):
    trading.do("change_member", member="C", firm="\N{ZERO WIDTH SPACE}", by="CHAIR")
    trading.do("sign_on", "XYZ", member="C")
    with qtbot.captureExceptions() as errors:
        open_window(trading, "S").named("The wheel").grab()
    assert errors == []
