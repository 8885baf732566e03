"""From an empty file to a closed day and the next, by keys alone."""

from datetime import UTC, datetime

from PySide6.QtWidgets import QApplication

from terminal.views import queries as q
from tests.support.floors import SampleFloor

SECRET = "a long passphrase"


def keys(window, *steps):
    """Press each key that stands in angle brackets, and type the rest. Gives the number of keystrokes."""
    for step in steps:
        if step.startswith("<"):
            window.press(step.strip("<>"))
        else:
            window.type(step)
    return sum(1 if step.startswith("<") else len(step) for step in steps)


def member_row(badge, firm):
    return (badge, "<Tab>", firm, "<Tab>", "<Tab>", SECRET, "<Return>")


def switch_to(window, badge):
    keys(window, "<Ctrl+U>", badge, "<Tab>", SECRET, "<Return>")
    assert window.client.user == badge


def holders(window, title):
    names = [name.removesuffix("  (you)") for name in window.column("Holders", "Holder")]
    return dict(zip(names, (cell.split()[-1] for cell in window.column("Holders", title)), strict=True))


def set_up(window):
    window.sees("It takes two to reopen a day")
    keys(window, "<Return>", "BOSS", "<Tab>", SECRET, "<Tab>", SECRET, "<Return>")
    keys(window, "<Return>", *member_row("SP1", "Heron"), *member_row("MM1", "Finch"), "<Return>")
    keys(window, "<Return>", *member_row("OFF2", "Exchange"), "<Return>")
    keys(window, "<Return>", *member_row("BRK", "Lark"), "<Return>")
    assert [each.role for each in window.client.board.present()[3:]] == ["floor_official", "floor_broker"]
    window.sees("A backup on the floor's own disk would be lost with it.")
    keys(window, "<Tab>", "<Return>", "xyz", "<Return>")
    keys(window, "<Return>", "<Return>")
    window.sees("Mon 16 Mar 2026 is open")


def first_day(window):
    switch_to(window, "SP1")
    keys(window, "<Shift+F5>", "apr may", "<Tab>", "45-55 by 5")
    window.sees("12 series: 3 strikes from 45 to 55, in 17Apr26, 15May26.")
    QApplication.clipboard().setText(
        "Expiry\tStrike\tType\tBid\tAsk\r\n4/17/2026\t50\tC\t1\t1.2\r\n\t55\tC\t0.4\t0.5\r\n"
    )
    keys(window, "<Return>", "<Shift+F8>", "<Ctrl+V>", "<Ctrl+Return>")
    window.sees("Set 2 quotes in XYZ.")

    keys(window, "<F3>", "10 apr 50 c", "<Return>")
    window.sees("Recorded 10 XYZ for SP1. Pending for BRK, BOSS or OFF2.")
    keys(window, "<Ctrl+Z>")
    assert window.named("Crowd trade").text() == ""
    assert keys(window, "<Shift+F3>", "brk", "<Return>", SECRET, "<Return>") == 3 + len("brk" + SECRET)
    window.sees("BRK confirmed 10 XYZ for SP1.")
    assert window.client.user == "SP1"

    switch_to(window, "MM1")
    keys(window, "<F2>", "<F3>", "10", "<Return>", "<Shift+F3>", "sp1", "<Tab>", SECRET, "<Return>")
    window.sees("SP1 confirmed 10 XYZ for MM1.")
    switch_to(window, "SP1")
    keys(window, *("<F3>", "10 mm1", "<Return>") * 2)
    keys(window, "<F7>", "apr 50 c", "<Tab>", "<Tab>", "10", "<Return>")
    window.sees("Filled 10 at 1.20")
    keys(window, "<F12>", "1")
    window.sees("AUTO-X is off in XYZ: Fast market")


def test_a_live_floor_works_for_two_days_at_one_booth_with_no_feed(tmp_path, open_window):
    with SampleFloor(tmp_path / "new.db", members={}) as floor:
        window = open_window(floor)
        set_up(window)
        first_day(window)
        floor.now = datetime(2026, 3, 16, 21, 0, tzinfo=UTC)
        window.sees("its trading hours are over")
        keys(window, "<Alt+D>")
        window.qtbot.keyClick(QApplication.activePopupWidget(), "c")
        window.wait(lambda: window.dialog)
        keys(window, "<Return>")
        window.sees("Mon 16 Mar 2026 is closed")
        keys(window, "<Ctrl+O>")
        window.sees("the next trading day is Tue 17 Mar 2026, and it can be opened on that date.")
        assert window.dialog is None
        window.shell.close()

    with SampleFloor(tmp_path / "new.db", members={}) as floor:
        floor.now = datetime(2026, 3, 17, 14, 0, tzinfo=UTC)
        window = open_window(floor)
        keys(window, "SP1", "<Tab>", SECRET, "<Return>", "<Ctrl+O>", "<Return>")
        window.sees("XYZ has no quotes yet")
        keys(window, "<Shift+F8>")
        assert window.rows("Quotes to set") == [
            ["17Apr26 50 C", "1.00", "1.20", ""],
            ["17Apr26 55 C", "0.40", "0.50", ""],
        ]
        keys(window, "1", ".10", "<Tab>", "1.30", "<Return>", "<Del>", "<Ctrl+Return>")
        window.sees("Set 1 quote in XYZ.")
        switch_to(window, "MM1")
        keys(window, "<F2>")
        switch_to(window, "SP1")
        keys(window, "<F7>", "17Apr26 50 C", "<Tab>", "<Tab>", "50", "<Return>")
        window.sees("Filled 50 at 1.30")
        assert window.column("Chain", "Strike") == ["45", "50", "55"] * 2
        keys(window, "<Ctrl+1>")
        # Heron made a quarter of the contracts and of the trades: 80 x 1/4 + 20 x 1/4.
        assert holders(window, "Units") == {"Heron": "25", "Finch": "75"}
        assert sum(map(int, holders(window, "Got").values())) == 50
        assert floor.desk.ask(q.Verify()).is_sound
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
        assert "Now" in before[0]
        window.shell.close()
