"""The dialog that every form and message opens in."""

from collections.abc import Sequence

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QApplication, QDialog, QLayout, QWidget

from terminal.ui.kit.widgets import Label, Part, boxed, column, is_enter, row, scrolling


class Dialog(QDialog):
    """Shown with `open()`, gone when closed, and never larger than the screen."""

    def __init__(self, parent: QWidget, title: str, width_digits: int = 62) -> None:
        super().__init__(_in_front(parent.window()))
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._width = width_digits * self.fontMetrics().horizontalAdvance("0")
        self._body = QWidget(self)

    def fill(self, *body: Part, buttons: Sequence[Part]) -> None:
        self._body.deleteLater()
        self._body = boxed(column(Label(self.windowTitle(), scale=1.25, bold=True, wrap=True), *body, gap=10))
        self._area = scrolling(self._body)
        self._button_row = row(*buttons)
        self.setLayout(column((self._area, 1), self._button_row, gap=12, margin=16))
        self.fit()

    def fit(self) -> None:
        """Call after the contents have grown or shrunk."""
        layout = self._body.layout()
        assert layout is not None
        for part in reversed(self._body.findChildren(QLayout)):
            part.invalidate()  # Qt would work their sizes out again only after this has returned.
        for widget in self._body.findChildren(QWidget):
            widget.updateGeometry()
        width = max(self._width, layout.minimumSize().width())
        height = max(layout.totalHeightForWidth(width), layout.minimumSize().height())
        wanted = QSize(width + 32, height + self._button_row.sizeHint().height() + self.fontMetrics().height() + 44)
        room = self.screen().availableGeometry()
        self.resize(wanted.boundedTo(room.size() - QSize(20, 50)))
        if self.isVisible() and (below := self.geometry().bottom() - room.bottom()) > 0:
            self.move(self.x(), self.y() - below)  # It grows downward, and would take its buttons off the screen.

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """The Enter that opened the dialog may still be held down."""
        if not (is_enter(event) and event.isAutoRepeat()):
            super().keyPressEvent(event)


def _in_front(window: QWidget) -> QWidget:
    """A dialog opens over the page's own window, if one of this window's pages has the keyboard there."""
    active = QApplication.activeWindow()
    if active is None or isinstance(active, QDialog):
        return window
    opener = active.parentWidget()
    return active if opener is not None and opener.window() is window else window
