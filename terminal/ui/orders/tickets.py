"""The card with the tickets for an order, a quote and a booking, so that a booth works with no feed attached."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QFrame, QTabWidget

from terminal.ui.kit.client import DeskClient
from terminal.ui.kit.widgets import GAP, column
from terminal.ui.orders.order_tickets import BookTicket, OrderTicket
from terminal.ui.orders.quote_ticket import QuoteTicket

MOST_LINES = 29


class Tickets(QFrame):
    def __init__(self, client: DeskClient) -> None:
        super().__init__()
        self.setProperty("look", "card")
        self._client = client
        self._started_for: str | None = ""
        self._tickets = {"Order": OrderTicket(client), "Quote": QuoteTicket(client), "Book": BookTicket(client)}
        self._tabs = QTabWidget()
        self._tabs.setAccessibleName("Tickets")
        for title, ticket in self._tickets.items():
            self._tabs.addTab(ticket, title)
        self.setLayout(column(self._tabs, margin=GAP))
        self.setMaximumHeight(MOST_LINES * self.fontMetrics().height())  # On a tall screen, the book gets the rest.
        client.user_changed.connect(self._start_for_role)
        self._start_for_role()

    def bring_up(self, title: str) -> None:
        self._tabs.setCurrentIndex(list(self._tickets).index(title))
        self._tickets[title].setFocus(Qt.FocusReason.ShortcutFocusReason)

    def minimumSizeHint(self) -> QSize:
        """It scrolls down but never sideways."""
        width = max(ticket.form.minimumSizeHint().width() for ticket in self._tickets.values())
        return QSize(width + 4 * GAP, super().minimumSizeHint().height())

    def _start_for_role(self) -> None:
        if self._client.user == self._started_for:
            return
        self._started_for = self._client.user
        self._tabs.setCurrentIndex(list(self._tickets).index("Order" if self._client.board.may("order") else "Book"))
