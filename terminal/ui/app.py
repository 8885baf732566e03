"""Start Qt, open the window, and keep unexpected errors from the user's way."""

import gc
import logging
import signal
import sys
import threading
from collections.abc import Callable

from PySide6.QtCore import QSettings, Qt
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QApplication, QMessageBox

from terminal.booth_log import keep_crashes
from terminal.desk.controls import FlowState
from terminal.desk.desk import Desk
from terminal.errors import FloorFileError
from terminal.places import APP_NAME, data_folder, log_file, resource
from terminal.tapes.controls import TapeState
from terminal.ui import fix
from terminal.ui.frame.booth_log import log_qt_messages
from terminal.ui.kit.client import Openers
from terminal.ui.kit.theme import apply_theme, theme_name
from terminal.ui.shell import Shell
from terminal.ui.window import build_window
from terminal.version import __version__

SWITCH_INTERVAL_S = 0.0005
"""Qt takes Python's lock for each cell that it paints, so a busy engine must give it up soon."""

log = logging.getLogger("terminal")


class ErrorNotice(logging.Handler):
    """Tells the window of whatever goes to the log as an error, from any thread."""

    def __init__(self, tell: Callable[[str], None]) -> None:
        super().__init__(logging.ERROR)
        self._tell = tell

    def emit(self, record: logging.LogRecord) -> None:
        unexpected = "Something unexpected went wrong. All that was stored is safe."
        self._tell(f"{unexpected if record.exc_info else record.getMessage()} Details are in {log_file()}")


class Windows:
    """The one open window, and the desk that it holds."""

    def __init__(
        self,
        desk: Desk,
        simulated: FlowState | TapeState | None,
        gateway: fix.FixSettings | None = None,
        openers: Openers | None = None,
    ) -> None:
        self._gateway, self._openers = gateway, openers
        self.shell = self._open(desk, simulated)
        self._errors = ErrorNotice(lambda text: self.shell.client.troubled.emit(text))
        log.addHandler(self._errors)

    def _open(self, desk: Desk, simulated: FlowState | TapeState | None) -> Shell:
        folder = desk.file.parent if simulated and desk.file else data_folder()
        shell = build_window(
            desk, QSettings(str(folder / "window.ini"), QSettings.Format.IniFormat), simulated, self._openers
        )
        shell.desk_replaced.connect(self._replace)
        shell.show()
        if self._gateway:
            fix.start_gateway(shell, self._gateway)
        return shell

    def _replace(self, desk: Desk) -> None:
        old, self.shell = self.shell, self._open(desk, None)
        old.close()
        if desk.file is None or desk.file != old.client.desk.file:  # Or else the new desk has taken its engine over.
            old.client.desk.close()
        old.deleteLater()

    def close(self) -> None:
        log.removeHandler(self._errors)
        self.shell.close()
        self.shell.client.desk.close()


def keep_responsive() -> None:
    """Tune Python so that painting does not stall. Call it once the window is built."""
    sys.setswitchinterval(SWITCH_INTERVAL_S)
    gc.freeze()  # Qt's many wrappers would make each full collection a visible stall.


def run_window(
    open_desk: Callable[[], Desk],
    openers: Openers,
    simulated: FlowState | TapeState | None = None,
    gateway: fix.FixSettings | None = None,
) -> int:
    keep_crashes()
    log_qt_messages()
    log.info("The window of release %s is opening.", __version__)
    application = QApplication.instance() or QApplication([APP_NAME])
    QApplication.setApplicationName(APP_NAME)
    QApplication.setDesktopFileName(APP_NAME)
    QApplication.setWindowIcon(QIcon(str(resource("icon.svg"))))
    try:
        desk = open_desk()
    except FloorFileError as error:
        log.info("It did not open: %s", error)
        tell_why_not(str(error))
        raise
    sys.excepthook = lambda *error: log.error("Unexpected error in the window.", exc_info=error)
    threading.excepthook = lambda failure: log.error("Unexpected error in a thread.", exc_info=failure.exc_value)
    for interruption in (signal.SIGINT, signal.SIGTERM):
        signal.signal(interruption, lambda *_: application.exit(0))
    windows = Windows(desk, simulated, gateway, openers)
    keep_responsive()
    try:
        return application.exec()
    finally:
        windows.close()


def tell_why_not(message: str) -> None:
    """Show why the window did not open. Someone who started from an icon has no terminal to read it in."""
    if QApplication.instance() is None:
        QApplication([APP_NAME])
    if QApplication.platformName() != "offscreen" and not (sys.stderr and sys.stderr.isatty()):
        print(message, file=sys.stderr, flush=True)
        apply_theme(theme_name())
        box = QMessageBox(QMessageBox.Icon.Warning, "Wheel Terminal", message)
        box.setTextFormat(Qt.TextFormat.PlainText)
        box.exec()
