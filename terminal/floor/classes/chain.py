"""The series of each class. One that is listed or quoted stays in the chain until it expires."""

from bisect import bisect_left, insort
from collections.abc import Iterable
from datetime import date

from terminal.floor import commands as c
from terminal.floor import events as e
from terminal.floor.context import Context, applies, handles
from terminal.floor.entry_notes import FeedSeriesMet
from terminal.floor.refusal import Refusal
from terminal.floor.state import ListedClass
from terminal.rules.series import parse_series

FIRST_WITH_CHAINS = 3
"""An edition of the rules. Earlier days add nothing, so a floor that starts from a snapshot of theirs is the same."""


@handles(c.ListSeries)
def list_series(floor: Context, command: c.ListSeries) -> None:
    """Series that are in the chain already are passed over, so the same list can be given every day."""
    listed, symbols = floor.listed(command.option_class), set()
    for text in command.series:
        owner, symbol = floor.series(text)
        if owner is not listed:
            message = f"`series` {symbol} is not of class {listed.symbol}. Mend one or the other."
            raise Refusal("wrong_class", message, "series")
        symbols.add(symbol)
    if new := sorted(symbols.difference(listed.series)):
        floor.emit(e.SeriesListed(option_class=listed.symbol, series=tuple(new), by=floor.by))


@applies(e.SeriesListed)
def series_listed(floor: Context, event: e.SeriesListed) -> None:
    keep_series(floor.state.classes[event.option_class], event.series)


def feed_series_met(floor: Context) -> FeedSeriesMet | None:
    """The series that feeds have begun to quote since the last entry, and that are not yet in a chain."""
    met, floor.feed.new_series = floor.feed.new_series, {}
    new = {
        symbol: tuple(sorted(series for series in quoted if not _has(floor.state.classes[symbol], series)))
        for symbol, quoted in met.items()
        if symbol in floor.state.classes
    }
    return FeedSeriesMet(series={symbol: each for symbol, each in new.items() if each}) if any(new.values()) else None


@applies(FeedSeriesMet)
def keep_feed_series(floor: Context, note: FeedSeriesMet) -> None:
    for symbol, series in note.series.items():
        keep_series(floor.state.classes[symbol], series)


def _has(listed: ListedClass, series: str) -> bool:
    place = bisect_left(listed.series, series)
    return listed.series[place : place + 1] == [series]


def keep_series(listed: ListedClass, symbols: Iterable[str]) -> None:
    """For appliers: put these in the chain."""
    for series in symbols:
        if not _has(listed, series):
            insort(listed.series, series)


def keep_lapsed(floor: Context, listed: ListedClass, series: str) -> None:
    """For appliers: a series stays when its quote goes."""
    if floor.state.edition >= FIRST_WITH_CHAINS:
        keep_series(listed, [series])


def keep_past_close(floor: Context, listed: ListedClass) -> None:
    """For appliers: the day's series stay, and our quotes that no feed sent are kept for the specialist to review."""
    if floor.state.edition < FIRST_WITH_CHAINS:
        return
    today = listed.today
    keep_series(listed, (*today.quotes, *today.away_quotes))
    earlier = listed.closing_quotes if floor.state.reopenings else {}
    listed.closing_quotes = {series: sides for series, sides in earlier.items() if series not in today.quotes} | {
        series: (quote.bid, quote.ask)
        for series, quote in today.quotes.items()
        if (quote.bid or quote.ask) and quote.firm and not (quote.source or quote.until)
    }


def drop_expired(floor: Context, listed: ListedClass, day: date) -> None:
    """For appliers: forget the series that have expired, and those of a root that the class no longer has."""

    def trades(symbol: str) -> bool:
        series = parse_series(symbol)
        return series.expiry >= day and floor.class_named(series.root) == listed.symbol

    listed.series = list(filter(trades, listed.series))
    listed.closing_quotes = {series: sides for series, sides in listed.closing_quotes.items() if trades(series)}
