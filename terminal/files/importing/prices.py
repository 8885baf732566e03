"""A column of prices, as the floor spells them."""

from decimal import ROUND_HALF_UP, Decimal
from functools import lru_cache

from terminal.files.importing.numbers import NumberColumn, readings
from terminal.files.importing.report import Notes
from terminal.floor.fields import MAX_PRICE, checked_price


@lru_cache(maxsize=4096)
def on_a_tick(price: Decimal) -> Decimal:
    """Rounded to four decimals. Raises ValueError with the cause."""
    if not 0 <= price <= MAX_PRICE:
        raise ValueError(f"is not from 0 to {MAX_PRICE:,}")
    return checked_price("price", price.quantize(Decimal("0.0001"), ROUND_HALF_UP), zero_allowed=True)


class Prices:
    def __init__(self, column: NumberColumn, heading_keys: list[str], notes: Notes) -> None:
        self.column = column
        self._number = lru_cache(maxsize=4096)(column.read)
        self._notes = notes
        self._cash_columns = [heading_keys.index(key) for key in ("multiplier", "value") if key in heading_keys]

    def read(self, row: int, cells: list[str], contracts: int, text: str) -> Decimal:
        """Raises ValueError with the cause."""
        given = self._number(text)
        if len(self._cash_columns) == 2 and (multiplier := self._cash_multiplier(cells, abs(given) * contracts)):
            self._notes.add("Prices were cash for a whole contract, and were divided by the multiplier", row)
            given = abs(given) / multiplier
        price = on_a_tick(given)
        if price != given:
            self._notes.add("Prices were rounded to four decimals", row)
        return price

    def _cash_multiplier(self, cells: list[str], amount: Decimal) -> Decimal | None:
        """tastytrade's price is signed cash for one contract, which shows in its Value being price x quantity."""
        multipliers, values = (readings(cells[at]).values() if at < len(cells) else () for at in self._cash_columns)
        multiplier = max(multipliers, default=Decimal(0))
        is_cash = multiplier > 1 and any(abs(abs(value) - amount) < amount / 100 for value in values)
        return multiplier if is_cash else None
