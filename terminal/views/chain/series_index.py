"""A class's series in order, and the search among them by words such as `dec 50 c` or `15Jan27 45-55`."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

from terminal.floor.floor import Floor
from terminal.floor.quotes.market import known_series
from terminal.floor.refusal import Refusal
from terminal.floor.spoken_series import is_spelled_out, read_series
from terminal.floor.state import ListedClass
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


_EXPIRY_AT, _RIGHT_AT = -15, -9  # Where the expiry and C or P stand in an OSI symbol.


class Strike(NamedTuple):
    expiry: date
    strike: Decimal
    root: str
    call: str
    put: str


def _call_and_put(series: str) -> tuple[str, str]:
    before, after = series[:_RIGHT_AT], series[_RIGHT_AT + 1 :]
    return f"{before}C{after}", f"{before}P{after}"


class SeriesIndex:
    """It never changes once made, so it is sorted and searched after the engine is let go."""

    def __init__(self, series: frozenset[str], sizes: object) -> None:
        self.series, self.sizes = series, sizes

    @cached_property
    def strikes(self) -> list[Strike]:
        pairs = {_call_and_put(series): series for series in self.series}
        parsed = ((parse_series(series), pair) for pair, series in pairs.items())
        return sorted(Strike(each.expiry, each.strike, each.root, *pair) for each, pair in parsed)

    @cached_property
    def expiries(self) -> tuple[date, ...]:
        """It parses no series, since the board asks for this while the engine is held."""
        days = sorted({series[_EXPIRY_AT:_RIGHT_AT] for series in self.series})
        return tuple(date.fromisoformat(f"20{day}") for day in days)

    @cached_property
    def in_order(self) -> list[str]:
        return self.series_in(self.strikes)

    def series_in(self, rows: Sequence[Strike], right: str = "") -> list[str]:
        named = (series for row in rows for series in (row.call, row.put))
        return [series for series in named if series in self.series and right in ("", series[_RIGHT_AT])]

    def search(self, search: SeriesSearch, expiry: date | None = None) -> list[Strike]:
        """A number that is no strike is taken for the beginning of one, as it is while someone types it."""
        rows, expiries = self.strikes, set(filter(search.takes_expiry, self.expiries))
        if expiry:
            expiries &= {expiry}
        if len(expiries) < len(self.expiries):
            rows = [row for row in rows if row.expiry in expiries]
        if search.root:
            rows = [row for row in rows if row.root.startswith(search.root)]
        if search.strikes is None:
            return rows
        low, high = search.strikes
        within, typed = [row for row in rows if low <= row.strike <= high], str(low)
        return within if within or low < high else [row for row in rows if str(row.strike).startswith(typed)]


class _Indexes(dict[str, SeriesIndex]):
    """Each class's latest."""


def index_of(floor: Floor, listed: ListedClass) -> SeriesIndex:
    """Of the series that are listed, or have a quote or a resting order. Call it while the engine is held."""
    today, symbol, indexes = listed.today, listed.symbol, floor.caches.get(_Indexes)
    quoted = (len(listed.series), len(today.quotes), len(today.away_quotes), len(floor.feed.series_of[symbol]))
    sizes, index = (floor.state.day, floor.state.is_open, quoted), indexes.get(symbol)
    if index is None or index.sizes != sizes or not index.series.issuperset(floor.book.of_class[symbol]):
        series = frozenset(known_series(floor, listed)).union(listed.series)
        if index is None or index.series != series:
            index = indexes[symbol] = SeriesIndex(series, sizes)
        index.sizes = sizes
    return index


def row_of(rows: Sequence[Strike], series: str) -> int | None:
    return next((place for place, row in enumerate(rows) if series in (row.call, row.put)), None)
