"""Read a page of a class's quotes and book, or of the manual queue."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from itertools import chain, islice
from operator import attrgetter
from typing import TypeVar
from weakref import WeakKeyDictionary

from msgspec.structs import replace

from terminal import queries as q
from terminal.floor.calendar import stamp
from terminal.floor.floor import Floor
from terminal.floor.orders.attention import needing_a_person, why_it_waits
from terminal.floor.orders.open_order import OpenOrder
from terminal.floor.quotes.market import is_excluded, is_stale, known_series, market_of, quotes_in
from terminal.floor.state import ListedClass, QuarterVolume, State, quarter_of
from terminal.host.asking import Reading, answers
from terminal.host.viewer import Viewer
from terminal.queries.scope import Scope
from terminal.reports.visibility import sees_order
from terminal.rules.gate import ManualReason, execution_price
from terminal.rules.nbbo import Market, Side, is_better

R = TypeVar("R")
FEW_SERIES = 24
NEARBY_SERIES = 100
MOST_LEVELS = 100

_sorted_series: WeakKeyDictionary[Floor, dict[str, tuple[object, frozenset[str], list[str]]]] = WeakKeyDictionary()


def series_of(floor: Floor, listed: ListedClass) -> Sequence[str]:
    """Those with a quote or a resting order. Sorting them is slow, so it is done again only when there are new ones."""
    today, known, symbol = listed.today, _sorted_series.setdefault(floor, {}), listed.symbol
    sizes = (
        floor.state.day,
        floor.state.is_open,
        len(today.quotes),
        len(today.away_quotes),
        len(floor.feed.series_of[symbol]),
    )
    if symbol not in known or known[symbol][0] != sizes or not known[symbol][1].issuperset(floor.book.of_class[symbol]):
        series = frozenset(known_series(floor, listed))
        known[symbol] = (sizes, series, sorted(series))
    return known[symbol][2]


def _page(rows: Sequence[R], start: int, count: int) -> q.Page[R]:
    return q.Page(tuple(rows[start : start + count]), start, len(rows))


@answers(q.ListSeries)
def list_series(reading: Reading, query: q.ListSeries) -> q.Page[str]:
    series = reading.inspect(lambda floor: series_of(floor, floor.listed(query.option_class)))
    return _page(series, query.start, query.count)


@answers(q.ListMarkets)
def list_markets(reading: Reading, query: q.ListMarkets) -> q.Page[q.Market]:
    def look(floor: Floor) -> q.Page[q.Market]:
        listed = floor.listed(query.option_class)
        page = _page(series_of(floor, listed), query.start, query.count)
        return q.Page(
            tuple(_market(floor, listed, series, stamp(reading.now)) for series in page.rows), page.start, page.total
        )

    return reading.inspect(look)


def _market(floor: Floor, listed: ListedClass, series: str, at: str) -> q.Market:
    away = tuple(
        q.AwayQuote(market, replace(quote, source=None), is_excluded(floor.state, market, listed.symbol, series))
        for market, quote in quotes_in(floor, listed, series)
        if market and not is_stale(listed, quote, at)
    )
    market = market_of(floor, listed, series, at)
    return q.Market(
        series, _touch(floor, listed, series, "sell", market), _touch(floor, listed, series, "buy", market), away
    )


def _touch(floor: Floor, listed: ListedClass, series: str, side: Side, market: Market) -> q.Touch:
    booked, away = floor.book.best_facing(series, side), market.away(side)
    ours = booked.price if booked else None
    outcome: Decimal | ManualReason | None = None
    if listed.method.wheel:
        ours, stopped = market.ours(side), bool(listed.today.stops)
        outcome = execution_price(listed.settings, side, 1, None, market, booked, customer=True, disengaged=stopped)
        if outcome == "book_priority" and listed.settings.book_match and booked and not stopped:
            outcome = booked.price
        outcome = "halted" if listed.today.halt else outcome
    price, reason = (None, outcome) if isinstance(outcome, str) else (outcome, None)
    if away is not None and (ours is None or is_better(side, away, ours)):
        return q.Touch(ours, away, market.away_market(side), price, reason)
    return q.Touch(ours, ours, None, price, reason)


def stopped_quotes(floor: Floor, listed: ListedClass, at: str) -> tuple[q.StoppedQuote, ...]:
    every_series, found = series_of(floor, listed), []
    for series in every_series if len(every_series) <= FEW_SERIES and listed.method.wheel else ():
        for side in ("sell", "buy"):
            reason = _touch(floor, listed, series, side, market_of(floor, listed, series, at)).stopped_by
            if reason == "book_priority" or reason == "away_better":
                found.append(q.StoppedQuote(series, "bid" if side == "sell" else "ask", reason))
    return tuple(found)


@answers(q.ListBook)
def list_book(reading: Reading, query: q.ListBook) -> tuple[q.BookRow, ...]:
    def look(floor: Floor) -> tuple[q.BookRow, ...]:
        listed = floor.listed(query.option_class)
        shown = series_of(floor, listed)[query.start : query.start + query.count]
        rows = chain.from_iterable(_book_rows(floor, listed, series, reading.scope) for series in shown)
        return tuple(islice(rows, q.LARGEST_PAGE))

    return reading.inspect(look)


def _book_rows(floor: Floor, listed: ListedClass, series: str, scope: Scope) -> Iterator[q.BookRow]:
    """Highest price first. A member sees each order of their own firm's, and the rest as one size at each price."""
    book, members = floor.book.series.get(series), floor.state.members
    ladders = [(side, level) for side, ladder in book.ladders() for level in ladder] if book else []
    for side, level in sorted(ladders, key=lambda pair: -pair[1].price):
        others = 0
        for each in level:
            if sees_order(scope, members, each):
                yield q.BookRow(
                    series, side, level.price, each.contracts, each.order, each.account, each.member, each.is_booking
                )
            elif each.rests:
                others += each.contracts
        if others:
            yield q.BookRow(series, side, level.price, others)


