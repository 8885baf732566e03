"""Which quotes count in a series, from those stored and those that a feed holds."""

from collections.abc import Iterator

from terminal.floor.calendar import seconds_after
from terminal.floor.context import Context
from terminal.floor.quotes.feed import OURS
from terminal.floor.state import ListedClass, State
from terminal.rules.nbbo import Market, Quote


def market_of(floor: Context, listed: ListedClass, series: str, at: str | None = None) -> Market:
    """The prices that count at the time `at`, which is by default that of the command in hand."""
    today, seconds, fed = listed.today, listed.settings.quote_seconds, floor.feed.prices.get(series)
    ours = today.quotes.get(series)
    if not (fed or seconds or series in today.away_quotes or (ours and ours.until)):
        return Market(ours.bid, ours.ask) if ours and ours.firm else Market()
    if fed:
        floor.feed.used[series] = seconds is not None
    market, now, exclusions = Market(may_lapse=seconds is not None), at or floor.at, floor.state.exclusions
    oldest = seconds_after(now, -seconds) if seconds else ""
    for name, quote in quotes_in(floor, listed, series):
        if quote.until:
            market.may_lapse = True
        if has_lapsed(quote, now, oldest) if oldest or quote.until else False:
            continue
        if name == OURS:
            if quote.firm:
                market.bid, market.ask = quote.bid, quote.ask
        elif not (exclusions and is_excluded(floor.state, name, listed.symbol, series)):
            market.count_away(name, quote)
    return market


def quotes_in(floor: Context, listed: ListedClass, series: str) -> Iterator[tuple[str, Quote]]:
    """Every market's quote, whether or not it counts. A market has a stored quote or a feed's, never both."""
    today = listed.today
    if ours := today.quotes.get(series):
        yield OURS, ours
    if stored := today.away_quotes.get(series):
        yield from stored.items()
    if fed := floor.feed.prices.get(series):
        yield from fed.items()


def has_lapsed(quote: Quote, now: str, oldest: str) -> bool:
    return quote.at < oldest or (quote.until is not None and quote.until <= now)


def is_stale(listed: ListedClass, quote: Quote, now: str) -> bool:
    """Whether time has made this no quote."""
    seconds = listed.settings.quote_seconds
    return has_lapsed(quote, now, seconds_after(now, -seconds) if seconds else "")


def is_excluded(state: State, market: str, option_class: str, series: str) -> bool:
    return any(exclusion.covers(market, option_class, series) for exclusion in state.exclusions.values())


def known_series(floor: Context, listed: ListedClass) -> set[str]:
    """Those that have been quoted today, or have an order in the book."""
    today, symbol = listed.today, listed.symbol
    return {*today.quotes, *today.away_quotes, *floor.feed.series_of[symbol], *floor.book.of_class[symbol]}
