"""The replay dialog's controls: the sample floor, how the tape is read, and which column is which."""

from collections.abc import Mapping, Sequence

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from terminal.files.importing.choices import Choices
from terminal.rules.methods import METHODS
from terminal.tapes.controls import USUAL_GUARANTEE, USUAL_METHOD, WHEEL_METHODS
from terminal.tapes.layout import TAPE
from terminal.ui.files.import_choices import DateQuestion, column_options, field_grid, how_to_read
from terminal.ui.kit.fields import Choice
from terminal.ui.kit.widgets import Label, column

GUARANTEES = (10, 20, 25, 50, 100, 250, 500, 1000)


class TapeChoices(QWidget):
    changed = Signal()  # The tape must be read again.

    def __init__(self) -> None:
        super().__init__()
        self._class = Choice("class", "Class to play", {})
        self._method = Choice("method", "Method", {name: METHODS[name].title for name in WHEEL_METHODS}, USUAL_METHOD)
        self._guarantee = Choice("guarantee", "Guarantee", {size: f"{size:,}" for size in GUARANTEES}, USUAL_GUARANTEE)
        self._order, self._mark = how_to_read()
        self.date_question = DateQuestion(self._order)
        self._columns = [Choice(each.name, each.title, {}) for each in TAPE.fields]
        self._chosen: dict[str, int | None] = {}
        self._is_showing = False
        first = field_grid([self._class, self._method, self._guarantee, self._order, self._mark])
        caption = Label("THE FILE'S COLUMN FOR EACH", "caption")
        self.setLayout(column(first, caption, field_grid(self._columns), self.date_question, gap=6))
        for choice in (self._order, self._mark, *self._columns):
            choice.changed.connect(lambda _, choice=choice: self._chose(choice))

    def floor(self) -> tuple[str | None, str, int]:
        """The class to play, if only one, and the sample floor's method and guarantee."""
        return self._class.value(), self._method.value(), self._guarantee.value()

    def reading(self) -> Choices:
        return Choices(dict(self._chosen), date_order=self._order.value(), decimal_mark=self._mark.value())

    def forget(self) -> None:
        """Drop what was chosen about the last file, which would misread the next."""
        self._chosen.clear()
        self._is_showing = True
        for choice in (self._order, self._mark):
            choice.choose(None)
        self._is_showing = False

    def show_file(self, headings: Sequence[str], columns: Mapping[str, int], classes: Sequence[str]) -> None:
        self._is_showing = True
        every = classes[0] if len(classes) == 1 else f"All {len(classes):,}"
        self._class.offer({None: every, **{symbol: symbol for symbol in classes if len(classes) > 1}})
        for choice in self._columns:
            choice.offer(column_options(headings))
            choice.choose(columns.get(choice.key))
        self._is_showing = False

    def _chose(self, choice: Choice) -> None:
        if not self._is_showing:
            if choice in self._columns:
                self._chosen[choice.key] = choice.value()
            self.changed.emit()
