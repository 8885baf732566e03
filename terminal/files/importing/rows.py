"""What reading a row takes, whether it is a trade, a member or a print."""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping
from datetime import date
from functools import cached_property
from itertools import chain
from statistics import mode
from typing import TypeVar

from terminal.files.importing.choices import Choices
from terminal.files.importing.dates import DateColumn, clock_counted_from_midnight
from terminal.files.importing.layouts import FileLayout, heading_key, heading_zone
from terminal.files.importing.numbers import NumberColumn, fixed_point
from terminal.files.importing.report import Notes
from terminal.files.importing.table import FileTable
from terminal.files.importing.words import SPREADSHEET_ERROR
from terminal.floor.commands import Command
from terminal.floor.fields import MAX_CONTRACTS
from terminal.floor.refusal import Refusal, quoted

T = TypeVar("T")
Values = dict[str, str]
Verdict = tuple[int, Command | Refusal | None]
"""A row's number, and its command, or why it is bad, or None if the floor already has it."""
_ORDER_IN_HEADING = {"dmy": re.compile(r"dd\W?mm\W?yy", re.I), "mdy": re.compile(r"mm\W?dd\W?yy", re.I)}


class RowReader(ABC):
    layout: FileLayout
    anchor: str  # The field that no total or remark would have rightly.

    def __init__(self, table: FileTable, columns: Mapping[str, int], choices: Choices, notes: Notes) -> None:
        self.table = table
        self.columns = dict(columns)
        self.choices = choices
        self._consulted = set(columns.values())
        self.notes = notes
        self._defaults = {field: text.strip() for field, text in choices.defaults.items()}
        self._blank = dict.fromkeys((field.name for field in self.layout.fields), "")
        self._respelled: dict[str, Callable[[str], str]] = {}
        self._respell_counts()

    def _respell_counts(self) -> None:
        """Data vendors give times and prices as whole numbers of small units, which the whole column shows."""
        if counted := clock_counted_from_midnight(self.column("time"), self.heading("time")):
            unit, self._respelled["time"] = counted
            self.notes.add(f"Times were read as {unit} since midnight")
        for field in ("price", "bid", "ask", "strike"):
            if scaled := fixed_point(self.column(field), is_strike=field == "strike"):
                unit, self._respelled[field] = scaled
                self.notes.add(f"{quoted(self.heading(field))} was read in {unit} of a dollar")

    def column(self, field: str) -> Iterator[str]:
        at = self.columns.get(field)
        cells = iter(()) if at is None else self.table.rows.column(at)
        return map(self._respelled[field], cells) if field in self._respelled else cells

    def positions(self, names: str) -> list[int]:
        """The columns that have any of these headings, as `heading_key` spells them."""
        return self.positions_like(names.replace(" ", "|"))

    def positions_like(self, pattern: str) -> list[int]:
        found = [at for at, heading in enumerate(self.table.headings) if re.fullmatch(pattern, heading_key(heading))]
        self._consulted.update(found)
        return found

    def require_no_errors(self, cells: list[str]) -> None:
        """A spreadsheet's error is not an empty cell, for which a default would stand."""
        for at in self._consulted:
            if at < len(cells) and SPREADSHEET_ERROR.fullmatch(cells[at]):
                message = f"The cell under {quoted(self.table.headings[at])} holds a spreadsheet's error. Mend it."
                raise Refusal("bad_field", message)

    def date_column(self, field: str, time_zone: str) -> DateColumn:
        heading, is_expiry = self.heading(field), field == "expiry"
        stated = next((order for order, hint in _ORDER_IN_HEADING.items() if hint.search(heading)), None)
        zone = heading_zone(self.heading("time")) or heading_zone(heading)
        cells = chain(self.column(field), [self._defaults.get(field, "")])
        # A broker may write expiries its own way, so there a chosen order gives way to what the column shows.
        chosen, usual = self.choices.date_order, self.choices.date_order or self.choices.order_tried
        order = stated if is_expiry else chosen or stated
        return DateColumn(cells, order, time_zone, zone, usual=usual, epoch=self.table.epoch, are_past=not is_expiry)

    def heading(self, field: str) -> str:
        return self.table.headings[self.columns[field]] if field in self.columns else ""

    def values(self, cells: list[str]) -> Values:
        """What the row itself says of every field."""
        values, width = self._blank.copy(), len(cells)
        for field, at in self.columns.items():
            if at < width:
                values[field] = cells[at]
        for field, respell in self._respelled.items():
            values[field] = respell(values[field])
        return values

    def with_defaults(self, values: Values) -> Values:
        return values | {field: text for field, text in self._defaults.items() if not values[field]}

    def parsed(self, values: Values, field: str, read: Callable[[str], T]) -> T:
        """Raises Refusal, which quotes the cell."""
        if not values[field]:
            raise self.missing(field)
        try:
            return read(values[field])
        except ValueError as error:
            raise self.bad(values, field, str(error)) from None

    def missing(self, field: str) -> Refusal:
        return Refusal("missing_field", f"{self.layout.title(field)} is missing. Fill it in.", field)

    def bad(self, values: Values, field: str, cause: str, reason: str = "bad_field") -> Refusal:
        return Refusal(reason, f"{self.layout.title(field)} {quoted(values[field])} {cause}.", field)

    @cached_property
    def usual_width(self) -> int:
        return max(mode(self.table.rows.widths()) if self.table.rows else 0, len(self.table.headings))

    def require_no_spill(self, cells: list[str], numbers: Iterable[str]) -> None:
        """An unquoted 1,200 is two cells, and would pass for one contract."""
        if self.table.separator != ",":
            return
        headings = self.table.headings
        for field in numbers:
            after = self.columns.get(field, len(cells)) + 1
            if after < len(cells) and cells[after].isdigit():
                is_unnamed = after >= len(headings) or not headings[after]
                if is_unnamed or len(cells) > self.usual_width:
                    message = f"{self.layout.title(field)} runs into the next cell. Put it in quotation marks."
                    raise Refusal("extra_cells", message, field)
        if any(cells[len(headings) :]):
            raise Refusal("extra_cells", "The row has more cells than the header. Quote any that holds a comma.")

    def days(self) -> Iterable[tuple[int, date, date | None]]:
        """Of each row that was taken: its number, its date and its series' expiry."""
        return ()

    def could_take(self, cells: list[str]) -> bool:
        """Whether a row under some other header is of the sort that this reader is for."""
        return True

    @abstractmethod
    def take(self, row: int, cells: list[str]) -> bool:
        """Read a row and keep it, or note why it is left out and return False. Raises Refusal."""

    @abstractmethod
    def is_anchored(self, values: Values) -> bool: ...

    @abstractmethod
    def evidence(self, values: Values) -> int:
        """How many of a row's cells hold the sort of thing that they should."""


def whole_contracts(column: NumberColumn, text: str) -> int:
    """With its sign. Raises ValueError with the cause."""
    size = column.read(text, whole=True)
    if not 1 <= abs(size) <= MAX_CONTRACTS or size != int(size):
        raise ValueError(f"is not a whole number from 1 to {MAX_CONTRACTS:,}")
    return int(size)
