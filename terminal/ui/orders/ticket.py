"""What the tickets for an order, a quote and a booking share."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import QEvent, QObject, Qt, QTimer
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QWidget

from terminal.floor import events as e
from terminal.floor.refusal import Refusal
from terminal.ui.kit.client import DeskClient
from terminal.ui.kit.fields import Field
from terminal.ui.kit.forms import Form, Values
from terminal.ui.kit.watch import refresh_while_visible, when_day_changes
from terminal.ui.kit.widgets import Button, Label, Look, column, is_enter, row, scrolling
from terminal.ui.orders.chosen import chosen_series
from terminal.ui.orders.series_field import SeriesField
from terminal.ui.orders.words import class_of


class Ticket(QWidget):
    """Its series is the page's: choosing one in the chain fills it in, and typing one finds it in the chain."""

    def __init__(self, client: DeskClient, command: str, verb: str, fields: Sequence[Field]) -> None:
        super().__init__()
        self._client, self._command, self._is_sending = client, command, False
        self._chosen, self.series = chosen_series(client), SeriesField(client)
        self._last_series: str | None = None
        self.form = Form([self.series, *fields])
        self._send, self._outcome = Button(verb, self._submit, "primary", "Enter"), Label(wrap=True)
        self._outcome.setAccessibleName(f"{verb}: outcome")
        self._beside_button = row(None, self._send)
        self._area = scrolling(self.form)  # On a low screen the fields scroll, and the button and the outcome stay.
        self._area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.form.installEventFilter(self)
        self.setLayout(column((self._area, 1000), self._beside_button, self._outcome, None, gap=6))
        self.setFocusProxy(self.series.edit)
        self.series.edit.series_changed.connect(self._series_changed)
        self._chosen.changed.connect(self._follow_page)
        refresh_while_visible(self, self._allow, client.board_changed, client.class_chosen, client.link_changed)
        for signal in (client.user_changed, client.class_chosen):
            signal.connect(self._start_afresh)
        when_day_changes(client, self._start_afresh)

    def _complete(self, values: Values) -> Values:
        """The command's fields from the form's."""
        return values

    def _check(self, command: Values, send: Callable[[], object]) -> None:
        """Call `send` unless the member thinks better of it."""
        send()

    def _forget_prices(self) -> None:
        """The series is another, so a price that was meant for the last must go."""

    def _after_sending(self, command: Values, events: Sequence[e.Event]) -> tuple[str, Look]:
        """Make ready for the next, and say what became of this."""
        raise NotImplementedError

    def _follow_page(self) -> None:
        """A series that is being typed is left alone. One that is filled in under the caret is typed over."""
        edit, series = self.series.edit, self._chosen.series
        if series and series != edit.series and not (edit.hasFocus() and edit.isModified()):
            edit.show_series(series)
            if edit.hasFocus():
                edit.selectAll()

    def _series_changed(self) -> None:
        series = self.series.edit.series
        if series is None:
            return
        if self._last_series not in (None, series):
            self._forget_prices()
            self._outcome.clear()
            self._allow()
        self._last_series = series
        if class_of(self._client.board, series) == self._client.symbol:
            self._chosen.choose(series)

    def _start_afresh(self) -> None:
        """What was typed for one class, or by one member, is not for the next."""
        self.form.reset()
        self._outcome.clear()
        self._follow_page()
        self._allow()

    def _allow(self) -> None:
        client = self._client
        self._send.setEnabled(client.may(self._command) and not self._is_sending)
        if not client.board.may(self._command, client.symbol):
            self._outcome.say(f"This is for {client.board.who_may(self._command)}.", "muted")
        elif self._outcome.property("look") == "muted":
            self._outcome.clear()

    def _submit(self) -> None:
        try:
            command = {"do": self._command, **self._complete(self.form.values())}
        except Refusal as refusal:
            self._refused(refusal)
            return

        def send() -> None:
            self._is_sending = True
            self._allow()
            self._client.submit(self, command, lambda events: self._stored(command, events), self._refused)

        self._check(command, send)

    def _stored(self, command: Values, events: Sequence[e.Event]) -> None:
        self._is_sending = False
        self._allow()
        self._outcome.say(*self._after_sending(command, events))

    def _refused(self, refusal: Refusal) -> None:
        self._is_sending = False
        self._outcome.clear()
        self._allow()
        self.form.refuse(refusal)
        QTimer.singleShot(0, self, lambda: self._area.ensureWidgetVisible(self.form.problem, 0, 0))

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.LayoutRequest, QEvent.Type.Resize):
            wanted = self.form.heightForWidth(self.form.width()) if self.form.hasHeightForWidth() else 0
            self._area.setMaximumHeight(max(wanted, self.form.minimumSizeHint().height()))
        return False

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if not is_enter(event):
            super().keyPressEvent(event)
        elif not event.isAutoRepeat():
            self._entered()

    def _entered(self) -> None:
        self._send.click()
