"""Write CSV, and rows for the clipboard, that a spreadsheet reads rightly and in which no text becomes a formula."""

import codecs
import re
from collections.abc import Iterable, Sequence
from datetime import datetime, time
from decimal import Decimal
from itertools import chain
from typing import IO

from terminal.files.workbook import Cell
from terminal.printable import without_controls

# Text that already has apostrophes before such a sign gets one more, so that taking one off is always right.
_LIKE_A_FORMULA = re.compile(r"'*(?:[\t\r\n]|\s*[=+\-@\uff1d\uff0b\uff0d\uff20])")
# A spreadsheet set up for semicolons or tabs would cut a cell there, and what follows could be a formula. The csv
# module quotes only for the separator that it writes.
_NEEDS_QUOTES = re.compile(r'[,;\t"\r\n]')
_FIGURE = re.compile(r"[+\-\N{MINUS SIGN}]\$?[0-9][0-9,]*(?:\.[0-9]+)?%?")


def guarded(text: str) -> str:
    return f"'{text}" if _LIKE_A_FORMULA.match(text) else text


def unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and _LIKE_A_FORMULA.match(text) else text


def for_pasting(rows: Iterable[Sequence[str]]) -> str:
    """Cells as a table shows them, separated by tabs. A figure with a sign pastes as a number."""
    return "".join("\t".join(map(_pasted, row)) + "\n" for row in rows)


def _pasted(cell: str) -> str:
    if _FIGURE.fullmatch(cell):
        return cell.replace("\N{MINUS SIGN}", "-")
    return _written(cell) if re.search(r'[\t"\r\n]', cell) else str(_spelled(cell))


def write_csv(stream: IO[bytes], titles: Sequence[str], rows: Iterable[Sequence[Cell]]) -> None:
    """Without its byte-order mark, Excel would read UTF-8 in the local code page."""
    text = codecs.getwriter("utf-8-sig")(stream)
    for row in chain([titles], rows):
        text.write((",".join(map(_written, row)) or '""') + "\r\n")


def _written(cell: Cell) -> str:
    text = "" if cell is None else str(_spelled(cell))
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def _spelled(cell: Cell) -> object:
    if isinstance(cell, str):
        return guarded(without_controls(cell))
    if isinstance(cell, bool):
        return "true" if cell else "false"
    if isinstance(cell, Decimal):
        return f"{cell:f}"
    if isinstance(cell, datetime | time):  # With a fraction of a second, Excel would hide the hour.
        return cell.replace(microsecond=0, tzinfo=None)
    return cell
