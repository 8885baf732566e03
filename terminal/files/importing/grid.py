"""A file as numbered rows of text, whatever its format."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

Row = tuple[int, list[str]]
"""Its number, as an editor or a spreadsheet shows it, and its trimmed cells. Blank rows are left out."""


class Grid(NamedTuple):
    """One way to see a file: a sheet of a workbook, or text cut at one separator."""

    rows: Callable[[], Iterator[Row]]
    described: str
    separator: str | None = None
    sheet: str | None = None
