"""Tickets for an order, a quote and a booked order, so that a booth works with no feed attached."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QComboBox, QTabWidget, QWidget

from terminal import queries as q
from terminal.desk.sentences import MANUAL_REASONS
from terminal.floor import events as e
from terminal.floor.fields import TRADERS
from terminal.floor.refusal import Refusal
from terminal.ui.kit.client import DeskClient
from terminal.ui.kit.fields import LEFT_OUT, Capitals, Check, Choice, Field, Number, Text
from terminal.ui.kit.forms import Form, Values
from terminal.ui.kit.refreshing import refresh_while_visible
from terminal.ui.kit.watch import Watch
from terminal.ui.kit.widgets import Button, Card, Label, Look, column, is_enter, row
from terminal.ui.kit.words import SERIES_HINT, new_id, read_series, series_text, shown_taker

_SIDES = {"buy": "Buy", "sell": "Sell"}
_ACCOUNTS = {"customer": "Public customer", "broker_dealer": "Broker-dealer"}


class SeriesField(Field):
    """Offers the class's first series, and takes any as it is spoken or as an OSI symbol."""

    def __init__(self, client: DeskClient) -> None:
        self.box, self._client = QComboBox(), client
        self.box.setEditable(True)
        self.box.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
        self.box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        edit = self.box.lineEdit()
        assert edit is not None
        edit.setPlaceholderText(SERIES_HINT)
        self._offered: list[str] = []
        super().__init__("series", "Series", self.box, self.box.editTextChanged)
        self._watch = Watch(self.box, client, self._query, self._offer, least_s=1)

    def _query(self) -> q.ListSeries | None:
        return q.ListSeries(self._client.symbol) if self._client.symbol else None

    def _offer(self, page: q.Page[str] | None) -> None:
        offered = list(page.rows) if page else []
        if offered != self._offered:
            typed, self._offered = self.box.currentText(), offered
            self.box.clear()
            self.box.addItems([series_text(series, with_root=False) for series in offered])
            if typed:
                self.box.setEditText(typed)

    def reset(self) -> None:
        self._offered = []
        self.box.clear()
        self.box.clearEditText()
        self._watch.answer = None
        self._watch.refresh()

    def value(self) -> Any:
        return read_series(self.box.currentText(), self._client.symbol or "")


class Ticket(QWidget):
    def __init__(self, client: DeskClient, command: str, verb: str, fields: Sequence[Field], letter: str = "") -> None:
        """`letter` starts the ids that the ticket makes, if its command needs one."""
        super().__init__()
        self._client, self._command, self._letter = client, command, letter
        self.series = SeriesField(client)
        self.form = Form([self.series, *fields])
        self._send, self._outcome = Button(verb, self._submit, "primary", "Enter"), Label(wrap=True)
        self._outcome.setAccessibleName(f"{verb}: outcome")
        self.setLayout(column(self.form, row(None, self._send), self._outcome, None))
        self.setFocusProxy(self.series.box)
        self.form.changed.connect(self._allow)
        refresh_while_visible(self, self._allow, client.board_changed, client.class_chosen, client.link_changed)
        for signal in (client.user_changed, client.class_chosen):
            signal.connect(self._start_afresh)
        self._is_sending = False

    def _start_afresh(self) -> None:
        """What was typed for one class, or by one member, is not for the next."""
        self.form.reset()
        self._outcome.clear()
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
            values: Values = {"do": self._command, **self.form.values()}
        except Refusal as refusal:
            self._refused(refusal)
            return
        self._is_sending = True
        self._allow()
        id = {"id": new_id(self._letter)} if self._letter else {}
        self._client.submit(self, values | id, self._stored, self._refused)

    def _stored(self, events: Sequence[e.Event]) -> None:
        self._is_sending = False
        if isinstance(size := self.form.fields.get("contracts"), Number):
            size.edit.clear()  # So that a stray Enter cannot send it again.
            size.edit.setFocus()
        self._allow()
        self._outcome.say(*_outcome_of(events))

    def _refused(self, refusal: Refusal) -> None:
        self._is_sending = False
        self._outcome.clear()
        self._allow()
        self.form.refuse(refusal)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if not is_enter(event):
            super().keyPressEvent(event)
        elif self._command == "quote" and not any(self.form.fields[side].value() for side in ("bid", "ask")):
            message = f"Give a bid or an ask. To withdraw both, choose “{self._send.text()}”."
            self.form.refuse(Refusal("missing_field", message, "bid"))
        elif not event.isAutoRepeat():
            self._send.click()


