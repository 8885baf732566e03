"""The Decisions page, and the count on the tabs of what waits for the member."""

from terminal.desk.inbox import inbox
from terminal.floor.permits import EVERY_ROLE
from terminal.ui.decisions.consent import ConsentBoard
from terminal.ui.decisions.inbox import Inbox
from terminal.ui.decisions.standing import SUBJECTS, StandingCard
from terminal.ui.kit.watch import Watch
from terminal.ui.kit.widgets import Split, boxed, column, scrolling
from terminal.ui.shell import Shell
from terminal.views import queries as q

TITLE = "Decisions"


def install(shell: Shell) -> None:
    client, box = shell.client, Inbox(shell)
    standings = scrolling(boxed(column(*(StandingCard(shell, subject) for subject in SUBJECTS))))
    of_class = Split("decisions-class", (standings, 55), (ConsentBoard(shell), 45))
    page = Split("decisions", (box, 50), (of_class, 50), stacked=True)
    page.setFocusProxy(box)
    shell.add_page(TITLE, page, "Ctrl+5", tab_for=EVERY_ROLE - {"market_maker"}, menu="Go")

    def mark() -> None:
        board, matters = client.board, watch.answer or q.TradeMatters()
        box.show_trade_matters(matters)
        waiting = inbox(board, matters, shell.matters.values())
        shell.mark_page(TITLE, sum(matter.waits_for_user(board) for matter in waiting))
        shell.mark_page("Trades", matters.to_witness + matters.own)

    watch = Watch(shell, client, q.GetTradeMatters, lambda _: mark(), least_s=0.5)
    client.board_changed.connect(mark)
    shell.matters_changed.connect(mark)
    mark()
