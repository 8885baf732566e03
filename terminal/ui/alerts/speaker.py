"""Announce a member's fills and news to a screen reader, no faster than they can be said."""

from collections.abc import Sequence

from PySide6.QtCore import QObject, QTimer

from terminal.floor import events as e
from terminal.ui.fills.deals import news_text
from terminal.ui.kit.speech import SPOKEN_GAP_MS, announce
from terminal.ui.shell import Shell

MOST_SPOKEN = 2


class Speaker(QObject):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self._shell, client = shell, shell.client
        self._fills: list[e.Fill] = []
        self._news: dict[str, bool] = {}  # Whether each is urgent.
        self._was_urgent = False
        self.rest = QTimer(self, singleShot=True)
        self.rest.timeout.connect(self._speak)
        client.filled.connect(self._filled)
        shell.alerted.connect(self._alerted)
        for signal in (client.user_changed, shell.covered, shell.closing):
            signal.connect(self._forget)

    def _filled(self, fills: Sequence[e.Fill]) -> None:
        if not self._shell.is_covered:
            self._fills += fills
            self._speak_soon(urgent=False)

    def _alerted(self, member: str, text: str, urgent: bool) -> None:
        self._news[text] = urgent
        self._speak_soon(urgent=urgent)

    def _speak_soon(self, *, urgent: bool) -> None:
        """A sign-off or a bust does not wait behind fills."""
        if not self.rest.isActive() or (urgent and not self._was_urgent):
            self.rest.start(0)

    def _speak(self) -> None:
        news, fills = list(self._news), self._fills
        self._was_urgent, self._news, self._fills = any(self._news.values()), {}, []
        parts = news[-MOST_SPOKEN:]
        if len(news) > MOST_SPOKEN:
            parts.append(f"And {len(news) - MOST_SPOKEN:,} more")
        if fills:
            parts.append(news_text(fills, self._shell.client.user))
        if parts:
            announce(self._shell, ". ".join(part.rstrip(".") for part in parts), urgent=self._was_urgent)
            self.rest.start(SPOKEN_GAP_MS)

    def _forget(self) -> None:
        self._fills, self._news, self._was_urgent = [], {}, False
        self.rest.stop()
