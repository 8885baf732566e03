"""A file as numbered rows of text, whatever its format."""

import re
from array import array
from collections.abc import Callable, Iterator
from datetime import date
from typing import NamedTuple

from terminal.files.importing.dates import SPREADSHEET_EPOCH

Row = tuple[int, list[str]]
"""Its number, as an editor or a spreadsheet shows it, and its trimmed cells. Blank rows are left out."""
_BETWEEN_CELLS = "\0"  # No cell holds it: it is dropped or replaced as the file is read.


class Grid(NamedTuple):
    """One way to see a file: a sheet of a workbook, or text cut at one separator."""

    rows: Callable[[], Iterator[Row]]
    described: str
    separator: str | None = None
    sheet: str | None = None
    epoch: date = SPREADSHEET_EPOCH  # The day that a date given as a number counts from.


class Rows:
    """Keeps each row as one string, which takes about a quarter of the memory that a list of cells does."""

    def __init__(self) -> None:
        self._numbers = array("L")
        self._texts: list[str] = []

    def append(self, row: Row) -> None:
        self._numbers.append(row[0])
        self._texts.append(_BETWEEN_CELLS.join(row[1]))

    def __len__(self) -> int:
        return len(self._texts)

    def __iter__(self) -> Iterator[Row]:
        for number, text in zip(self._numbers, self._texts, strict=True):
            yield number, text.split(_BETWEEN_CELLS)

    def column(self, at: int) -> Iterator[str]:
        """The cells at one position, of the rows that reach it."""
        for text in self._texts:
            if len(cells := text.split(_BETWEEN_CELLS, at + 1)) > at:
                yield cells[at]

    def search(self, pattern: re.Pattern[str]) -> Iterator[str]:
        """Every match, in any cell."""
        return (found[0] for text in filter(pattern.search, self._texts) for found in pattern.finditer(text))

    def widths(self) -> Iterator[int]:
        return (text.count(_BETWEEN_CELLS) + 1 for text in self._texts)


def cell_at(cells: list[str], at: int | None) -> str:
    """Empty where the row is too short, or there is no such column."""
    return cells[at] if at is not None and at < len(cells) else ""
