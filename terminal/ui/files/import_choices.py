"""The import dialog's controls: which column is which, and how the file is read."""

from collections.abc import Sequence
from functools import partial
from typing import get_args

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QGridLayout, QWidget

from terminal.files.importing.choices import Choices
from terminal.files.importing.date_order import DateOrderNeeded
from terminal.files.importing.dates import ORDERS
from terminal.files.importing.layouts import LAYOUTS, TRADES, FileLayout
from terminal.files.importing.numbers import MARKS
from terminal.floor.fields import Role, role_title
from terminal.ui.files.preview import ImportPreview
from terminal.ui.kit.fields import Choice, Field, Text
from terminal.ui.kit.widgets import GAP, Button, Label, boxed, column, row
from terminal.views.queries import Board

ACROSS = 8
ENCODINGS = ("utf-8", "utf-16", "cp1252", "cp1250", "cp850", "mac_roman", "shift_jis", "gb18030")


def field_grid(fields: Sequence[Field]) -> QWidget:
    grid = QGridLayout()
    grid.setContentsMargins(0, 0, 0, 0)
    grid.setHorizontalSpacing(GAP)
    grid.setVerticalSpacing(4)
    for at, field in enumerate(fields):
        grid.addLayout(column(Label(field.title, "muted"), field.widget, gap=1), *divmod(at, ACROSS))
    for at in range(ACROSS):
        grid.setColumnStretch(at, 1)
    return boxed(grid)


def _optional(key: str, title: str, options: dict[str, str], none: str = "As detected") -> Choice:
    return Choice(key, title, {None: none, **options})


def how_to_read() -> tuple[Choice, Choice]:
    """The order of dates, and the decimal mark."""
    return (
        _optional("date_order", "Dates", {key: text.capitalize() for key, text in ORDERS.items()}),
        _optional("decimal", "Decimal mark", {name: name.capitalize() for name in MARKS}),
    )


class DateQuestion(QWidget):
    """Asks which day a date means, where the file does not settle it. No answer is the default."""

    def __init__(self, order: Choice) -> None:
        super().__init__()
        self._question = Label(look="warn")
        self._question.setAccessibleName("Date order")
        self._answers = {name: Button("", partial(order.choose, name)) for name in ORDERS}
        self.setLayout(row(self._question, *self._answers.values(), None))
        self.hide()

    def ask(self, about: object) -> None:
        """It shows only while `about` is the refusal that calls for it."""
        self.setVisible(isinstance(about, DateOrderNeeded))
        if isinstance(about, DateOrderNeeded):
            self._question.setText(f"Which day is {about.text}?")
            for name, button in self._answers.items():
                button.setText(f"{about.readings.get(name)} (&{ORDERS[name]})")
                button.setVisible(name in about.readings)


def column_options(headings: Sequence[str]) -> dict[int | None, str]:
    return {None: "—", **{at: text[:60] or f"Column {at + 1}" for at, text in enumerate(headings[:500])}}


class ImportChoices(QWidget):
    """Made anew for each reading of a file. Only a column that the user changed counts as chosen."""

    changed = Signal()
    reopen = Signal()  # The file must be read again, and its columns may be others.

    def __init__(self, board: Board, preview: ImportPreview | None, before: Choices) -> None:
        super().__init__()
        layout = preview.layout if preview else TRADES
        self._what = Choice("what", "File of", {name: name.capitalize() for name in LAYOUTS}, f"{layout.noun}s")
        self._encoding = _optional("encoding", "Encoding", {name: name for name in ENCODINGS})
        self._encoding.choose(before.encoding)
        sheets = preview.table.sheets if preview else []
        self._sheet = Choice("sheet", "Sheet", {name: name for name in sheets}, preview and preview.table.sheet)
        self._order, self._mark = how_to_read()
        self.date_question = DateQuestion(self._order)
        self._defaults = _defaults(board, layout)
        self._columns: list[Choice] = []
        self._chosen: dict[str, int | None] = {}
        self._is_showing = False
        source = self._sheet if sheets else self._encoding
        reading = [self._what, source, *((self._order, self._mark) if layout is TRADES else ()), *self._defaults]
        parts: list[QWidget] = [field_grid(reading if preview else reading[:2])]
        if preview:
            options = column_options(preview.table.headings)
            self._columns = [Choice(each.name, each.title, options) for each in layout.fields]
            parts += [Label("THE FILE'S COLUMN FOR EACH", "caption"), field_grid(self._columns)]
        self.setLayout(column(*parts, self.date_question, gap=6))
        for field in reading:
            field.changed.connect(self.reopen if field in (self._what, source) else self.changed)
        for choice in self._columns:
            choice.changed.connect(lambda _, choice=choice: self._column_chosen(choice))

    @property
    def file_layout(self) -> FileLayout:
        return LAYOUTS[self._what.value()]

    def source(self) -> Choices:
        return Choices(encoding=self._encoding.value(), sheet=self._sheet.box.currentText() or None)

    def choices(self) -> Choices:
        defaults = {field.key: text for field in self._defaults if (text := field.value())}
        return self.source()._replace(
            columns=dict(self._chosen),
            defaults=defaults,
            date_order=self._order.value(),
            decimal_mark=self._mark.value(),
        )

    def show_columns(self, columns: dict[str, int]) -> None:
        self._is_showing = True
        for choice in self._columns:
            choice.choose(columns.get(choice.key))
        self._is_showing = False

    def _column_chosen(self, choice: Choice) -> None:
        if not self._is_showing:
            self._chosen[choice.key] = choice.value()
            self.changed.emit()


def _defaults(board: Board, layout: FileLayout) -> list[Field]:
    if layout is not TRADES:
        roles = {role: role_title(role).capitalize() for role in get_args(Role)}
        return [Text("firm", "Firm, if not given", blank=None), _optional("role", "Role, if not given", roles, "—")]
    return [
        _optional("member", "Member, if not given", {id: id for id in sorted(board.members)}, "—"),
        _optional("class", "Class, if not given", {symbol: symbol for symbol in sorted(board.classes)}, "—"),
        Text("date", "Date, if not given", hint="yyyy-mm-dd", blank=None),
    ]
