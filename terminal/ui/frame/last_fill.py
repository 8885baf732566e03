"""What did I get? The member's part of their last order of the day, lit when it is new."""

from collections.abc import Sequence

from PySide6.QtCore import QTimer

from terminal.floor import events as e
from terminal.floor.history import FillRecord
from terminal.ui.fills.deals import deal_text, news_text, party
from terminal.ui.kit.client import DeskClient
from terminal.ui.kit.theme import font
from terminal.ui.kit.widgets import Chip, restyle
from terminal.views import queries as q

FLASH_MS = 2500
LEAST_SHOWN_MS = 250
"""In a burst, fills are added up for this long, so that each line can be seen."""


class LastFill(Chip):
    def __init__(self, client: DeskClient) -> None:
        super().__init__()
        self._client = client
        self._waiting: list[e.Fill] = []
        self._has_news = False
        self.setAccessibleName("Your last fill")
        self.setFont(font(1.1, bold=True))
        self._fade = QTimer(self, singleShot=True, interval=FLASH_MS)
        self._fade.timeout.connect(lambda: restyle(self, chip="plain"))
        self._rest = QTimer(self, singleShot=True, interval=LEAST_SHOWN_MS)
        self._rest.timeout.connect(self._announce)
        client.filled.connect(self._filled)
        client.stored.connect(self._noticed)
        client.user_changed.connect(self._look_up)
        self._look_up()

    def _look_up(self) -> None:
        """Fills go on while the window is locked, or another member is at it."""
        self.state("")
        self._waiting, self._has_news = [], False
        if self._client.user is not None:
            self._client.ask(self, q.GetLastFill(), self._found_fill)

    def _found_fill(self, record: FillRecord | None) -> None:
        if record is None or self._has_news:  # A newer one may have come meanwhile.
            return
        if record.bust_reason is not None:
            self._show_change(record.fill, is_bust=True)
        else:
            query = q.GetOrderFills((record.fill.id,), q.Filter(member=self._client.user))
            self._client.ask(self, query, self._found_order)

    def _found_order(self, orders: list[list[FillRecord]]) -> None:
        fills = [record.fill for order in orders for record in order if record.bust_reason is None]
        if fills and not self._has_news:
            self.state(news_text(fills, self._client.user))

    def _filled(self, fills: Sequence[e.Fill]) -> None:
        self._waiting += fills
        if not self._rest.isActive():
            self._announce()

    def _announce(self) -> None:
        fills, self._waiting = self._waiting, []
        if fills:
            self._has_news = True
            self.state(news_text(fills, self._client.user), party(fills[-1], self._client.user).side)
            self._fade.start()
            self._rest.start()

    def _noticed(self, events: Sequence[e.Event]) -> None:
        user = self._client.user
        for event in events:
            if isinstance(event, e.DayOpened):
                self._look_up()
            elif isinstance(event, e.FillChanged) and user and user in (event.fill.member, event.fill.order_member):
                self._waiting, self._has_news = [], True
                self._show_change(event.fill, is_bust=isinstance(event, e.FillBusted))

    def _show_change(self, fill: e.Fill, *, is_bust: bool) -> None:
        self._fade.stop()
        deal = deal_text([fill], self._client.user)
        self.state(f"{'Busted' if is_bust else 'Adjusted'}: you {deal}", "bad" if is_bust else "warn")
