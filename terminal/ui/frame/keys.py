"""The window-wide keys. They work from every field and from a page's own window, and say why when they cannot."""

from collections.abc import Callable
from typing import NamedTuple

from PySide6.QtCore import QEvent, QKeyCombination, QObject, Qt, Signal
from PySide6.QtGui import QAction, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QApplication, QDialog, QWidget

_KEY_EVENTS = (QEvent.Type.ShortcutOverride, QEvent.Type.KeyPress)


class Binding(NamedTuple):
    action: QAction
    why_not: Callable[[], str]
    under_dialogs: bool


class WindowKeys(QObject):
    """Runs the action that a window-wide key is bound to.

    Qt gives a text field first claim on keys such as Ctrl+U, and no shortcut works under a dialog or while its
    action is off. So this looks at each key on its way to the widget that has the focus.

    A filter on the whole application would slow every paint.
    """

    declined = Signal(str, str)  # The keys, and what they do with why they did not.

    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self._window = window
        self._bindings: list[Binding] = []
        application = QApplication.instance()
        assert isinstance(application, QApplication)
        application.focusChanged.connect(self._follow_focus)
        application.focusWindowChanged.connect(self._follow_focus)

    def bind(self, binding: Binding) -> None:
        self._bindings.append(binding)

    def _follow_focus(self) -> None:
        widget = QApplication.focusWidget() or QApplication.activeWindow()
        if widget is not None and self._window in _windows_of(widget):
            widget.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() not in _KEY_EVENTS or not isinstance(event, QKeyEvent) or not isinstance(watched, QWidget):
            return False
        keys = QKeySequence(
            QKeyCombination(event.modifiers() & ~Qt.KeyboardModifier.KeypadModifier, Qt.Key(event.key()))
        )
        binding = next((each for each in self._bindings if keys in each.action.shortcuts()), None)
        if binding is None:
            return False
        event.accept()
        if event.type() == QEvent.Type.KeyPress and (binding.action.autoRepeat() or not event.isAutoRepeat()):
            self._press(binding, keys, any(isinstance(each, QDialog) for each in _windows_of(watched)))
        return True

    def _press(self, binding: Binding, keys: QKeySequence, in_dialog: bool) -> None:
        name = f"({action_title(binding.action)})"
        if not binding.action.isEnabled():
            self.declined.emit(keys.toString(), f"{name}: {binding.why_not()}")
        elif in_dialog and not binding.under_dialogs:
            self.declined.emit(keys.toString(), f"{name}: close the dialog first.")
        else:
            binding.action.trigger()


def action_title(action: QAction) -> str:
    return action.text().replace("&", "").rstrip("…")


def _windows_of(widget: QWidget) -> list[QWidget]:
    """Its own window, the window that opened that, and so on."""
    windows = [widget.window()]
    while (opener := windows[-1].parentWidget()) is not None:
        windows.append(opener.window())
    return windows
