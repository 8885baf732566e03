"""The pages: one strip of sections in the role's own order, with the chosen section's pages beside it."""

from collections.abc import Collection
from dataclasses import dataclass

from PySide6.QtCore import QByteArray, QSettings, Qt, Signal
from PySide6.QtGui import QCloseEvent, QKeyEvent
from PySide6.QtWidgets import QApplication, QFrame, QScrollArea, QStackedWidget, QTabBar, QWidget

from terminal.floor.fields import Role
from terminal.ui.frame.arrangement import PAGE_KEYS, in_order
from terminal.ui.kit.client import DeskClient
from terminal.ui.kit.fields import Choice
from terminal.ui.kit.widgets import GAP, Button, Chip, Label, Line, boxed, column, row, scrolling

FIRST_PAGE = "Wheel"
"""Until a day has been opened, it leads through setting the floor up."""


class PageWindow(QWidget):
    """It shows the class that is chosen in the main window, and nothing while the terminal is locked."""

    dismissed = Signal()

    def __init__(self, parent: QWidget, client: DeskClient, title: str, page: QWidget) -> None:
        super().__init__(parent, Qt.WindowType.Window)
        self._client = client
        self.setWindowTitle(f"{title} — {parent.window().windowTitle()}")
        self.setAccessibleName(f"{title} window")
        self._classes = Choice("class", "Chosen class", {})
        self._classes.box.activated.connect(lambda: client.choose_class(self._classes.value()))
        self.outcome, self._cut_off = Line(), Chip("Cut off: this may be out of date", "bad")
        back = Button("Put back", self.close, "quiet", "Return this page to the main window (Ctrl+N)")
        top = row(Label(title, scale=1.2, bold=True), self._classes.box, self._cut_off, (self.outcome, 1), back, gap=12)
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

    def closeEvent(self, event: QCloseEvent) -> None:
        self.dismissed.emit()
        super().closeEvent(event)


@dataclass
class Page:
    title: str
    section: str
    roles: Collection[Role] | None
    widget: QWidget
    area: QScrollArea
    waiting: int = 0
    window: PageWindow | None = None


class _Strip(QTabBar):
    chosen = Signal(str)

    def __init__(self, name: str, look: str) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setProperty("look", look)
        self.setExpanding(False)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.is_keyed = False  # While an arrow key moves along it.
        self.names: list[str] = []
        self.currentChanged.connect(lambda index: self.chosen.emit(self.names[index]))

    def present(self, waiting: dict[str, int], current: str) -> None:
        self.blockSignals(True)
        if list(waiting) != self.names:
            self.names = list(waiting)
            while self.count():
                self.removeTab(0)
            for index, name in enumerate(self.names):
                self.addTab(name)
                self.setTabToolTip(index, PAGE_KEYS.get(name, ""))
        for index, (name, count) in enumerate(waiting.items()):
            if self.tabText(index) != (text := f"{name} · {count:,}" if count else name):
                self.setTabText(index, text)
        self.setCurrentIndex(self.names.index(current))
        self.blockSignals(False)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        self.is_keyed = True
        super().keyPressEvent(event)
        self.is_keyed = False


