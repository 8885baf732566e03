"""Read what is typed into a search for series, such as `dec 50 c`, `15Jan27 45-55` or an OSI symbol."""

import re
from contextlib import suppress
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from terminal.floor.refusal import Refusal
from terminal.floor.spoken_series import is_spelled_out, read_series
from terminal.rules.series import MONTH_NAMES, parse_series

_ANY_ROOT = "000000"
_RIGHTS = {"CALLS": "C", "PUTS": "P"}
_NUMBER = r"(\d{1,5}(?:\.\d{0,3})?)"
_STRIKES = re.compile(rf"{_NUMBER}(?:-{_NUMBER}?)?([CP])?", re.ASCII)
_EXPIRY = re.compile(r"(\d\d?)?([A-Z]{1,9})(\d\d?)?", re.ASCII)


class SeriesSearch(NamedTuple):
    """A part that is empty or None lets every series through."""

    root: str = ""  # Its beginning.
    day: int | None = None
    months: tuple[int, ...] = ()
    year: str = ""  # The beginning of its last two digits.
    strikes: tuple[Decimal, Decimal] | None = None
    right: str = ""

    def takes_expiry(self, expiry: date) -> bool:
        is_in_month = not self.months or expiry.month in self.months
        return is_in_month and self.day in (None, expiry.day) and f"{expiry.year % 100:02}".startswith(self.year)

    def where(self) -> tuple[str, list[object]]:
        """The same test in SQL, for a table with `series`."""
        tests: dict[str, list[object]] = {}
        if self.root:
            tests["instr(substr(series, 1, length(series) - 15), ?) = 1"] = [self.root]
        if self.months:
            tests[f"0 + substr(series, -13, 2) IN ({','.join('?' * len(self.months))})"] = [*self.months]
        if self.day is not None:
            tests["0 + substr(series, -11, 2) = ?"] = [self.day]
        if self.year:
            tests["instr(substr(series, -15, 2), ?) = 1"] = [self.year]
        if self.strikes:
            tests["0 + substr(series, -8) BETWEEN ? AND ?"] = [int(strike * 1000) for strike in self.strikes]
        if self.right:
            tests["substr(series, -9, 1) = ?"] = [self.right]
        return " AND ".join(tests) or "1", [value for values in tests.values() for value in values]


def read_search(words: str) -> SeriesSearch:
    """A word that is no strike, right or expiry is taken for a root, and so may match nothing."""
    if is_spelled_out(words):
        with suppress(Refusal):
            series = parse_series(read_series(words, _ANY_ROOT, date.min))
            root, expiry, strikes = series.root.removeprefix(_ANY_ROOT), series.expiry, (series.strike, series.strike)
            return SeriesSearch(root, expiry.day, (expiry.month,), f"{expiry:%y}", strikes, series.right)
    search = SeriesSearch()
    for word in words.upper().split():
        search = _with_word(search, word)
    return search


def _with_word(search: SeriesSearch, word: str) -> SeriesSearch:
    if found := _STRIKES.fullmatch(word):
        low, high = sorted((Decimal(found[1]), Decimal(found[2] or found[1])))
        return search._replace(strikes=(low, high), right=found[3] or search.right)
    if right := next((letter for name, letter in _RIGHTS.items() if name.startswith(word)), None):
        return search._replace(right=right)
    found = _EXPIRY.fullmatch(word)
    if found and (months := tuple(n for n, name in enumerate(MONTH_NAMES, 1) if name.upper().startswith(found[2]))):
        return search._replace(day=int(found[1]) if found[1] else None, months=months, year=found[3] or "")
    return search._replace(root=word.replace(".", "") or word)
