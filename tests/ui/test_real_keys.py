"""The window-wide keys and the booth's, pressed on a real X server with a real window manager."""

from datetime import UTC, datetime

import pytest

from tests.support.floors import SampleFloor
from tests.support.keyboard import at_the_keyboard, needs_x11
from tests.support.waiting import PATIENCE_S

SECRET, MAIN = "open sesame", "Wheel Terminal"
SIGN_ONS = "SELECT count(*) FROM sign_ons WHERE member = 'A'"

pytestmark = needs_x11


@pytest.fixture
def path(tmp_path):
    with SampleFloor(tmp_path / "floor.db") as floor:
        floor.now = datetime.now(UTC)  # So the day is opened late, and the window does not close it as over.
        floor.list_class(ticks="standard")
        floor.open(signed_on="A")
        for member in ("OFF1", "A", "B", "S"):
            floor.do("set_passphrase", member=member, passphrase=SECRET, by="OFF1")
    return tmp_path / "floor.db"


@pytest.fixture
def keyboard(path):
    with at_the_keyboard(path.parent, "--db", path) as keyboard:
        yield keyboard


def test_the_keys_work_from_fields_under_dialogs_and_in_a_second_window(keyboard, path):
    keyboard.enter(f"A\t{SECRET}")

    keyboard.press("F3 2 5 ctrl+e", "Export")  # X11's text fields take Ctrl+E and Ctrl+U for themselves.
    for times, keys in enumerate(("F2", "shift+F2", "ctrl+F2"), 2):
        keyboard.press(keys)
        keyboard.finds(path, SIGN_ONS, [(times,)])
    keyboard.press("Escape", MAIN)
    keyboard.press("Return")
    keyboard.finds(path, "SELECT member, contracts FROM trades", [("A", 25)])

    keyboard.press("ctrl+n", "Wheel — ")
    keyboard.press("F2")
    keyboard.finds(path, SIGN_ONS, [(5,)])
    keyboard.press("F3 7 ctrl+u", "Switch member")
    keyboard.enter(f"B\t{SECRET}")
    keyboard.in_front("Wheel ")
    keyboard.press("F3")
    keyboard.in_front("Wheel — ")
    keyboard.enter("9")
    keyboard.finds(path, "SELECT member, contracts FROM trades ORDER BY n", [("A", 25), ("B", 9)])

    keyboard.press("ctrl+l", MAIN)
    keyboard.enter(f"A\t{SECRET}")
    keyboard.press("ctrl+e", "Export")
    keyboard.press("ctrl+l", MAIN)
    keyboard.press("F2")
    keyboard.finds(path, SIGN_ONS, [(6,)])

    keyboard.press("alt+F4", "Stop the floor?")
    keyboard.press("Return Escape", MAIN)
    assert keyboard.process.poll() is None
    keyboard.press("ctrl+q", "Stop the floor?")
    keyboard.enter("stop")
    assert keyboard.process.wait(PATIENCE_S) == 0


def test_a_specialist_quotes_fills_and_splits_and_a_supervisor_finds_a_fill_by_keys(keyboard, path):
    keyboard.enter(f"S\t{SECRET}")
    keyboard.press("F5")
    keyboard.enter("dec 50")
    keyboard.press("plus Return")
    keyboard.finds(path, "SELECT count(*) FROM journal WHERE command LIKE '%1.25%'", [(1,)])
    keyboard.press("F7 Tab Tab 8 0 Return")
    keyboard.finds(path, "SELECT contracts FROM manual_orders", [(80,)])
    keyboard.press("F9 f Return")
    keyboard.finds(path, "SELECT member, contracts, price FROM fills", [("S", 80, "1.25")])
    keyboard.press("F4")
    for typed in ("30", "s", "17dec27 50 c", "1.10", "a", "20", "b", "20"):
        keyboard.enter(typed)
    keyboard.press("ctrl+Return")
    keyboard.finds(
        path, "SELECT member, contracts, price FROM fills WHERE side = 'sell'", [("A", 20, "1.10"), ("B", 10, "1.10")]
    )
    keyboard.press("ctrl+u", "Switch member")
    keyboard.enter(f"OFF1\t{SECRET}")
    keyboard.press("ctrl+shift+f")
    keyboard.enter("2")
    keyboard.press("Return", "Why fill 2?")
