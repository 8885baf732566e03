"""Drive the real window by keys and clicks."""

import pytest
from PySide6.QtCore import QEvent, QPointF, QSettings, Qt
from PySide6.QtGui import QKeySequence, QMouseEvent
from PySide6.QtWidgets import QAbstractButton, QApplication, QComboBox, QDialog, QLabel, QLineEdit, QWidget

from terminal.cli.window import offer_window_controls, openers
from terminal.desk.controls import GetFlow, HostOnNetwork
from terminal.host.local_desk import LocalDesk
from terminal.ui.kit.widgets import Card
from terminal.ui.window import build_window

PATIENCE_MS = 30_000


def name_of(widget):
    """Its accessible name, without the text that a label or a button adds to that."""
    return widget.property("purpose") or widget.accessibleName()


class Driver:
    def __init__(self, qtbot, shell):
        self.qtbot, self.shell, self.client = qtbot, shell, shell.client

    def wait(self, condition):
        self.qtbot.waitUntil(lambda: bool(condition()), timeout=PATIENCE_MS)

    def settle(self):
        """Until every command and query has been answered."""
        for _ in range(2):
            QApplication.processEvents()
            self.wait(lambda: self.client.is_idle)

    @property
    def dialog(self):
        """The dialog in front, or None."""
        return next((each for each in reversed(self.shell.findChildren(QDialog)) if each.isVisible()), None)

    @property
    def front(self):
        """The dialog in front, or a page that opened as one, or else the main window."""
        page = self.shell.pages.as_dialog
        return self.dialog or (page.window if page else self.shell)

    def visible(self, kind, within=None):
        return [each for each in (within or self.front).findChildren(kind) if each.isVisible()]

    def named(self, name, within=None):
        """The visible widget with this accessible name."""
        found = [each for each in self.visible(QWidget, within) if name_of(each) == name]
        found.sort(key=lambda each: not isinstance(each, Card))  # A card may share its name with its table.
        assert found, f"nothing called {name!r} is on show"
        return found[-1]

    def button(self, text, within=None):
        found = [
            each for each in self.visible(QAbstractButton, within) if each.text().replace("&", "").startswith(text)
        ]
        assert found, f"no button {text!r} among {[each.text() for each in self.visible(QAbstractButton, within)]}"
        return found[0]

    def click(self, text, within=None):
        button = self.button(text, within)
        assert button.isEnabled(), f"{text!r} is disabled"
        self.qtbot.mouseClick(button, Qt.MouseButton.LeftButton)
        self.settle()

    def double_click(self, widget):
        """So slowly that the first click has had its effect before the second."""
        self.qtbot.mouseClick(widget, Qt.MouseButton.LeftButton)
        self.settle()
        middle, left = QPointF(widget.rect().center()), Qt.MouseButton.LeftButton
        for kind, held in ((QEvent.Type.MouseButtonDblClick, left), (QEvent.Type.MouseButtonRelease, Qt.NoButton)):
            QApplication.sendEvent(widget, QMouseEvent(kind, middle, middle, left, held, Qt.NoModifier))
        self.settle()

    def action(self, text):
        return next(action for action in self.shell.homes if action.text().replace("&", "").startswith(text))

    def menu(self, text):
        assert self.action(text).isEnabled(), f"{text!r} is disabled"
        self.action(text).trigger()
        self.settle()

    def page(self, title):
        page = self.shell.show_page(title)
        self.settle()
        return page

    def tab_text(self, title):
        strip = self.shell.pages.tabs
        return strip.tabText(strip.names.index(title))

    def fill(self, values, within=None):
        """Type or choose in the fields with these accessible names."""
        for name, value in values.items():
            widget = self.named(name, within)
            widget.setFocus()
            if isinstance(widget, QComboBox) and not widget.isEditable():
                index = widget.findText(value, Qt.MatchFlag.MatchStartsWith)
                assert index >= 0, f"{name} does not offer {value!r}"
                widget.setCurrentIndex(index)
            elif isinstance(widget, QAbstractButton):
                widget.setChecked(value)
            else:
                edit = widget if isinstance(widget, QLineEdit) else widget.findChild(QLineEdit)
                edit.clear()
                self.qtbot.keyClicks(edit, str(value))
        self.settle()

    def press(self, key, modifier=Qt.KeyboardModifier.NoModifier):
        """A key, or its name, such as "Ctrl+F2"."""
        if isinstance(key, str):
            combination = QKeySequence(key)[0]
            key, modifier = combination.key(), combination.keyboardModifiers()
        window = self.front
        if not window.isActiveWindow():
            with self.qtbot.waitActive(window, timeout=PATIENCE_MS):
                window.activateWindow()
        self.qtbot.keyClick(window.focusWidget() or window, key, modifier)
        self.settle()

    def type(self, text):
        self.qtbot.keyClicks(self.front.focusWidget(), text)
        self.settle()

    def text(self, within=None):
        """All the labels on show."""
        return "\n".join(label.text() for label in self.visible(QLabel, within))

    def rows(self, name):
        """The table with this accessible name, as text."""
        model = self.named(name).model()
        return [
            [model.index(row, column).data() for column in range(model.columnCount())]
            for row in range(model.rowCount())
        ]

    def column(self, name, title):
        model = self.named(name).model()
        titles = [model.headerData(i, Qt.Orientation.Horizontal) for i in range(model.columnCount())]
        return [row[titles.index(title)] for row in self.rows(name)]

    def cell_at(self, name, text, column=0):
        """The table, and the middle of a cell in its first row with this text: as a whole cell, or else anywhere."""
        table = self.named(name)
        self.wait(lambda: any(text in (cell or "") for row in self.rows(name) for cell in row))
        rows = self.rows(name)
        anywhere = [i for i, row in enumerate(rows) if any(text in (cell or "") for cell in row)]
        row = next((i for i in anywhere if text in rows[i]), anywhere[0])  # A random id may hold a short text.
        table.scrollTo(table.model().index(row, column))
        return table, table.visualRect(table.model().index(row, column)).center()

    def pick(self, name, text, column=0):
        table, point = self.cell_at(name, text, column)
        self.qtbot.mouseClick(table.viewport(), Qt.MouseButton.LeftButton, pos=point)
        self.settle()

    def confirm(self, values=None):
        """Fill in the dialog in front and press Enter. It must be accepted."""
        dialog = self.dialog
        self.fill(values or {})
        self.press(Qt.Key.Key_Return)
        assert self.dialog is not dialog, self.text()

    def log_in(self, member, passphrase):
        """At the lock screen or in the dialog that switches member."""
        self.fill({"Badge id": member, "Passphrase": passphrase})
        self.press(Qt.Key.Key_Return)

    def sees(self, words):
        """Wait until some label says this."""
        self.wait(lambda: words in self.text())

    def become(self, member, passphrase=None):
        """Change member, and stay on this page."""
        pages = self.shell.pages
        page = pages.as_dialog.title if pages.as_dialog else pages.current
        self.client.act(self.shell, lambda: self.client.desk.log_in(member, passphrase), lambda _: None)
        self.settle()
        pages.bring(page)
        self.settle()
        assert self.client.user == member


@pytest.fixture
def open_window(qtbot, tmp_path):
    """`open_window(floor, "S")` gives a Driver on a SampleFloor's engine, or on a Desk. Import it into a conftest."""

    def open_one(floor, user=None, passphrase=None, simulator=None, page="Wheel"):
        desk = floor if hasattr(floor, "submit_all") else LocalDesk(floor.engine)
        if hasattr(desk, "engine") and HostOnNetwork not in desk.engine.offered:
            offer_window_controls(desk.engine)
        flow = simulator and desk.control(GetFlow())
        if user:
            desk.log_in(user, passphrase)
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)  # Or earlier tests' windows are styled again.
        shell = build_window(desk, QSettings(str(tmp_path / "window.ini"), QSettings.Format.IniFormat), flow, openers())
        qtbot.addWidget(shell)
        shell.setWindowState(Qt.WindowState.WindowNoState)
        shell.resize(1366, 740)
        if page:  # None leaves it at the member's home page.
            shell.show_page(page)
        shell.show()
        driver = Driver(qtbot, shell)
        driver.settle()
        return driver

    return open_one
