"""A new user's first minute, by real keys."""

import re

from tests.support.keyboard import at_the_keyboard, needs_x11

PRACTICE = "Wheel Terminal — PRACTICE"

pytestmark = needs_x11


def test_from_an_empty_data_folder_to_units_earned_on_the_next_practice_day(tmp_path):
    with at_the_keyboard(tmp_path) as keyboard:
        keyboard.in_front("Welcome")
        keyboard.enter("zq7\tQuill\tqqq")
        keyboard.in_front(PRACTICE)
        keyboard.sees("Try it: press F3")
        for _ in range(3):  # More than the simulated crowd can trade meanwhile, however slow the machine.
            keyboard.press("F3")
            keyboard.enter("100")
        keyboard.press("ctrl+shift+n")
        keyboard.sees("Your units went")
        before, after = map(int, re.search(r"from (\d+) to (\d+) in QQQ", keyboard.text()).groups())
        assert after > before and keyboard.keys < 150
        assert re.search(rf"Quill.* \| {after} \| ", keyboard.text())
        keyboard.press("ctrl+q")
        assert keyboard.process.wait() == 0
    assert [each.name for each in tmp_path.rglob("*.db") if each.parent.name == "wheel-terminal"] == ["practice.db"]