def _outcome_of(events: Sequence[e.Event]) -> tuple[str, Look]:
    match events[0]:
        case e.Quoted() as quote:
            prices = f"{quote.bid or 'no bid'} – {quote.ask or 'no ask'}"
            return f"{quote.market or 'Our quote'}: {series_text(quote.series)} {prices}", "good"
        case e.Booked() as entry:
            return f"Booked: {entry.side} {entry.contracts:,} {series_text(entry.series)} at {entry.price}", "good"
    taken: dict[object, Counter[str]] = {}
    for fill in (event for event in events if isinstance(event, e.Fill)):
        name = shown_taker(fill)
        taken.setdefault(fill.price, Counter())[name] += fill.contracts
    lines = [
        f"Filled {shares.total():,} at {price}: {', '.join(f'{name} {size:,}' for name, size in shares.items())}."
        for price, shares in taken.items()
    ]
    if manual := next((event for event in events if isinstance(event, e.Manual)), None):
        lines.append(f"{manual.contracts:,} to the manual queue. {MANUAL_REASONS[manual.reason]}.")
    return "\n".join(lines), "warn" if manual else "good"


class Tickets(Card):
    def __init__(self, client: DeskClient) -> None:
        super().__init__("Ticket")
        self._client = client
        self._member = Choice("member", "Member", {})
        self._account = Choice("account", "Account", {**_ACCOUNTS, "market_maker": "Market maker's quote"})
        order = [
            Choice("side", "Side", _SIDES),
            Number("contracts", "Contracts"),
            Text("limit", "Limit", hint="At the market"),
            Choice("account", "Account", _ACCOUNTS),
            Check("facilitation", "A facilitation order", tip="Left out of the quarter's small-order share"),
        ]
        quote = [
            Text("bid", "Bid", hint="None", blank=None),
            Text("ask", "Ask", hint="None", blank=None),
            Capitals("market", "Market", hint="Ours"),
            Check("firm", "The quote is firm", True),
        ]
        book = [Choice("side", "Side", _SIDES), Number("contracts", "Contracts"), Text("price", "Price")]
        self.tickets = {
            "Order": Ticket(client, "order", "Send the order", order, "O"),
            "Quote": Ticket(client, "quote", "Set the quote", quote),
            "Book": Ticket(client, "book", "Book it", [*book, self._account, self._member], "B"),
        }
        self._tabs = QTabWidget()
        self._tabs.setAccessibleName("Tickets")
        for title, ticket in self.tickets.items():
            self._tabs.addTab(ticket, title)
        self.fill(self._tabs)
        self._account.changed.connect(self._offer_members)
        refresh_while_visible(self, self._offer_members, client.board_changed, client.class_chosen)

    def bring_up(self, title: str) -> None:
        self._tabs.setCurrentWidget(self.tickets[title])
        self.tickets[title].setFocus(Qt.FocusReason.ShortcutFocusReason)

    def choose_series(self, series: str) -> None:
        for ticket in self.tickets.values():
            ticket.series.box.setEditText(series_text(series, with_root=False))

    def _offer_members(self) -> None:
        board = self._client.board
        line = board.classes.get(self._client.symbol or "")
        seats = sorted(line.seats if line else (), key=lambda id: id != self._client.user)
        others = {LEFT_OUT: "None", **{member.id: member.id for member in board.present(*TRADERS, "floor_broker")}}
        self._member.offer({id: id for id in seats} if self._account.value() == "market_maker" else others)
