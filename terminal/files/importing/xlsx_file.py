"""Workbooks: their sheets, with typed cells made into text that can be read only one way.

A workbook is measured before anything is built from it, since a small zip can stand for more than memory holds.
"""

import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, time
from decimal import Decimal
from functools import cache, partial, reduce
from io import BytesIO
from itertools import chain, pairwise
from typing import IO
from zipfile import BadZipFile, ZipFile

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from terminal.files.importing.choices import MAX_CELLS, MAX_ROWS, MAX_UNZIPPED_MB, MEGABYTE, too_large, unreadable
from terminal.files.importing.grid import Grid, Row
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


DAMAGED = "The workbook is damaged or cut short. Open it in a spreadsheet, and save it again as xlsx or CSV."
_MOST_PARTS = 5000
_SHARED_TEXTS = "xl/sharedStrings.xml"
_SHARED_TEXT = re.compile(rb"<(?:\w{1,9}:)?si\b")
_CELL_WITH_CONTENT = re.compile(rb' r="([A-Z]{1,3})(\d{1,9})"[^<>/]{0,200}>')
_USE_OF_SHARED_TEXT = re.compile(rb' t="s"[^<>]{0,200}>\s{0,99}<[\w:]{1,11}>(\d{1,9})<')


def inspect_workbook(data: bytes) -> bool:
    """Raises Refusal if it is too large or damaged. Returns whether any cell holds an error, such as #N/A."""
    has_errors = False
    try:
        with ZipFile(BytesIO(data)) as archive:
            parts, names = archive.infolist(), archive.namelist()
            _require_few_bytes(sum(part.file_size for part in parts))
            if len(parts) > _MOST_PARTS:
                raise too_large(f"it has more than {_MOST_PARTS:,} parts")
            if "xl/workbook.xml" not in names:
                raise unreadable("The file is zipped, but is no xlsx workbook. Unzip it, or save it as xlsx or CSV.")
            long_texts = _long_texts(archive.read(_SHARED_TEXTS)) if _SHARED_TEXTS in names else {}
            for part in parts:  # Reading each to its end also proves that its stated size is true.
                with archive.open(part) as stream:
                    has_errors |= _measure(stream, long_texts)
    except (BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OSError) as error:
        raise unreadable(DAMAGED) from error
    return has_errors


def require_few_cells(rows: int, columns: int) -> None:
    """The reader sets memory aside for the whole rectangle, up to the farthest cell."""
    if rows > MAX_ROWS + 1:
        raise too_large(f"a sheet runs past row {MAX_ROWS:,}")
    if rows * columns > MAX_CELLS:
        raise too_large(f"a sheet spans more than {MAX_CELLS:,} cells")


def _require_few_bytes(size: int) -> None:
    if size > MAX_UNZIPPED_MB * MEGABYTE:
        raise too_large(f"it unzips to more than {MAX_UNZIPPED_MB} MB")


def _long_texts(shared: bytes) -> dict[bytes, int]:
    """Their lengths, by number. Each is stored once, but copied for every cell that uses it."""
    starts = chain((found.start() for found in _SHARED_TEXT.finditer(shared)), [len(shared)])
    return {b"%d" % number: end - start for number, (start, end) in enumerate(pairwise(starts)) if end - start > 100}


def _measure(stream: IO[bytes], long_texts: dict[bytes, int]) -> bool:
    rows = columns = copied = 0
    has_errors = False
    for chunk in _overlapping_chunks(stream):
        has_errors |= b' t="e"' in chunk
        if cells := _CELL_WITH_CONTENT.findall(chunk):
            letters, numbers = map(set, zip(*cells, strict=True))
            rows, columns = max(rows, *map(int, numbers)), max(columns, *map(_column_number, letters))
            require_few_cells(rows, columns)
        if long_texts:
            copied += sum(long_texts.get(number, 0) for number in _USE_OF_SHARED_TEXT.findall(chunk))
            _require_few_bytes(copied)
    return has_errors


def _overlapping_chunks(stream: IO[bytes]) -> Iterator[bytes]:
    overlap = b""
    for chunk in iter(partial(stream.read, MEGABYTE), b""):
        yield overlap + chunk
        overlap = chunk[-100:]


def _column_number(letters: bytes) -> int:
    return reduce(lambda number, letter: number * 26 + letter - ord("A") + 1, letters, 0)
