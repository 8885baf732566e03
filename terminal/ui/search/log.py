"""The log of what was decided, and of what members were told. It can be searched, and never edited."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from terminal.floor.wording import counted
from terminal.ui.kit.fields import Choice, Text
from terminal.ui.kit.keys import bind_keys
from terminal.ui.kit.table_view import Table
from terminal.ui.kit.tables import Column
from terminal.ui.kit.watch import Watch
from terminal.ui.kit.widgets import Button, Card, Label, Line, literal, row
from terminal.ui.shell import Shell
from terminal.views import queries as q
from terminal.views.queries import LogSubject

MOST_SHOWN = q.LARGEST_BATCH


class DecisionLog(Card):
    def __init__(self, shell: Shell) -> None:
        super().__init__("Log of decisions")
        self._client = shell.client
        columns: list[Column[q.LogLine]] = [
            Column("When", lambda item: item.at, 15, text=self._when, tone=lambda item: "muted"),
            Column("What", lambda item: item.what, 48, stretch=True),
            Column("By", lambda item: item.by, 6),
            Column("Approved by", lambda item: item.approved_by, 11),
            Column("Why", lambda item: item.reason, 30, stretch=True, tone=lambda item: "muted"),
            Column("Takes effect", lambda item: item.takes_effect, 10, tone=lambda item: "muted"),
        ]
        self._table = Table("Log of decisions", columns, lambda item: item[1:], "Nothing matches.")
        self._words = Text("words", "Search the log", hint="Search  Ctrl+F")
        self._classes = Choice("classes", "Decisions of class", {True: "All classes", False: "This class"})
        self._count, self._whole = Line(look="muted"), Label(wrap=True)
        self._whole.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        export = Button(
            "Export…", lambda: shell.export_requested.emit("decisions", q.Filter(None, None, self._symbol()))
        )
        controls = ((self._count, 1), (self._words.edit, 1), self._classes.box, export)
        self._links = SubjectLinks(shell)
        self.fill((self._table, 1), self._whole, self._links, beside_title=controls)
        self.setFocusProxy(self._table)
        bind_keys(self, {"Ctrl+F": self._words.edit.setFocus})
        self._words.edit.returnPressed.connect(lambda: self._table.setFocus(Qt.FocusReason.TabFocusReason))
        self._table.picked.connect(self._show_whole)
        self._table.opened.connect(self._links.open_first)
        Watch(self, shell.client, self._query, self._show, self._words.changed, self._classes.changed)

    def _when(self, item: q.LogLine) -> str:
        return f"{self._client.local(item.at):%Y-%m-%d %H:%M}"

    def _symbol(self) -> str | None:
        return None if self._classes.value() else self._client.symbol

    def _query(self) -> q.SearchDecisions:
        return q.SearchDecisions(self._symbol(), self._words.edit.text()[:200], MOST_SHOWN)

    def _show(self, answer: list[q.LogLine] | None) -> None:
        items = answer or []
        self._table.set_rows(items)
        self._count.setText(counted(len(items), "item") if len(items) < MOST_SHOWN else f"The newest {MOST_SHOWN:,}")

    def _show_whole(self) -> None:
        item = self._table.current()
        self._whole.setText(f"{item.what}\n{item.reason}".strip() if item else "")
        self._links.offer(item.subjects if item else None)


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
    return name if len(name) <= LONGEST_NAME and subject.kind != "finding" else f"The {subject.kind}"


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
