"""Workbooks: their sheets, with typed cells made into text that can be read only one way.

A workbook is measured before anything is built from it, since a small zip can stand for more than memory holds.
"""

import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, datetime, time
from decimal import Decimal
from functools import cache, partial, reduce
from io import BytesIO
from itertools import chain, pairwise
from typing import IO, NamedTuple
from xml.etree import ElementTree
from zipfile import BadZipFile, ZipFile

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from terminal.files.importing.choices import MAX_CELLS, MAX_ROWS, MAX_UNZIPPED_MB, MEGABYTE, too_large, unreadable
from terminal.files.importing.dates import SPREADSHEET_EPOCH
from terminal.files.importing.grid import Grid, Row
from terminal.floor.refusal import quoted

_Errors = dict[int, list[int]]  # By row, the columns. Both count from 1.


class _Facts(NamedTuple):
    """What the reader does not tell: it gives a cell with an error as empty, and a date's number without its epoch."""

    errors: dict[str, _Errors]  # By sheet.
    epoch: date


def workbook_grids(data: bytes, sheet: str | None) -> list[Grid]:
    """The visible sheets, or the one named."""
    book_facts = _inspect(data)
    with _explained():
        book = CalamineWorkbook.from_filelike(BytesIO(data))
        pages = [page for page in book.sheets_metadata if page.typ == SheetTypeEnum.WorkSheet]
    if sheet is None:
        names = [page.name for page in pages if page.visible == SheetVisibleEnum.Visible]
    elif not (names := [page.name for page in pages if page.name.casefold() == sheet.casefold()]):
        known = ", ".join(quoted(page.name) for page in pages)
        raise unreadable(f"The workbook has no sheet {quoted(sheet)}. It has {known}.")
    load = cache(partial(book.get_sheet_by_name, load_merged_cells=False))

    def rows(name: str) -> Iterator[Row]:
        with _explained():
            page = load(name)
        if page.start is None or page.end is None:
            return
        require_few_cells(page.end[0] + 1, page.end[1] + 1)
        margin, errors = [""] * page.start[1], book_facts.errors.get(name, {})
        with _explained():
            for number, cells in enumerate(page.iter_rows(), 1):
                texts = [*margin, *map(_text_of, cells)]
                for column in errors.get(number, ()):
                    texts += [""] * (column - len(texts))
                    texts[column - 1] = "#ERROR!"
                if any(texts):
                    yield number, texts

    return [
        Grid(partial(rows, name), f"sheet {quoted(name)} of a workbook", None, name, book_facts.epoch) for name in names
    ]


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
        return cell.rstrip("\0").replace("\0", "\ufffd").strip()
    if isinstance(cell, float):
        if cell.is_integer():
            return str(int(cell))
        digits = f"{Decimal(f'{cell:.15g}'):f}"  # What a spreadsheet shows, without binary noise.
        return f"{digits}0" if digits[-4:-3] == "." else digits  # 1.125 could be taken for thousands; 1.1250 cannot.
    if isinstance(cell, datetime | time) and not (cell.second or cell.microsecond):
        return cell.isoformat(timespec="minutes")  # The sheet may have been made from times that had no seconds.
    return cell.isoformat() if isinstance(cell, date | time) else str(cell)


DAMAGED = "The workbook is damaged or cut short. Open it in a spreadsheet, and save it again as xlsx or CSV."
_MOST_PARTS = 5000
_INDEXES = ("workbook.xml", "_rels/workbook.xml.rels")
_SHARED_TEXTS = "xl/sharedStrings.xml"
_SHARED_TEXT = re.compile(rb"<(?:\w{1,9}:)?si\b")
_CELL_WITH_CONTENT = re.compile(rb' r="([A-Z]{1,3})(\d{1,9})"[^<>/]{0,200}>')
_CELL_WITH_ERROR = re.compile(rb'''<(?:\w{1,9}:)?c(?=[^<>]{0,200} t="e")[^<>]{0,200}? r="([A-Z]{1,3})(\d{1,9})"''')
_USE_OF_SHARED_TEXT = re.compile(rb' t="s"[^<>]{0,200}>\s{0,99}<[\w:]{1,11}>(\d{1,9})<')


def _inspect(data: bytes) -> _Facts:
    """Raises Refusal if it is too large or damaged."""
    errors: dict[str, _Errors] = {}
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
                    errors[part.filename] = _measure(stream, long_texts)
            return _facts(archive, errors)
    except (BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OSError, KeyError, SyntaxError) as error:
        raise unreadable(DAMAGED) from error


def _facts(archive: ZipFile, errors: dict[str, _Errors]) -> _Facts:
    """`errors` are by the zip's part, which the workbook's relationships tie to a sheet."""
    book, links = (ElementTree.fromstring(archive.read(f"xl/{name}")) for name in _INDEXES)
    parts = {link.get("Id"): "xl/" + link.get("Target", "").removeprefix("/xl/") for link in links}
    by_sheet = {
        sheet.get("name", ""): errors.get(parts[link], {})
        for sheet in book.iterfind("{*}sheets/{*}sheet")
        for key, link in sheet.items()
        if key.endswith("}id")
    }
    is_1904 = any(each.get("date1904") in ("1", "true") for each in book.iterfind("{*}workbookPr"))
    return _Facts(by_sheet, date(1904, 1, 1) if is_1904 else SPREADSHEET_EPOCH)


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


def _measure(stream: IO[bytes], long_texts: dict[bytes, int]) -> _Errors:
    """Raises Refusal if the part stands for too much. Returns where its cells hold errors, such as #N/A."""
    rows = columns = copied = 0
    errors: _Errors = {}
    for chunk in _overlapping_chunks(stream):
        for column, row in _CELL_WITH_ERROR.findall(chunk) if b' t="e"' in chunk else ():
            errors.setdefault(int(row), []).append(_column_number(column))
        if cells := _CELL_WITH_CONTENT.findall(chunk):
            letters, numbers = map(set, zip(*cells, strict=True))
            rows, columns = max(rows, *map(int, numbers)), max(columns, *map(_column_number, letters))
            require_few_cells(rows, columns)
        if long_texts:
            copied += sum(long_texts.get(number, 0) for number in _USE_OF_SHARED_TEXT.findall(chunk))
            _require_few_bytes(copied)
    return errors


def _overlapping_chunks(stream: IO[bytes]) -> Iterator[bytes]:
    overlap = b""
    for chunk in iter(partial(stream.read, MEGABYTE), b""):
        yield overlap + chunk
        overlap = chunk[-100:]


def _column_number(letters: bytes) -> int:
    return reduce(lambda number, letter: number * 26 + letter - ord("A") + 1, letters, 0)
