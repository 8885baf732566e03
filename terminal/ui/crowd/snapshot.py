"""The snapshot that a ticket takes by itself, and its countdown."""

from collections.abc import Sequence

from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import QWidget

from terminal.floor import events as e
from terminal.floor.calendar import seconds_after
from terminal.floor.crowd.commands import SNAPSHOT_SECONDS
from terminal.rules.nbbo import Market
from terminal.ui.board.auto_x import COUNTDOWN_MS, seconds_until
from terminal.ui.kit.client import DeskClient
from terminal.ui.kit.forms import Values
from terminal.ui.kit.widgets import Button, Chip, row
from terminal.ui.kit.words import new_id
from terminal.ui.orders.words import class_of, spread_text

NEARLY_OVER_S = 10


class SnapshotPanel(QWidget):
    changed = Signal()  # It was taken, or has run out.

    def __init__(self, client: DeskClient) -> None:
        super().__init__()
        self._client = client
        self._series: tuple[str, ...] = ()
        self._taken: e.SnapshotTaken | None = None
        self._awaited: str | None = None
        self._chip, self.again = Chip(), Button("New snapshot  Alt+S", self._take, "quiet")
        self._chip.setAccessibleName("Snapshot")
        self.setLayout(row(self._chip, self.again, gap=4))
        self._timer = QTimer(self, interval=COUNTDOWN_MS)
        self._timer.timeout.connect(self._count_down)
        self._show()

    def follow(self, series: tuple[str, ...]) -> None:
        if series != self._series:
            self._series, self._taken = series, None
            self._take()

    def entries(self) -> Values:
        """One that has run out is still named, so that a refusal can say that it came too late."""
        taken = self._taken
        return {"snapshot": taken.id} if taken and taken.day == self._client.board.day else {}

    def market(self, series: str) -> Market | None:
        return self._taken.markets.get(series) if self._taken and self._seconds_left() else None

    def _seconds_left(self) -> int:
        ends = self._taken and seconds_after(self._taken.at, SNAPSHOT_SECONDS)
        return min(SNAPSHOT_SECONDS, seconds_until(ends, self._client.now())) if ends else 0

    def _take(self) -> None:
        client, self._awaited = self._client, None
        is_of_class = self._series and all(class_of(client.board, each) == client.symbol for each in self._series)
        if is_of_class and client.board.is_open and client.may("take_snapshot"):
            self._awaited = new_id("P")
            # What keeps a snapshot from being taken keeps the ticket from being entered, and the ticket says so.
            command = {"do": "take_snapshot", "id": self._awaited, "series": list(self._series)}
            client.submit(self, command, self._stored, lambda refusal: None)
        self._show()

    def _stored(self, events: Sequence[e.Event]) -> None:
        taken = next(event for event in events if isinstance(event, e.SnapshotTaken))
        if taken.id == self._awaited:
            self._taken = taken
            self._timer.start()
            self._show()
            self.changed.emit()

    def _count_down(self) -> None:
        self._show()
        if not self._seconds_left():
            self._timer.stop()
            self.changed.emit()

    def _show(self) -> None:
        taken, left = self._taken, self._seconds_left()
        self.again.setVisible(taken is not None)
        if taken is None:
            self._chip.state("")
        elif not left:
            self._chip.state("Snapshot ran out: the live market counts", "warn")
        else:
            first, *others = taken.markets.values()
            best = (
                "" if others else f" · national best then {spread_text(first.national('sell'), first.national('buy'))}"
            )
            self._chip.state(f"Snapshot {left} s{best}", "warn" if left <= NEARLY_OVER_S else "good")
