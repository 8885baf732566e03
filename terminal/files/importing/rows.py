"""What reading a row takes, whether it is a trade or a member."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping
from typing import TypeVar

from terminal.desk.desk import Viewpoint
from terminal.files.importing.choices import Choices
from terminal.files.importing.layouts import Layout
from terminal.files.importing.report import Notes
from terminal.files.importing.table import Table
from terminal.floor.commands import Command
from terminal.floor.refusal import Refusal, quoted

T = TypeVar("T")
Values = dict[str, str]
Verdict = tuple[int, Command | Refusal | None]
"""A row's number, and its command, or why it is bad, or None if the floor already has it."""


class RowReader(ABC):
    layout: Layout
    anchor: str  # The field that no total or remark would have rightly.

    def __init__(
        self, desk: Viewpoint, table: Table, columns: Mapping[str, int], choices: Choices, notes: Notes
    ) -> None:
        self.desk = desk
        self.table = table
        self.columns = columns
        self.notes = notes
        self._defaults = {field: text.strip() for field, text in choices.defaults.items()}
        self._blank = dict.fromkeys((field.name for field in self.layout.fields), "")

    def column(self, field: str) -> Iterator[str]:
        at = self.columns.get(field)
        return iter(()) if at is None else (cells[at] for _, cells in self.table.rows if at < len(cells))

    def heading(self, field: str) -> str:
        return self.table.headings[self.columns[field]] if field in self.columns else ""

    def values(self, cells: list[str]) -> Values:
        """What the row itself says of every field."""
        values, width = self._blank.copy(), len(cells)
        for field, at in self.columns.items():
            if at < width:
                values[field] = cells[at]
        return values

    def with_defaults(self, values: Values) -> Values:
        return values | {field: text for field, text in self._defaults.items() if not values[field]}

    def parsed(self, values: Values, field: str, read: Callable[[str], T]) -> T:
        """Raises Refusal, which quotes the cell."""
        if not values[field]:
            raise Refusal("missing_field", f"{self.layout.title(field)} is missing. Fill it in.", field)
        try:
            return read(values[field])
        except ValueError as error:
            raise self.bad(values, field, str(error)) from None

    def bad(self, values: Values, field: str, cause: str, reason: str = "bad_field") -> Refusal:
        return Refusal(reason, f"{self.layout.title(field)} {quoted(values[field])} {cause}.", field)

    def why_left_out(self, cells: list[str]) -> str | None:
        """The note to make, if the row says of itself that it is not one to import."""
        return None

    @abstractmethod
    def take(self, row: int, cells: list[str]) -> None:
        """Read a row and keep it. Raises Refusal."""

    @abstractmethod
    def is_anchored(self, values: Values) -> bool: ...

    @abstractmethod
    def evidence(self, values: Values) -> int:
        """How many of a row's cells hold the sort of thing that they should."""

    @abstractmethod
    def verdicts(self) -> Iterator[Verdict]:
        """On the rows taken, once all have been."""
