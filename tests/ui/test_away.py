"""Locking with an offer to sign off, what the lock screen counts, and the alerts."""

import wave

import pytest
from PySide6.QtWidgets import QApplication

from terminal.floor import events as e
from terminal.ui.alerts import sound
from terminal.ui.alerts.alerter import Alerter
from terminal.ui.frame.away import OFFER_S, Away
from terminal.ui.frame.login import IdleLock
from tests.support.floors import only


@pytest.fixture
def window(trading, open_window):
    for member in ("OFF1", "A"):
        trading.do("set_passphrase", member=member, passphrase=f"{member}'s secret", by="OFF1")
    trading.order(50)
    window = open_window(trading, "A", "A's secret")
    window.shell.findChild(Away).recount.setInterval(20)
    window.shell.findChild(Alerter).rest.setInterval(0)
    return window


@pytest.fixture
def told(window, monkeypatch):
    """The sounds and flashes so far. The window is minimised."""
    told = []
    monkeypatch.setattr(sound, "play", lambda urgent: told.append("bad news" if urgent else "chime"))
    monkeypatch.setattr(QApplication, "alert", lambda widget: told.append("taskbar"))
    monkeypatch.setattr(window.shell, "isMinimized", lambda: True)
    return told


def is_on(floor):
    return "A" in floor.state.classes["XYZ"].today.signed_on


def own(events):
    return [fill for fill in only(events, e.Fill) if fill.member == "A"]


def notified(window):
    notification = window.shell.findChild(Alerter).notification
    return notification.text.text() if notification.isVisible() else None


def test_locking_hides_the_floor_at_once_and_offers_to_sign_off(window, trading):
    window.press("Ctrl+L")
    assert "Sign off before you go?" in window.text() and "XYZ" not in window.text()
    window.press("Ctrl+E")
    assert window.dialog is None
    window.press("F2")
    assert window.client.board.locked and not is_on(trading)
    window.sees("A is signed off. 0 fills since 10:00.")


def test_an_offer_that_nobody_answers_ends_the_login_and_leaves_the_member_on(window, trading):
    window.press("Ctrl+L")
    for _ in range(OFFER_S):
        assert not window.client.board.locked
        window.shell.findChild(Away).countdown.timeout.emit()
    window.wait(lambda: window.client.board.locked)
    assert is_on(trading)


def test_the_lock_screen_counts_fills_and_busts_without_showing_them(window, trading, told):
    window.press("Ctrl+L")
    window.press("Esc")
    window.sees("A is still signed on in 1 class. 0 fills since 10:00.")
    fills = own(trading.orders(3, 50))
    trading.do("bust_fill", id=fills[0].id, reason="A stale quote", by="OFF1")
    window.sees(f"{len(fills)} fills and 1 bust since")
    assert "bad news" in told and "1 bust" in notified(window)
    assert not any(word in window.text() + notified(window) for word in ("XYZ", "1.20", "sold", "stale"))
    window.log_in("A", "A's secret")
    assert window.client.user == "A" and notified(window) is None


@pytest.mark.parametrize(("choice", "stays_on"), [("Sign me off", False), ("Leave me on", True)])
def test_the_setting_decides_for_the_idle_lock_too(window, trading, choice, stays_on):
    window.menu("Alerts and locking")
    window.confirm({"When the terminal locks": choice})
    window.shell.findChild(IdleLock).timer.start(0)
    window.wait(lambda: window.client.board.locked)
    assert is_on(trading) == stays_on


def test_a_minimised_window_tells_of_a_fill_a_bust_and_a_sign_off(window, trading, told):
    fills = own(trading.order(50))
    window.wait(lambda: told == ["chime", "taskbar"])
    assert notified(window).startswith(f"You sold {sum(fill.contracts for fill in fills)} XYZ")
    trading.do("bust_fill", id=fills[0].id, reason="A stale quote", by="OFF1")
    window.wait(lambda: "was busted: A stale quote" in notified(window))
    trading.do("sign_off", "XYZ", member="A", reason="Not in the crowd", by="OFF1")
    window.wait(lambda: notified(window) == "You were signed off in XYZ by OFF1: Not in the crowd")
    assert told.count("bad news") == 2
    window.press("Ctrl+L")
    assert notified(window) is None


def test_ones_own_sign_off_is_no_alert(window, told):
    window.press("F2")
    assert told == []


@pytest.mark.parametrize(
    ("off", "left"),
    [
        ("Play a sound", ["taskbar"]),
        ("Flash the taskbar", ["chime"]),
        ("Show a desktop notification", ["chime", "taskbar"]),
    ],
)
def test_each_alert_can_be_turned_off(window, trading, told, off, left):
    window.menu("Alerts and locking")
    window.confirm({off: False})
    trading.order(50)
    window.wait(lambda: told)
    assert (told, notified(window) is None) == (left, "desktop" in off)


def test_the_two_chimes_are_short_and_differ():
    heard = []
    for urgent in (False, True):
        with wave.open(str(sound.chime_file(urgent=urgent))) as file:
            assert 0.1 < file.getnframes() / file.getframerate() < 0.5
            heard.append(file.readframes(1000))
    assert heard[0] != heard[1]
