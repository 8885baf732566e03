"""The classes down the side, my own first, with whether I am on in each."""

from PySide6.QtCore import QModelIndex

from terminal.ui.frame.signing import toggle
from terminal.ui.kit.table_view import Table
from terminal.ui.kit.tables import Column
from terminal.ui.kit.theme import Tone
from terminal.ui.kit.widgets import Card
from terminal.ui.shell import Shell
from terminal.views.queries import ClassLine

_YOU = 1
_WITHOUT_SCROLLING = 12


class ClassList(Card):
    def __init__(self, shell: Shell) -> None:
        super().__init__("Classes")
        self._shell, client = shell, shell.client
        columns: list[Column[ClassLine]] = [
            Column(
                "Class",
                lambda line: line.symbol,
                7,
                stretch=True,
                tone=lambda line: "bad" if line.stops or line.halt else None,
            ),
            Column(
                "You",
                self._standing,
                5,
                tone=self._tone,
                tip="Click here, or press F2, to sign on or off. ◐ is on at the open.",
            ),
            Column(
                "On",
                lambda line: len(line.signed_on),
                5,
                True,
                text=_crowd,
                tone=lambda line: "bad" if line.stops or line.halt else "muted",
                tip="How many are signed on. STOP: AUTO-X is off. HALT: the class is halted.",
            ),
        ]
        self._table = Table("Class list", columns, lambda line: line.symbol, "None yet")
        self._table.verticalHeader().setDefaultSectionSize(2 * self.fontMetrics().height())
        self.fill(self._table)
        self._table.picked.connect(self._picked)
        self._table.clicked.connect(self._clicked)
        client.board_changed.connect(self._refresh)
        client.class_chosen.connect(lambda: self._table.pick(client.symbol))
        shell.compact_changed.connect(self._fit)
        shell.add_action(None, "Previous class", lambda: self._step(-1), "Ctrl+Up").setAutoRepeat(True)
        shell.add_action(None, "Next class", lambda: self._step(1), "Ctrl+Down").setAutoRepeat(True)
        self._refresh()

    def _standing(self, line: ClassLine) -> str:
        user = self._shell.client.user
        if user in line.on_at_open:
            return "◐ on"
        return "● on" if user in line.signed_on else "○ off" if user in line.seats else ""

    def _tone(self, line: ClassLine) -> Tone:
        return "good" if line.is_on(self._shell.client.user) else "muted"

    def _refresh(self) -> None:
        symbols = self._shell.client.board.classes
        metrics = self.fontMetrics()
        digit = metrics.horizontalAdvance("0")
        widest = max(map(metrics.horizontalAdvance, symbols), default=0)
        self.setFixedWidth(max(widest, 5 * digit) + (20 + 2 * (len(symbols) > _WITHOUT_SCROLLING)) * digit)
        self._table.setColumnHidden(_YOU, not self._shell.client.board.own_classes)
        self._table.fit_columns()
        user = self._shell.client.user
        self._table.set_rows(sorted(symbols.values(), key=lambda line: user not in line.seats))
        self._table.pick(self._shell.client.symbol)

    def _fit(self, compact: bool) -> None:
        """On a small screen the header's menu of classes takes its place."""
        self.setHidden(compact)

    def _picked(self) -> None:
        if line := self._table.current():
            self._shell.client.choose_class(line.symbol)

    def _clicked(self, index: QModelIndex) -> None:
        if index.column() == _YOU:
            toggle(self._shell, self._table.rows[index.row()].symbol, self._shell.client.user)

    def _step(self, by: int) -> None:
        symbols, client = [line.symbol for line in self._table.rows], self._shell.client
        if client.symbol in symbols:
            client.choose_class(symbols[(symbols.index(client.symbol) + by) % len(symbols)])


def _crowd(line: ClassLine) -> str:
    return "HALT" if line.halt else "STOP" if line.stops else f"{len(line.signed_on)}/{len(line.seats)}"


def install(shell: Shell) -> None:
    shell.side.addWidget(ClassList(shell))
