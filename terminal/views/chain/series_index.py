"""A class's series in order, and by strike for the chain. Both are made again only when there are new series."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

from terminal.floor.floor import Floor
from terminal.floor.quotes.market import known_series
from terminal.floor.state import ListedClass
from terminal.rules.series import parse_series
from terminal.views.chain.series_search import SeriesSearch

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
