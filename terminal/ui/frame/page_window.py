"""A page in a window of its own, for a second monitor."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QCloseEvent
from PySide6.QtWidgets import QWidget

from terminal.ui.kit.client import DeskClient
from terminal.ui.kit.fields import Choice
from terminal.ui.kit.widgets import GAP, Button, Chip, Label, Line, boxed, column, row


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
