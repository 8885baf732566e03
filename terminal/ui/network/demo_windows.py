"""The network demo's two windows."""

from contextlib import ExitStack

from PySide6.QtCore import QPoint, QSize, Qt, QTimer
from PySide6.QtWidgets import QApplication

from terminal.desk.controls import GetFlow
from terminal.desk.desk import Desk
from terminal.ui.app import Windows, run_window
from terminal.ui.kit.client import Openers
from terminal.ui.shell import Shell

STAGGER = QSize(60, 48)


def run_pair(first: Desk, second: Desk, openers: Openers) -> int:
    flow = first.control(GetFlow())
    with ExitStack() as stack:

        def open_both() -> Desk:
            """By now Qt has started."""
            second.log_in(flow.cast[1], None)
            stack.callback(Windows(second, flow, openers=openers).close)
            QTimer.singleShot(0, lambda: _arrange((second, first)))
            return first

        return run_window(open_both, openers, flow)


def _arrange(back_to_front: tuple[Desk, Desk]) -> None:
    """Staggered, so that one can see that there are two."""
    shells = {each.client.desk: each for each in QApplication.topLevelWidgets() if isinstance(each, Shell)}
    for number, shell in enumerate(shells[desk] for desk in back_to_front):
        room = shell.screen().availableGeometry()
        shell.setWindowTitle(f"{shell.windowTitle()} — desk {number + 1}")
        shell.setWindowState(Qt.WindowState.WindowNoState)
        shell.resize(shell.size().boundedTo(room.size() - STAGGER - QSize(0, STAGGER.height())))
        shell.move(room.topLeft() + QPoint(STAGGER.width(), STAGGER.height()) * number)
        shell.raise_()
