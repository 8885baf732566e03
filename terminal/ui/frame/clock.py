"""The floor's time, by the host's clock and in the floor's time zone."""

from zoneinfo import ZoneInfo

from PySide6.QtCore import Qt, QTimer

from terminal.ui.kit.client import DeskClient
from terminal.ui.kit.speech import set_tip
from terminal.ui.kit.watch import refresh_while_visible
from terminal.ui.kit.widgets import Label
from terminal.ui.kit.words import day_text


class Clock(Label):
    def __init__(self, client: DeskClient, scale: float) -> None:
        super().__init__(scale=scale)
        self._client, self._zone = client, ""
        self.setAccessibleName("Clock")
        self._timer = QTimer(self, singleShot=True, timerType=Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self._tick)
        client.board_changed.connect(self._tick)
        refresh_while_visible(self, self._tick)

    def _tick(self) -> None:
        """A locked board has no time zone, so the last one stays. Before any login it is this computer's."""
        if not self._client.board.locked:
            self._zone = self._client.board.time_zone
        now = self._client.desk.now().astimezone(ZoneInfo(self._zone) if self._zone else None)
        self.setText(f"{now:%H:%M:%S}")
        set_tip(self, f"{day_text(now.date())}, {now:%Z}")
        if self.isVisible():
            self._timer.start(1001 - now.microsecond // 1000)
