"""The row of tabs, and the pages behind it or in windows of their own."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import QByteArray, QSettings, Qt, Signal
from PySide6.QtGui import QCloseEvent, QKeyEvent
from PySide6.QtWidgets import QApplication, QScrollArea, QStackedWidget, QTabBar, QWidget

from terminal.floor.fields import SUPERVISORS, Role
from terminal.floor.wording import PRACTICE
from terminal.ui.kit.client import DeskClient
from terminal.ui.kit.fields import Choice
from terminal.ui.kit.widgets import GAP, Button, Chip, Label, Line, boxed, column, row

FIRST_PAGE = "Wheel"
"""Until a day has been opened, it leads through setting the floor up."""
HOMES: dict[Role, str] = {"specialist": "Classes", "book_official": "Classes", "floor_broker": "Crowd"}
HOMES |= dict.fromkeys(SUPERVISORS, "Decisions")
DIALOG_SHARE = 0.92


class PageWindow(QWidget):
    """Holds a page on a second monitor, or as a dialog over the main window.

    It shows the class that is chosen in the main window, and nothing while the terminal is locked.
    """

    dismissed = Signal()

    def __init__(self, parent: QWidget, client: DeskClient, title: str, page: QWidget, *, is_dialog: bool) -> None:
        super().__init__(parent, Qt.WindowType.Dialog if is_dialog else Qt.WindowType.Window)
        self._client, self.is_dialog = client, is_dialog
        self.setWindowTitle(f"{title} — {parent.window().windowTitle()}")
        self.setAccessibleName(f"{title} window")
        self._classes = Choice("class", "Chosen class", {})
        self._classes.box.activated.connect(lambda: client.choose_class(self._classes.value()))
        self.outcome, self._cut_off = Line(), Chip("Cut off: this may be out of date", "bad")
        back = Button("Put back", self.close, "quiet", "Return this page to the main window (Ctrl+N)")
        if is_dialog:
            back = Button("Close  Esc", self.close, "quiet")
        practice = [Chip(PRACTICE, "warn")] if client.board.is_practice else []
        heading = Label(title, scale=1.2, bold=True)
        top = row(heading, self._classes.box, self._cut_off, (self.outcome, 1), *practice, back, gap=12)
        self._open = boxed(column(top, (page, 1)))
        self._cover = Label("Locked. Log in at the main window.", "muted", scale=1.2)
        self._cover.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.setLayout(column(self._open, self._cover, margin=GAP))
        page.show()
        self.cover(client.board.locked)
        client.board_changed.connect(self._refresh)
        client.class_chosen.connect(self._refresh)
        client.link_changed.connect(self._refresh)
        client.user_changed.connect(self.outcome.clear)
        self._refresh()

    def cover(self, is_covered: bool) -> None:
        self._open.setHidden(is_covered)
        self._cover.setVisible(is_covered)

    def _refresh(self) -> None:
        self._classes.offer({symbol: symbol for symbol in self._client.board.classes})
        self._cut_off.setHidden(self._client.link.connected)
        self._classes.choose(self._client.symbol)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if self.is_dialog and event.key() == Qt.Key.Key_Escape:
            self.close()
        else:
            super().keyPressEvent(event)

    def closeEvent(self, event: QCloseEvent) -> None:
        self.dismissed.emit()
        super().closeEvent(event)


@dataclass
class WindowPage:
    title: str
    widget: QWidget
    area: QScrollArea
    key: str
    roles: Collection[Role] | None  # Who may open it. None is everyone.
    tab_for: Collection[Role] | None  # For the others it opens as a dialog. None is everyone.
    waiting: int = 0
    window: PageWindow | None = None


class Destination(NamedTuple):
    """What a key or a link leads to: a page, and the part of it that `reveal` brings into view."""

    page: str
    reveal: Callable[[], object] | None


class _Strip(QTabBar):
    chosen = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Pages")
        self.setProperty("look", "sections")
        self.setExpanding(False)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.is_keyed = False  # While an arrow key moves along it.
        self.names: list[str] = []
        self.currentChanged.connect(lambda index: self.chosen.emit(self.names[index]))

    def present(self, pages: list[WindowPage], current: str) -> None:
        self.blockSignals(True)
        if (names := [page.title for page in pages]) != self.names:
            self.names = names
            while self.count():
                self.removeTab(0)
            for page in pages:
                self.setTabToolTip(self.addTab(page.title), page.key)
        for index, page in enumerate(pages):
            if self.tabText(index) != (text := _with_count(page)):
                self.setTabText(index, text)
        self.setCurrentIndex(self.names.index(current))
        self.blockSignals(False)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        self.is_keyed = True
        super().keyPressEvent(event)
        self.is_keyed = False


def _with_count(page: WindowPage) -> str:
    return f"{page.title} · {page.waiting:,}" if page.waiting else page.title


class Pages(QWidget):
    """Holds every page, and shows the member's tabs.

    The tabs stand in the order in which their pages were added, whatever the member's role.
    """

    def __init__(self, client: DeskClient, settings: QSettings) -> None:
        super().__init__()
        self._client, self._settings = client, settings
        self.all: dict[str, WindowPage] = {}
        self.destinations: dict[str, Destination] = {}
        self.current = ""
        self._left_at: dict[str | None, str] = {}  # By member, so that each comes back to their page.
        self._user = client.user
        self.tabs = _Strip()
        self.tabs.chosen.connect(self.bring)
        self._stack = QStackedWidget()
        self._calls: dict[str, Button] = {}  # Each shows while something waits on a page that has no tab.
        self._beside_tabs = row(gap=4)
        detach = Button("↗", lambda: self.detach(self.current), "quiet", "Open in a window of its own (Ctrl+N)")
        detach.setAccessibleName("Open this page in a window of its own")
        self.setLayout(column(row(self.tabs, None, self._beside_tabs, detach, gap=10), (self._stack, 1), gap=0))
        client.user_changed.connect(self._follow_user)

    def add(self, page: WindowPage) -> None:
        self.all[page.title] = page
        self._stack.addWidget(page.area)
        if page.tab_for:
            call = self._calls[page.title] = Button("", partial(self.bring, page.title), "primary", page.key)
            self._beside_tabs.addWidget(call)
            call.hide()

    def is_offered(self, title: str) -> bool:
        user, roles = self._client.board.user, self.all[title].roles
        return roles is None or user is None or user.role in roles

    def has_tab(self, title: str) -> bool:
        user, roles = self._client.board.user, self.all[title].tab_for
        return self.is_offered(title) and (roles is None or (user.role in roles if user else bool(roles)))

    def in_strip(self) -> list[WindowPage]:
        return [page for page in self.all.values() if page.window is None and self.has_tab(page.title)]

    @property
    def as_dialog(self) -> WindowPage | None:
        return next((page for page in self.all.values() if page.window and page.window.is_dialog), None)

    def go_to(self, name: str) -> WindowPage:
        title, reveal = self.destinations[name]
        self.bring(title)
        if reveal and self.is_offered(title):
            reveal()
        return self.all[title]

    def bring(self, title: str) -> None:
        """Bring a page to the front, as it was left."""
        page = self.all[title]
        if not self.is_offered(title):
            return
        if self.as_dialog is not page:
            self._close_dialog()
        if not (page.window or self.has_tab(title)):
            self._open_window(page, is_dialog=True)
        if page.window:
            page.window.setWindowState(page.window.windowState() & ~Qt.WindowState.WindowMinimized)
            page.window.raise_()
            page.window.activateWindow()
            return
        self.current = self._left_at[self._user] = title
        keeps_keys = self.tabs.is_keyed or page.widget.isAncestorOf(self.window().focusWidget())
        self._stack.setCurrentWidget(page.area)
        if page.widget.focusProxy() and not keeps_keys:  # Such a page can be worked as soon as it comes up.
            page.widget.setFocus()
        self._present()

    def show_home(self) -> None:
        board, titles = self._client.board, [page.title for page in self.in_strip()]
        home = HOMES.get(board.user.role, FIRST_PAGE) if board.user and board.day and board.classes else FIRST_PAGE
        self.bring(home if home in titles else titles[0])

    def step(self, by: int) -> None:
        titles = [page.title for page in self.in_strip()]
        self.bring(titles[(titles.index(self.current) + by) % len(titles)])

    def mark(self, title: str, count: int) -> None:
        if count != self.all[title].waiting:
            self.all[title].waiting = count
            self._present()

    def detach(self, title: str) -> None:
        """Move a page to a window of its own. The main window keeps at least one tab that every role has."""
        page, others = self.all[title], (each for each in self.in_strip() if each.title != title)
        if not page.window and any(each.roles is None and each.tab_for is None for each in others):
            self._open_window(page, is_dialog=False)
            self._remember_windows()
            self._bring_or_go_home(self.current)

    def _open_window(self, page: WindowPage, *, is_dialog: bool) -> None:
        self._stack.removeWidget(page.area)
        window = page.window = PageWindow(self, self._client, page.title, page.area, is_dialog=is_dialog)
        window.dismissed.connect(lambda: self.put_back(page.title))
        geometry = self._settings.value(f"layout/windows/{page.title}")
        if is_dialog:
            window.resize(self.window().size() * DIALOG_SHARE)  # The window manager centres it.
        elif not (isinstance(geometry, QByteArray) and window.restoreGeometry(geometry)):
            window.resize(self.size().boundedTo(self.screen().availableSize()))
        window.setVisible(self.is_offered(page.title))
        page.widget.setFocus()

    def _close_dialog(self) -> None:
        if page := self.as_dialog:
            self.put_back(page.title)

    def put_back(self, title: str) -> None:
        page = self.all[title]
        if window := page.window:
            self._remember_windows()
            page.window = None
            self._stack.addWidget(page.area)
            window.hide()
            window.deleteLater()
            self._remember_windows()
            if window.is_dialog:
                self.window().activateWindow()
            elif self.has_tab(title):
                self.bring(title)

    def cover(self, is_covered: bool) -> None:
        self._close_dialog()
        for page in self.all.values():
            if page.window:
                page.window.cover(is_covered)

    def active_window(self) -> WindowPage | None:
        """The page whose own window has the keyboard."""
        active = QApplication.activeWindow()
        return next((page for page in self.all.values() if page.window and page.window is active), None)

    def restore(self) -> None:
        self.show_home()
        for title in str(self._settings.value("layout/detached") or "").split("|"):
            if title in self.all:
                self.detach(title)

    def close_windows(self) -> None:
        """Close the pages' own windows, which open again with the main window."""
        self._close_dialog()
        self._remember_windows()
        for page in self.all.values():
            if page.window:
                page.window.hide()

    def _remember_windows(self) -> None:
        windows = {title: page.window for title, page in self.all.items() if page.window and not page.window.is_dialog}
        self._settings.setValue("layout/detached", "|".join(windows))
        for title, window in windows.items():
            self._settings.setValue(f"layout/windows/{title}", window.saveGeometry())

    def _bring_or_go_home(self, title: str | None) -> None:
        if title and any(page.title == title for page in self.in_strip()):
            self.bring(title)
        else:
            self.show_home()

    def _follow_user(self) -> None:
        self._close_dialog()
        if self._client.board.locked:
            return
        self._user = self._client.user
        for page in self.all.values():
            if page.window:
                page.window.setVisible(self.is_offered(page.title))
        self._bring_or_go_home(self._left_at.get(self._user))

    def _present(self) -> None:
        pages = self.in_strip()
        if any(page.title == self.current for page in pages):
            self.tabs.present(pages, self.current)
        for title, call in self._calls.items():
            call.setText(_with_count(self.all[title]))
            call.setVisible(bool(self.all[title].waiting) and self.is_offered(title) and not self.has_tab(title))
