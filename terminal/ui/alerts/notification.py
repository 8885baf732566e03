"""A notification in the corner of the desktop, above other programs.

It is our own window, because a desktop's notification service keeps what it is given, and would go on showing a
member's fills after the terminal has locked.
"""

from PySide6.QtCore import QPoint, Qt, QTimer, Signal
from PySide6.QtGui import QMouseEvent, QScreen
from PySide6.QtWidgets import QFrame

from terminal.ui.kit.widgets import Label, column, restyle

SHOWN_MS, URGENT_MS = 5000, 30_000
MARGIN = 16


class Notification(QFrame):
    """A small window that tells of a fill or a sign-off.

    It has no parent, so that it shows while the main window is minimised. It never takes the keyboard.
    """

    clicked = Signal()

    def __init__(self) -> None:
        kind = Qt.WindowType
        super().__init__(
            None,
            kind.Tool
            | kind.FramelessWindowHint
            | kind.WindowStaysOnTopHint
            | kind.WindowDoesNotAcceptFocus
            | kind.X11BypassWindowManagerHint,
        )
        self.setAttribute(Qt.WidgetAttribute.WA_ShowWithoutActivating)
        self.setAttribute(Qt.WidgetAttribute.WA_MacAlwaysShowToolWindow)
        self.setWindowTitle("Wheel Terminal notification")
        self.text = Label(wrap=True, scale=1.15, bold=True)
        self.setLayout(column(Label("WHEEL TERMINAL", "caption"), self.text, gap=4, margin=12))
        self._is_urgent = False
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self.withdraw)

    def tell(self, text: str, screen: QScreen, *, urgent: bool) -> None:
        """A fill does not take the place of bad news."""
        if self._is_urgent and not urgent:
            return
        self._is_urgent = urgent
        self.text.setText(text)
        restyle(self, look="bad" if urgent else "accent")
        width = 52 * self.fontMetrics().horizontalAdvance("0")
        self.resize(width, self.heightForWidth(width))
        self.move(screen.availableGeometry().bottomRight() - QPoint(self.width() + MARGIN, self.height() + MARGIN))
        self.show()
        self.raise_()
        self._timer.start(URGENT_MS if urgent else SHOWN_MS)

    def withdraw(self) -> None:
        self._is_urgent = False
        self.hide()
        self.text.clear()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.withdraw()
        self.clicked.emit()
