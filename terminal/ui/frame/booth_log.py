"""The window's part in the booth's log: Qt's own messages go into it, and Help saves it."""

import logging
from functools import lru_cache, partial
from pathlib import Path

from PySide6.QtCore import Qt, QtMsgType, qInstallMessageHandler, qVersion
from PySide6.QtWidgets import QApplication, QFileDialog

from terminal.booth_log import save_log
from terminal.ui.shell import Shell

log = logging.getLogger("terminal.qt")


def log_qt_messages() -> None:
    @lru_cache  # Each is noted once. On Windows, Qt gives the same warning about its timers for every drop-down list.
    def note(kind: QtMsgType, message: str) -> None:
        is_news = kind in (QtMsgType.QtDebugMsg, QtMsgType.QtInfoMsg)
        log.log(logging.INFO if is_news else logging.WARNING, "%s", message)  # An error would go to the banner.

    qInstallMessageHandler(lambda kind, _, message: note(kind, message))


def save_the_log(shell: Shell) -> None:
    """Asks where, and saves it off the GUI thread."""

    def save(name: str) -> None:
        work = partial(save_log, Path(name), f"Qt {qVersion()} on {QApplication.platformName()}")
        shell.client.run(shell, work, lambda _: shell.say(f"Saved the log to {name}.", "good"))

    chooser = QFileDialog(shell, "Save the log", str(Path.home()), "Text (*.txt)")
    chooser.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    chooser.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    chooser.setDefaultSuffix("txt")
    chooser.selectFile(f"wheel-terminal-log-{shell.client.now():%Y-%m-%d-%H%M}.txt")
    chooser.fileSelected.connect(save)
    chooser.open()
