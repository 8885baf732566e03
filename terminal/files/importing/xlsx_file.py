"""Workbooks: their size is checked before anything is built from them, and their typed cells become plain text."""

import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, time
from decimal import Decimal
from functools import cache, partial
from io import BytesIO
from zipfile import BadZipFile, ZipFile

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from terminal.files.importing.choices import MAX_CELLS, MAX_ROWS, MAX_UNZIPPED_MB, MEGABYTE, too_large, unreadable
from terminal.files.importing.grid import Grid, Row
from terminal.floor.refusal import quoted

_DAMAGED = "The workbook is damaged or cut short. Open it in a spreadsheet, and save it again as xlsx or CSV."
_MOST_PARTS = 5000
_CELL_WITH_CONTENT = re.compile(rb'<c r="([A-Z]{1,3})(\d{1,9})"[^>/]*>')


def workbook_grids(data: bytes, sheet: str | None) -> list[Grid]:
    """The visible sheets, or the one named."""
    _require_modest_size(data)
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
        _require_few_cells(page.end[0] + 1, page.end[1] + 1)
        with _explained():
            for number, cells in enumerate(page.iter_rows(), 1):
                texts = list(map(_text_of, cells))
                if any(texts):
                    yield number, texts

    return [Grid(partial(rows, name), f"sheet {quoted(name)} of a workbook", sheet=name) for name in names]


@contextmanager
def _explained() -> Iterator[None]:
    try:
        yield
    except BaseException as error:
        # A fault inside the reader, which is in Rust, arrives as an exception that no module names.
        if isinstance(error, Exception) or type(error).__name__ == "PanicException":
            raise unreadable(_DAMAGED) from error
        raise


def _require_modest_size(data: bytes) -> None:
    try:
        with ZipFile(BytesIO(data)) as archive:
            parts = archive.infolist()
            if sum(part.file_size for part in parts) > MAX_UNZIPPED_MB * MEGABYTE or len(parts) > _MOST_PARTS:
                raise too_large(f"it unzips to more than {MAX_UNZIPPED_MB} MB or {_MOST_PARTS:,} parts")
            if "xl/workbook.xml" not in archive.namelist():
                raise unreadable(
                    "The file is zipped, but is not an xlsx workbook. Unzip it, or save it as xlsx or CSV."
                )
            for part in parts:  # Reading each to its end also proves that its stated size is true.
                with archive.open(part) as stream:
                    _require_few_cells(*_extent(iter(partial(stream.read, MEGABYTE), b"")))
    except (BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OSError) as error:
        raise unreadable(_DAMAGED) from error


def _extent(chunks: Iterator[bytes]) -> tuple[int, int]:
    """Rows and columns up to the farthest cell. The reader sets memory aside for all of that rectangle."""
    rows, letters, overlap = 0, {b""}, b""
    for chunk in chunks:
        if cells := _CELL_WITH_CONTENT.findall(overlap + chunk):
            letters.update(column for column, _ in cells)
            rows = max(rows, int(cells[-1][1]))
        overlap = chunk[-100:]
    widths = (sum((letter - 64) * 26**place for place, letter in enumerate(column[::-1])) for column in letters)
    return rows, max(widths)


def _require_few_cells(rows: int, columns: int) -> None:
    if rows > MAX_ROWS + 1:
        raise too_large(f"a sheet runs past row {MAX_ROWS:,}")
    if rows * columns > MAX_CELLS:
        raise too_large(f"a sheet spans more than {MAX_CELLS:,} cells")


def _text_of(cell: object) -> str:
    if isinstance(cell, str):
        return cell.strip()
    if isinstance(cell, float):
        if cell.is_integer():
            return str(int(cell))
        digits = f"{Decimal(f'{cell:.15g}'):f}"  # What a spreadsheet shows, without binary noise.
        return f"{digits}0" if digits[-4:-3] == "." else digits  # 1.125 could be taken for thousands; 1.1250 cannot.
    return cell.isoformat() if isinstance(cell, date | time) else str(cell)
