"""Lay out the Decisions and Log pages."""

from terminal.desk.inbox import inbox
from terminal.ui.decisions.consent import ConsentBoard
from terminal.ui.decisions.inbox import Inbox
from terminal.ui.decisions.log import DecisionLog
from terminal.ui.decisions.standing import SUBJECTS, Standing
from terminal.ui.kit.widgets import Split, boxed, column
from terminal.ui.shell import Shell

TITLE = "Decisions"


def install(shell: Shell) -> None:
    standings = boxed(column(*(Standing(shell, subject) for subject in SUBJECTS)))
    of_class = Split("decisions-class", (standings, 55), (ConsentBoard(shell), 45))
    shell.add_page(TITLE, Split("decisions", (Inbox(shell), 50), (of_class, 50), stacked=True))
    shell.add_page("Log", DecisionLog(shell), within=TITLE)

    def mark() -> None:
        board = shell.client.board
        shell.mark_page(TITLE, sum(bool(matter.answers_open_to_user(board)) for matter in inbox(board)))

    shell.client.board_changed.connect(mark)
    mark()
