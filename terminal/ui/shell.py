"""The main window's frame. Each feature's `install(shell)` adds its pages, actions and status to it."""

from collections.abc import Callable, Collection
from pathlib import Path
from typing import Literal, get_args

from PySide6.QtCore import QByteArray, QSettings, QSize, Qt, QTimer, Signal
from PySide6.QtGui import QAction, QCloseEvent, QDragEnterEvent, QDropEvent, QKeySequence, QResizeEvent
from PySide6.QtWidgets import QDialog, QMainWindow, QMenu, QSizePolicy, QStackedWidget, QWidget

from terminal.desk.inbox import Matter
from terminal.floor.fields import Role, role_title
from terminal.ui.frame.keys import Binding, WindowKeys
from terminal.ui.frame.pages import Destination, Pages, WindowPage
from terminal.ui.kit.client import DeskClient
from terminal.ui.kit.keys import key_here
from terminal.ui.kit.speech import announce
from terminal.ui.kit.widgets import GAP, Line, Look, Split, boxed, column, row, scrolling

MenuName = Literal["File", "Day", "Go", "View", "Help"]
ActionHome = MenuName | Literal["Administration"] | None
"""An action is an item of a menu, a button in the Administration dialog, or only a key, which Help lists."""
PREFERRED_SIZE = QSize(1440, 860)
ROOM_FOR_FRAME = QSize(20, 60)  # The title bar and borders have no size until the window is shown.
COMPACT_BELOW_DIGITS = 150


