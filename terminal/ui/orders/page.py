"""Lay out the Orders page."""

from functools import partial

from terminal import queries as q
from terminal.ui.kit.watch import Watch
from terminal.ui.kit.widgets import Split
from terminal.ui.orders.markets import AwayMarkets, Book, Markets
from terminal.ui.orders.queue import ManualQueue
from terminal.ui.orders.tickets import Tickets
from terminal.ui.shell import Shell

TITLE = "Orders"


def install(shell: Shell) -> None:
    client = shell.client
    tickets, markets = Tickets(client), Markets(shell)
    markets.series_picked.connect(tickets.choose_series)
    resting = Split("orders-resting", (AwayMarkets(shell, markets), 46), (Book(shell, markets), 54))
    prices = Split("orders-prices", (markets, 48), (resting, 52), stacked=True)
    top = Split("orders-top", (tickets, 26), (prices, 74))
    shell.add_page(TITLE, Split("orders", (top, 66), (ManualQueue(shell), 34), stacked=True))

    def bring_up(ticket: str) -> None:
        shell.show_page(TITLE)
        tickets.bring_up(ticket)

    def mark(totals: q.Totals | None) -> None:
        shell.mark_page(TITLE, totals.waiting if totals else 0)

    shell.add_action("Day", "Enter an o&rder", partial(bring_up, "Order"), "F7", partial(client.may, "order"))
    shell.add_action("Day", "Enter a &quote", partial(bring_up, "Quote"), "F8", partial(client.may, "quote"))
    Watch(shell.pages, client, q.GetTotals, mark, least_s=0.5)
