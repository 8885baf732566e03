"""Workbooks: their sheets, with typed cells made into text that can be read only one way."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, time
from decimal import Decimal
from functools import cache, partial
from io import BytesIO

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from terminal.files.importing.choices import unreadable
from terminal.files.importing.grid import Grid, Row
from terminal.files.importing.xlsx_limits import DAMAGED, inspect_workbook, require_few_cells
from terminal.floor.refusal import quoted


def workbook_grids(data: bytes, sheet: str | None) -> list[Grid]:
    """The visible sheets, or the one named."""
    errors = ", in which cells with errors such as #N/A count as empty" if inspect_workbook(data) else ""
    with _explained():
        book = CalamineWorkbook.from_filelike(BytesIO(data))
        pages = [page for page in book.sheets_metadata if page.typ == SheetTypeEnum.WorkSheet]
    if sheet is None:
        names = [page.name for page in pages if page.visible == SheetVisibleEnum.Visible]
    elif not (names := [page.name for page in pages if page.name.casefold() == sheet.casefold()]):
        known = ", ".join(quoted(page.name) for page in pages)
        raise unreadable(f"The workbook has no sheet {quoted(sheet)}. It has {known}.")
    load = cache(book.get_sheet_by_name)

    def rows(name: str) -> Iterator[Row]:
        with _explained():
            page = load(name)
        if page.end is None:
            return
        require_few_cells(page.end[0] + 1, page.end[1] + 1)
        with _explained():
            for number, cells in enumerate(page.iter_rows(), 1):
                texts = list(map(_text_of, cells))
                if any(texts):
                    yield number, texts

    return [Grid(partial(rows, name), f"sheet {quoted(name)} of a workbook{errors}", sheet=name) for name in names]


@contextmanager
def _explained() -> Iterator[None]:
    try:
        yield
    except BaseException as error:
        # A fault inside the reader, which is in Rust, arrives as an exception that no module names.
        if isinstance(error, Exception) or type(error).__name__ == "PanicException":
            raise unreadable(DAMAGED) from error
        raise


def _text_of(cell: object) -> str:
    if isinstance(cell, str):
        return cell.replace("\0", "").strip()
    if isinstance(cell, float):
        if cell.is_integer():
            return str(int(cell))
        digits = f"{Decimal(f'{cell:.15g}'):f}"  # What a spreadsheet shows, without binary noise.
        return f"{digits}0" if digits[-4:-3] == "." else digits  # 1.125 could be taken for thousands; 1.1250 cannot.
    return cell.isoformat() if isinstance(cell, date | time) else str(cell)
