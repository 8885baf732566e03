"""Runs the program as usual, and tells a Keyboard in another process what the window shows. It changes nothing."""

import json
import os
import runpy
import sys

from PySide6.QtCore import QSocketNotifier, Qt
from PySide6.QtGui import QWindow
from PySide6.QtWidgets import QAbstractButton, QApplication, QComboBox, QLabel, QLineEdit, QTableView, QWidget

MOST_ROWS = 100


def _lines(window):
    for widget in filter(QWidget.isVisible, window.findChildren(QWidget)):
        if isinstance(widget, QLabel | QAbstractButton | QLineEdit):
            yield widget.text()
        elif isinstance(widget, QComboBox):
            yield widget.currentText()
        elif isinstance(widget, QTableView) and (model := widget.model()):
            for row in range(min(model.rowCount(), MOST_ROWS)):
                yield " | ".join(str(model.index(row, column).data() or "") for column in range(model.columnCount()))


def _seen(marker, request):
    front = QApplication.activeWindow()
    has_keys = front is not None and front.isVisible() and QApplication.activeModalWidget() in (None, front)
    shells = [each for each in QApplication.topLevelWidgets() if each.isVisible() and hasattr(each, "client")]
    if "picture" in request:
        QApplication.primaryScreen().grabWindow(0).save(request["picture"])
    return {
        "marker": marker.winId(),
        "marks": round(marker.width() * marker.devicePixelRatio()),
        "is_idle": has_keys and all(shell.client.is_idle for shell in shells),
        "title": front.windowTitle() if front else "",
        "text": "\n".join(filter(None, _lines(front))) if front and "text" in request else "",
    }


def run():
    answers = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)  # What the program prints is no answer.
    application = QApplication(["wheel-terminal"])
    marker = QWindow(flags=Qt.WindowType.BypassWindowManagerHint)
    marker.resize(1, 1)
    asked = QSocketNotifier(0, QSocketNotifier.Type.Read, application)

    def answer():
        if request := sys.stdin.readline():
            print(json.dumps(_seen(marker, json.loads(request))), file=answers, flush=True)
        else:
            asked.setEnabled(False)

    asked.activated.connect(answer)
    runpy.run_module("terminal", run_name="__main__")
