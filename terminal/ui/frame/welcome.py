"""The first start: four steps from an empty file to an open day."""

from PySide6.QtWidgets import QGridLayout, QWidget

from terminal.floor.fields import SUPERVISORS, TRADERS
from terminal.ui.frame.command_forms import CommandButton
from terminal.ui.kit.watch import refresh_while_visible
from terminal.ui.kit.widgets import Card, Label, column, restyle, row
from terminal.ui.shell import Shell
from terminal.views.queries import Board

_STEPS = (
    ("add_member", "Create the first supervisor", "Create…", "That is you. You add everyone else, and log decisions."),
    ("add_member", "Add the members", "Add members…", "A specialist and the market makers, in one grid."),
    ("list_class", "List a class", "List a class…", "Its specialist, its market makers and its method."),
    ("open_day", "Open the day", "Open the day…", "Then people sign on, and the wheel turns."),
)
_LISTING = 2


def _progress(board: Board) -> list[tuple[bool, list[str]]]:
    """Whether each step is done, and what it has made so far."""
    return [
        (bool(board.members), [member.id for member in board.present(*SUPERVISORS)]),
        (
            bool(board.classes or (board.present("specialist") and board.present("market_maker"))),
            [member.id for member in board.present(*TRADERS)],
        ),
        (bool(board.classes), list(board.classes)),
        (board.day is not None, []),
    ]


class Welcome(QWidget):
    def __init__(self, shell: Shell) -> None:
        super().__init__()
        self._client = shell.client
        self._rows: list[tuple[Label, Label, CommandButton]] = []
        grid = QGridLayout()
        grid.setSpacing(16)
        grid.setColumnStretch(1, 1)
        for number, (command, title, button, _) in enumerate(_STEPS):
            mark, detail = Label(scale=1.6, bold=True), Label(look="muted", wrap=True)
            self._rows.append((mark, detail, CommandButton(shell, command, button)))
            grid.addWidget(mark, number, 0)
            grid.addLayout(column(Label(title, scale=1.1, bold=True), detail, gap=2), number, 1)
            grid.addWidget(self._rows[-1][2], number, 2)
        more = Label("Have members or past trades in a spreadsheet? Drop the file on this window.", "muted", wrap=True)
        card = Card("A new floor").fill(column(Label("Four steps to the first order", scale=1.6), grid, more, gap=16))
        card.setContentsMargins(16, 12, 16, 12)
        card.setFixedWidth(80 * self.fontMetrics().horizontalAdvance("0"))
        self.setLayout(column(None, row(None, card, None), None, None))
        refresh_while_visible(self, self._refresh, self._client.board_changed)

    def _refresh(self) -> None:
        board = self._client.board
        progress = _progress(board)
        current = next((number for number, (done, _) in enumerate(progress) if not done), len(progress))
        for number, ((done, made), (mark, detail, button)) in enumerate(zip(progress, self._rows, strict=True)):
            mark.say("✓" if done else str(number + 1), "good" if done else "accent" if number == current else "muted")
            detail.setText(", ".join(made[:12]) + ", …" * (len(made) > 12) if made else _STEPS[number][3])
            button.refresh()
            is_reached = number <= current or (number == _LISTING and bool(board.present("specialist")))
            button.setEnabled(button.isEnabled() and is_reached and not (done and number == 0))
            if number == current and button.property("look") != "primary":
                button.setFocus()
            restyle(button, look="primary" if number == current else "")
