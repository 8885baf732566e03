"""Each role's pages, pages in windows of their own, the text size and the clock."""

from datetime import timedelta

import pytest
from PySide6.QtCore import QEvent
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QAbstractButton, QApplication, QLabel, QPushButton

from terminal.cli.window import window_desk
from terminal.ui.frame.command_forms import CommandButton
from terminal.ui.kit.text_size import set_text_percent
from terminal.ui.kit.theme import THEMES, colors_of
from terminal.ui.kit.widgets import restyle
from terminal.ui.wheel.ring import Ring
from tests.support.floors import SampleFloor, series

RELEASED = {
    "Ctrl+1": "Holders",
    "Ctrl+2": "Chain",
    "Ctrl+3": "Latest tickets",
    "Ctrl+4": "Trades",
    "Ctrl+5": "Inbox",
    "Ctrl+6": "Log of decisions",
    "Ctrl+7": "Members",
    "Ctrl+8": "As it stood",
    "Ctrl+9": "What if?",
    "Ctrl+0": "Reports",
    "Ctrl+P": "Pending trades",
    "Shift+F9": "Today's orders",
    "Ctrl+Shift+F": "Matches",
}
"""Each key of 2.0, and a panel that shows its subject."""
ORDER = "Wheel Entitlements Position Classes Orders Crowd Trades Search Decisions Surveillance Reports"


@pytest.mark.parametrize(
    ("user", "home", "most"),
    [("S", "Classes", 11), ("A", "Wheel", 6), ("OFF1", "Decisions", 11), ("BROKER", "Crowd", 11)],
)
def test_each_role_has_few_tabs_in_one_order_and_the_released_keys_lead_where_they_did(
    trading, open_window, user, home, most
):
    window = open_window(trading, user, page=None)
    pages = window.shell.pages
    assert pages.current == home and len(pages.tabs.names) <= most
    assert pages.tabs.names == [title for title in ORDER.split() if title in pages.tabs.names]
    own = {"Ctrl+Shift+P": "Position by class"} if user in "SA" else {}
    own |= {"Ctrl+4": "Crowd trade"} if user == "BROKER" else {}  # A broker has no trades to list.
    for key, subject in (RELEASED | own).items():
        window.press(key)
        assert window.named(subject)
        for button in window.visible(CommandButton):
            assert "This is for" not in button.toolTip(), f"{key} offers {button.text()}, which {user} may never press"
    window.press("Ctrl+H")
    assert (pages.current, pages.as_dialog) == (home, None)


def items_of(menu):
    for action in menu.actions():
        if not action.isSeparator():
            yield action
            yield from items_of(action.menu()) if action.menu() else ()


@pytest.fixture(params=["live", "practice"])
def either(request, tmp_path):
    with SampleFloor(tmp_path / "floor.db", is_practice=request.param == "practice"):
        pass
    with window_desk(tmp_path / "floor.db") as desk:  # As the program opens it, with Next day if it is for practice.
        yield desk


def test_there_are_at_most_11_pages_and_40_menu_items_and_every_action_can_be_reached(either, open_window):
    window = open_window(either, None, page="Administration")
    shell = window.shell
    for menu in shell.menus.values():
        letters = [QKeySequence.mnemonic(item.text()).toString() for item in items_of(menu) if "&" in item.text()]
        assert len(letters) == len(set(letters)), f"one letter leads to two items of {menu.title()}"
    assert [title for title, page in shell.pages.all.items() if page.tab_for != ()] == ORDER.split()
    items = [item for menu in shell.menuBar().actions() for item in items_of(menu.menu())]
    assert len(items) <= 40
    buttons = {button.text() for button in window.front.findChildren(QAbstractButton)}
    for action in shell.homes:
        assert action in items or not action.shortcut().isEmpty() or action.text().replace("&", "") in buttons
    keys = [action.shortcut().toString() for action in shell.homes if not action.shortcut().isEmpty()]
    assert len(keys) == len(set(keys))


def test_a_page_with_no_tab_opens_as_a_dialog_that_esc_and_a_change_of_member_close(trading, open_window):
    window = open_window(trading, "A")
    window.press("Ctrl+5")
    assert window.named("Inbox").window() is not window.shell and window.shell.pages.current == "Wheel"
    window.press("Esc")
    assert window.front is window.shell
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)  # No signal may reach what was in it.
    window.press("Ctrl+7")
    window.press("Ctrl+U")
    window.confirm({"Member": "B ·"})
    assert window.front is window.shell


def test_a_page_opens_in_a_window_of_its_own_which_is_remembered(trading, open_window):
    window = open_window(trading, "A", page="Trades")
    window.press("Ctrl+N")
    own = window.shell.pages.all["Trades"].window
    own.resize(700, 500)
    assert window.named("Trades").window() is own and window.shell.pages.current == "Wheel"
    window.shell.close()
    assert not own.isVisible()
    window = open_window(trading, "A")
    own = window.shell.pages.all["Trades"].window
    assert own.isVisible() and own.size().toTuple() == (700, 500)
    window.click("Put back")
    assert window.named("Trades").window() is window.shell
    window.shell.close()
    assert open_window(trading, "A").shell.pages.all["Trades"].window is None


