"""What did I get? The member's last fill of the day, lit when it is new."""

from collections.abc import Sequence

from PySide6.QtCore import QTimer

from terminal import queries as q
from terminal.floor import events as e
from terminal.floor.history import FillRecord
from terminal.ui.kit.client import DeskClient
from terminal.ui.kit.theme import font
from terminal.ui.kit.widgets import Chip, restyle
from terminal.ui.kit.words import series_text

FLASH_MS = 2500


def _deal(fill: e.Fill) -> str:
    return f"{'sold' if fill.side == 'buy' else 'bought'} {fill.contracts:,} {series_text(fill.series)} at {fill.price}"


class LastFill(Chip):
    def __init__(self, client: DeskClient) -> None:
        super().__init__()
        self._client = client
        self.setAccessibleName("Your last fill")
        self.setFont(font(1.1, bold=True))
        self._fade = QTimer(self, singleShot=True, interval=FLASH_MS)
        self._fade.timeout.connect(lambda: restyle(self, chip="plain"))
        client.filled.connect(self._announce)
        client.stored.connect(self._noticed)
        client.user_changed.connect(self._look_up)
        self._look_up()

    def _look_up(self) -> None:
        """Fills go on while the window is locked, or another member is at it."""
        self.state("")
        if self._client.user is not None:
            self._client.ask(self, q.GetLastFill(), self._found)

    def _found(self, record: FillRecord | None) -> None:
        if record is None or self.text():  # A newer one may have come meanwhile.
            return
        if record.bust_reason is None:
            self.state(f"You {_deal(record.fill)}")
        else:
            self._show_bust(record.fill)

    def _announce(self, fills: Sequence[e.Fill]) -> None:
        more = f"  (+{len(fills) - 1} more)" if len(fills) > 1 else ""
        self.state(f"You {_deal(fills[-1])}{more}", "accent")
        self._fade.start()

    def _noticed(self, events: Sequence[e.Event]) -> None:
        user = self._client.user
        for event in events:
            if isinstance(event, e.DayOpened):
                self._look_up()
            elif isinstance(event, e.FillBusted) and user is not None and event.fill.member == user:
                self._show_bust(event.fill)

    def _show_bust(self, fill: e.Fill) -> None:
        self._fade.stop()
        self.state(f"Busted: you {_deal(fill)}", "bad")
