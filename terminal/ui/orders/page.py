"""The Orders page: the chain and the manual queue, beside the tickets and the book."""

from functools import partial

from PySide6.QtWidgets import QWidget

from terminal.floor.fields import SUPERVISORS, Role
from terminal.ui.kit.watch import Watch
from terminal.ui.kit.widgets import Split, column
from terminal.ui.orders import listing, stop_all
from terminal.ui.orders.book import SeriesCard
from terminal.ui.orders.chain import ChainCard
from terminal.ui.orders.queue import ManualQueue
from terminal.ui.orders.tickets import Tickets
from terminal.ui.shell import Shell
from terminal.views import queries as q

TITLE = "Orders"
HANDLE_ORDERS: frozenset[Role] = frozenset({"specialist", "book_official", "floor_broker", *SUPERVISORS})


class OrdersPage(QWidget):
    def __init__(self, shell: Shell) -> None:
        super().__init__()
        self._client = client = shell.client
        self.chain, self.queue, self.tickets = ChainCard(shell), ManualQueue(shell), Tickets(client)
        left = Split("orders-left", (self.chain, 60), (self.queue, 40), stacked=True)
        right = Split("orders-right", (self.tickets, 64), (SeriesCard(shell), 36), stacked=True)
        whole = Split("orders-chain", (left, 76), (right, 24))
        self.setLayout(column(whole))
        self.setFocusProxy(self.chain)
        client.user_changed.connect(self._fit_role)
        self._fit_role()

    def _fit_role(self) -> None:
        """A market maker has no queue, so the chain takes its room."""
        user = self._client.board.user
        self.queue.setHidden(user is not None and user.role not in HANDLE_ORDERS)


def show_orders(shell: Shell) -> OrdersPage:
    page = shell.show_page(TITLE)
    assert isinstance(page, OrdersPage)
    return page


def install(shell: Shell) -> None:
    client = shell.client
    shell.add_page(TITLE, OrdersPage(shell), "Ctrl+2")

    def mark(totals: q.Totals | None) -> None:
        shell.mark_page(TITLE, totals.waiting if totals else 0)

    def bring_up(ticket: str) -> None:
        show_orders(shell).tickets.bring_up(ticket)

    shell.add_action(None, "Find a series in the chain", lambda: show_orders(shell).chain.search(), "F5")
    shell.add_action("Day", "Enter an o&rder", partial(bring_up, "Order"), "F7", command="order")
    shell.add_action("Day", "Enter a &quote", partial(bring_up, "Quote"), "F8", command="quote")
    shell.add_action(
        "Day", "&Work the queue", lambda: show_orders(shell).queue.work(only_this_class=False), "F9", command="order"
    )
    listing.install(shell)
    stop_all.install(shell)
    Watch(shell.pages, client, q.GetTotals, mark, least_s=0.5)
