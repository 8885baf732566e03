"""Write xlsx workbooks with typed cells, in which text is never a formula, a link or markup."""

from collections.abc import Iterable, Sequence
from datetime import date, datetime, time
from decimal import Decimal
from io import BytesIO
from itertools import count
from re import sub
from tempfile import TemporaryDirectory
from typing import IO, Any, NamedTuple

Cell = str | int | bool | Decimal | date | datetime | time | None
"""A time is written as its own clock reads, since a spreadsheet has no zones."""

ROWS_PER_SHEET = 1_048_576
_LONGEST_NAME = 31
_FORMATS: dict[type, str] = {
    str: "@",  # So that it stays text when someone edits the cell.
    int: "0",
    Decimal: "0.00##",
    date: "yyyy-mm-dd",
    datetime: "yyyy-mm-dd hh:mm:ss",
    time: "hh:mm:ss",
}


class SheetColumn(NamedTuple):
    title: str
    width: int = 12
    number_format: str | None = None  # Excel's, such as "0.0%". By default it follows each cell's type.


class Sheet(NamedTuple):
    name: str
    columns: Sequence[SheetColumn]
    rows: Iterable[Sequence[Cell]]
    heading: Sequence[str] = ()  # Lines above the table.
    charted: Sequence[int] = ()  # Columns to chart as bars, against the first.


def write_workbook(stream: IO[bytes], sheets: Iterable[Sheet]) -> None:
    """A table that has more rows than a sheet can hold continues on further sheets."""
    from xlsxwriter import Workbook  # Slow to load, and most exports are not workbooks.
    from xlsxwriter.exceptions import FileCreateError

    packed = BytesIO()  # A zip is written with seeks, which a pipe does not allow.
    with TemporaryDirectory(prefix="wheel-terminal-") as scratch:
        options = {"constant_memory": True, "tmpdir": scratch, "remove_timezone": True, "use_zip64": True}
        book = Workbook(packed, options)
        try:
            writer = _Writer(book)
            for sheet in sheets:
                writer.add(sheet)
            book.close()
        except FileCreateError as error:
            raise error.args[0] from None
        finally:
            for page in book.worksheets():
                page.row_data_fh.close()
    stream.write(packed.getbuffer())


class _Writer:
    def __init__(self, book: Any) -> None:
        self._book = book
        self._bold = book.add_format({"bold": True})
        self._titles = book.add_format({"bold": True, "bottom": 1})
        self._styles = {kind: book.add_format({"num_format": pattern}) for kind, pattern in _FORMATS.items()}

    def add(self, sheet: Sheet) -> None:
        chosen = [c.number_format and self._book.add_format({"num_format": c.number_format}) for c in sheet.columns]
        page, top = self._start(sheet)
        row = top
        for cells in sheet.rows:
            if row + 1 == ROWS_PER_SHEET:
                page.autofilter(top, 0, row, len(chosen) - 1)
                page, row = self._start(sheet)
            row += 1
            for column, (cell, style) in enumerate(zip(cells, chosen, strict=True)):
                if cell is not None:
                    self._write(page, row, column, cell, style)
        page.autofilter(top, 0, row, len(chosen) - 1)
        if sheet.charted and row > top:
            self._chart(page, sheet.charted, top, row)

    def _chart(self, page: Any, columns: Sequence[int], top: int, last: int) -> None:
        chart = self._book.add_chart({"type": "bar"})
        for column in columns:
            labels, values = ([page.name, top + 1, at, last, at] for at in (0, column))
            chart.add_series({"name": [page.name, top, column], "categories": labels, "values": values})
        chart.set_y_axis({"reverse": True})
        chart.set_size({"width": 720, "height": 120 + 36 * (last - top)})
        page.insert_chart(last + 2, 0, chart)

    def _start(self, sheet: Sheet) -> tuple[Any, int]:
        """A new page, and the row of its column titles."""
        page = self._book.add_worksheet(self._free_name(sheet.name))
        for row, line in enumerate(sheet.heading):
            self._text(page, row, 0, line, self._styles[str] if row else self._bold)
        top = len(sheet.heading) + bool(sheet.heading)
        for index, column in enumerate(sheet.columns):
            page.set_column(index, index, max(column.width, len(column.title) + 4))
            self._text(page, top, index, column.title, self._titles)
        page.freeze_panes(top + 1, 0)
        page.set_landscape()
        page.fit_to_pages(1, 0)
        page.repeat_rows(top)
        return page, top

    def _free_name(self, wanted: str) -> str:
        stem = sub(r"[\[\]:*?/\\'\x00-\x1f]", " ", wanted).strip() or "Sheet"
        taken = {page.name.lower() for page in self._book.worksheets()}
        endings = ("" if number == 1 else f" {number}" for number in count(1))
        names = (stem[: _LONGEST_NAME - len(ending)] + ending for ending in endings)
        return next(name for name in names if name.lower() not in taken)

    def _write(self, page: Any, row: int, column: int, cell: Cell, style: Any) -> None:
        if isinstance(cell, str):
            self._text(page, row, column, cell, self._styles[str])
        elif isinstance(cell, bool):
            page.write_boolean(row, column, cell)
        elif isinstance(cell, int | Decimal):
            page.write_number(row, column, cell, style or self._styles[type(cell)])
        else:
            page.write_datetime(row, column, cell, style or self._styles[type(cell)])

    def _text(self, page: Any, row: int, column: int, text: str, style: Any) -> None:
        if text.startswith("<r>") and text.endswith("</r>"):
            # XlsxWriter would take this for its own markup and write it unescaped. In pieces, it is escaped.
            page.write_rich_string(row, column, text[0], text[1], text[2:], style)
        elif text:
            page.write_string(row, column, text, style)
