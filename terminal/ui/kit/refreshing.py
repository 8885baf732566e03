"""Keep a panel up to date, at no cost while it is out of sight."""

from collections.abc import Callable

from PySide6.QtCore import QEvent, QObject, SignalInstance
from PySide6.QtWidgets import QWidget


class _Refresher(QObject):
    def __init__(self, widget: QWidget, refresh: Callable[[], object]) -> None:
        super().__init__(widget)
        self._widget, self._refresh = widget, refresh
        widget.installEventFilter(self)

    def signalled(self) -> None:
        if self._widget.isVisible():
            self._refresh()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Show:
            self._refresh()
        return False


def refresh_while_visible(widget: QWidget, refresh: Callable[[], object], *signals: SignalInstance) -> None:
    """Refresh when the widget comes into view, and on these signals while it is there."""
    refresher = _Refresher(widget, refresh)
    for signal in signals:
        signal.connect(refresher.signalled)
