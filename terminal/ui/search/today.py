"""The day's orders, and what became of each."""

from decimal import Decimal

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QLineEdit

from terminal.floor.prices import checked_price
from terminal.floor.wording import MANUAL_REASONS, WAYS, counted
from terminal.ui.frame.command_forms import CommandButton, refresh_all
from terminal.ui.kit.client import DeskClient
from terminal.ui.kit.forms import Values
from terminal.ui.kit.keys import bind_keys
from terminal.ui.kit.paged_table import PagedTable
from terminal.ui.kit.tables import Column
from terminal.ui.kit.theme import Tone
from terminal.ui.kit.watch import Watch, refresh_while_visible
from terminal.ui.kit.widgets import Button, Card, Line, row
from terminal.ui.kit.words import series_text, short_day, side_text
from terminal.ui.orders.fields import LONGEST_SEARCH
from terminal.ui.orders.forms import given_order
from terminal.ui.shell import Shell
from terminal.views import queries as q
from terminal.views.queries import OrderLine

LEAST_REFRESH_S = 0.3


def average_price(line: OrderLine) -> Decimal | None:
    return checked_price("price", round(line.premium / line.filled, 4)) if line.filled else None


def what_became(line: OrderLine) -> str:
    is_whole = not (line.open or line.cancelled or line.busted)
    parts = []
    if line.open and line.waits_for:
        parts.append(f"Waits for a person: {MANUAL_REASONS[line.waits_for]}")
    elif line.open:
        parts.append(
            "Resting" + (f" until {short_day(line.good_till)} {line.good_till.year}" if line.good_till else "")
        )
    if line.filled:
        parts.append(
            f"{'Filled' if is_whole else f'{line.filled:,} filled'} {' and '.join(map(WAYS.__getitem__, line.ways))}"
        )
    if line.busted:
        parts.append(f"{line.busted:,} busted")
    if line.cancelled:
        parts.append(f"{f'{line.cancelled:,} cancelled' if parts else 'Cancelled'}: {line.cancel_reason}")
    if line.replacements:
        parts.append("replaced" + f" {line.replacements:,} times" * (line.replacements > 1))
    return " · ".join(parts)


def _tone(line: OrderLine) -> Tone:
    if line.open:
        return "warn" if line.waits_for else "accent"
    return "bad" if line.busted else "muted" if line.cancelled else "text"


def _columns(client: DeskClient) -> list[Column[OrderLine]]:
    def time(line: OrderLine) -> str:
        return f"{client.local(line.at):%H:%M:%S}" if line.day == client.board.day else short_day(line.day)

    def sender(line: OrderLine) -> str:
        return " ".join(filter(None, (line.sender, "(BD)" * (line.account == "broker_dealer"))))

    return [
        Column("Time", lambda line: line.at, 8, text=time, tone=lambda line: "muted"),
        Column("Order's side", lambda line: side_text(line.side), 6, tone=lambda line: line.side),
        Column("Size", lambda line: line.contracts, 5, True),
        Column("Series", lambda line: line.series, 18, text=lambda line: series_text(line.series)),
        Column("Limit", lambda line: line.limit, 6, True, text=lambda line: str(line.limit or "market")),
        Column("Filled", lambda line: line.filled or None, 5, True),
        Column("Price", average_price, 7, True, tip="The average of its fills"),
        Column("Open", lambda line: line.open or None, 5, True),
        Column("What became of it", what_became, 34, stretch=True, tone=_tone),
        Column(
            "From", sender, 8, tone=lambda line: "muted", tip="Who sent it. BD marks a broker-dealer's order.", spare=2
        ),
        Column("Order", lambda line: line.id, 15, tone=lambda line: "muted", spare=1),
    ]


