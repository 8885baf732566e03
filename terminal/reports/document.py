"""What every answer and report is made of, whether it ends as text, a dialog, a PDF or a workbook."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction

from msgspec import Struct

from terminal.rules.arithmetic import nearest

Cell = str | int | Decimal | date | None


class Table(Struct, frozen=True, omit_defaults=True):
    columns: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    marked: frozenset[int] = frozenset()  # Rows to draw the eye to. Their own cells say why.

    def is_numeric(self, column: int) -> bool:
        return any(isinstance(row[column], int | Decimal) for row in self.rows)


class Bars(Struct, frozen=True):
    label: str
    first: int | Decimal
    second: int | Decimal


class Chart(Struct, frozen=True):
    """Two bars for each label, on one scale from zero."""

    title: str
    legend: tuple[str, str]
    bars: Sequence[Bars]


class Section(Struct, frozen=True, omit_defaults=True):
    heading: str
    sentences: Sequence[str]
    table: Table | None = None
    chart: Chart | None = None


class Document(Struct, frozen=True):
    title: str
    subtitle: str
    sections: Sequence[Section]


def rounded(value: Fraction, places: int = 2) -> Decimal:
    """For a cell: to the nearest, halves up."""
    return Decimal(nearest(value * 10**places)).scaleb(-places)


def percent(part: int | Fraction, whole: int | Fraction) -> Decimal | None:
    return rounded(Fraction(100 * part, whole), 1) if whole else None


def cell_text(cell: Cell) -> str:
    if isinstance(cell, int | Decimal):
        return f"{cell:,}"
    return "" if cell is None else str(cell)
