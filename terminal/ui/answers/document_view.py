"""A document as widgets: sentences that can be selected, tables that sort and copy, and charts."""

from collections.abc import Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QScrollArea, QWidget

from terminal.queries import document as doc
from terminal.ui.answers.chart import ChartView
from terminal.ui.kit.table_view import Table
from terminal.ui.kit.tables import Column
from terminal.ui.kit.widgets import GAP, Label, Look, Part, boxed, column

MOST_ROWS_IN_SIGHT = 12
_WIDEST_DIGITS = 34
_Row = tuple[int, Sequence[doc.Cell]]


class DocumentView(QScrollArea):
    row_opened = Signal(object)  # The row's cells, by their columns' titles.

    def __init__(self) -> None:
        super().__init__()
        self.document: doc.Document | None = None
        self.setWidgetResizable(True)
        self.setAccessibleName("Answer")
        self.viewport().setAutoFillBackground(False)

    def say(self, text: str, look: Look = "muted") -> None:
        """In place of a document."""
        self.document = None
        self._replace(Label(text, look, wrap=True))

    def show_document(self, document: doc.Document) -> None:
        if document == self.document:
            return
        self.document = document
        title = column(
            Label(document.title, scale=1.25, bold=True, wrap=True), _text(document.subtitle, "muted"), gap=2
        )
        self._replace(title, *map(self._section, document.sections))

    def _replace(self, *parts: Part) -> None:
        """The reader keeps their place while an answer is brought up to date."""
        place = self.verticalScrollBar().value()
        layout = column(*parts, None, gap=14)
        layout.setContentsMargins(0, 0, GAP, 0)
        self.setWidget(body := boxed(layout))
        body.setAutoFillBackground(False)
        self.verticalScrollBar().setValue(place)

    def _section(self, section: doc.Section) -> Part:
        parts: list[QWidget] = [Label(section.heading.upper(), "caption"), *map(_text, section.sentences)]
        if section.table:
            parts.append(self._table(section.heading, section.table))
        if section.chart:
            parts.append(ChartView(section.chart))
        return column(*parts, gap=5)

    def _table(self, name: str, table: doc.Table) -> QWidget:
        view = Table[_Row](name, [_column(table, index) for index in range(len(table.columns))], lambda row: row[0])
        view.set_rows(list(enumerate(table.rows)))
        rows = min(len(table.rows), MOST_ROWS_IN_SIGHT)
        view.setFixedHeight((rows + 1) * view.verticalHeader().defaultSectionSize() + 2 * GAP)

        def opened() -> None:
            if row := view.current():
                self.row_opened.emit(dict(zip(table.columns, row[1], strict=True)))

        view.opened.connect(opened)
        return view


def _text(text: str, look: Look = "") -> Label:
    label = Label(text, look, wrap=True)
    label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    return label


def _column(table: doc.Table, index: int) -> Column[_Row]:
    title = table.columns[index]
    longest = max((len(doc.cell_text(row[index])) for row in table.rows), default=0)
    return Column(
        title,
        lambda row: row[1][index],
        min(_WIDEST_DIGITS, max(longest, len(title))) + 2,
        numeric=table.is_numeric(index),
        text=lambda row: doc.cell_text(row[1][index]),
        tone=lambda row: "accent" if row[0] in table.marked else None,
    )
