"""The network benchmark's one desk with a real window."""

import sys
import time

from PySide6.QtCore import QEvent, QObject, QSettings, QTimer
from PySide6.QtWidgets import QApplication

from terminal.ui.app import SWITCH_INTERVAL_S
from terminal.ui.fills.view import FillView
from terminal.ui.window import build_window
from terminal.views.queries import ReadFills


class PaintWatch(QObject):
    """Notes the newest fill of each paint, once that paint has ended."""

    def __init__(self, view):
        super().__init__(view)
        self.model, self.paints = view.fills, []
        view.viewport().installEventFilter(self)

    def eventFilter(self, watched, event):
        if event.type() == QEvent.Type.Paint and self.model.rowCount() and (top := self.model.row_at(0)):
            QTimer.singleShot(0, lambda: self.paints.append((top[0].fill, time.monotonic())))
        return False


def painted_fills(desk, symbol, settings_path, pipe):
    """By order, when the log of fills had first been painted with it. `pipe` names the last order."""
    application = QApplication([])
    sys.setswitchinterval(SWITCH_INTERVAL_S)
    shell = build_window(desk, QSettings(str(settings_path), QSettings.Format.IniFormat))
    shell.client.choose_class(symbol)
    shell.resize(1366, 740)
    shell.show()
    shell.show_page("Wheel")
    watch, last = PaintWatch(next(view for view in shell.findChildren(FillView) if view.isVisible())), []

    def stop_when_done():
        if pipe.poll():
            last.append(pipe.recv())
        if watch.paints and [watch.paints[-1][0].order] == last:
            application.exit()

    timer = QTimer(interval=200, timeout=stop_when_done)
    timer.start()
    QTimer.singleShot(500, lambda: pipe.send("ready"))
    application.exec()
    shell.close()
    last_fills = {each.fill.order: each.fill.id for each in desk.ask(ReadFills()).rows}
    return {order: next(at for top, at in watch.paints if top.id >= id) for order, id in last_fills.items()}
