"""What an import did, what it assumed, and what it could not read."""

from typing import NamedTuple

from terminal.desk.sentences import counted

_ROWS_NAMED = 8


class BadRow(NamedTuple):
    row: int
    reason: str
    message: str


class Notes:
    """Each thing skipped or assumed, said once, with the rows that it is true of."""

    def __init__(self) -> None:
        self._rows: dict[str, list[int]] = {}

    def add(self, note: str, *rows: int) -> None:
        self._rows.setdefault(note, []).extend(rows)

    def sentences(self) -> list[str]:
        return [f"{note}: {_listed(rows)}." if rows else f"{note}." for note, rows in self._rows.items()]


def _listed(rows: list[int]) -> str:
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
        return f"{first} {already}" if self.already else first
