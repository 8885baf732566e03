"""Open a file, and find the table in it."""

from collections.abc import Sequence
from datetime import date
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from terminal.files.importing.choices import (
    MAX_FILE_MB,
    MEGABYTE,
    Choices,
    Progress,
    too_large,
    unreadable,
    unwatched,
    watched,
)
from terminal.files.importing.grid import Grid, Row, Rows
from terminal.files.importing.layouts import FileLayout, detect_columns, missing_fields
from terminal.files.importing.text_file import text_grids
from terminal.files.importing.xlsx_file import workbook_grids
from terminal.floor.refusal import Refusal

HEADER_SEARCH_ROWS = 2000
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old .xls workbook, or one with a password",
    b"%PDF": "a PDF",
    b"\x1f\x8b": "compressed",
    b"SQLite format 3": "a database",
    b'{"': "JSON, which is for `wheel-terminal run`",
}


class FileTable(NamedTuple):
    described: str
    separator: str | None
    sheet: str | None
    epoch: date
    sheets: list[str]
    above: list[Row]  # What stands before the header.
    header_row: int
    headings: list[str]
    rows: Rows


class _Fit(NamedTuple):
    """How well a row would serve as the header. Greater is better."""

    complete: bool = False
    fields: int = 0
    width: int = 0


def open_table(path: Path, layout: FileLayout, choices: Choices, progress: Progress = unwatched) -> FileTable:
    """Raises Refusal for what is in the file, and OSError if it cannot be opened."""
    grids = _grids(path, choices)
    best: tuple[_Fit, int, Grid] | None = None
    for grid in grids:
        fit, at = _find_header(grid, layout, choices)
        if fit.width and (best is None or fit > best[0]):
            best = (fit, at, grid)
        if fit.complete:
            break
    if best is None:
        next((row for grid in grids for row in grid.rows()), None)  # Raises the cause, if it was a fault.
        raise unreadable("The file is empty. Choose one with a row of headings, and rows under it.")
    _, at, grid = best
    source, rows = watched(grid.rows(), 0, "Reading", progress), Rows()
    *above, header = islice(source, at + 1)
    for row in source:
        rows.append(row)
    sheets = [each.sheet for each in grids if each.sheet is not None]
    return FileTable(grid.described, grid.separator, grid.sheet, grid.epoch, sheets, above, *header, rows)


def _grids(path: Path, choices: Choices) -> list[Grid]:
    """The contents say what a file is, whatever its name."""
    most = MAX_FILE_MB * MEGABYTE
    with path.open("rb") as stream:
        if path.stat().st_size > most or len(data := stream.read(most + 1)) > most:
            raise too_large(f"it is over {MAX_FILE_MB} MB")
    if data.startswith(b"PK\x03\x04"):
        return workbook_grids(data, choices.sheet)
    for mark, kind in _OTHER_FORMATS.items():
        if data.startswith(mark):
            raise unreadable(f"The file is {kind}. Import takes CSV, TSV and xlsx.")
    return text_grids(data, choices.encoding)


def _find_header(grid: Grid, layout: FileLayout, choices: Choices) -> tuple[_Fit, int]:
    """The first row that names all that is needed, or else the one that comes nearest."""
    by_name = {field: wanted for field, wanted in choices.columns.items() if isinstance(wanted, str)}
    best = (_Fit(), 0)
    try:
        for at, (_, cells) in enumerate(islice(grid.rows(), HEADER_SEARCH_ROWS)):
            found = detect_columns(layout, cells, by_name)
            # A line such as "Quantity, 500" in a title is no header, though defaults would supply the rest.
            complete = not missing_fields(layout, {*found, *choices.defaults}) and not any(map(str.isdigit, cells))
            if heads_other_section(cells):
                continue
            fit = _Fit(complete, len(found) if len(found) > 1 else 0, sum(map(bool, cells)))
            if fit[:2] > best[0][:2] or (not best[0].fields and fit > best[0] and at < 20):
                best = (fit, at)
            if complete:
                break
    except Refusal as refusal:
        # Text cut at the wrong separator may seem to have stray quotes. The right one is read again in full.
        if refusal.reason == "file_too_large" or grid.sheet is not None:
            raise
    return best


_TRADE_SECTIONS = ("TRNT", "TCNF")  # A Flex query's trades, and its trade confirmations.
_FLEX_ROWS = ("BOF", "BOA", "BOS", "HEADER", "DATA", "EOS", "EOA", "EOF")
_STATEMENT_ROWS = ("Header", "Data", "SubTotal", "Total", "Notes")


def heads_other_section(cells: Sequence[str]) -> bool:
    """Sections such as Transfers have a date, a symbol and a quantity too."""
    if len(cells) > 1 and cells[0] == "HEADER":
        return cells[1] not in _TRADE_SECTIONS
    return len(cells) > 1 and cells[1] == "Header" and not cells[0].startswith(("Trade", "Transaction"))


def is_in_other_section(cells: Sequence[str], headings: Sequence[str]) -> bool:
    if len(headings) < 2:
        return False
    if headings[0] == "HEADER" and cells[0] in _FLEX_ROWS:
        return cells[0] not in ("HEADER", "DATA") or cells[1:2] != headings[1:2]
    return headings[1] == "Header" and cells[0] != headings[0] and len(cells) > 1 and cells[1] in _STATEMENT_ROWS
