"""The crowd ticket. It works the split out, and nobody can type over it."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent

from terminal.floor import events as e
from terminal.floor.orders.open_order import OpenOrder
from terminal.floor.refusal import Refusal
from terminal.ui.crowd.responses import RULES, Responses
from terminal.ui.crowd.split import LiveSplit, summary
from terminal.ui.kit.client import DeskClient
from terminal.ui.kit.fields import Choice, Number, Text
from terminal.ui.kit.forms import Values
from terminal.ui.kit.refreshing import refresh_while_visible
from terminal.ui.kit.widgets import Button, Card, Chip, Label, boxed, column, is_enter, row, scrolling
from terminal.ui.kit.words import new_id, series_text


class CrowdTicketCard(Card):
    def __init__(self, client: DeskClient) -> None:
        super().__init__("Crowd ticket")
        self._client, self._id, self._is_sending = client, new_id("C"), False
        self._order: OpenOrder | None = None
        self._rule = Choice("rule", "Rule", RULES)
        self._contracts, self._book = Number("contracts", "Order size"), Number("book", "Booked ahead", hint="0")
        self._price = Text("price", "Price", hint="Optional")
        self._terms = (self._contracts, self._book, self._price, self._rule)
        self._responses = Responses(client)
        self._split = LiveSplit(client, self._responses, self._command)
        self._queued = Chip()
        self._confirm = Button("Confirm  Ctrl+Enter", self._submit, "primary")
        terms = [boxed(column(Label(field.title, "muted"), field.widget, gap=2)) for field in self._terms]
        self._book_term = terms[1]
        responses = scrolling(boxed(column(self._responses, None)))
        responses.setMinimumHeight(self._responses.sizeHint().height())
        self.fill(
            row(*((term, 1) for term in terms[:3]), (terms[3], 3), None),
            (responses, 1),
            row((self._split, 1), Button("Clear", self.clear), self._confirm),
            beside_title=(self._queued, None),
        )
        self.setFocusProxy(self._contracts.edit)
        for field in self._terms:
            field.changed.connect(self._split.work_out)
        self._rule.changed.connect(lambda: self._responses.follow_rule(self._rule.value()))
        client.user_changed.connect(self.clear)
        client.class_chosen.connect(self._class_chosen)
        refresh_while_visible(self, self._refresh, client.board_changed, client.class_chosen, client.link_changed)
        self._take(None)

    def take_order(self, order: OpenOrder) -> None:
        """Start a ticket that fills an order of the manual queue."""
        self._client.choose_class(order.option_class)
        self.clear()
        self._take(order)
        self._contracts.edit.setText(str(order.contracts))
        self._price.edit.setText(str(order.limit or ""))
        self._price.edit.setFocus()

    def clear(self) -> None:
        self._id = new_id("C")
        self._take(None)
        for field in (self._contracts, self._book, self._price):
            field.edit.clear()
        self._split.say("")
        self._responses.enter()

    def _take(self, order: OpenOrder | None) -> None:
        self._order = order
        about = (
            f"Filling order {order.order}: {order.side} {order.contracts:,} {series_text(order.series)}"
            if order
            else ""
        )
        self._queued.state(about, "accent")
        self._book_term.setVisible(order is None)
        self._price.edit.setPlaceholderText("" if order else "Optional")

    def _class_chosen(self) -> None:
        if self._order and self._order.option_class != self._client.symbol:
            self.clear()

    def _refresh(self) -> None:
        self._confirm.setEnabled(self._client.may("crowd_order") and not self._is_sending)
        if not self._is_sending:
            self._split.work_out()

    def _command(self) -> Values | None:
        values = {key: value for field in self._terms for key, value in field.entries().items()}
        values |= self._responses.values()
        if "contracts" not in values or not (values["responses"] or "book" in values):
            return None
        order = {"order": self._order.order} if self._order else {}
        return {"do": "crowd_order", "id": self._id, "class": self._client.symbol, **order, **values}

    def _submit(self) -> None:
        if command := self._command():
            self._is_sending = True
            self._refresh()
            self._client.submit(self, command, self._stored, self._refused)

    def _stored(self, events: Sequence[e.Event]) -> None:
        ticket = events[0]
        assert isinstance(ticket, e.CrowdTicket)
        self._is_sending = False
        self.clear()
        self._refresh()
        shares = ", ".join(f"{share.to} {share.contracts:,}" for share in events if isinstance(share, e.Share))
        self._split.say(f"Recorded. {summary(ticket)} {shares}.", "good")
        self.setFocus()

    def _refused(self, refusal: Refusal) -> None:
        self._is_sending = False
        self._confirm.setEnabled(self._client.may("crowd_order"))
        self._split.refuse(refusal)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if not is_enter(event):
            super().keyPressEvent(event)
        elif event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            self._confirm.click()
        else:
            self.focusNextChild()
            if isinstance(self.focusWidget(), Button):  # One Enter too many would clear the ticket.
                self.focusPreviousChild()
