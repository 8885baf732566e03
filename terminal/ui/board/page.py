"""The Classes page: the board, with the manual queue below it."""

from terminal.floor.fields import SUPERVISORS
from terminal.ui.board.classes import ClassBoard
from terminal.ui.kit.widgets import Split
from terminal.ui.orders.queue import ManualQueue
from terminal.ui.shell import Shell

TITLE = "Classes"


def install(shell: Shell) -> None:
    board = ClassBoard(shell)
    page = Split("classes", (board, 55), (ManualQueue(shell), 45), stacked=True)
    page.setFocusProxy(board)
    shell.add_page(TITLE, page, "Ctrl+Shift+C", roles={"specialist", "book_official", *SUPERVISORS})
