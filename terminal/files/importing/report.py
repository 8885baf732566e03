"""What an import did, what it assumed, and what it could not read."""

from array import array
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from terminal.floor.wording import counted

_ROWS_NAMED = 8


class BadRow(NamedTuple):
    row: int
    reason: str
    message: str


class Notes:
    """Each thing skipped or assumed, said once, with the rows that it is true of."""

    def __init__(self) -> None:
        self._rows: dict[str, array[int]] = {}
        self._left_out: dict[str, tuple[str, array[int]]] = {}

    def add(self, note: str, *rows: int) -> None:
        self._rows.setdefault(note, array("L")).extend(rows)

    def leave_out(self, kind: str, what: str, row: int) -> None:
        """`kind` is a stable name for programs, and `what` says it for people."""
        self._left_out.setdefault(kind, (what, array("L")))[1].append(row)

    def left_out(self) -> dict[str, int]:
        return {kind: len(rows) for kind, (_, rows) in self._left_out.items()}

    def sentences(self) -> list[str]:
        kinds = [(f"Skipped {counted(len(rows), 'row')} of {what}", rows) for what, rows in self._left_out.values()]
        return [f"{note}: {_listed(rows)}." if rows else f"{note}." for note, rows in (*kinds, *self._rows.items())]


def _listed(rows: Sequence[int]) -> str:
    more = f" and {len(rows) - _ROWS_NAMED:,} more" if len(rows) > _ROWS_NAMED else ""
    return f"row{'s' * (len(rows) > 1)} {', '.join(map(str, rows[:_ROWS_NAMED]))}{more}"


class Report(NamedTuple):
    noun: str
    good: int  # New rows that the floor takes, or would.
    stored: bool
    already: int
    bad_rows: list[BadRow]
    notes: list[str]
    rehearsal: bool = False
    left_out: Mapping[str, int] = {}  # How many rows of each kind are not option executions.
    pending: int = 0  # Of the rows imported, the trades that await a witness.
    unsaved: int = 0  # Good rows that were left when a long import was stopped.
    stopped_by: str = ""

    @property
    def imported(self) -> int:
        return self.good if self.stored else 0

    @property
    def summary(self) -> str:
        good, bad = counted(self.good, self.noun), counted(len(self.bad_rows), "bad row")
        already = f"{counted(self.already, self.noun)} {'was' if self.already == 1 else 'were'} already on the floor."
        if not (self.good or self.bad_rows):
            return f"Nothing to add: {already if self.already else f'the file has no {self.noun}s.'}"
        if self.rehearsal:
            first = f"{good} can be imported" + (f", and the file has {bad}." if self.bad_rows else ".")
        elif self.imported:
            first = f"Imported {good}" + (f", and left out {bad}." if self.bad_rows else ".")
        else:
            first = f"Nothing was imported: the file has {bad}."
        if self.unsaved:
            first += f" {self.stopped_by} Import the file again to add the other {self.unsaved:,}."
        if self.pending:
            verb = "is" if self.pending == 1 else "are"
            first += f" {self.pending:,} {verb} pending: a trade earns nothing until a witness confirms it."
        return f"{first} {already}" if self.already else first
