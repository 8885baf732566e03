"""What every answer and report is made of, whether it ends as text, a dialog, a PDF or a workbook."""

from collections.abc import Callable, Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Any

from msgspec import Struct

from terminal.floor.wording import NOT_REAL, PRACTICE
from terminal.rules.arithmetic import nearest

Cell = str | int | Decimal | date | None


_KINDS: dict[type, str] = {Decimal: "decimal", date: "date"}
_READERS: dict[str, Callable[[str], Cell]] = {"decimal": Decimal, "date": date.fromisoformat}


class DocumentTable:
    """Not a struct, because JSON alone cannot tell a cell's text from a price or a date."""

    def __init__(
        self, columns: Sequence[str], rows: Sequence[Sequence[Cell]], marked: frozenset[int] = frozenset()
    ) -> None:
        self.columns, self.rows = columns, rows
        self.marked = marked  # Rows to draw the eye to. Their own cells say why.

    def __eq__(self, other: object) -> bool:
        return isinstance(other, DocumentTable) and self.to_wire() == other.to_wire()

    def __repr__(self) -> str:
        return f"Table({self.columns!r}, {self.rows!r})"

    def to_plain(self) -> dict[str, object]:
        """For other programs to read."""
        return {"columns": self.columns, "rows": self.rows} | ({"marked": sorted(self.marked)} if self.marked else {})

    def to_wire(self) -> list[object]:
        """A price or a date becomes a pair that says which it is."""
        rows = [[(_KINDS[type(c)], str(c)) if type(c) in _KINDS else c for c in row] for row in self.rows]
        return [list(self.columns), rows, sorted(self.marked)]

    @classmethod
    def from_wire(cls, wire: list[Any]) -> "DocumentTable":
        columns, rows, marked = wire
        cells = [[_READERS[c[0]](c[1]) if isinstance(c, list) else c for c in row] for row in rows]
        return cls(columns, cells, frozenset(marked))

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
    table: DocumentTable | None = None
    chart: Chart | None = None


class Document(Struct, frozen=True):
    title: str
    subtitle: str
    sections: Sequence[Section]

    def as_practice(self) -> "Document":
        """The mark goes in the title, which stands on every page of a PDF and every sheet of a workbook."""
        return Document(f"{PRACTICE} · {self.title}", f"{NOT_REAL} {self.subtitle}", self.sections)


def rounded(value: Fraction, places: int = 2) -> Decimal:
    """For a cell: to the nearest, halves up."""
    return Decimal(nearest(value * 10**places)).scaleb(-places)


def percent(part: int | Fraction, whole: int | Fraction) -> Decimal | None:
    return rounded(Fraction(100 * part, whole), 1) if whole else None


def cell_text(cell: Cell) -> str:
    if isinstance(cell, int | Decimal):
        return f"{cell:,}"
    return "" if cell is None else str(cell)
