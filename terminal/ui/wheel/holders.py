"""Live Participation Units: who holds what, what is coming, and what each was due and got today."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QStackedLayout, QWidget

from terminal.floor.wording import counted
from terminal.rules.arithmetic import decimal_text
from terminal.rules.review import Review
from terminal.ui.kit.client import DeskClient
from terminal.ui.kit.forms import Dialog
from terminal.ui.kit.table_view import Table
from terminal.ui.kit.tables import Column
from terminal.ui.kit.theme import Tone
from terminal.ui.kit.widgets import Button, Card, Label, Line, boxed, column
from terminal.ui.kit.words import next_units_text, short_day
from terminal.ui.wheel.arithmetic import meaning, working
from terminal.ui.wheel.depth import LastSplit
from terminal.views.queries import ClassView, HolderLine

_EARNED_COLUMNS = (2, 3, 4)
_UNITS_TIP = "In force for this Trading Period. After an arrow, the units it turns with while the wedge holds it back."
LINES_OF_ARITHMETIC = 11
"""Where the holders leave less room than this, the arithmetic opens in a dialog."""


def _presence(holder: HolderLine) -> str:
    if len(holder.signed_on) != 1:
        return f"● {len(holder.signed_on)} on" if holder.signed_on else "○ off"
    return "● on" if holder.members == (holder.holder,) else f"● {holder.signed_on[0]}"


def _units(holder: HolderLine) -> str:
    return str(holder.units) if holder.turning_units is None else f"{holder.units}→{holder.turning_units}"


def _held_tone(holder: HolderLine) -> Tone | None:
    return None if holder.turning_units is None else "warn"


def _change(holder: HolderLine) -> int:
    return 0 if holder.next_units is None else holder.next_units - holder.units


def _trend(holder: HolderLine) -> Tone | None:
    return "good" if _change(holder) > 0 else "warn" if _change(holder) < 0 else None


def _columns(name: Callable[[HolderLine], str]) -> list[Column[HolderLine]]:
    return [
        Column("Holder", lambda h: h.holder, 13, stretch=True, text=name, swatch=lambda h: h.color),
        Column("On", _presence, 6, stretch=True, tone=lambda h: "good" if h.signed_on else "muted"),
        Column("Ratio", lambda h: h.ratio, 4, True, text=lambda h: f"{h.ratio}%" if h.ratio else "–", spare=2),
        Column("Units", lambda h: h.units, 6, True, text=_units, tone=_held_tone, tip=_UNITS_TIP),
        Column(
            "Next",
            lambda h: h.next_units,
            8,
            True,
            text=lambda h: next_units_text(h.units, h.next_units),
            tone=_trend,
            tip="Units for the next period",
            spare=1,
        ),
        Column(
            "Due",
            lambda h: h.due,
            6,
            True,
            text=lambda h: decimal_text(h.due, 1),
            tip="Its share of the contracts that came while it was signed on today",
        ),
        Column("Got", lambda h: h.received, 5, True, tip="Contracts that the wheel gave it today, busted ones too"),
    ]


class Holders(Card):
    def __init__(self, client: DeskClient) -> None:
        super().__init__("Participation units")
        self._client = client
        self._view: ClassView | None = None
        self._shows_earned = True
        self.table = Table("Holders", _columns(self._name), lambda holder: holder.holder)
        self._summary = Line(look="muted")
        self._headings, self._workings = [Line(look="caption"), Line(look="caption")], [Label(), Label()]
        for label, name in zip(self._workings, ("Arithmetic in force", "Arithmetic for the next period"), strict=True):
            label.setAccessibleName(name)
            label.setWordWrap(True)
            label.setAlignment(Qt.AlignmentFlag.AlignTop)
            label.setMinimumHeight(4 * label.fontMetrics().lineSpacing() + 2)
        halves = (column(*pair, gap=2) for pair in zip(self._headings, self._workings, strict=True))
        self._arithmetic = boxed(column(*halves))
        self._open = Button("Arithmetic…", self._open_arithmetic, "quiet", "Enter")
        self.fill((self.table, 1), self._arithmetic, beside_title=(self._summary, None, self._open))
        self.table.opened.connect(self._open.click)
        self.table.picked.connect(self._show_arithmetic)
        client.user_changed.connect(self._forget_user)
        self._worked_out: object = None

    @property
    def _is_earned(self) -> bool:
        return self._view is not None and (self._view.review is not None or self._view.next_review is not None)

    def present(self, view: ClassView) -> None:
        before, self._view = self._view, view
        earned = self._is_earned
        self.title.setText("UNITS" if earned else "SEATS")
        held = ", ".join(holder.holder for holder in view.holders if holder.turning_units is not None)
        on_wheel = f"{counted(view.wheel_units, 'unit' if earned else 'member')} on the wheel"
        self._summary.say(*((f"The wedge holds {held} back", "warn") if held else (on_wheel, "muted")))
        if earned != self._shows_earned:
            self._shows_earned = earned
            self.table.hide_columns(() if earned else _EARNED_COLUMNS)
        self._place_arithmetic()
        self.table.set_rows(view.holders)
        if before is None or before.line.symbol != view.line.symbol or self.table.current() is None:
            own = [holder for holder in view.holders if self._client.user in holder.members]
            self.table.pick(next(iter(own or view.holders)).holder)
            self.table.scrollTo(self.table.currentIndex())
        self._show_arithmetic()

    def _forget_user(self) -> None:
        self.table.clearSelection()
        self._worked_out = None
        for label in (*self._headings, *self._workings):
            label.setText("")

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._place_arithmetic()

    def _place_arithmetic(self) -> None:
        rows = (3 + len(self._view.holders if self._view else ())) * self.table.verticalHeader().defaultSectionSize()
        has_room = self.height() >= rows + LINES_OF_ARITHMETIC * self.fontMetrics().lineSpacing()
        self._arithmetic.setVisible(self._is_earned and has_room)
        self._open.setVisible(self._is_earned)

    def _open_arithmetic(self) -> None:
        if self._view and (review := self._view.review or self._view.next_review):
            dialog = Dialog(self, "Arithmetic", 62)
            parts = (
                column(Label(heading.text(), "caption"), Label(sums.text(), wrap=True), gap=2)
                for heading, sums in zip(self._headings, self._workings, strict=True)
            )
            dialog.fill(
                Label(meaning(review), "muted", wrap=True), *parts, None, buttons=(None, Button("Close", dialog.accept))
            )
            dialog.open()

    def _name(self, holder: HolderLine) -> str:
        return f"{holder.holder}  (you)" if self._client.user in holder.members else holder.holder

    def _show_arithmetic(self) -> None:
        view, holder, scope = self._view, self.table.current(), self._client.board.scope
        if view is None or holder is None:
            return
        periods = (("IN FORCE", view.review, holder.units), ("NEXT", view.next_review, holder.next_units))
        if self._worked_out == (periods, holder.holder, scope):
            return
        self._worked_out = (periods, holder.holder, scope)
        for (title, review, units), heading, label in zip(periods, self._headings, self._workings, strict=True):
            heading.setText(_heading(holder.holder, title, review) if review and units is not None else "")
            if review is None or units is None:
                label.setText("")
            elif scope.covers(view.line.symbol, holder.firm):
                label.say("\n".join(working(review, holder.holder, units)))
            else:
                label.say("Another firm's trades are for that firm, the specialist and supervisors to see.", "muted")


def _heading(holder: str, title: str, review: Review) -> str:
    return f"{holder} {title} · {short_day(review.review_from)} to {short_day(review.review_to)}"


class Shares(QWidget):
    """The holders or, in a class with no wheel, the last order's split."""

    def __init__(self, client: DeskClient) -> None:
        super().__init__()
        self.holders = Holders(client)
        self._faces = (self.holders, LastSplit(client))
        self._layout = QStackedLayout(self)
        for face in self._faces:
            self._layout.addWidget(face)

    def present(self, view: ClassView) -> None:
        face = self._faces[0] if view.line.method.wheel else self._faces[1]
        self._layout.setCurrentWidget(face)
        face.present(view)