def test_a_pages_own_window_takes_the_keys_and_locks_with_the_terminal(trading, open_window, qtbot):
    for member in ("OFF1", "C"):
        trading.do("set_passphrase", member=member, passphrase="a long secret", by="OFF1")
    window = open_window(trading, "C", "a long secret")
    window.press("Ctrl+N")
    own = window.shell.pages.all["Wheel"].window
    own.activateWindow()
    window.wait(own.isActiveWindow)
    qtbot.keyClick(own.focusWidget() or own, window.action("Sign on or off").shortcut()[0].key())
    window.wait(lambda: "C signed on in XYZ" in window.text(own))
    window.press("Ctrl+L")
    assert window.text(own) == "Locked. Log in at the main window."
    window.log_in("C", "a long secret")
    assert window.named("Holders", own)


def test_the_text_size_changes_at_once_and_is_remembered(trading, open_window):
    window = open_window(trading, "A")

    def sizes():
        rows = window.named("Fills").verticalHeader().defaultSectionSize()
        return rows, *(window.named(name).fontMetrics().height() for name in ("Fills", "Clock", "Floor status"))

    usual, box = sizes(), window.named("Fills of days")
    least = box.minimumSizeHint().width()
    try:
        window.press("Ctrl+=")
        window.press("Ctrl+=")
        larger = sizes()
        assert all(1.1 < new / old < 1.4 for new, old in zip(larger, usual, strict=True))
        assert box.minimumSizeHint().width() > least
        restyle(window.named("Clock"), look="warn")
        assert sizes() == larger
        window.shell.close()
        set_text_percent(100)
        window = open_window(trading, "A")
        assert sizes()[1:] == larger[1:]
    finally:
        set_text_percent(100)


def test_the_clock_shows_the_floors_time(trading, open_window):
    window = open_window(trading, "A")
    assert window.named("Clock").text() == "10:00:00"
    trading.now += timedelta(seconds=75)
    window.sees("10:01:15")


def test_auto_x_is_not_said_to_be_on_before_the_floors_hours(trading, open_window):
    trading.do("set_floor", hours=["10:30", "16:15"])
    window = open_window(trading, "A")
    window.sees("AUTO-X from 10:30")
    trading.now += timedelta(minutes=30)
    window.sees("AUTO-X on")


def test_an_empty_list_has_no_row_of_dead_buttons_and_down_takes_a_lists_first_row(trading, open_window):
    window = open_window(trading, "S", page="Orders")
    assert window.visible(QPushButton, window.named("Manual queue").parent()) == []
    window.page("Trades")
    assert window.visible(QPushButton, window.named("Pending trades").parent()) == []
    window.press("F1")
    window.named("Keys").setFocus()
    window.press("Down")
    assert window.named("Keys").selected_rows() == [range(1)]


def test_a_banner_moves_nothing(trading, open_window):
    window = open_window(trading, "A")
    before = window.shell.pages.geometry(), window.shell.centralWidget().geometry()
    window.client.troubled.emit("Something long went wrong. " * 20)
    QApplication.processEvents()
    assert (window.shell.pages.geometry(), window.shell.centralWidget().geometry()) == before
    window.click("More")
    assert any(label.text().count("went wrong") == 20 for label in window.visible(QLabel))


@pytest.mark.parametrize(("size", "least"), [((1366, 740), 18), ((960, 520), 8)])
def test_a_small_screen_shows_many_fills(trading, open_window, size, least):
    trading.order(30)
    window = open_window(trading, "A")
    window.shell.resize(*size)
    window.settle()
    fills = window.named("Fills")
    assert fills.viewport().height() // fills.verticalHeader().defaultSectionSize() >= least
    assert (
        fills.horizontalScrollBar().maximum() == window.shell.pages.all["Wheel"].area.verticalScrollBar().maximum() == 0
    )
    assert set(window.column("Fills", "Series")) == {"17Dec27 50 C"}  # The class is at the top, and takes no room here.


@pytest.mark.parametrize("theme", THEMES)
def test_no_two_holders_have_one_colour(theme):
    assert len({colors_of(theme).holder(index).name() for index in range(200)}) == 200


def test_words_about_now_go_at_the_close_and_in_the_past_and_help_has_the_glossary(trading, open_window):
    window = open_window(trading, "S")
    window.press("F8")
    window.fill({"Series": series(), "Bid": "1.05"})
    window.press("Return")
    window.sees("Our quote: ")
    trading.do("close_day")
    window.wait(lambda: "Our quote: " not in window.text())
    window.press("Ctrl+8")
    window.wait(lambda: window.visible(Ring))
    assert "THEN" in window.visible(Ring)[0].accessibleDescription().upper()
    window.press("Esc")
    assert window.named("Fills")
    window.press("Shift+F1")
    window.type("wedge")
    assert "The wedge is the most units" in window.text() and "OSI symbol" not in window.text()


def test_the_class_list_shows_whole_symbols_of_wide_letters(trading, open_window):
    trading.list_class(on="WWWWWW")
    classes = open_window(trading, "A").named("Class list")
    assert classes.columnWidth(0) >= classes.fontMetrics().horizontalAdvance("WWWWWW") + 12
