"""Who answered, for how many and in what order, with each one's share beside them."""

from collections.abc import Sequence

from PySide6.QtCore import QEvent, QObject, QStringListModel, Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QCompleter, QGridLayout, QLineEdit, QWidget

from terminal.floor.commands import Direction, Response
from terminal.floor.events import CrowdTicket
from terminal.floor.wording import BASES
from terminal.rules.crowd_split import Award
from terminal.rules.settings import Settings
from terminal.ui.kit.client import DeskClient
from terminal.ui.kit.fields import LEFT_OUT, Check, Choice, Number, Text
from terminal.ui.kit.forms import Values
from terminal.ui.kit.speech import set_tip
from terminal.ui.kit.widgets import Label, Line, boxed, column, is_enter, restyle, row

RULES = {
    "sequence": "Sequence (PCX 6.75(f))",
    "collective": "Collective response (PCX 6.75(f)(6))",
    "parity": "Parity (Phlx 1014(g)(ii))",
}
LEAST_LINES = 4
_HEADINGS = ("Who answered", "For", "Place", "Waives", "Public", "Gets", "Why")
_SEQUENCE_ONLY = (2, 3)
_PUBLIC = 4


def allowed_rules(settings: Settings | None) -> dict[str, str]:
    named = settings.crowd_rule if settings else None
    return {rule: RULES[rule] for rule in ((named, "collective") if named else RULES)}


class _Line:
    def __init__(self, number: int) -> None:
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
        self.fields = (self.who, self.size, self.place, self.waive, self.public)
        self.widgets = (*(field.widget for field in self.fields), self.share, self.why)

    @property
    def is_blank(self) -> bool:
        return self.who.value() is LEFT_OUT and self.size.value() is LEFT_OUT


