"""Keys that work only while one panel has the keyboard."""

import sys
from collections.abc import Callable, Mapping

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QWidget

_KEPT_BY_MACOS = ("Ctrl+H", "Ctrl+M", "Ctrl+Space")
"""Ctrl is the Command key there, and these hide, minimise and search."""


def key_here(key: str) -> str:
    """The key itself, or with Shift where the system keeps it."""
    return key.replace("Ctrl+", "Ctrl+Shift+") if sys.platform == "darwin" and key in _KEPT_BY_MACOS else key


def bind_keys(panel: QWidget, keys: Mapping[str, Callable[[], object]]) -> None:
    for key, act in keys.items():
        shortcut = QShortcut(QKeySequence(key), panel)
        shortcut.setContext(Qt.ShortcutContext.WidgetWithChildrenShortcut)
        shortcut.setAutoRepeat(False)
        shortcut.activated.connect(act)
