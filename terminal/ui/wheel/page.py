"""The Wheel page: the class as it stands now or as it stood, and the first steps on a new floor."""

from PySide6.QtWidgets import QStackedWidget, QWidget

from terminal.ui.fills.panel import FillLog
from terminal.ui.frame.set_up import SetUp
from terminal.ui.kit.watch import Watch, refresh_while_visible
from terminal.ui.kit.widgets import Split, boxed, column
from terminal.ui.shell import Shell
from terminal.ui.wheel.card import WheelCard
from terminal.ui.wheel.holders import Shares
from terminal.ui.wheel.past import Past
from terminal.ui.wheel.trade_line import TradeLine
from terminal.views import queries as q

TITLE = "Wheel"


def install(shell: Shell) -> None:
    client = shell.client
    card, shares, trade_line = WheelCard(client), Shares(client), TradeLine(client)
    left = Split("wheel-left", (card, 52), (shares, 48), stacked=True)
    live = Split("wheel-sides", (left, 87), (boxed(column(trade_line, (FillLog(shell), 1))), 113))
    QWidget.setTabOrder(shares.holders.table, card.ring)  # Were it first, it would be spoken whenever the page is up.
    page = QStackedWidget()
    set_up = SetUp(shell)
    page.addWidget(live)
    page.addWidget(set_up)
    past = Past(client)
    page.addWidget(past)

    def choose_face() -> None:
        page.setCurrentWidget(live if client.board.day and client.board.classes else set_up)

    def follow_board() -> None:
        if page.currentWidget() is not past:
            choose_face()

    def look_back() -> None:
        page.setCurrentWidget(past)
        past.setFocus()

    def present() -> None:
        if client.view:
            card.present(client.view)
            shares.present(client.view)

    def enter_trade() -> None:
        """On the page in front, if that has a line for it."""
        front = shell.pages.active_window() or shell.pages.all[shell.pages.current]
        line = front.widget.findChild(TradeLine)
        if line is None or line is trade_line:
            shell.show_page(TITLE)
        (line or trade_line).setFocus()

    def depth() -> q.GetDepth | None:
        return q.GetDepth(client.symbol, card.ladder.series) if client.symbol else None

    Watch(card.ladder, client, depth, card.ladder.present, card.ladder.series_chosen)
    client.board_changed.connect(follow_board)
    past.left.connect(choose_face)
    refresh_while_visible(live, present, client.view_changed, client.user_changed)
    choose_face()
    shell.add_page(TITLE, page, "Ctrl+1", choose_face)
    shell.add_destination("Past", TITLE, "Ctrl+8", look_back, "Go", "The wheel in the &past")
    shell.add_action("Day", "Record a crowd &trade", enter_trade, "F3", command="trade")
