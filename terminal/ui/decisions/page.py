"""Lay out the Decisions, Log and Pending pages, and count on their tabs what waits for the member."""

from terminal.desk.inbox import inbox
from terminal.floor.fields import TRADERS
from terminal.ui.decisions.consent import ConsentBoard
from terminal.ui.decisions.inbox import Inbox
from terminal.ui.decisions.standing import SUBJECTS, Standing
from terminal.ui.frame.command_forms import open_form
from terminal.ui.kit.watch import Watch
from terminal.ui.kit.widgets import Split, boxed, column
from terminal.ui.search.log import DecisionLog
from terminal.ui.shell import Shell
from terminal.ui.trades import pending
from terminal.ui.trades.pending import UnitsAtStake
from terminal.views import queries as q

TITLE = "Decisions"


def install(shell: Shell) -> None:
    client, box = shell.client, Inbox(shell)
    standings = boxed(column(*(Standing(shell, subject) for subject in SUBJECTS)))
    of_class = Split("decisions-class", (standings, 55), (ConsentBoard(shell), 45))
    shell.add_page(TITLE, Split("decisions", (box, 50), (of_class, 50), stacked=True))
    shell.add_page("Log", DecisionLog(shell), within=TITLE)
    trades, units = pending.PendingTrades(shell), UnitsAtStake(shell)
    page = boxed(column((trades, 2), (units, 1)))
    page.setFocusProxy(trades)
    shell.add_page(pending.TITLE, page, within="Crowd")
    shell.add_action("Floor", "Pending trades", lambda: open_form(shell, "confirm_trade"), pending.KEY)

    def mark() -> None:
        board, matters = client.board, watch.answer or q.TradeMatters()
        box.show_trade_matters(matters)
        units.setVisible(board.user is not None and board.user.role in TRADERS)
        waiting = inbox(board, matters, box.open_findings)
        shell.mark_page(TITLE, sum(bool(matter.answers_open_to_user(board)) for matter in waiting))
        shell.mark_page(pending.TITLE, matters.to_witness + matters.own)

    watch = Watch(shell, client, q.GetTradeMatters, lambda _: mark(), least_s=0.5)
    client.board_changed.connect(mark)
    shell.findings_counted.connect(box.show_open_findings)
    shell.findings_counted.connect(mark)
    mark()
