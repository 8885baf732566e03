"""Who answered, for how many and in what order, with each one's share beside them."""

from collections.abc import Sequence

from PySide6.QtCore import QEvent, QObject, QStringListModel, Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QCompleter, QGridLayout, QLineEdit, QWidget

from terminal.desk.sentences import BASES
from terminal.floor.commands import Direction, Response
from terminal.floor.events import CrowdTicket
from terminal.rules.crowd.bids import Award
from terminal.ui.kit.client import DeskClient
from terminal.ui.kit.fields import LEFT_OUT, Check, Choice, Number, Text
from terminal.ui.kit.forms import Values
from terminal.ui.kit.widgets import Label, Line, boxed, column, is_enter, restyle, row

RULES = {
    "sequence": "Sequence (PCX 6.75(f))",
    "collective": "Collective response (PCX 6.75(f)(6))",
    "parity": "Parity (Phlx 1014(g)(ii))",
}
LEAST_LINES = 4
_HEADINGS = ("Who answered", "Public", "For", "Place", "Waives", "Gets", "Why")
_SEQUENCE_ONLY = (3, 4)


class _Line:
    def __init__(self, number: int) -> None:
        self.number = number
        self.who = Text("who", f"Who {number}", hint="Badge")
        self.public = Check("public", "", tip="A public customer's order in the crowd, under any label")
        self.public.box.setAccessibleName(f"Public {number}")
        self.size = Number("contracts", f"For {number}")
        self.place = Number(
            "place", f"Place {number}", hint=str(number), blank=number, tip="Equal places share equally"
        )
        self.waive = Number("waive", f"Waives {number}")
        self.share, self.why = Label(bold=True), Line(look="muted")
        self.share.setAccessibleName(f"Gets {number}")
        self.share.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.fields = (self.who, self.public, self.size, self.place, self.waive)
        self.widgets = (*(field.widget for field in self.fields), self.share, self.why)

    @property
    def is_blank(self) -> bool:
        return self.who.value() is LEFT_OUT and self.size.value() is LEFT_OUT


