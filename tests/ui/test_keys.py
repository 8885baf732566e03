"""The window-wide keys, and the checks before costly steps."""

import pytest
from PySide6.QtWidgets import QLineEdit


def signed_on(floor):
    return floor.state.classes["XYZ"].today.signed_on


@pytest.mark.parametrize(("keys", "title"), [("Ctrl+U", "Switch member"), ("Ctrl+E", "Export")])
def test_a_key_that_a_text_field_would_take_works_from_every_field(trading, open_window, keys, title):
    window = open_window(trading, "S")
    for page in ("Wheel", "Crowd", "Log"):
        window.page(page)
        field = next(each for each in window.visible(QLineEdit) if each.isEnabled())
        field.setFocus()
        field.setText("25")
        window.press(keys)
        assert window.dialog.windowTitle().startswith(title) and field.text() == "25"
        window.press("Esc")


def test_the_sign_off_keys_work_under_a_dialog_and_others_say_why_not(trading, open_window):
    window = open_window(trading, "A")
    window.press("Ctrl+E")
    dialog = window.dialog
    for keys, is_on in (("F2", False), ("Shift+F2", True), ("Ctrl+F2", False)):
        window.press(keys)
        assert ("A" in signed_on(trading), window.dialog) == (is_on, dialog)
    window.press("F3")
    assert window.shell.outcome.text() == "F3 (Record a crowd trade): close the dialog first."


def test_a_switch_from_under_a_dialog_leaves_nothing_of_the_last_member(trading, open_window):
    window = open_window(trading, "A")
    window.press("F1")
    window.press("Ctrl+U")
    window.confirm({"Member": "B ·"})
    assert (window.client.user, window.dialog) == ("B", None)


@pytest.mark.parametrize(
    ("user", "keys", "why"),
    [
        ("A", "Ctrl+O", "this is for a specialist, a book official or a supervisor."),
        ("S", "Ctrl+O", "the day is open already."),
        ("OFF1", "F2", "this is for a specialist or market maker who is assigned to a class."),
        ("S", "Ctrl+F2", "Use F2 there."),
        ("A", "F7", "Enter an order"),
    ],
)
def test_a_key_that_may_not_be_used_says_why(trading, open_window, user, keys, why):
    window = open_window(trading, user)
    window.press(keys)
    assert window.shell.outcome.text().startswith(keys) and why in window.shell.outcome.text()


def test_enter_alone_never_closes_the_day_early(trading, open_window):
    window = open_window(trading, "S")
    window.menu("Close the day")
    window.press("Return")
    assert "It is only 10:00, with 3 members signed on" in window.text() and trading.state.is_open
    window.type("close")
    window.confirm()
    assert not trading.state.is_open


def test_enter_alone_never_stops_an_open_floor(trading, open_window):
    window = open_window(trading, "S")
    window.press("Ctrl+Q")
    window.press("Return")
    assert window.shell.isVisible() and "Type STOP to go on" in window.text()
    window.type("stop")
    window.qtbot.keyClick(window.dialog.focusWidget(), "\r")
    assert not window.shell.isVisible()


def test_a_huge_trade_must_be_typed_twice(trading, open_window):
    window = open_window(trading, "A")
    window.press("F3")
    window.type("1000000")
    window.press("Return")
    window.press("Return")
    window.type("100")
    window.press("Return")
    assert window.dialog.windowTitle() == "1,000,000 contracts?"
    window.press("Esc")
    assert window.named("Crowd trade").text() == "1000000" and "Recorded" not in window.text()
    window.press("Return")
    window.type("1,000,000")
    window.confirm()
    window.sees("Recorded 1,000,000 XYZ for A")
