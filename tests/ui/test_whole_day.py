"""From an empty file to a closed day and the next, by keys and clicks alone."""

from datetime import UTC, datetime

from tests.support.floors import SampleFloor

SECRET = "a long passphrase"


def add_member(window, badge, firm):
    window.click("Add members")
    window.fill({"Badge id 1": badge, "Firm 1": firm, "Passphrase 1": SECRET})
    window.press("Return")
    window.confirm()


def switch_to(window, badge):
    window.press("Ctrl+U")
    window.log_in(badge, SECRET)
    assert window.client.user == badge


def enter_trade(window, line):
    window.press("F3")
    window.type(line)
    window.press("Return")


def holders(window, title):
    names = [name.removesuffix("  (you)") for name in window.column("Holders", "Holder")]
    return dict(zip(names, (cell.split()[-1] for cell in window.column("Holders", title)), strict=True))


def test_a_floor_is_founded_and_trades_for_two_days(tmp_path, open_window):
    with SampleFloor(tmp_path / "new.db", members={}) as floor:
        window = open_window(floor)
        window.sees("Four steps to the first order")
        window.click("Create")
        window.confirm({"Badge id": "BOSS", "Passphrase": SECRET, "Passphrase again": SECRET})
        add_member(window, "SP1", "Heron")
        assert window.text().count("✓") == 1 and floor.state.hours == ("09:30", "16:15")
        add_member(window, "MM1", "Finch")
        assert window.text().count("✓") == 2
        window.click("List a class")
        window.fill({"Choose the other settings now": True})
        window.confirm({"Class": "xyz", "Guarantee": 100, "Cap on a trade, %": ""})
        window.press("Ctrl+O")
        window.confirm()
        window.sees("Mon 16 Mar 2026 is open")

        switch_to(window, "MM1")
        window.sees("You are off")
        window.press("F2")
        window.sees("MM1 signed on in XYZ")

        switch_to(window, "BOSS")
        enter_trade(window, "300 sp")
        switch_to(window, "SP1")
        enter_trade(window, "100 mm1")
        window.sees("Recorded 100 XYZ for MM1. It counts toward the next period.")
        # 80 x 300/400 + 20 x 1/2, and 80 x 100/400 + 20 x 1/2.
        assert holders(window, "Next") == {"Heron": "70", "Finch": "30"}
        window.press("F8")
        window.type("17dec27 50 c")
        window.fill({"Bid": "1.00", "Ask": "1.20"})
        window.press("Return")
        window.press("F7")
        window.fill({"Contracts": 10})
        window.press("Return")
        window.sees("Filled 10 at 1.20")
        window.press("Ctrl+1")
        assert holders(window, "Got") == {"Heron": "5", "Finch": "5"}

        floor.now = datetime(2026, 3, 16, 21, 0, tzinfo=UTC)
        window.sees("its trading hours are over")
        window.click("Close the day")
        window.confirm()
        window.sees("Mon 16 Mar 2026 is closed")

        floor.now = datetime(2026, 3, 17, 13, 0, tzinfo=UTC)
        window.sees("Tue 17 Mar 2026 is a trading day, and is not open yet")
        window.click("Open the day")
        window.confirm()
        switch_to(window, "MM1")
        window.press("Shift+F2")
        assert holders(window, "Units") == {"Heron": "70", "Finch": "30"}
        floor.do("quote", series="XYZ271217C00050000", bid="1.00", ask="1.20")
        floor.now = floor.now.replace(hour=14)
        floor.order(100)
        window.wait(lambda: holders(window, "Got") == {"Heron": "70", "Finch": "30"})
        window.sees("You sold")
        window.wait(lambda: sum(map(int, window.column("Fills", "Size"))) == 30)
        window.shell.close()


def test_a_reopened_window_shows_the_same_people_and_the_same_contract(tmp_path, open_window):
    with SampleFloor(tmp_path / "floor.db") as floor:
        floor.list_class()
        floor.trades("A", [10] * 30)
        floor.trades("S", [10] * 20)
        floor.open(signed_on="AB")
        floor.order(17)
        window = open_window(floor, "A")
        before = window.named("The wheel").accessibleDescription(), window.rows("Holders"), window.rows("Fills")
        window.shell.close()
    with SampleFloor(tmp_path / "floor.db", members={}) as floor:
        window = open_window(floor, "A")
        assert (
            window.named("The wheel").accessibleDescription(),
            window.rows("Holders"),
            window.rows("Fills"),
        ) == before
        assert "NOW" in before[0]
        window.shell.close()