class Pages(QWidget):
    def __init__(self, client: DeskClient, settings: QSettings) -> None:
        super().__init__()
        self._client, self._settings = client, settings
        self.all: dict[str, Page] = {}
        self.current = ""
        self._last_in: dict[str, str] = {}  # By section.
        self._left_at: dict[str | None, str] = {}  # By member, so that each comes back to their page.
        self._user = client.user
        self.sections, self.tabs = _Strip("Sections", "sections"), _Strip("Pages", "pages")
        self.sections.chosen.connect(self._show_section)
        self.tabs.chosen.connect(self.show_page)
        self._stack = QStackedWidget()
        self._detach = Button("↗", lambda: self.detach(self.current), "quiet", "Open in a window of its own (Ctrl+N)")
        self._detach.setAccessibleName("Open this page in a window of its own")
        self._divider = QFrame()
        self._divider.setProperty("look", "divider")
        self._divider.setFixedWidth(1)
        strip = row(self.sections, self._divider, self.tabs, None, self._detach, gap=10)
        self.setLayout(column(strip, (self._stack, 1), gap=0))
        client.user_changed.connect(self._follow_user)

    def add(self, title: str, widget: QWidget, section: str, roles: Collection[Role] | None) -> None:
        self.all[title] = Page(title, section, roles, widget, scrolling(widget))
        self._stack.addWidget(self.all[title].area)

    def is_offered(self, title: str) -> bool:
        user, roles = self._client.board.user, self.all[title].roles
        return roles is None or user is None or user.role in roles

    def in_strip(self) -> list[Page]:
        """The member's pages in their order, but for those in windows of their own."""
        user = self._client.board.user
        pages = [page for page in self.all.values() if page.window is None and self.is_offered(page.title)]
        sections = in_order(list(dict.fromkeys(page.section for page in pages)), user.role if user else None)
        return sorted(pages, key=lambda page: (sections.index(page.section), page.title != page.section))

    def show_page(self, title: str) -> None:
        page = self.all[title]
        if not self.is_offered(title):
            return
        if page.window:
            page.window.setWindowState(page.window.windowState() & ~Qt.WindowState.WindowMinimized)
            page.window.raise_()
            page.window.activateWindow()
            return
        self.current = self._last_in[page.section] = self._left_at[self._user] = title
        keeps_keys = (
            self.sections.is_keyed or self.tabs.is_keyed or page.widget.isAncestorOf(self.window().focusWidget())
        )
        self._stack.setCurrentWidget(page.area)
        if page.widget.focusProxy() and not keeps_keys:  # Such a page can be worked as soon as it comes up.
            page.widget.setFocus()
        self._present()

    def show_home(self) -> None:
        board, titles = self._client.board, [page.title for page in self.in_strip()]
        is_new = not (board.day and board.classes)
        self.show_page(FIRST_PAGE if is_new and FIRST_PAGE in titles else titles[0])

    def step(self, by: int) -> None:
        titles = [page.title for page in self.in_strip()]
        self.show_page(titles[(titles.index(self.current) + by) % len(titles)])

    def mark(self, title: str, count: int) -> None:
        if count != self.all[title].waiting:
            self.all[title].waiting = count
            self._present()

    def detach(self, title: str) -> None:
        """The main window keeps at least one page that every role has."""
        page = self.all[title]
        if page.window or not any(each.roles is None and each is not page for each in self.in_strip()):
            return
        self._stack.removeWidget(page.area)
        window = page.window = PageWindow(self, self._client, title, page.area)
        window.dismissed.connect(lambda: self.put_back(title))
        geometry = self._settings.value(f"layout/windows/{title}")
        if not (isinstance(geometry, QByteArray) and window.restoreGeometry(geometry)):
            window.resize(self.size().boundedTo(self.screen().availableSize()))
        window.setVisible(self.is_offered(title))
        self._remember_windows()
        self._show_or_go_home(self.current)

    def put_back(self, title: str) -> None:
        page = self.all[title]
        if window := page.window:
            self._remember_windows()
            page.window = None
            self._stack.addWidget(page.area)
            window.hide()
            window.deleteLater()
            self._remember_windows()
            self.show_page(title)

    def cover(self, is_covered: bool) -> None:
        for page in self.all.values():
            if page.window:
                page.window.cover(is_covered)

    def active_window(self) -> Page | None:
        """The page whose own window has the keyboard."""
        active = QApplication.activeWindow()
        return next((page for page in self.all.values() if page.window and page.window is active), None)

    def restore(self) -> None:
        self.show_home()
        for title in str(self._settings.value("layout/detached") or "").split("|"):
            if title in self.all:
                self.detach(title)

    def close_windows(self) -> None:
        """They open again with the main window."""
        self._remember_windows()
        for page in self.all.values():
            if page.window:
                page.window.hide()

    def _remember_windows(self) -> None:
        windows = {title: page.window for title, page in self.all.items() if page.window}
        self._settings.setValue("layout/detached", "|".join(windows))
        for title, window in windows.items():
            self._settings.setValue(f"layout/windows/{title}", window.saveGeometry())

    def _show_section(self, section: str) -> None:
        titles = [page.title for page in self.in_strip() if page.section == section]
        self.show_page(last if (last := self._last_in.get(section, "")) in titles else titles[0])

    def _show_or_go_home(self, title: str | None) -> None:
        if title and any(page.title == title for page in self.in_strip()):
            self.show_page(title)
        else:
            self.show_home()

    def _follow_user(self) -> None:
        if self._client.board.locked:
            return
        self._user = self._client.user
        for page in self.all.values():
            if page.window:
                page.window.setVisible(self.is_offered(page.title))
        self._show_or_go_home(self._left_at.get(self._user))

    def _present(self) -> None:
        pages = self.in_strip()
        if not any(page.title == self.current for page in pages):
            return
        section, sections = self.all[self.current].section, dict.fromkeys((page.section for page in pages), 0)
        for page in pages:
            sections[page.section] += page.waiting
        self.sections.present(sections, section)
        self.tabs.present({page.title: page.waiting for page in pages if page.section == section}, self.current)
        for widget in (self._divider, self.tabs):
            widget.setVisible(self.tabs.names != [section])
