"""Keys that work only while one panel has the keyboard, and which panel has it when a page comes up."""

from collections.abc import Callable, Mapping

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QTabBar, QWidget


def bind_keys(panel: QWidget, keys: Mapping[str, Callable[[], object]]) -> None:
    for key, act in keys.items():
        shortcut = QShortcut(QKeySequence(key), panel)
        shortcut.setContext(Qt.ShortcutContext.WidgetWithChildrenShortcut)
        shortcut.setAutoRepeat(False)
        shortcut.activated.connect(act)


class _FocusOnShow(QObject):
    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Show and not event.spontaneous() and isinstance(watched, QWidget):
            is_choosing_tabs = isinstance(watched.window().focusWidget(), QTabBar)
            if not is_choosing_tabs:
                watched.setFocus()
        return False


def take_keys_when_shown(panel: QWidget) -> None:
    """So that a page can be worked as soon as it comes up."""
    panel.installEventFilter(_FocusOnShow(panel))
