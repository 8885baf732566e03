"""What would it take? Try a trade, and see the next period's units."""

from collections.abc import Callable, Sequence

from terminal.floor import events as e
from terminal.floor.fields import MAX_CONTRACTS
from terminal.floor.refusal import Refusal
from terminal.reports.document import Document
from terminal.reports.outlook import outlook
from terminal.reports.outlook_document import outlook_document
from terminal.reports.source import Source
from terminal.ui.answers.pane import ClassPane
from terminal.ui.kit.fields import Choice, Number
from terminal.ui.kit.forms import Values
from terminal.ui.kit.station import Station


class OutlookPane(ClassPane):
    def __init__(self, station: Station) -> None:
        self._member = Choice("member", "Member", {})
        fields = (self._member, Number("contracts", "Try a trade of", hint="contracts", blank=0))
        about = "See what one more trade in the crowd would earn in the chosen class. Nothing is recorded."
        super().__init__(station, "What would it take?", about, fields)
        station.user_changed.connect(lambda: self._member.offer({}))  # So that each starts with themselves.
        station.stored.connect(self._note)

    def prepare(self) -> None:
        board = self.station.board
        line = board.classes.get(self.station.symbol or "")
        seats = [board.members[id] for id in line.seats] if line else []
        seats.sort(key=lambda member: member.id != self.station.user)
        self._member.offer(
            {m.id: f"{m.id} · {m.firm}" for m in seats if board.scope.covers(self.station.symbol, m.firm)}
        )

    def question(self, values: Values) -> Callable[[Source], Document]:
        symbol, tried = self.symbol(), values["contracts"]
        if "member" not in values:
            raise Refusal("not_assigned", f"Nobody of your firm is assigned to {symbol}. Choose another class.")
        if not isinstance(tried, int):
            raise Refusal("bad_field", f"Give a whole number from 1 to {MAX_CONTRACTS:,}.", "contracts")
        return lambda source: outlook_document(outlook(source, symbol, values["member"], tried))

    def _note(self, events: Sequence[e.Event]) -> None:
        if self.isVisible() and any(getattr(event, "option_class", None) == self.station.symbol for event in events):
            self.catch_up()
