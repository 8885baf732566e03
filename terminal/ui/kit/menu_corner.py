"""Controls at the right of the menu bar."""

from PySide6.QtCore import QEvent
from PySide6.QtWidgets import QLayout, QMenuBar, QWidget


class MenuCorner(QWidget):
    """A menu bar measures its corner only now and then, so this has it measured whenever the controls change size."""

    def __init__(self, menus: QMenuBar, layout: QLayout) -> None:
        super().__init__(menus)
        self._menus = menus
        self.setLayout(layout)
        self.setContentsMargins(0, 2, 8, 0)
        menus.setCornerWidget(self)

    def event(self, event: QEvent) -> bool:
        is_handled = super().event(event)
        if event.type() == QEvent.Type.LayoutRequest and self.width() != self.sizeHint().width():
            self.adjustSize()
            self._menus.setCornerWidget(self)
        return is_handled
