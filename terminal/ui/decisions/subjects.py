"""The buttons that lead from a line of the log to what it is about."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtWidgets import QWidget

from terminal.ui.kit.widgets import Button, Line, literal, row
from terminal.ui.shell import Shell
from terminal.views.queries import LogSubject

MOST_SUBJECTS = 4
"""A busted fill has the most: itself, a member on each side, and its class."""
LONGEST_NAME = 28


def open_subject(shell: Shell, subject: LogSubject) -> None:
    match subject.kind:
        case "fill":
            shell.explain_fill.emit(int(subject.id))
        case "trade":
            shell.explain_trade.emit(subject.id)
        case "ticket":
            shell.explain_ticket.emit(subject.day, subject.id)
        case "finding":
            shell.show_finding.emit(subject.id, subject.since, subject.day or shell.client.board.today)
        case "member":
            shell.show_member.emit(subject.id)
        case "class":
            shell.client.choose_class(subject.id)
            shell.show_page("Wheel")


def _name(subject: LogSubject) -> str:
    name = f"{subject.kind.capitalize()} {subject.id}"
    return name if len(name) <= LONGEST_NAME else f"The {subject.kind}"


class SubjectLinks(QWidget):
    def __init__(self, shell: Shell) -> None:
        super().__init__()
        self._shell = shell
        self._subjects: Sequence[LogSubject] = ()
        self._words = Line(look="muted")
        self._buttons = [Button("", partial(self._open, place)) for place in range(MOST_SUBJECTS)]
        self.setLayout(row(self._words, *self._buttons, None, gap=6))
        self.setMinimumHeight(self._buttons[0].sizeHint().height())
        self.offer(None)

    def offer(self, subjects: Sequence[LogSubject] | None) -> None:
        """None where no line is selected."""
        self._subjects = subjects or ()
        if subjects is None:
            self._words.setText("Select a line to go to what it is about.")
        else:
            self._words.setText("Go to" if subjects else "This is about the floor as a whole.")
        for place, button in enumerate(self._buttons):
            button.setVisible(place < len(self._subjects))
        for button, subject in zip(self._buttons, self._subjects, strict=False):
            button.setText(literal(_name(subject)) + "  Enter" * (button is self._buttons[0]))

    def open_first(self) -> None:
        self._open(0)

    def _open(self, place: int) -> None:
        if place < len(self._subjects):
            open_subject(self._shell, self._subjects[place])
