import pytest

from terminal.ui.frame.login import IdleLock


@pytest.fixture
def window(trading, open_window):
    for member in ("OFF1", "A", "B"):
        trading.do("set_passphrase", member=member, passphrase=f"{member}'s secret", by="OFF1")
    trading.orders(2, 50)
    return open_window(trading)


def test_a_locked_window_shows_nothing_and_offers_nothing(window):
    assert "XYZ" not in window.text() and "fills" not in window.text()
    offered = {action.text() for action in window.shell.homes if action.isEnabled()}
    assert {text.replace("&", "") for text in offered} <= {
        "",
        "Quit",
        "Switch theme",
        *("Larger text", "Smaller text", "Usual text size"),
        "Reset the layout and text size",
        "Glossary",
        "Save the log…",
        "Keys",
        "About",
    }


def test_a_wrong_passphrase_is_refused_and_cleared(window):
    window.log_in("A", "B's secret")
    assert window.named("What is wrong").text()
    assert (window.client.user, window.named("Passphrase").text()) == (None, "")
    window.log_in("A", "A's secret")
    assert set(window.column("Fills", "Member")) == {"A"}


def test_a_failed_switch_leaves_the_first_member_in(window):
    window.log_in("A", "A's secret")
    window.press("Ctrl+U")
    window.log_in("B", "not it at all")
    assert window.client.user == "A"
    window.log_in("B", "B's secret")
    assert window.dialog is None
    assert set(window.column("Fills", "Member")) == {"B"}


def test_the_idle_lock_closes_dialogs_and_leaves_the_member_on_the_wheel(window, trading):
    window.log_in("A", "A's secret")
    window.menu("Change my passphrase")
    timer = window.shell.findChild(IdleLock).timer
    assert timer.isActive() and timer.interval() == trading.state.idle_lock_minutes * 60_000
    timer.start(0)
    window.wait(lambda: window.client.board.locked)
    assert window.dialog is None
    assert "A" in trading.state.classes["XYZ"].today.signed_on


def test_an_idle_lock_of_nothing_never_locks(window):
    window.log_in("OFF1", "OFF1's secret")
    window.page("Administration")
    window.click("Floor settings")
    window.confirm({"Idle lock, minutes": 0})
    assert not window.shell.findChild(IdleLock).timer.isActive()


def test_a_supervisor_resets_a_passphrase(window):
    window.log_in("OFF1", "OFF1's secret")
    window.page("Administration")
    window.pick("Members", "FA")
    window.click("Passphrase")
    window.fill({"Passphrase": "a new secret", "Passphrase again": "a new secrte"})
    window.press("Return")
    assert "differ" in window.named("What is wrong").text()
    window.confirm({"Passphrase again": "a new secret"})
    window.press("Ctrl+L")
    window.log_in("A", "A's secret")
    assert window.client.user is None
    window.log_in("A", "a new secret")
    assert window.client.user == "A"
