"""What would it take? Try a trade, and see the next period's units."""

from collections.abc import Callable
from functools import partial

from terminal.floor.fields import MAX_CONTRACTS
from terminal.floor.refusal import Refusal
from terminal.ui.answers.pane import ClassPane
from terminal.ui.kit.fields import Choice, Number
from terminal.ui.kit.forms import Values
from terminal.ui.shell import Shell
from terminal.views import queries as q
from terminal.views.document import Document
from terminal.views.updates import Update


class ForecastPane(ClassPane):
    def __init__(self, shell: Shell) -> None:
        client = shell.client
        self._member = Choice("member", "Member", {})
        fields = (self._member, Number("contracts", "Try a trade of", hint="contracts", blank=0))
        about = "See what one more trade in the crowd would earn in the chosen class. Nothing is recorded."
        super().__init__(shell, "What would it take?", about, fields)
        client.user_changed.connect(lambda: self._member.offer({}))  # So that each starts with themselves.
        client.updated.connect(self._note)

    def prepare(self) -> None:
        board = self.client.board
        line = board.classes.get(self.client.symbol or "")
        seats = [board.members[id] for id in line.seats] if line else []
        seats.sort(key=lambda member: member.id != self.client.user)
        self._member.offer(
            {m.id: f"{m.id} · {m.firm}" for m in seats if board.scope.covers(self.client.symbol, m.firm)}
        )

    def question(self, values: Values) -> Callable[[q.Progress], Document]:
        symbol, tried = self.symbol(), values["contracts"]
        if "member" not in values:
            raise Refusal("not_assigned", f"Nobody of your firm is assigned to {symbol}. Choose another class.")
        if not isinstance(tried, int):
            raise Refusal("bad_field", f"Give a whole number from 1 to {MAX_CONTRACTS:,}.", "contracts")
        return partial(self.client.desk.ask, q.ForecastUnits(symbol, values["member"], tried))

    def _note(self, update: Update) -> None:
        if self.isVisible() and update.affects(q.ForecastUnits(self.client.symbol or "", "")):
            self.catch_up()
