import logging
import sqlite3
from types import SimpleNamespace

import pytest
from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QAbstractItemView, QAbstractSpinBox, QComboBox, QLabel, QLineEdit

from terminal.demo.sample import sample_floor
from terminal.host.local_desk import LocalDesk
from terminal.ui.app import Windows
from terminal.ui.frame.banner import Banner
from terminal.ui.kit.theme import apply_theme, colors_of, theme_name
from terminal.ui.kit.widgets import Split
from terminal.views.queries import GetTotals
from tests.support.window import Driver

MARKUP = "<b>x</b> & <img src=y>"


def each_page(window):
    window.page(window.shell.pages.in_strip()[-1].title)
    for page in window.shell.pages.in_strip():
        window.press("Ctrl+PgDown")
        assert page.area.isVisible()
        yield page.area


@pytest.fixture
def demo(open_window):
    with sample_floor() as sample:
        sample.simulator.paused = True
        window = open_window(LocalDesk(sample.engine), simulator=sample.simulator)
        yield window
        window.shell.close()


def test_every_role_sees_every_page_and_class_of_the_demo(demo, caplog):
    for role in ("Specialist", "Broker", "Book official", "Floor official", "Committee", "Chair", "Market maker"):
        before = demo.client.user
        demo.click(role)
        assert demo.client.user != before
        for page in each_page(demo):
            demo.press("Ctrl+Down")
            assert not page.grab().isNull()
    assert not [record for record in caplog.records if record.levelno >= logging.WARNING]


def test_the_demos_flow_is_paused_and_resumed(demo):
    demo.fill({"Simulated orders a second": "100"})
    fills = demo.client.desk.ask(GetTotals()).fills
    demo.click("Resume flow")
    demo.wait(lambda: not demo.button("Pause flow").isChecked())
    demo.wait(lambda: demo.client.desk.ask(GetTotals()).fills > fills)


def test_the_demos_controls_keep_their_room_when_the_theme_changes(demo):
    corner = demo.shell.menuBar().cornerWidget()
    for _ in range(2):
        demo.press("Ctrl+T")
        assert corner.width() == corner.sizeHint().width()


@pytest.mark.parametrize("size", [(1366, 740), (960, 520)])
def test_no_page_is_wider_than_a_small_screen(demo, size):
    demo.shell.resize(*size)
    for page in each_page(demo):
        assert page.horizontalScrollBar().maximum() == 0
    assert demo.shell.size().toTuple() == size


def test_every_field_and_table_has_an_accessible_name(demo):
    for page in each_page(demo):
        for kind in (QLineEdit, QComboBox, QAbstractSpinBox, QAbstractItemView):
            for widget in demo.visible(kind, page):
                assert widget.accessibleName() or widget.parent().accessibleName()


def test_users_text_is_never_markup(trading, open_window):
    trading.do("change_member", member="C", name=MARKUP, firm="<i>F</i>", by="CHAIR")
    trading.do("disengage", "XYZ", reason=MARKUP, by="S")
    window = open_window(trading, "S")
    assert MARKUP in window.named("State of the wheel").text()
    assert "<img" not in window.named("State of the wheel").toolTip()
    for _ in each_page(window):
        for label in window.visible(QLabel):
            assert label.textFormat() == Qt.TextFormat.PlainText


def test_numbers_sort_as_numbers_and_the_selection_keeps_its_row(trading, open_window):
    trading.trades("A", [9, 1000, 200])
    window = open_window(trading, "A")
    window.page("Trades")
    window.pick("Trades", "200")
    table = window.named("Trades")
    table.horizontalHeader().sectionClicked.emit(3)
    assert window.column("Trades", "Contracts") == ["9", "10", "10", "10", "200", "1,000"]
    assert table.horizontalHeader().sortIndicatorSection() == 3
    assert table.current().trade.contracts == 200


def test_the_theme_and_layout_are_remembered_and_the_layout_can_be_reset(trading, open_window):
    window = open_window(trading, "A")
    usual = window.shell.findChild(Split, "wheel-sides").sizes()
    window.shell.findChild(Split, "wheel-sides").setSizes([300, 900])
    window.press("Ctrl+T")
    window.shell.close()
    apply_theme("dark")
    window = open_window(trading, "A")
    split = window.shell.findChild(Split, "wheel-sides")
    assert theme_name() == "light"
    assert window.named("Holders").grab().toImage().pixelColor(3, 200).name() == colors_of("light").panel
    assert split.sizes()[0] < 0.8 * usual[0]
    window.menu("Reset the layout")
    assert split.sizes()[0] / sum(split.sizes()) == pytest.approx(usual[0] / sum(usual), abs=0.01)


@pytest.mark.parametrize(("screen", "is_maximised"), [((1366, 768), True), ((1440, 900), True), ((1920, 1080), False)])
def test_the_window_is_maximised_where_its_frame_would_not_fit(trading, open_window, monkeypatch, screen, is_maximised):
    window = open_window(trading, "A")
    monkeypatch.setattr(window.shell, "screen", lambda: SimpleNamespace(availableSize=lambda: QSize(*screen)))
    window.shell.reset_layout()
    assert window.shell.isMaximized() == is_maximised


def test_a_failed_commit_is_one_notice_and_changes_nothing(trading, open_window):
    window = open_window(trading, "C")
    with sqlite3.connect(trading.path) as other:
        other.execute("CREATE TRIGGER jam BEFORE INSERT ON sign_ons BEGIN SELECT RAISE(ABORT, 'jammed'); END")
    window.press("F2")
    assert window.dialog is None and window.text(window.named("Banner"))
    assert window.button("○ OFF")
    with other:
        other.execute("DROP TRIGGER jam")
    other.close()
    window.press("F2")
    assert window.button("● ON") and not window.visible(Banner)


def test_a_storm_of_errors_is_one_calm_notice(trading, qtbot):
    windows = Windows(LocalDesk(trading.engine), None)
    window = Driver(qtbot, windows.shell)
    for number in range(50):
        logging.getLogger("terminal.any").error("Failed.", exc_info=ValueError(number))
    window.sees("All that was stored is safe")
    window.click("Dismiss")
    assert "All that was stored is safe" not in window.text()
    windows.close()