class Responses(QWidget):
    """A blank line is always ready below the last."""

    changed = Signal()

    def __init__(self, client: DeskClient) -> None:
        super().__init__()
        self._client, self._by_sequence = client, True
        self._lines: list[_Line] = []
        self._badges = QStringListModel(self)
        self._grid = QGridLayout()
        self._grid.setVerticalSpacing(4)
        self._grid.setColumnStretch(len(_HEADINGS) - 1, 1)
        self._headings = [Label(text, "muted") for text in _HEADINGS]
        self._headings[-2].setAlignment(Qt.AlignmentFlag.AlignRight)
        for number, heading in enumerate(self._headings):
            self._grid.addWidget(heading, 0, number)
        self._directed, self._directed_to = Number("directed", "Directed contracts"), Choice("to", "Directed to", {})
        self._directed.edit.setFixedWidth(self._digits(7))
        words = (Label("The specialist directs"), self._directed.edit, Label("of its guarantee to"))
        self._direction = boxed(row(*words, self._directed_to.box, None))
        self.setLayout(column(self._grid, self._direction))
        for field in (self._directed, self._directed_to):
            field.changed.connect(self.changed)
        self._tidy()

    def _digits(self, count: int) -> int:
        return count * self.fontMetrics().horizontalAdvance("0")

    def follow_rule(self, rule: str) -> None:
        self._by_sequence = rule == "sequence"
        self._tidy()

    def values(self) -> Values:
        responses = []
        for line in self._filled():
            name = line.who.edit.text().strip()
            who = {"customer": name} if line.public.value() else {"member": self._badge(name)}
            by_sequence = line.place.entries() | line.waive.entries() if self._by_sequence else {}
            responses.append(who | line.size.entries() | by_sequence)
        directed = self._directed.value() if not self._direction.isHidden() else LEFT_OUT
        if directed in (LEFT_OUT, 0):
            return {"responses": responses}
        return {"responses": responses, "direct": {"customer": self._directed_to.value(), "contracts": directed}}

    def enter(self, responses: Sequence[Response] = (), direct: Direction | None = None) -> None:
        self.blockSignals(True)
        for line in self._lines:
            line.public.box.setChecked(False)
            for field in (line.who, line.size, line.place, line.waive):
                field.edit.clear()
        for number, response in enumerate(responses):
            line = self._lines[number]
            line.public.box.setChecked(response.customer is not None)
            line.who.edit.setText(response.member or response.customer or "")
            line.size.edit.setText(str(response.contracts))
            line.place.edit.setText(str(response.place))
            line.waive.edit.setText(str(response.waive or ""))
        self._directed.edit.setText(str(direct.contracts) if direct else "")
        self._directed_to.choose(direct.customer if direct else None)
        self.blockSignals(False)
        self.changed.emit()

    def show_split(
        self, ticket: CrowdTicket | None = None, awards: Sequence[Award] = (), wrong: tuple[int, str] | None = None
    ) -> None:
        """With no ticket the shares are blank. `wrong` is the place and the field of a response that was refused."""
        filled = self._filled()
        for line in self._lines:
            place = filled.index(line) if line in filled else None
            award = awards[place] if place is not None and place < len(awards) else None
            line.share.say(f"{award.contracts:,}" if award else "", "good" if award and award.contracts else "muted")
            line.why.setText(_why(ticket.responses[place or 0], award) if ticket and award else "")
            for field in (line.who, line.size, line.place, line.waive):
                restyle(field.edit, wrong=(place, field.key) == wrong)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """Qt would spend an Enter on taking the completed badge, and stay in the field."""
        if isinstance(event, QKeyEvent) and is_enter(event) and isinstance(watched, QLineEdit):
            watched.deselect()
            watched.setText(self._badge(watched.text()))
        return False

    def _badge(self, typed: str) -> str:
        """In its own case, if it is anyone's."""
        return next((id for id in self._badges.stringList() if id.casefold() == typed.casefold()), typed)

    def _filled(self) -> list[_Line]:
        return [line for line in self._lines if not line.is_blank]

    def _edited(self) -> None:
        self._tidy()
        self.changed.emit()

    def _tidy(self) -> None:
        self._badges.setStringList(sorted(member.id for member in self._client.board.present()))
        while len(self._lines) < LEAST_LINES or not self._lines[-1].is_blank:
            self._add_line()
        for number in _SEQUENCE_ONLY:
            for widget in (self._headings[number], *(line.widgets[number] for line in self._lines)):
                widget.setVisible(self._by_sequence)
        labels = [line.who.edit.text().strip() for line in self._filled() if line.public.value()]
        self._directed_to.offer({label: label for label in labels})
        self._direction.setVisible(self._by_sequence and bool(labels))

    def _add_line(self) -> None:
        line = _Line(len(self._lines) + 1)
        completer = QCompleter(self._badges, line.who.edit)
        completer.setCaseSensitivity(Qt.CaseSensitivity.CaseInsensitive)
        completer.setCompletionMode(QCompleter.CompletionMode.InlineCompletion)
        line.who.edit.setCompleter(completer)
        line.who.edit.installEventFilter(self)
        for widget, digits in zip(line.widgets, (14, 0, 8, 6, 7, 7), strict=False):
            if digits:
                widget.setFixedWidth(self._digits(digits))
        before = self._lines[-1].waive.widget if self._lines else None
        for number, widget in enumerate(line.widgets):
            self._grid.addWidget(widget, line.number, number)
        for field in line.fields:
            field.changed.connect(self._edited)
            if before:
                self.setTabOrder(before, field.widget)
            before = field.widget
        self._lines.append(line)


def _why(response: Response, award: Award) -> str:
    if award.basis != "place":
        return BASES[award.basis]
    parts = [f"{award.guaranteed:,} {'directed' if response.customer else 'guaranteed'}"] if award.guaranteed else []
    if rest := award.contracts - award.guaranteed:
        parts.append(f"{rest:,} at place {response.place}")
    if response.waive:
        parts.append(f"after waiving {response.waive:,}")
    return ", ".join(parts) or f"none is left at place {response.place}"
