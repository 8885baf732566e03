"""A document as widgets: sentences that can be selected, tables that sort and copy, and charts."""

from collections.abc import Sequence
from typing import NamedTuple

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QScrollArea, QWidget

from terminal.ui.answers.chart import ChartView
from terminal.ui.kit.table_view import Table
from terminal.ui.kit.tables import Column
from terminal.ui.kit.widgets import GAP, Label, Look, Part, boxed, column
from terminal.views import document as doc

MOST_ROWS_IN_SIGHT = 12
_WIDEST_DIGITS = 34


class _Row(NamedTuple):
    number: int
    cells: Sequence[doc.Cell]
    is_marked: bool


class _Heading(NamedTuple):
    title: str
    digits: int
    is_numeric: bool


class DocumentView(QScrollArea):
    row_opened = Signal(object)  # The row's cells, by their columns' titles.

    def __init__(self, *, shows_title: bool = True) -> None:
        super().__init__()
        self._shows_title = shows_title
        self.document: doc.Document | None = None
        self._subtitle: Label | None = None
        self._sections: list[SectionView] = []
        self.setWidgetResizable(True)
        self.setAccessibleName("Answer")
        self.viewport().setAutoFillBackground(False)

    def say(self, text: str, look: Look = "muted") -> None:
        """In place of a document."""
        self.document = None
        self._replace(Label(text, look, wrap=True))

    def show_document(self, document: doc.Document) -> None:
        """A later version of the one on show keeps its widgets. That is quicker, and a table keeps its order."""
        if document == self.document:
            return
        former, self.document = self.document, document
        if former and self._subtitle and _outline(former) == _outline(document):
            self._subtitle.setText(document.subtitle)
            for view, section in zip(self._sections, document.sections, strict=True):
                view.show_section(section)
            return
        self._subtitle, self._sections = _text(document.subtitle, "muted"), list(map(SectionView, document.sections))
        for view in self._sections:
            view.row_opened.connect(self.row_opened)
        heading = Label(document.title, scale=1.25, bold=True, wrap=True)
        title = column(heading, self._subtitle, gap=2)
        self._replace(title, *self._sections)
        heading.setVisible(self._shows_title)
        self._subtitle.setVisible(bool(document.subtitle))

    def _replace(self, *parts: Part) -> None:
        """The reader keeps their place while an answer is brought up to date."""
        place = self.verticalScrollBar().value()
        layout = column(*parts, None, gap=14)
        layout.setContentsMargins(0, 0, GAP, 0)
        self.setWidget(body := boxed(layout))
        body.setAutoFillBackground(False)
        self.verticalScrollBar().setValue(place)


class SectionView(QWidget):
    row_opened = Signal(object)

    def __init__(self, section: doc.Section) -> None:
        super().__init__()
        self._name, self._layout = section.heading, column(Label(section.heading.upper(), "caption"), gap=5)
        self._sentences: list[Label] = []
        self._table: Table[_Row] | None = None
        self._headings: list[_Heading] = []
        self.setLayout(self._layout)
        self.show_section(section)
        if section.chart:
            self._layout.addWidget(ChartView(section.chart))

    def show_section(self, section: doc.Section) -> None:
        while len(self._sentences) > len(section.sentences):
            self._remove(self._sentences.pop())
        while len(self._sentences) < len(section.sentences):
            self._sentences.append(label := _text(""))
            self._layout.insertWidget(len(self._sentences), label)
        for label, sentence in zip(self._sentences, section.sentences, strict=True):
            label.setText(sentence)
        headings = _headings(section.table) if section.table else []
        if headings != self._headings:
            self._replace_table(headings)
        if self._table and (table := section.table):
            self._table.set_rows([_Row(n, cells, n in table.marked) for n, cells in enumerate(table.rows)])
            rows = min(len(table.rows), MOST_ROWS_IN_SIGHT)
            self._table.setFixedHeight((rows + 1) * self._table.verticalHeader().defaultSectionSize() + 2 * GAP)

    def _replace_table(self, headings: list[_Heading]) -> None:
        if self._table:
            self._remove(self._table)
        self._table, self._headings = None, headings
        if headings:
            self._table = Table(self._name, list(map(_column, range(len(headings)), headings)), lambda row: row.number)
            self._table.opened.connect(self._open_row)
            self._layout.insertWidget(1 + len(self._sentences), self._table)

    def _remove(self, widget: QWidget) -> None:
        self._layout.removeWidget(widget)
        widget.hide()
        widget.deleteLater()

    def _open_row(self) -> None:
        if self._table and (row := self._table.current()):
            self.row_opened.emit({each.title: cell for each, cell in zip(self._headings, row.cells, strict=True)})


def _outline(document: doc.Document) -> list[object]:
    """What two versions must share for one to be shown in the other's widgets."""
    return [document.title, *((section.heading, section.chart) for section in document.sections)]


def _text(text: str, look: Look = "") -> Label:
    label = Label(text, look, wrap=True)
    label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    return label


def _headings(table: doc.DocumentTable) -> list[_Heading]:
    headings = []
    for index, title in enumerate(table.columns):
        longest = max((len(doc.cell_text(row[index])) for row in table.rows), default=0)
        headings.append(_Heading(title, min(_WIDEST_DIGITS, longest) + 1, table.is_numeric(index)))
    return headings


def _column(index: int, heading: _Heading) -> Column[_Row]:
    return Column(
        heading.title,
        lambda row: row.cells[index],
        heading.digits,
        numeric=heading.is_numeric,
        text=lambda row: doc.cell_text(row.cells[index]),
        tone=lambda row: "accent" if row.is_marked else None,
    )
