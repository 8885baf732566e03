"""One inbox for all that awaits a decision."""

from functools import partial

from terminal.desk.inbox import Matter, inbox
from terminal.ui.frame.command_forms import open_form
from terminal.ui.kit.table_view import Table
from terminal.ui.kit.tables import Column
from terminal.ui.kit.watch import refresh_while_visible
from terminal.ui.kit.widgets import Button, Card, Line
from terminal.ui.shell import Shell
from terminal.views.queries import TradeMatters

MOST_ANSWERS = 2


class Inbox(Card):
    def __init__(self, shell: Shell) -> None:
        super().__init__("Inbox")
        self._shell, client = shell, shell.client
        self._trades = TradeMatters()
        columns: list[Column[Matter]] = [
            Column("Class", lambda matter: matter.option_class, 7),
            Column("Matter", lambda matter: matter.title, 38, stretch=True),
            Column("Waits for", self._waits_for, 18, tone=lambda m: "accent" if self._is_mine(m) else "muted"),
            Column("Detail", lambda matter: matter.detail, 50, stretch=True, tone=lambda matter: "muted"),
        ]
        self._table = Table("Inbox", columns, lambda matter: matter.key, "Nothing awaits a decision.")
        self._hint = Line(look="muted")
        self._buttons = [Button("", partial(self._answer, n), "" if n else "primary") for n in range(MOST_ANSWERS)]
        self.fill((self._table, 1), beside_title=((self._hint, 1), *self._buttons))
        self.title.setMinimumHeight(self._buttons[0].sizeHint().height())
        self.setFocusProxy(self._table)
        self._table.picked.connect(self._offer)
        self._table.picked.connect(self._follow_class)
        self._table.opened.connect(lambda: self._answer(0))
        refresh_while_visible(self, self._refresh, client.board_changed, client.link_changed, shell.matters_changed)

    def show_trade_matters(self, trades: TradeMatters) -> None:
        if trades != self._trades:
            self._trades = trades
            self._refresh()

    def _is_mine(self, matter: Matter) -> bool:
        return matter.waits_for_user(self._shell.client.board)

    def _waits_for(self, matter: Matter) -> str:
        return f"{'▸ ' * self._is_mine(matter)}{matter.waits_for}"

    def _refresh(self) -> None:
        matters = inbox(self._shell.client.board, self._trades, self._shell.matters.values())
        self._table.set_rows(sorted(matters, key=lambda matter: not self._is_mine(matter)))
        self._offer()

    def _follow_class(self) -> None:
        if self._table.hasFocus() and (matter := self._table.current()) and matter.option_class:
            self._shell.client.choose_class(matter.option_class)

    def _offer(self) -> None:
        client, matter = self._shell.client, self._table.current()
        answers = matter.answers_open_to_user(client.board) if matter else []
        for number, button in enumerate(self._buttons):
            button.setVisible(number < len(answers))
            button.setText(answers[number].label if number < len(answers) else "")
            button.setEnabled(client.link.connected)
        hint = "Select a matter to act on it. ▸ marks those that you can." if self._table.rows else ""
        self._hint.setText(hint if matter is None else "" if answers else "This one is not yours to decide.")

    def _answer(self, number: int) -> None:
        matter = self._table.current()
        answers = matter.answers_open_to_user(self._shell.client.board) if matter else []
        if number < len(answers):
            open_form(self._shell, answers[number].command, answers[number].given)