class TodaysOrders(Card):
    """Lists the day's orders.

    It keeps still while a row is chosen or it is scrolled, and counts the orders that have come since.
    """

    def __init__(self, shell: Shell) -> None:
        super().__init__("Today's orders")
        self._shell, self._client = shell, shell.client
        client = shell.client
        self._through: int | None = None
        self._table = PagedTable("Today's orders", _columns(client), lambda line: (line.day, line.id))
        self._search, self._count = QLineEdit(), Line(look="muted")
        self._search.setAccessibleName("Find an order")
        self._search.setPlaceholderText("Find: an order's id, or dec 50 c")
        self._search.setMaxLength(LONGEST_SEARCH)
        self._search.setMaximumWidth(44 * self.fontMetrics().horizontalAdvance("0"))
        self._search.setClearButtonEnabled(True)
        self._count.setAccessibleName("How many orders")
        self._only_open, self._only_this_class = QCheckBox("Open only"), QCheckBox("This class only")
        self._newest = Button("Back to the newest  Esc", self._start_afresh, "primary")
        self._why = Button("Why?  Enter", self._explain)
        self._buttons = (
            CommandButton(shell, "replace_order", "Replace…  R", self._open_order, is_allowed=self._may),
            CommandButton(shell, "cancel_order", "Cancel…  Del", self._open_order, is_allowed=self._may),
        )
        self.fill(
            (self._table, 1),
            row(*self._buttons, self._why, (self._count, 1), self._newest, gap=4),
            beside_title=((self._search, 1), self._only_open, self._only_this_class, None),
        )
        self._count.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.setFocusProxy(self._search)
        bind_keys(self._table, {"R": self._buttons[0].click, "Del": self._buttons[1].click, "Esc": self._start_afresh})
        self._search.returnPressed.connect(lambda: self._table.setFocus(Qt.FocusReason.TabFocusReason))
        self._table.opened.connect(self._explain)
        for signal in (self._table.picked, self._table.verticalScrollBar().valueChanged):
            signal.connect(self._keep_still)
        self._watch = Watch(self, client, self._query, self._show, self._table.wanted_changed, least_s=LEAST_REFRESH_S)
        for signal in (self._search.textChanged, self._only_open.toggled, self._only_this_class.toggled):
            signal.connect(self._start_afresh)
        client.user_changed.connect(self._search.clear)
        client.user_changed.connect(self._start_afresh)
        self._day = client.board.day
        refresh_while_visible(self, self._refresh, client.board_changed, client.link_changed)

    def _query(self) -> q.ListOrders:
        symbol = self._client.symbol if self._only_this_class.isChecked() else None
        return q.ListOrders(
            symbol, self._search.text(), self._only_open.isChecked(), self._through, *self._table.wanted
        )

    def _start_afresh(self) -> None:
        self._table.clearSelection()
        self._table.scrollToTop()
        self._through = None
        self._watch.refresh()
        self._allow()

    def _keep_still(self) -> None:
        if not (self._table.selected_rows() or self._table.verticalScrollBar().value()):
            self._through = None
        elif self._through is None and self._watch.answer:
            self._through = self._watch.answer.through
            self._watch.refresh()
        self._allow()

    def _show(self, orders: q.OrderList | None) -> None:
        self._table.set_page(orders.page if orders else None)
        newer = f" · {orders.newer:,} newer" if orders and orders.newer else ""
        self._count.setText(counted(orders.page.total, "order") + newer if orders else "")
        self._allow()

    def _refresh(self) -> None:
        if self._day != self._client.board.day:
            self._day = self._client.board.day
            self._start_afresh()
        self._allow()

    def _allow(self) -> None:
        is_filtered = self._search.text().strip() or self._only_open.isChecked() or self._only_this_class.isChecked()
        scope = self._client.board.scope
        none_yet = "No orders yet today." if scope.everything or scope.classes else "Your firm has sent no order today."
        self._table.say_when_empty("No order matches." if is_filtered else none_yet)
        self._newest.setVisible(self._through is not None)
        self._why.setEnabled(self._table.current() is not None)
        refresh_all(self._buttons)

    def _may(self, command: str) -> bool:
        line = self._table.current()
        return line is not None and command in line.may

    def _open_order(self) -> Values | None:
        line = self._table.current()
        if line is None or not line.open:
            return None
        return given_order(line.id, line.option_class, line.series, line.side, line.open, line.limit)

    def _explain(self) -> None:
        if line := self._table.current():
            self._shell.explain_order.emit(line.day, line.id)
