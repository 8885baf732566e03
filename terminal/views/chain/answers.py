"""Read a page of a class's chain, and one series' prices."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import TypeVar

from terminal.floor.calendar import stamp
from terminal.floor.floor import Floor
from terminal.floor.orders.book import Level
from terminal.floor.quotes.feed import OURS
from terminal.floor.quotes.market import is_excluded, is_stale, market_of, quotes_in
from terminal.floor.state import ListedClass, QuarterVolume, State, quarter_of
from terminal.rules.gate import ManualReason, execution_price
from terminal.rules.nbbo import Market, MarketQuote, Side, is_better
from terminal.views import queries as q
from terminal.views.chain.series_index import SeriesIndex, index_of, read_search, row_of
from terminal.views.reading import Reading, answers

R = TypeVar("R")
FEW_SERIES = 24
STOPS_OF_A_SERIES: tuple[ManualReason, ...] = ("away_better", "crossed_market", "wide_market", "book_priority")


def page_of(rows: Sequence[R], start: int, count: int) -> q.Page[R]:
    return q.Page(tuple(rows[start : start + count]), start, len(rows))


def _index(reading: Reading, symbol: str) -> SeriesIndex:
    return reading.inspect(lambda floor: index_of(floor, floor.listed(symbol)))


@answers(q.FindSeries)
def find_series(reading: Reading, query: q.FindSeries) -> q.Page[str]:
    index, search = _index(reading, query.option_class), read_search(query.words)
    series = index.series_in(index.search(search), search.right) if query.words.strip() else index.in_order
    return page_of(series, query.start, query.count)


@answers(q.GetChain)
def get_chain(reading: Reading, query: q.GetChain) -> q.Chain:
    index, at = _index(reading, query.option_class), stamp(reading.now)
    strikes = index.search(read_search(query.words), query.expiry)
    found = None if query.series is None else row_of(strikes, query.series)
    start = query.start if found is None else max(0, min(found - query.count // 2, len(strikes) - query.count))

    def look(floor: Floor) -> tuple[q.ChainRow, ...]:
        listed = floor.listed(query.option_class)
        return tuple(
            q.ChainRow(root, expiry, strike, _market(floor, listed, call, at), _market(floor, listed, put, at))
            for expiry, strike, root, call, put in strikes[start : start + query.count]
        )

    return q.Chain(q.Page(reading.inspect(look), start, len(strikes)), index.expiries, found)


@answers(q.GetPrices)
def get_prices(reading: Reading, query: q.GetPrices) -> q.SeriesPrices:
    series, at = query.series, stamp(reading.now)

    def look(floor: Floor) -> q.SeriesPrices:
        listed = floor.listed(query.option_class)
        away = (
            q.AwayQuote(market, _bare(quote), is_excluded(floor.state, market, listed.symbol, series))
            for market, quote in quotes_in(floor, listed, series)
            if market != OURS and not is_stale(listed, quote, at)
        )
        return q.SeriesPrices(_market(floor, listed, series, at), tuple(sorted(away, key=lambda each: each.market)))

    return reading.inspect(look)


@answers(q.GetOurQuotes)
def get_our_quotes(reading: Reading, query: q.GetOurQuotes) -> q.OurQuotes:
    def look(floor: Floor) -> q.OurQuotes:
        listed, fed = floor.listed(query.option_class), floor.feed.prices
        ours = {series: quote for series in floor.feed.series_of[listed.symbol] if (quote := fed[series].get(OURS))}
        standing = {series: (quote.bid, quote.ask) for series, quote in (ours | listed.today.quotes).items()}
        closing = {} if listed.today.last_halted_at else listed.closing_quotes  # They were made before the news.
        return q.OurQuotes(standing, {series: sides for series, sides in closing.items() if series not in standing})

    return reading.inspect(look)


def _bare(quote: MarketQuote) -> MarketQuote:
    """Its feed is private, and its time would make every answer differ from the last."""
    return MarketQuote(quote.bid, quote.ask, quote.firm)


def _market(floor: Floor, listed: ListedClass, series: str, at: str) -> q.SeriesMarket:
    market = market_of(floor, listed, series, at)
    given = listed.today.quotes.get(series) or floor.feed.prices.get(series, {}).get(OURS)
    bid, ask = touch(floor, listed, series, "sell", market), touch(floor, listed, series, "buy", market)
    return q.SeriesMarket(series, bid, ask, given and _bare(given))


def touch(floor: Floor, listed: ListedClass, series: str, side: Side, market: Market) -> q.Touch:
    booked, ours, away = floor.book.best_facing(series, side), market.ours(side), market.away(side)
    in_book, size = (booked.price, booked.size) if booked else (None, 0)
    outcome: Decimal | ManualReason | None = None
    best, best_market = in_book, None
    if listed.method.wheel:
        best, is_off = ours, bool(listed.today.stops)
        outcome = "halted" if listed.today.halt else wheel_outcome(listed, side, market, booked, is_off=is_off)
    if away is not None and (best is None or is_better(side, away, best)):
        best, best_market = away, market.away_market(side)
    price, reason = (None, outcome) if isinstance(outcome, str) else (outcome, None)
    return q.Touch(ours, best, best_market, in_book, size, price, reason)


def wheel_outcome(
    listed: ListedClass, side: Side, market: Market, booked: Level | None, *, is_off: bool = False
) -> Decimal | ManualReason:
    """The price at which a customer's market order for one contract would execute, or why it would wait."""
    outcome = execution_price(listed.settings, side, 1, None, market, booked, customer=True, disengaged=is_off)
    return (
        booked.price if outcome == "book_priority" and listed.settings.book_match and booked and not is_off else outcome
    )


def stopped_quotes(floor: Floor, listed: ListedClass, at: str) -> tuple[q.StoppedQuote, ...]:
    index, found = index_of(floor, listed), []
    for series in index.in_order if len(index.series) <= FEW_SERIES and listed.method.wheel else ():
        market = market_of(floor, listed, series, at)
        for side in ("sell", "buy"):
            if (reason := touch(floor, listed, series, side, market).stopped_by) and reason in STOPS_OF_A_SERIES:
                found.append(q.StoppedQuote(series, "bid" if side == "sell" else "ask", reason))
    return tuple(found)


def small_order_share(state: State, day: date) -> q.SmallOrderShare:
    volume = state.quarters.get(quarter_of(day), QuarterVolume())
    return q.SmallOrderShare(quarter_of(day), volume.small_orders, volume.contracts)