@answers(q.GetDepth)
def get_depth(reading: Reading, query: q.GetDepth) -> q.Depth:
    return reading.inspect(lambda floor: depth_of(floor, query.option_class, query.series, reading.scope))


def depth_of(floor: Floor, symbol: str, series: str | None, scope: Scope) -> q.Depth:
    listed = floor.listed(symbol)
    every_series = series_of(floor, listed)
    if not every_series:
        return q.Depth(None, (), ())
    place = bisect_left(every_series, series or "")
    place = place if series in every_series[place : place + 1] else 0
    sees_specialist = scope.covers(symbol, floor.state.members[listed.specialist].firm)
    book, levels = floor.book.series.get(every_series[place]), []
    for side, ladder in book.resting.items() if book else ():
        for level in islice(ladder, MOST_LEVELS):
            others, own = level.by_size, level.by_size.entries.get(listed.specialist)
            specialist = own.size if own and sees_specialist else 0
            levels.append(q.Level(side, level.price, level.size - others.size, specialist, others.size - specialist))
    return q.Depth(
        every_series[place],
        tuple(sorted(levels, key=lambda level: (level.price, level.side), reverse=True)),
        tuple(every_series[max(0, place - NEARBY_SERIES) : place + NEARBY_SERIES]),
    )


def _visible_queue(floor: Floor, viewer: Viewer, at: str) -> list[OpenOrder]:
    """Customers' open orders are for those who handle them. A market maker enters none, so has none to look for."""
    scope, members = viewer.scope, floor.state.members
    user = members.get(viewer.user or "")
    if user and user.role == "market_maker":
        return []
    orders = (order for listed in floor.state.classes.values() for order in needing_a_person(floor, listed, at))
    return list(orders) if scope.everything else [order for order in orders if sees_order(scope, members, order)]


@answers(q.ListQueue)
def list_queue(reading: Reading, query: q.ListQueue) -> q.Page[OpenOrder]:
    def look(floor: Floor) -> q.Page[OpenOrder]:
        at, state = stamp(reading.now), floor.state
        page = _page(
            sorted(_visible_queue(floor, reading.viewer, at), key=attrgetter("arrival")), query.start, query.count
        )
        rows = (
            replace(each, reason=why_it_waits(floor, state.classes[each.option_class], each, at)) for each in page.rows
        )
        return q.Page(tuple(rows), page.start, page.total)

    return reading.inspect(look)


@answers(q.GetTotals)
def get_totals(reading: Reading, query: q.GetTotals) -> q.Totals:
    at = stamp(reading.now)
    return reading.inspect(lambda floor: q.Totals(floor.state.fills, len(_visible_queue(floor, reading.viewer, at))))


def small_order_share(state: State, day: date) -> q.SmallOrderShare:
    volume = state.quarters.get(quarter_of(day), QuarterVolume())
    return q.SmallOrderShare(quarter_of(day), volume.small_orders, volume.contracts)
