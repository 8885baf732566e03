"""A stray Enter, a double press or a key held down does nothing that was not meant."""

from contextlib import contextmanager
from threading import Event

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QApplication

from tests.support.floors import series


@contextmanager
def slow_disk(window):
    """Commands wait until the block ends."""
    done = Event()
    window.client.act(window.shell, done.wait, lambda _: None)
    try:
        yield
    finally:
        done.set()
    window.settle()


def test_enter_on_cancel_cancels(trading, open_window):
    window = open_window(trading, "S")
    window.menu("Close the day")
    window.type("close")
    window.button("Cancel").setFocus()
    window.press("Return")
    assert window.dialog is None and trading.state.is_open


def test_enter_twice_in_a_dialog_sends_once_and_still_shows_the_outcome(trading, open_window, qtbot):
    window = open_window(trading, "S")
    window.menu("Close the day")
    window.type("close")
    dialog = window.dialog
    with slow_disk(window):
        for _ in range(2):
            qtbot.keyClick(dialog.focusWidget(), Qt.Key.Key_Return)
    assert "is closed" in window.named("Last outcome").text()
    assert "not open" not in window.text()


def test_enter_after_a_click_on_sign_on_does_not_sign_off(trading, open_window):
    window = open_window(trading, "C")
    window.press("F3")
    window.click("○ OFF")
    window.press("Return")
    assert "C" in trading.state.classes["XYZ"].today.signed_on


def test_a_double_click_on_sign_on_signs_on(trading, open_window):
    window = open_window(trading, "C")
    window.double_click(window.button("○ OFF"))
    assert "C" in trading.state.classes["XYZ"].today.signed_on


def test_a_key_held_down_repeats_only_to_step_through_classes(trading, open_window):
    window = open_window(trading, "C")
    repeating = {action.shortcut().toString() for action in window.shell.homes if action.autoRepeat()}
    assert repeating - {""} == {"Ctrl+Up", "Ctrl+Down"}


def test_enter_held_down_does_not_confirm_the_dialog_that_it_opened(trading, open_window):
    window = open_window(trading, "S")
    window.menu("Close the day")
    window.type("close")
    held = QKeyEvent(QEvent.Type.KeyPress, Qt.Key.Key_Return, Qt.KeyboardModifier.NoModifier, "\r", True)
    QApplication.sendEvent(window.dialog.focusWidget(), held)
    window.settle()
    assert trading.state.is_open


def test_a_double_click_executes_a_queued_order_once(trading, open_window):
    trading.do("book", id="K", series=series(), side="sell", contracts=5, price="1.20", account="customer")
    trading.order(80, id="WAITS")
    window = open_window(trading, "S")
    window.page("Orders")
    window.pick("Manual queue", "WAITS")
    window.double_click(window.button("Against the book"))
    assert window.named("Manual queue: outcome").text() == "Filled against the book: 5 at 1.20."


def test_a_form_left_open_does_not_close_a_later_day(trading, open_window):
    window = open_window(trading, "S")
    window.menu("Close the day")
    window.type("close")
    trading.do("close_day")
    trading.open("2026-03-17")
    window.settle()
    window.press("Return")
    assert "closed already" in window.named("What is wrong").text() and trading.state.is_open
