"""The manual queue: the orders that need a person. One that merely rests is in the book."""

from collections.abc import Sequence

from terminal import queries as q
from terminal.desk.sentences import MANUAL_REASONS
from terminal.floor import events as e
from terminal.floor.orders.open_order import OpenOrder
from terminal.floor.refusal import Refusal
from terminal.ui.dialogs.registry import CommandButton
from terminal.ui.kit.forms import Values, in_plain_words
from terminal.ui.kit.paged_table import PagedTable
from terminal.ui.kit.refreshing import refresh_while_visible
from terminal.ui.kit.tables import Column
from terminal.ui.kit.watch import Watch
from terminal.ui.kit.widgets import Button, Card, Line
from terminal.ui.kit.words import series_text
from terminal.ui.shell import Shell


class ManualQueue(Card):
    def __init__(self, shell: Shell) -> None:
        super().__init__("Manual queue")
        self._shell, client = shell, shell.client
        columns: list[Column[OpenOrder]] = [
            Column("Time", lambda order: order.at, 8, text=lambda order: f"{client.local(order.at):%H:%M:%S}"),
            Column("Series", lambda order: series_text(order.series), 20),
            Column("Side", lambda order: order.side.capitalize(), 4),
            Column("Open", lambda order: order.contracts, 6, True),
            Column("Limit", lambda order: order.limit, 6, True, text=lambda order: str(order.limit or "market")),
            Column(
                "Why it is here",
                lambda o: MANUAL_REASONS[o.reason] if o.reason else "",
                24,
                stretch=True,
                tone=lambda o: "warn",
            ),
            Column("Order", lambda order: order.order, 12, tone=lambda order: "muted"),
        ]
        self._table = PagedTable("Manual queue", columns, lambda order: order.order)
        self._outcome = Line()
        self._outcome.setAccessibleName("Manual queue: outcome")
        self._execute = Button("Against the book", self._against_book)
        self._to_crowd = Button("To the crowd", lambda: shell.taken_to_crowd.emit(self._table.current()))
        self._cancel = CommandButton(shell, "cancel_order", "Cancel…", self._to_cancel)
        self._why = Button("Why?", self._explain, tip="Enter")
        buttons = (self._execute, self._to_crowd, self._cancel, self._why)
        self.fill((self._table, 1), self._outcome, beside_title=(None, *buttons))
        self._table.picked.connect(self._allow)
        self._table.clicked.connect(self._outcome.clear)
        client.user_changed.connect(self._outcome.clear)
        self._table.opened.connect(self._explain)
        Watch(self, client, lambda: q.ListQueue(*self._table.wanted), self._show, self._table.wanted_changed)
        refresh_while_visible(self, self._refresh, client.board_changed, client.link_changed)

    def _show(self, page: q.Page[OpenOrder] | None) -> None:
        self._table.set_page(page)
        self._allow()

    def _refresh(self) -> None:
        client = self._shell.client
        handles_orders = client.board.may("order")
        self._table.say_when_empty(
            "No order is waiting." if handles_orders else "The queue is the specialist's to see."
        )
        self._allow()

    def _allow(self) -> None:
        client, order = self._shell.client, self._table.current()
        symbol = order.option_class if order and client.link.connected else None
        self._execute.setEnabled(symbol is not None and client.board.may("execute_order", symbol))
        self._to_crowd.setEnabled(symbol is not None and client.board.may("crowd_order", symbol))
        self._why.setEnabled(order is not None)
        self._cancel.refresh()

    def _to_cancel(self) -> Values | None:
        order = self._table.current()
        if order is None:
            return None
        about = f"the order to {order.side} {order.contracts:,} {series_text(order.series)}"
        return {"id": order.order, "class": order.option_class, "about": about}

    def _against_book(self) -> None:
        if order := self._table.current():
            self._shell.client.submit(self, {"do": "execute_order", "id": order.order}, self._executed, self._refused)

    def _executed(self, events: Sequence[e.Event]) -> None:
        fills = [f"{event.contracts:,} at {event.price}" for event in events if isinstance(event, e.Fill)]
        self._outcome.say(f"Filled against the book: {', '.join(fills)}.", "good")

    def _refused(self, refusal: Refusal) -> None:
        self._outcome.say(in_plain_words(refusal), "bad")

    def _explain(self) -> None:
        if order := self._table.current():
            self._shell.explain_order.emit(order.day, order.order)
