"""A tape, once it is read."""

from collections.abc import Mapping
from datetime import date, datetime
from decimal import Decimal
from typing import NamedTuple

from msgspec import Struct

from terminal.files.importing.report import BadRow
from terminal.rules.series import Series


class Print(Struct, gc=False):
    """One trade as the market reported it, with the quote of that moment. A side that was not quoted is zero."""

    row: int
    day: date  # The trading day, which a night session's prints come before.
    at: datetime  # On the floor's clock, with no zone.
    option_class: str
    series: Series
    contracts: int
    price: Decimal
    bid: Decimal
    ask: Decimal
    sequence: int = 0

    def place(self) -> tuple[object, ...]:
        """Sorts prints by time. The row is no part of it, so a tape plays the same in any order of its rows."""
        return self.day, self.at, self.sequence, self.series.symbol, self.price, self.contracts, self.bid, self.ask


class Tape(NamedTuple):
    name: str
    prints: list[Print]  # In the order of play.
    is_dated: bool
    columns: Mapping[str, int]
    bad_rows: list[BadRow]
    left_out: Mapping[str, int]
    notes: list[str]  # How it was read.

    @property
    def classes(self) -> list[str]:
        return sorted({each.option_class for each in self.prints})

    @property
    def days(self) -> list[date]:
        return sorted({each.day for each in self.prints})
