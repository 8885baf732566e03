"""What would gain a unit: the least trades that would, and what a trade of any size would earn."""

from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QWidget

from terminal.floor.fields import MAX_CONTRACTS
from terminal.floor.member import Member
from terminal.floor.refusal import Refusal
from terminal.ui.answers.pane import ClassPane
from terminal.ui.kit.fields import Number
from terminal.ui.kit.forms import Values
from terminal.ui.kit.widgets import Card, column
from terminal.ui.shell import Shell
from terminal.views import queries as q
from terminal.views.document import Document
from terminal.views.updates import Update


class ForecastPane(ClassPane):
    def __init__(self, shell: Shell, whose: Callable[[], Member | None]) -> None:
        self._whose = whose
        about = "See what one more trade in the crowd would earn in this class. Nothing is recorded."
        tried = Number("contracts", "Try a trade of", hint="contracts", blank=0, tip=about)
        super().__init__(shell, "What would gain a unit", about, (tried,), shows_title=False)
        shell.client.updated.connect(self._note)

    def _lay_out(self, name: str, about: str, answer: QWidget) -> None:
        card = Card(name).fill(self.form, (answer, 1), self.progress, beside_title=((self.save_buttons, 1),))
        self.setLayout(column(card))

    def question(self, values: Values) -> Callable[[q.Progress], Document]:
        symbol, tried = self.symbol(), values["contracts"]
        member = self._whose()
        if member is None or member.id not in self.client.board.classes[symbol].seats:
            raise Refusal("not_assigned", "Choose one of the classes above.")
        if not isinstance(tried, int):
            raise Refusal("bad_field", f"Give a whole number from 1 to {MAX_CONTRACTS:,}.", "contracts")
        return partial(self.client.desk.ask, q.ForecastUnits(symbol, member.id, tried))

    def _note(self, update: Update) -> None:
        if self.isVisible() and update.affects(q.ForecastUnits(self.client.symbol or "", "")):
            self.catch_up()