class Responses(QWidget):
    """A blank line is always ready below the last. Above the first is the specialist's, when the ticket lists them."""

    changed = Signal()

    def __init__(self, client: DeskClient, *, with_leavers: bool = False) -> None:
        super().__init__()
        self._client, self._by_sequence, self._with_leavers = client, True, with_leavers
        self._specialist: str | None = None
        self._listed_for = ""
        self._lines: list[_Line] = []
        self._badges = QStringListModel(self)
        self._grid = QGridLayout()
        self._grid.setVerticalSpacing(3)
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
        self._listed = self._new_line(0)
        self._listed.who.edit.setEnabled(False)
        self._listed.place.edit.setPlaceholderText("last")
        set_tip(self._listed.size.edit, "Listed because the price is our quote. Empty it to leave them out.")
        self._tidy()

    def _digits(self, count: int) -> int:
        return count * self.fontMetrics().horizontalAdvance("0")

    def follow_rule(self, rule: str) -> None:
        self._by_sequence = rule == "sequence"
        self._tidy()

    def list_specialist(self, specialist: str | None, contracts: int = 0) -> None:
        """They stand behind our quote whether or not they speak, and come last but for their guarantee.

        A size that someone has typed over stays. None takes the line away.
        """
        line, size = self._listed, str(contracts) if specialist else ""
        if (specialist, size) == (self._specialist, self._listed_for):
            return
        self.blockSignals(True)
        if specialist != self._specialist:
            for field in line.fields:
                field.reset()
            line.who.edit.setText(specialist or "")
        if specialist != self._specialist or line.size.edit.text() == self._listed_for:
            line.size.edit.setText(size)
        self._specialist, self._listed_for = specialist, size
        self._tidy()
        self.blockSignals(False)
        self.changed.emit()

    def after_enter(self, widget: QWidget | None) -> QWidget:
        """Where Enter leads: from a badge to its size, and from a size to the next badge. Never to a tick box."""
        for line, following in zip(self._lines, [*self._lines[1:], self._lines[-1]], strict=True):
            if widget in line.widgets:
                if line.who.value() is LEFT_OUT:
                    return line.who.edit
                return (
                    line.size.edit if widget is line.who.edit or line.size.value() is LEFT_OUT else following.who.edit
                )
        return self._lines[0].who.edit

    def values(self) -> Values:
        responses: list[Values] = []
        for line in self._filled():
            name = line.who.edit.text().strip()
            who = {"customer": name} if line.public.value() else {"member": self._badge(name)}
            by_sequence = line.place.entries() | line.waive.entries() if self._by_sequence else {}
            if line is self._listed and by_sequence and not line.place.edit.text().strip():
                by_sequence["place"] = 1 + max((r["place"] for r in responses if type(r["place"]) is int), default=0)
            responses.append(who | line.size.entries() | by_sequence)
        directed = self._directed.value() if not self._direction.isHidden() else LEFT_OUT
        if directed in (LEFT_OUT, 0):
            return {"responses": responses}
        return {"responses": responses, "direct": {"customer": self._directed_to.value(), "contracts": directed}}

    def enter(self, responses: Sequence[Response] = (), direct: Direction | None = None) -> None:
        self.blockSignals(True)
        for line in self._lines:
            for field in line.fields:
                field.reset()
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
        for line in (self._listed, *self._lines):
            place = filled.index(line) if line in filled else None
            award = awards[place] if place is not None and place < len(awards) else None
            line.share.say(f"{award.contracts:,}" if award else "", "good" if award and award.contracts else "muted")
            why = [_why(ticket.responses[place or 0], award)] if ticket and award else []
            line.why.setText(": ".join(["The specialist, at our quote"] * (line is self._listed) + why))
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
        is_listed = self._lists_specialist() and self._listed.size.value() is not LEFT_OUT
        return [line for line in self._lines if not line.is_blank] + [self._listed] * is_listed

    def _lists_specialist(self) -> bool:
        """One who answered aloud has a line of their own instead."""
        named = (self._badge(line.who.edit.text().strip()) for line in self._lines if not line.public.value())
        return self._specialist is not None and self._specialist not in named

    def _edited(self) -> None:
        self._tidy()
        self.changed.emit()

    def _tidy(self) -> None:
        board = self._client.board
        badges = sorted(board.members if self._with_leavers else (member.id for member in board.present()))
        if badges != self._badges.stringList():
            self._badges.setStringList(badges)
        while len(self._lines) < LEAST_LINES or not self._lines[-1].is_blank:
            self._lines.append(self._new_line(len(self._lines) + 1))
        for number, widget in enumerate(self._listed.widgets):
            is_used = number != _PUBLIC and (self._by_sequence or number not in _SEQUENCE_ONLY)
            widget.setVisible(is_used and self._lists_specialist())
        for number in _SEQUENCE_ONLY:
            for widget in (self._headings[number], *(line.widgets[number] for line in self._lines)):
                widget.setVisible(self._by_sequence)
        labels = [line.who.edit.text().strip() for line in self._filled() if line.public.value()]
        self._directed_to.offer({label: label for label in labels})
        self._direction.setVisible(self._by_sequence and bool(labels))

    def _new_line(self, number: int) -> _Line:
        line = _Line(number)
        completer = QCompleter(self._badges, line.who.edit)
        completer.setCaseSensitivity(Qt.CaseSensitivity.CaseInsensitive)
        completer.setCompletionMode(QCompleter.CompletionMode.InlineCompletion)
        line.who.edit.setCompleter(completer)
        line.who.edit.installEventFilter(self)
        for widget, digits in zip(line.widgets, (14, 8, 7, 7, 0, 7), strict=False):
            if digits:
                widget.setFixedWidth(self._digits(digits))
        before = self._lines[-1].public.widget if self._lines else None
        for place, widget in enumerate(line.widgets):
            self._grid.addWidget(widget, number + 1, place)
        for field in line.fields:
            field.changed.connect(self._edited)
            if before:
                self.setTabOrder(before, field.widget)
            before = field.widget
        return line


def _why(response: Response, award: Award) -> str:
    if award.basis != "place":
        return BASES[award.basis]
    parts = [f"{award.guaranteed:,} {'directed' if response.customer else 'guaranteed'}"] if award.guaranteed else []
    if rest := award.contracts - award.guaranteed:
        parts.append(f"{rest:,} at place {response.place}")
    if response.waive:
        parts.append(f"after waiving {response.waive:,}")
    return ", ".join(parts) or f"none is left at place {response.place}"
