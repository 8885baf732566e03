"""Looking back: the wheel, the crowd and the units as they stood at a chosen moment."""

from datetime import datetime

from PySide6.QtCore import Qt, QTime, Signal
from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QSlider, QTimeEdit, QWidget

from terminal.floor.calendar import stamp
from terminal.floor.refusal import Refusal
from terminal.ui.kit.client import DeskClient
from terminal.ui.kit.fields import Choice
from terminal.ui.kit.forms import in_plain_words
from terminal.ui.kit.keys import bind_keys
from terminal.ui.kit.progress import ProgressLine
from terminal.ui.kit.speech import set_tip
from terminal.ui.kit.watch import refresh_while_visible
from terminal.ui.kit.widgets import Button, Card, Chip, Label, Split, column, row
from terminal.ui.kit.words import day_text
from terminal.ui.wheel.card import WheelCard
from terminal.ui.wheel.holders import Shares
from terminal.views import queries as q


class Past(QWidget):
    left = Signal()  # By Esc, or by going to another page, so that the Wheel page always comes up live.

    def __init__(self, client: DeskClient) -> None:
        super().__init__()
        self._client = client
        self._spans: dict[object, q.DaySpan] = {}
        self._day = Choice("day", "Day", {})
        self._time = QTimeEdit()
        self._time.setDisplayFormat("HH:mm:ss")
        self._time.setAccessibleName("Time")
        self._time.setKeyboardTracking(False)
        self._slider = QSlider(Qt.Orientation.Horizontal)
        self._slider.setAccessibleName("Entry")
        set_tip(self._slider, "The arrow keys step one entry of the record at a time.")
        self._as_of, self._absent = Chip(), Label("No day has been opened yet.", "muted")
        self._absent.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._card, self._shares = WheelCard(client, is_past=True), Shares(client)
        self._scene = Split("past", (self._card, 46), (self._shares, 54))
        self._scene.hide()
        self._progress = ProgressLine()
        self._progress.cancelled.connect(lambda: self._show_nothing("Cancelled. Choose a moment to see it."))
        client.user_changed.connect(lambda: self._show_nothing("No day has been opened yet."))
        self._card.ladder.series_chosen.connect(self._entry_chosen)
        controls = Card("As it stood").fill(
            row(self._day.box, self._time, (self._slider, 1)),
            beside_title=(self._as_of, None, Button("Back to now  Esc", self.left.emit, "primary")),
        )
        self.setLayout(column(controls, self._progress, (self._scene, 1), (self._absent, 1)))
        self.setFocusProxy(self._slider)
        bind_keys(self, {"Esc": self.left.emit})
        self._day.changed.connect(self._day_chosen)
        self._time.timeChanged.connect(self._time_chosen)
        self._slider.valueChanged.connect(self._entry_chosen)
        refresh_while_visible(self, self._read_days, client.class_chosen, client.user_changed)

    def hideEvent(self, event: QHideEvent) -> None:
        if not (event.spontaneous() or self.isHidden()):
            self.left.emit()

    def _read_days(self) -> None:
        if not self._client.board.locked:
            self._client.ask(self, q.ListDays(), self._offer_days, key="days")

    def _offer_days(self, found: list[q.DaySpan]) -> None:
        self._spans = {span.date: span for span in found}
        self._day.offer({span.date: day_text(span.date) for span in reversed(found)})
        if span := self._spans.get(self._day.value()):
            self._slider.setMaximum(span.last_entry)
            self._entry_chosen()

    def _day_chosen(self) -> None:
        if span := self._spans.get(self._day.value()):
            self._slider.blockSignals(True)
            self._slider.setRange(span.first_entry, span.last_entry)
            self._slider.setPageStep(max(1, (span.last_entry - span.first_entry) // 20))
            self._slider.setValue((span.first_entry + span.last_entry) // 2)
            self._slider.blockSignals(False)
            self._entry_chosen()

    def _time_chosen(self, time: QTime) -> None:
        if span := self._spans.get(self._day.value()):
            opened: datetime = self._client.local(span.opened_at)
            at = opened.replace(hour=time.hour(), minute=time.minute(), second=time.second(), microsecond=999_000)
            self._go_to(span.first_entry, stamp(at))

    def _entry_chosen(self) -> None:
        if self._spans:
            self._go_to(self._slider.value())

    def _go_to(self, entry: int, at: str | None = None) -> None:
        query = q.GetMoment(self._client.symbol or "", entry, at, self._card.ladder.series)
        progress = self._progress.start()

        def show(moment: q.Moment) -> None:
            if self._progress.is_current(progress):
                self._progress.stop()
                self._show(moment, by_time=at is not None)

        def refused(refusal: Refusal) -> None:
            if self._progress.is_current(progress):
                self._show_nothing(in_plain_words(refusal))

        self._client.ask(self, query, show, refused, key="moment", progress=progress)

    def _show_nothing(self, why: str) -> None:
        self._progress.stop()
        self._scene.hide()
        self._absent.setText(why)
        self._absent.show()

    def _show(self, moment: q.Moment, by_time: bool) -> None:
        """The control that was not used follows the one that was."""
        local = self._client.local(moment.at)
        follower = self._slider if by_time else self._time
        follower.blockSignals(True)
        if by_time:
            self._slider.setValue(moment.entry)
        else:
            self._time.setTime(QTime(local.hour, local.minute, local.second))
        follower.blockSignals(False)
        self._as_of.state(f"Not live: just after entry {moment.entry:,}, at {local:%H:%M:%S}", "warn")
        self._scene.setVisible(moment.view is not None)
        self._absent.setVisible(moment.view is None)
        self._absent.setText("This class was not listed yet.")
        if moment.view:
            self._card.present(moment.view)
            self._card.ladder.present(moment.depth)
            self._shares.present(moment.view)
