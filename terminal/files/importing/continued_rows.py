"""A spread's later legs, which leave out what they share with its first: the time, the member and the status."""

from terminal.files.importing.dates import looks_like_date
from terminal.files.importing.rows import RowReader
from terminal.files.importing.words import SIDES, words_of

_ONE_LEG = ("single", "stock", "etf", "future", "forex")


class Legs:
    def __init__(self, reader: RowReader) -> None:
        self._reader, columns = reader, reader.columns
        self._date_at, self._side_at = columns.get("date"), columns.get("side")
        self._spreads = reader.positions("spread strategy spreadtype strategytype combo combotype")
        self._of_order = reader.positions("orderid orderno ordernumber netprice ordertype timeinforce tif placedtime")
        shared = [columns[field] for field in ("date", "time", "member") if field in columns]
        self._shared = shared + reader.positions("status orderstatus")
        self._first: list[str] = []

    def completed(self, row: int, cells: list[str]) -> list[str]:
        """The row, with what it shares filled in if it is a later leg. Each row of the table must come, in order."""
        if self._date_at is None or not (self._spreads or self._of_order):
            return cells
        date = _cell(cells, self._date_at)
        if date or not self._continues(cells):
            self._first = cells if looks_like_date(date) else []
            return cells
        self._reader.notes.add("A spread's later legs were given the time of its first", row)
        cells = cells + [""] * (len(self._first) - len(cells))
        for at in self._shared:
            if at < len(self._first):
                cells[at] = cells[at] or self._first[at]
        return cells

    def _continues(self, cells: list[str]) -> bool:
        first = self._first
        has_side = self._side_at is None or SIDES.meaning(_cell(cells, self._side_at))
        if not first or not has_side or any("total" in cell.lower() for cell in cells):
            return False
        if self._spreads:
            named, own = (words_of(_cell(each, self._spreads[0])) for each in (first, cells))
            return bool(named) and named not in _ONE_LEG and own in ("", named)
        # With no column for the spread, a leg shows by having none of the order's own cells.
        given = [at for at in self._of_order if _cell(first, at)]
        return bool(given) and not any(_cell(cells, at) for at in given)


def _cell(cells: list[str], at: int) -> str:
    return cells[at] if at < len(cells) else ""
