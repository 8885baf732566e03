from terminal.floor import events as e
from terminal.ui.search import record
from tests.support.floors import only


def found(window, title="Number"):
    window.wait(lambda: window.named("How many matches").text())
    window.settle()
    return window.column("Matches", title)


def test_a_supervisor_finds_a_fill_an_order_and_a_trade_by_keys_and_asks_why(trading, open_window):
    fill = only(trading.order(7, id="ORD-7"), e.Fill)[0]
    trading.do("trade", "XYZ", id="T-9", member="B", contracts=9)
    window = open_window(trading, "OFF1")
    for typed, title in {fill.id: f"Why fill {fill.id}?", "t-9": "What happened to trade T-9?"}.items():
        window.press("Ctrl+Shift+F")
        window.press("Esc")
        window.type(str(typed))
        window.press("Return")
        assert len(found(window)) == 1
        window.press("Return")
        window.sees(title)
        window.press("Esc")
    window.press("Ctrl+F")
    window.type("ord*")
    window.fill({"What to find": "Orders"})
    assert found(window, "Note") == ["Filled on the wheel"]
    window.pick("Matches", "ORD-7")
    window.click("Why?")
    window.sees("What happened to order ORD-7?")
    window.press("Esc")
    window.become("B")
    assert window.named("Number or id").text() == ""
    window.fill({"What to find": "Trades"})
    assert set(found(window, "Who")) == {"B"}


def test_older_matches_are_added_below(trading, open_window, monkeypatch):
    monkeypatch.setattr(record, "ROWS_AT_A_TIME", 4)
    window = open_window(trading, "OFF1", page="Search")
    window.fill({"Member": "S ·"})
    assert found(window) == ["N5", "N4", "N3", "N2"]
    window.sees("4 matches so far")
    window.click("Find older")
    assert found(window) == ["N5", "N4", "N3", "N2", "N1"] and not window.button("Find older").isEnabled()
