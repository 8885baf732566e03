"""A choice of days: the latest, a recent stretch, all of them, or any two dates."""

from datetime import date, timedelta
from typing import Literal

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from terminal.ui.kit.client import DeskClient
from terminal.ui.kit.fields import Choice, Day
from terminal.ui.kit.widgets import row

Span = Literal["day", "week", "month", "all", "chosen"]
_DAYS_BACK: dict[Span, int] = {"day": 0, "week": 6, "month": 29}


class DateRange(QWidget):
    """Unless dates are chosen, it moves on with each new trading day. Each member starts at `usual`."""

    changed = Signal()

    def __init__(self, client: DeskClient, usual: Span = "day") -> None:
        super().__init__()
        self._client = client
        self._span = Choice("days", "Days", self._options(), usual)
        self._first, self._last = Day("from", "From", self._latest), Day("to", "To", self._latest)
        self._dates = self.dates()
        self.setLayout(row(self._span.box, self._first.edit, self._last.edit, gap=4))
        for field in (self._span, self._first, self._last):
            field.changed.connect(self._follow)
        for field in (self._first, self._last):
            field.edit.setKeyboardTracking(False)  # A year that is half typed would ask for the whole record.
        client.board_changed.connect(lambda: self._span.offer(self._options()))
        client.board_changed.connect(self._follow)
        client.user_changed.connect(lambda: self._span.choose(usual))
        self._follow()

    @property
    def _latest(self) -> date:
        return self._client.board.day or self._client.board.today

    def _options(self) -> dict[Span, str]:
        latest = "Today" if self._latest == self._client.board.today else "Latest day"
        return {"day": latest, "week": "Last 7 days", "month": "Last 30 days", "all": "All days", "chosen": "Dates…"}

    def dates(self) -> tuple[date | None, date | None]:
        """The first and the last, whichever way round they were chosen. None is no bound."""
        span: Span = self._span.value()
        if span == "all":
            return None, None
        if span == "chosen":
            first, last = sorted((self._first.value(), self._last.value()))
            return first, last
        return self._latest - timedelta(_DAYS_BACK[span]), self._latest

    def choose(self, first: date | None, last: date | None) -> None:
        self.blockSignals(True)
        self._span.choose("all" if first is None else "day" if first == last == self._latest else "chosen")
        if self._span.value() == "chosen":
            self._first.choose(first or self._latest)
            self._last.choose(last or self._latest)
        self.blockSignals(False)
        self.changed.emit()

    def _follow(self) -> None:
        is_chosen, dates = self._span.value() == "chosen", self.dates()
        for field, day in zip((self._first, self._last), dates, strict=True):
            field.edit.setVisible(is_chosen)
            if not is_chosen:  # So that choosing dates starts from those on show.
                field.edit.blockSignals(True)
                field.choose(day or self._latest)
                field.edit.blockSignals(False)
        if dates != self._dates:
            self._dates = dates
            self.changed.emit()
