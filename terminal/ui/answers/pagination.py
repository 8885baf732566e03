"""Lay a document out on pages. The preview and the PDF paint these same pages."""

import time
from collections.abc import Callable, Iterator, Sequence
from heapq import nlargest
from itertools import accumulate, zip_longest
from typing import TypeVar

from PySide6.QtCore import QRectF

from terminal.ui.answers.chart import Plot, chart_height
from terminal.ui.answers.paper import LETTER, MARGIN, Band, Page, Paper, Style, Words
from terminal.ui.kit.theme import colors_of
from terminal.views.document import Chart, Document, DocumentTable, Section, cell_text

T = TypeVar("T")
FOOTER = 30
_REST_S = 0.002
_PADDING = 10
_KEPT_TOGETHER = 8
"""A row of up to this many lines is never parted, nor a chart of as many pairs of bars."""
_ROWS_AT_A_TIME = 40
_MEASURED = 50
"""How many of a column's longest cells set its width. Any cell that turns out wider wraps."""


def rest() -> None:
    """Python runs one thread at a time, so hundreds of pages without a rest would stall the window."""
    time.sleep(_REST_S)


def paginate(document: Document, paper: Paper = LETTER, pause: Callable[[], None] = lambda: None) -> list[Page]:
    """`pause` is called after about each millisecond of work on a long table."""
    setter = _Typesetter(document, paper, pause)
    for section in document.sections:
        setter.section(section)
    return setter.numbered_pages()


def column_widths(wanted: Sequence[float], room: float) -> list[float]:
    """Spare room is shared equally. When room is short, the widest give way."""
    if (spare := room - sum(wanted)) >= 0:
        return [width + spare / len(wanted) for width in wanted]
    ranked = sorted(wanted)
    most = max((room - sum(ranked[:kept])) / (len(ranked) - kept) for kept in range(len(ranked)))
    return [min(width, most) for width in wanted]


class _Typesetter:
    def __init__(self, document: Document, paper: Paper, pause: Callable[[], None]) -> None:
        self._pause = pause
        self._width, self._height, self._bottom = paper.text_width, paper.height, paper.height - MARGIN - FOOTER
        self._document, self._ink = document, colors_of("light")
        self._heading, self._body = Style(23, "accent", bold=True), Style(18)
        self._cell, self._title, self._small = Style(16), Style(16, bold=True), Style(15, "muted")
        self._pages: list[Page] = [[]]
        self._y: float = MARGIN
        self._paragraph(document.title, Style(30, bold=True))
        self._paragraph(document.subtitle, self._small)

    def section(self, section: Section) -> None:
        self._y += self._body.line
        lines = 3 + 2 * len(section.sentences) + (2 + len(section.table.rows) if section.table else 0)
        chart = chart_height(self._cell.font, len(section.chart.bars)) if section.chart else 0
        # A short section stays on one page, and a long one does not start at the very foot.
        height = lines * self._body.line + chart
        self._make_room(height if height < self._height / 2 else 2 * _KEPT_TOGETHER * self._body.line)
        self._paragraph(section.heading, self._heading)
        for sentence in section.sentences:
            self._paragraph(sentence, self._body)
        if section.table:
            self._table(section.heading, section.table)
        if section.chart:
            self._chart(section.chart)

    def numbered_pages(self) -> list[Page]:
        small, top = self._small, self._height - MARGIN - 10
        title, *more = small.wrapped(self._document.title, self._width * 0.75)
        for number, page in enumerate(self._pages, start=1):
            count = f"Page {number:,} of {len(self._pages):,}"
            page += [
                Band(top - 6, self._width, 1, self._ink.line),
                Words(MARGIN, top, title + "…" * bool(more), small),
                Words(MARGIN + self._width - small.width_of(count), top, count, small),
            ]
        return self._pages

    def _make_room(self, height: float, then: Callable[[], None] | None = None) -> None:
        if self._y + height > self._bottom:
            self._pages.append([])
            self._y = MARGIN
            if then:
                then()

    def _paragraph(self, text: str, style: Style) -> None:
        for line in style.wrapped(text, self._width):
            self._make_room(style.line)
            self._pages[-1].append(Words(MARGIN, self._y, line, style))
            self._y += style.line
        self._y += style.line / 4

    def _table(self, heading: str, table: DocumentTable) -> None:
        rows = [tuple(map(cell_text, row)) for _, row in self._paced(table.rows, 4 * _ROWS_AT_A_TIME)]
        widths = self._widths(table.columns, rows)
        places = [
            (left + _PADDING, width - 2 * _PADDING, table.is_numeric(index))
            for index, (left, width) in enumerate(zip(accumulate(widths, initial=MARGIN), widths, strict=False))
        ]

        def draw(texts: Sequence[str], style: Style, wash: str | None, at_a_break: Callable[[], None] | None) -> None:
            cells = [style.wrapped(text, width) for text, (_, width, _) in zip(texts, places, strict=True)]
            self._make_room(style.line * min(_KEPT_TOGETHER, max(map(len, cells))), at_a_break)
            for line in zip_longest(*cells):
                self._make_room(style.line, at_a_break)
                page = self._pages[-1]
                if wash:
                    page.append(Band(self._y, self._width, style.line, wash))
                for text, (left, width, is_numeric) in zip(line, places, strict=True):
                    if text:
                        page.append(Words(left + (width - style.width_of(text)) * is_numeric, self._y, text, style))
                self._y += style.line

        def titles() -> None:
            draw(table.columns, self._title, None, None)
            self._pages[-1].append(Band(self._y, self._width, 1.5, self._ink.muted))
            self._y += 3

        def carry_on() -> None:
            self._paragraph(f"{heading}, continued", self._small)
            titles()

        self._y += self._cell.line / 3
        self._make_room(3 * self._cell.line)
        titles()
        for index, row in self._paced(rows, _ROWS_AT_A_TIME):
            wash = self._ink.warn_wash if index in table.marked else self._ink.raised if index % 2 else None
            draw(row, self._cell, wash, carry_on)

    def _paced(self, rows: Sequence[T], at_a_time: int) -> Iterator[tuple[int, T]]:
        for index, row in enumerate(rows):
            if index and not index % at_a_time:
                self._pause()
            yield index, row

    def _widths(self, titles: Sequence[str], rows: Sequence[Sequence[str]]) -> list[float]:
        """Titles wrap before any cell does."""

        def wanted(index: int, title_lines: Sequence[str]) -> float:
            cells = nlargest(_MEASURED, (row[index] for _, row in self._paced(rows, 100 * _ROWS_AT_A_TIME)), len)
            return max([*map(self._title.width_of, title_lines), *map(self._cell.width_of, cells)]) + 2 * _PADDING + 1

        widths = [wanted(index, [title]) for index, title in enumerate(titles)]
        if sum(widths) > self._width:
            widths = [wanted(index, title.split()) for index, title in enumerate(titles)]
        return column_widths(widths, self._width)

    def _chart(self, chart: Chart) -> None:
        font, bars = self._cell.font, list(chart.bars)
        head, pair = chart_height(font, 0), chart_height(font, 1) - chart_height(font, 0)
        self._y += self._body.line
        while bars:
            self._make_room(chart_height(font, min(len(bars), _KEPT_TOGETHER)))
            fitting = max(1, int((self._bottom - self._y - head) // pair))
            here, bars = bars[:fitting], bars[fitting:]
            area = QRectF(MARGIN, self._y, self._width, chart_height(font, len(here)))
            self._pages[-1].append(Plot(area, chart, here, font, self._ink))
            self._y = area.bottom()