class Shell(QMainWindow):
    explain_fill = Signal(int)  # A fill's id.
    explain_order = Signal(object, str)  # A manual order's day and id.
    explain_ticket = Signal(object, str)  # A crowd ticket's day and id.
    explain_trade = Signal(str)  # A trade's id.
    show_member = Signal(str)  # A badge id.
    show_finding = Signal(str, object, object)  # A finding's id, and the first and last days of its evidence.
    matters_changed = Signal()
    taken_to_crowd = Signal(object)  # An order of the manual queue.
    export_requested = Signal(str, object)  # "fills", "trades" or "decisions", and a desk.logs.Filter.
    file_dropped = Signal(object)  # A Path.
    desk_replaced = Signal(object)  # Emit with an open Desk: a window on it takes this one's place.
    tape_ready = Signal(object)  # Emit with a tape's desk: a window of its own plays it.
    practice_ready = Signal(object)  # Emit with a practice floor's desk, which gets a window of its own too.
    switch_requested = Signal()
    lock_requested = Signal()
    sign_off_requested = Signal()  # By a sign-off key, at the lock screen.
    quit_requested = Signal()  # By a person, who may have to confirm it.
    covered = Signal(bool)  # The lock screen came up, or went.
    told = Signal(str)  # News of the member's own, for the banner and their alerts.
    alerted = Signal(str, str, bool)  # News for a member who may be looking elsewhere, and whether it is bad.
    compact_changed = Signal(bool)
    closing = Signal()  # Stop whatever uses the desk.
    closed = Signal()  # Nothing uses the desk any longer.

    def __init__(self, client: DeskClient, settings: QSettings, *, simulated: bool = False) -> None:
        super().__init__()
        self.matters: dict[str, list[Matter]] = {}
        self.client, self.settings, self.simulated = client, settings, simulated
        client.setParent(self)
        self.is_compact = self._is_closed = False
        self.is_covered = client.board.locked
        self.setAcceptDrops(True)
        self.setWindowTitle("Wheel Terminal — PRACTICE" if client.board.is_practice else "Wheel Terminal")
        self.menuBar().setNativeMenuBar(False)
        self.menus: dict[str, QMenu] = {name: self.menuBar().addMenu(f"&{name}") for name in get_args(MenuName)}
        self.homes: dict[QAction, ActionHome] = {}
        self._guards: list[tuple[QAction, Callable[[], bool]]] = []
        self._keys = WindowKeys(self)
        self._keys.declined.connect(self._declined)
        self.pages = Pages(client, settings)
        self.top, self.side = column(gap=6), column()
        self.floor_screen = boxed(column(self.top, (row(self.side, (self.pages, 1)), 1), gap=4))
        self.screens = QStackedWidget()
        self.screens.setContentsMargins(GAP, 2, GAP, 0)
        self.screens.addWidget(self.floor_screen)
        self.setCentralWidget(self.screens)
        self.outcome = Line()
        self.outcome.setAccessibleName("Last outcome")
        self.statusBar().setSizeGripEnabled(False)
        self.statusBar().setContentsMargins(GAP, 0, GAP, 0)
        self.notices = row((self.outcome, 1), gap=12)
        self.statusBar().addWidget(boxed(self.notices), 1)
        for signal in (client.board_changed, client.class_chosen, client.link_changed):
            signal.connect(self._guard_actions)
        client.user_changed.connect(self.outcome.clear)

    def add_action(
        self,
        home: ActionHome,
        text: str,
        act: Callable[[], object],
        shortcut: str = "",
        enabled: Callable[[], bool] | None = None,
        *,
        command: str = "",
        why_not: Callable[[], str] | None = None,
        under_dialogs: bool = False,
    ) -> QAction:
        """Offer something to do. It is on unless the terminal is locked, or `enabled` says otherwise.

        With `command`, it is on only for those who may enter that. While it is off, its key says why: `why_not` gives
        any reason other than the role, the lock or the network.
        """
        client, action = self.client, QAction(text, self)
        self.menus.get(home or "", self).addAction(action)
        self.homes[action] = home
        action.setShortcut(QKeySequence(key_here(shortcut)))
        action.setAutoRepeat(False)  # F2 held down would sign on and off many times a second.
        action.triggered.connect(lambda: act())

        def guard() -> bool:
            if self.is_covered and not client.board.locked:
                return False
            return (enabled() if enabled else not client.board.locked) and (not command or client.may(command))

        self._guards.append((action, guard))
        action.setEnabled(guard())
        if shortcut:
            self._keys.bind(Binding(action, lambda: self._why_not(command, why_not), under_dialogs))
        return action

    def _declined(self, keys: str, text: str) -> None:
        if self.is_covered and not self.client.board.locked and keys in ("F2", "Ctrl+F2"):
            self.sign_off_requested.emit()
        else:
            self.say(f"{keys} {text}", "warn")

    def _why_not(self, command: str, other: Callable[[], str] | None) -> str:
        client, board = self.client, self.client.board
        if self.is_covered:
            return "log in first."
        if not client.link.connected:
            return "this desk is cut off."
        if command and not client.may(command):
            return f"this is for {board.who_may(command)}."
        if other:
            return other()
        return f"this is not open to a {role_title(board.user.role)} here." if board.user else "not possible now."

    def add_page(
        self,
        title: str,
        widget: QWidget,
        key: str,
        reveal: Callable[[], object] | None = None,
        *,
        roles: Collection[Role] | None = None,
        tab_for: Collection[Role] | None = None,
        menu: MenuName | None = None,
    ) -> None:
        """Add a page, which should refresh only while it is visible.

        With `roles`, only those and the operator may open it. With `tab_for`, it opens as a dialog for all others.
        """
        self.pages.add(WindowPage(title, widget, scrolling(widget), key, roles, tab_for))
        self.add_destination(title, title, key, reveal, menu)

    def add_destination(
        self,
        name: str,
        page: str,
        key: str,
        reveal: Callable[[], object] | None,
        menu: MenuName | None = None,
        text: str = "",
    ) -> None:
        """Name a part of a page, so that its key and `show_page` lead there. Menus and Help call it `text`."""
        self.pages.destinations[name] = Destination(page, reveal)

        def is_offered() -> bool:
            return not self.client.board.locked and self.pages.is_offered(page)

        self.add_action(menu, text or name, lambda: self.show_page(name), key, is_offered)

    def show_page(self, name: str) -> QWidget:
        """Bring a page, or a named part of one, to the front, in whichever window it is."""
        widget = self.pages.go_to(name).widget
        if self.isVisible() and widget.window() is self and self.pages.active_window():
            self.activateWindow()
        return widget

    def mark_page(self, title: str, count: int) -> None:
        """Show on a page's tab how many things wait there."""
        self.pages.mark(title, count)

    def cover(self, is_covered: bool) -> None:
        """Put every page out of sight, in every window. That may come a little before the logout."""
        if is_covered != self.is_covered:
            self.is_covered = is_covered
            self._guard_actions()
            self.outcome.clear()
            self.pages.cover(is_covered)
            if is_covered:
                self.close_dialogs()
            self.covered.emit(is_covered)

    def has_dialog(self, title: str) -> bool:
        """A key that works under dialogs would otherwise open its own twice."""
        return any(each.isVisible() and each.windowTitle() == title for each in self.findChildren(QDialog))

    def close_dialogs(self) -> None:
        for dialog in reversed(self.findChildren(QDialog)):
            dialog.reject()

    def add_status(self, widget: QWidget) -> None:
        widget.setSizePolicy(widget.sizePolicy().horizontalPolicy(), QSizePolicy.Policy.Fixed)
        self.statusBar().addPermanentWidget(widget)

    def post_matters(self, subject: str, matters: list[Matter]) -> None:
        """Replace what this subject has in the inbox."""
        self.matters[subject] = matters
        self.matters_changed.emit()

    def say(self, text: str, look: Look = "good") -> None:
        """The outcome of an action that has no place of its own to show it."""
        self.outcome.say(text, look)
        announce(self, text)
        if (page := self.pages.active_window() or self.pages.as_dialog) and page.window:
            page.window.outcome.say(text, look)

    def restore_layout(self) -> None:
        geometry = self.settings.value("layout/window")
        if not (isinstance(geometry, QByteArray) and self.restoreGeometry(geometry)):
            self._fit_screen()
        self.pages.restore()
        for split in self.findChildren(Split):
            if isinstance(sizes := self.settings.value(f"layout/{split.objectName()}"), QByteArray):
                split.restoreState(sizes)

    def reset_layout(self) -> None:
        for title in self.pages.all:
            self.pages.put_back(title)
        self.settings.remove("layout")
        self._fit_screen()
        for split in self.findChildren(Split):
            split.reset()

    def _fit_screen(self) -> None:
        room = self.screen().availableSize()
        self.resize(PREFERRED_SIZE.boundedTo(room))
        if (PREFERRED_SIZE + ROOM_FOR_FRAME).expandedTo(room) != room:
            self.setWindowState(Qt.WindowState.WindowMaximized)

    def _guard_actions(self) -> None:
        for action, guard in self._guards:
            action.setEnabled(guard())

    def minimumSizeHint(self) -> QSize:
        return QSize(640, 340)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self.fit_width()

    def fit_width(self) -> None:
        compact = self.width() < COMPACT_BELOW_DIGITS * self.fontMetrics().horizontalAdvance("0")
        if compact != self.is_compact:
            self.is_compact = compact
            self.compact_changed.emit(compact)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        urls = event.mimeData().urls()
        event.setAccepted(len(urls) == 1 and urls[0].isLocalFile() and not self.is_covered)

    def dropEvent(self, event: QDropEvent) -> None:
        self.file_dropped.emit(Path(event.mimeData().urls()[0].toLocalFile()))

    def closeEvent(self, event: QCloseEvent) -> None:
        if event.spontaneous():
            event.ignore()
            QTimer.singleShot(0, self, self.quit_requested.emit)
            return
        if not self._is_closed:
            self._is_closed = True
            self.settings.setValue("layout/window", self.saveGeometry())
            for split in self.findChildren(Split):
                if split.testAttribute(Qt.WidgetAttribute.WA_Resized) and all(split.sizes()):
                    self.settings.setValue(f"layout/{split.objectName()}", split.saveState())
            self.pages.close_windows()
            self.closing.emit()
            self.client.close()
            self.closed.emit()
        super().closeEvent(event)
