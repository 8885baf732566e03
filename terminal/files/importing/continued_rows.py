"""Rows that leave out what they share with the row above: an order's later fills, and a spread's later legs."""

from decimal import Decimal
from itertools import repeat

from terminal.files.importing.cross_checks import ORDER_ID, ORDERED, REMAINING, STATUS
from terminal.files.importing.dates import looks_like_date, looks_like_time
from terminal.files.importing.grid import cell_at
from terminal.files.importing.numbers import size_of
from terminal.files.importing.row_kinds import AMOUNT
from terminal.files.importing.rows import RowReader
from terminal.files.importing.words import SIDES, words_of
from terminal.floor.refusal import Refusal

_ONE_LEG = ("single", "stock", "etf", "future", "forex")
_MAY_BE_THE_ORDER = "It and the fills beside it add up to the row above them, which may be their order or a fill too."


class ContinuedRows:
    def __init__(self, reader: RowReader, accounts: list[int]) -> None:
        self._reader, columns = reader, reader.columns
        self._date, self._time, self._side, self._size, self._price = map(
            columns.get, ("date", "time", "side", "contracts", "price")
        )

        def of_fields(names: str) -> list[int]:
            return [columns[field] for field in names.split() if field in columns]

        self._spreads = reader.positions("spread strategy spreadtype strategytype combo combotype")
        self._of_order = reader.positions_like(f"{ORDER_ID}|netprice|ordertype|timeinforce|tif|placedtime")
        self._shared_by_legs = of_fields("date time member") + reader.positions_like(STATUS) + accounts
        self._naming = of_fields("class series description strike") + reader.positions("description name")
        self._ordered = next((at for at in reader.positions_like(ORDERED) if at != self._size), None)
        own = of_fields("id") + reader.positions_like(f"{AMOUNT}|{REMAINING}")
        self._shared_by_fills = [at for at in range(len(reader.table.headings)) if at not in own]
        self._first_leg: list[str] = []
        self._first_fill: list[str] = []
        self._later_fills: Decimal | int = 0

    def completed(self, row: int, cells: list[str]) -> list[str]:
        """The row, with what it shares filled in. Each row of the table must come, in order. Raises Refusal."""
        if any(map(cell_at, repeat(cells), self._naming)):
            self._first_fill, self._later_fills = self._as_leg(row, cells), 0
            return self._first_fill
        if not self._is_later_fill(cells):
            self._first_fill = []
            return self._as_leg(row, cells)
        self._later_fills += size_of(cell_at(cells, self._size)) or 0
        if self._ordered is None and self._later_fills == size_of(cell_at(self._first_fill, self._size)):
            raise Refusal("unclear_row", f"{_MAY_BE_THE_ORDER} Give each fill its symbol, and remove an order's row.")
        self._reader.notes.add("Fills with no symbol were taken for those of the order above them", row)
        return _filled_in(cells, self._first_fill, self._shared_by_fills)

    def _is_later_fill(self, cells: list[str]) -> bool:
        first, size = self._first_fill, size_of(cell_at(cells, self._size))
        if not (first and size and size_of(cell_at(cells, self._price))) or _speaks_of_a_total(cells):
            return False
        side = cell_at(cells, self._side)
        if ordered := size_of(cell_at(first, self._ordered)):
            filled = (size_of(cell_at(first, self._size)) or 0) + self._later_fills + size
            return filled <= ordered and not cell_at(cells, self._ordered) and side in ("", cell_at(first, self._side))
        # With no size ordered to go by, a fill shows by having a time of its own, and no side.
        is_timed = looks_like_date(cell_at(cells, self._date)) or looks_like_time(cell_at(cells, self._time))
        return is_timed and not side and SIDES.meaning(cell_at(first, self._side)) is not None

    def _as_leg(self, row: int, cells: list[str]) -> list[str]:
        if self._date is None or not (self._spreads or self._of_order):
            return cells
        date = cell_at(cells, self._date)
        if date or not self._is_later_leg(cells):
            self._first_leg = cells if looks_like_date(date) else []
            return cells
        self._reader.notes.add("A spread's later legs were given the time of its first", row)
        return _filled_in(cells, self._first_leg, self._shared_by_legs)

    def _is_later_leg(self, cells: list[str]) -> bool:
        first = self._first_leg
        has_side = self._side is None or SIDES.meaning(cell_at(cells, self._side))
        if not first or not has_side or _speaks_of_a_total(cells):
            return False
        if self._spreads:
            named, own = (words_of(cell_at(each, self._spreads[0])) for each in (first, cells))
            return bool(named) and named not in _ONE_LEG and own in ("", named)
        # With no column for the spread, a leg shows by having none of the order's own cells.
        given = [at for at in self._of_order if cell_at(first, at)]
        return bool(given) and not any(cell_at(cells, at) for at in given)


def _filled_in(cells: list[str], first: list[str], shared: list[int]) -> list[str]:
    cells = cells + [""] * (len(first) - len(cells))
    for at in shared:
        if at < len(first):
            cells[at] = cells[at] or first[at]
    return cells


def _speaks_of_a_total(cells: list[str]) -> bool:
    return any("total" in cell.lower() for cell in cells)
