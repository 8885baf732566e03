"""Send each piece of news to the sound, the taskbar and the desktop, as its member has chosen."""

from collections.abc import Sequence

from PySide6.QtCore import QObject, Qt, QTimer
from PySide6.QtWidgets import QApplication

from terminal.floor import events as e
from terminal.ui.alerts import sound
from terminal.ui.alerts.notification import Notification
from terminal.ui.fills.deals import news_text
from terminal.ui.frame.preferences import Preferences, preferences_of
from terminal.ui.shell import Shell

LEAST_GAP_MS = 2000
"""A stream of fills is added up, and told this often."""


class Alerter(QObject):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self._shell, client = shell, shell.client
        self._waiting: list[e.Fill] = []
        self.notification = Notification()
        self.notification.clicked.connect(self._bring_up)
        self.rest = QTimer(self, singleShot=True, interval=LEAST_GAP_MS)
        self.rest.timeout.connect(self._tell_fills)
        client.filled.connect(self._filled)
        shell.alerted.connect(self._alerted)
        for signal in (client.user_changed, shell.covered, shell.closing):
            signal.connect(self._forget)
        shell.closed.connect(self.notification.deleteLater)

    def alert(self, text: str, chosen: Preferences, *, urgent: bool, is_test: bool = False) -> None:
        if chosen.sound:
            sound.play(urgent=urgent)
        if chosen.taskbar:
            QApplication.alert(self._shell)
        is_in_front = QApplication.activeWindow() is not None and not self._shell.isMinimized()
        if chosen.notification and (is_test or not is_in_front):
            self.notification.tell(text, self._shell.screen(), urgent=urgent)

    def _alerted(self, member: str, text: str, urgent: bool) -> None:
        self.alert(text, preferences_of(self._shell.settings, member), urgent=urgent)

    def _filled(self, fills: Sequence[e.Fill]) -> None:
        if not self._shell.is_covered:
            self._waiting += fills
            if not self.rest.isActive():
                self._tell_fills()

    def _tell_fills(self) -> None:
        fills, self._waiting, user = self._waiting, [], self._shell.client.user
        if fills and user:
            self.rest.start()
            self._alerted(user, news_text(fills, user), False)

    def _forget(self) -> None:
        self._waiting = []
        self.rest.stop()
        self.notification.withdraw()

    def _bring_up(self) -> None:
        self._shell.setWindowState(self._shell.windowState() & ~Qt.WindowState.WindowMinimized)
        self._shell.raise_()
        self._shell.activateWindow()
