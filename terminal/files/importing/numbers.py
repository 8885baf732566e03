"""Quantities and prices, exactly, with either decimal mark."""

import re
from collections.abc import Callable, Iterable
from decimal import ROUND_HALF_UP, Decimal
from functools import lru_cache, partial
from statistics import median_high

from terminal.files.importing.report import Notes
from terminal.floor.fields import MAX_PRICE, checked_price

MARKS = {"point": ".", "comma": ","}
_DRESSED = re.compile(r"(\(?)@? ?([+-]?) ?(?:US\$|USD|\$)? ?([+-]?)([0-9.,' ]{1,40}?) ?(?:USD|\$)?(-?)(\)?)")
_GROUPED = r"(?:\d*|[1-9]\d{{0,2}}(?:[{group}' ]\d{{3}})+)(?:[{mark}]\d*)?"
_SHAPES = {".": re.compile(_GROUPED.format(group=",", mark=".")), ",": re.compile(_GROUPED.format(group=".", mark=","))}
_SCIENTIFIC = re.compile(r"[+-]?\d(?:[.,]\d{1,15})?E[+-]?\d\d?", re.ASCII | re.IGNORECASE)
_NO_PRICE = 9 * 10**18  # The largest number that 64 bits hold stands for none.
_NO_STRIKE = 50_000  # In dollars, this is above every listed strike.
_PLAIN_FORMS = str.maketrans("\u2212\u2013\u2019\u00a0\u202f\u2009\uff0e\uff0c", "--'   .,") | {
    0xFF10 + n: ord("0") + n for n in range(10)
}


@lru_cache(maxsize=16_384)
def readings(text: str) -> dict[str, Decimal]:
    """What a cell is worth under each decimal mark that can read it: 1,200 is 1200 or 1.2, but 1,20 is only 1.2."""
    text = text.translate(_PLAIN_FORMS)
    if _SCIENTIFIC.fullmatch(text):
        return dict.fromkeys(".,", Decimal(text.replace(",", ".")))
    found = _DRESSED.fullmatch(text)
    if not found or not re.search(r"\d", found[4]):
        return {}
    opening, sign, inner_sign, digits, last_sign, closing = found.groups()
    signs = opening + sign + inner_sign + last_sign
    if len(signs) > 1 or bool(opening) != bool(closing):
        return {}
    minus = "-" if signs in ("-", "(") else ""
    return {
        mark: Decimal(minus + re.sub(rf"[^\d{mark}]", "", digits).replace(",", "."))
        for mark, shape in _SHAPES.items()
        if shape.fullmatch(digits)
    }


def looks_like_number(text: str) -> bool:
    return bool(readings(text))


@lru_cache(maxsize=4096)
def size_of(text: str) -> Decimal | None:
    """A number without its sign, near enough to compare it with others. None if the text is no number."""
    return next(map(abs, readings(text).values()), None)


def fixed_point(cells: Iterable[str], *, is_strike: bool) -> tuple[str, Callable[[str], str]] | None:
    """The unit of a column of whole numbers that are too large for dollars, and what spells one in dollars."""
    numbers = set()
    for number in map(size_of, cells):
        if number and number < _NO_PRICE:
            if number % 10:
                return None
            numbers.add(number)
    if numbers and min(numbers) > MAX_PRICE and not any(number % 10_000 for number in numbers):
        return "billionths", partial(_in_dollars, 9)
    if is_strike and numbers and median_high(numbers) >= _NO_STRIKE:
        return "thousandths", partial(_in_dollars, 3)
    return None


def _in_dollars(digits: int, text: str) -> str:
    if (number := next(iter(readings(text).values()), None)) is None:
        return text
    return f"{number.scaleb(-digits):.6f}" if abs(number) < _NO_PRICE else ""


def marks_shown(cells: Iterable[str], *, whole: bool = False) -> set[str]:
    """The decimal marks that some cell proves. A quantity that is not whole is a mistake, and proves nothing."""
    only_readings = (next(iter(found.items())) for found in map(readings, set(cells)) if len(found) == 1)
    return {mark for mark, value in only_readings if not whole or value == value.to_integral_value()}


class NumberColumn:
    """A cell that can be read only one way is. For the rest, the column decides, then the file, then custom."""

    def __init__(self, chosen: str | None, shown: set[str], shown_elsewhere: set[str], separator: str | None) -> None:
        self._chosen = chosen
        self._proved = bool(chosen or shown)
        self._marks = {chosen} if chosen else shown or shown_elsewhere
        self._continental = separator == ";"
        self.note: str | None = None

    def read(self, text: str, *, whole: bool = False) -> Decimal:
        """Raises ValueError with the cause."""
        found = readings(text)
        if not found:
            raise ValueError("is not a number")
        if self._chosen and self._chosen not in found:
            raise ValueError("does not have the decimal mark that was chosen")
        if len(found) == 1 or found["."] == found[","]:
            return next(iter(found.values()))
        value = found[self._mark_for(text, found, whole)]
        self.note = self.note or f"Numbers such as {text} were read as {value.normalize():f}"
        return value

    def _mark_for(self, text: str, found: dict[str, Decimal], whole: bool) -> str:
        if not self._marks and self._continental:
            return max(found, key=lambda mark: abs(found[mark])) if whole else ","
        marks = self._marks or {"."}
        # A price's decimal comma is too little to make one contract of 1,000.
        if len(marks) > 1 or (whole and not self._proved and marks == {","} and "," in text):
            either = " or ".join(f"{value.normalize():f}" for value in found.values())
            raise ValueError(f"could be {either}. Write it plainly, or choose the decimal mark")
        return next(iter(marks))


@lru_cache(maxsize=4096)
def on_a_tick(price: Decimal) -> Decimal:
    """Rounded to four decimals. Raises ValueError with the cause."""
    if not 0 <= price <= MAX_PRICE:
        raise ValueError(f"is not from 0 to {MAX_PRICE:,}")
    return checked_price("price", price.quantize(Decimal("0.0001"), ROUND_HALF_UP), zero_allowed=True)


class PriceColumn:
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
        if multiplier > 1 and not values:
            raise ValueError("may be for a share or for a whole contract, and the row has no Value to tell by")
        is_cash = multiplier > 1 and any(abs(abs(value) - amount) < amount / 100 for value in values)
        return multiplier if is_cash else None
