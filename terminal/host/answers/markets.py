"""Read a page of a class's quotes and book, or of the manual queue."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from itertools import chain, islice
from typing import TypeVar
from weakref import WeakKeyDictionary

from terminal import queries as q
from terminal.floor import events as e
from terminal.floor.floor import Floor
from terminal.floor.orders.bookings import booked_price
from terminal.floor.quotes.quoting import away_price, is_excluded, our_price
from terminal.floor.state import ListedClass, QuarterVolume, State, quarter_of
from terminal.host.asking import Reading, answers
from terminal.host.viewer import Viewer
from terminal.queries.scope import Scope
from terminal.rules.gate import execution_price
from terminal.rules.nbbo import Side, is_better

R = TypeVar("R")
FEW_SERIES = 24
NEARBY_SERIES = 100
MOST_LEVELS = 100

_sorted_series: WeakKeyDictionary[Floor, dict[str, tuple[object, frozenset[str], list[str]]]] = WeakKeyDictionary()


def series_of(floor: Floor, listed: ListedClass) -> Sequence[str]:
    """Those with a quote or a resting order. Quoted series are only added during a day, so their sort is kept."""
    today, known = listed.today, _sorted_series.setdefault(floor, {})
    sizes = (floor.state.day, len(today.quotes), len(today.away_quotes))
    if listed.symbol not in known or known[listed.symbol][0] != sizes:
        quoted = frozenset({*today.quotes, *today.away_quotes})
        known[listed.symbol] = (sizes, quoted, sorted(quoted))
    _, quoted, in_order = known[listed.symbol]
    return in_order if quoted.issuperset(today.book) else sorted([*in_order, *(today.book.keys() - quoted)])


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
        return q.Page(tuple(_market(floor.state, listed, series) for series in page.rows), page.start, page.total)

    return reading.inspect(look)


def _market(state: State, listed: ListedClass, series: str) -> q.Market:
    away = tuple(
        q.AwayQuote(market, quote, is_excluded(state, market, listed.symbol, series))
        for market, quote in listed.today.away_quotes.get(series, {}).items()
    )
    return q.Market(series, _touch(state, listed, series, "sell"), _touch(state, listed, series, "buy"), away)


def _touch(state: State, listed: ListedClass, series: str, side: Side) -> q.Touch:
    booked = booked_price(listed, series, side)
    market, away = away_price(state, listed, series, side) or (None, None)
    ours, outcome = booked, None
    if listed.method.wheel:
        ours, stopped = our_price(listed, series, side), bool(listed.today.stops)
        outcome = execution_price(
            listed.settings, side, 1, None, customer=True, ours=ours, away=away, booked=booked, disengaged=stopped
        )
    price, reason = (None, outcome) if isinstance(outcome, str) else (outcome, None)
    if away is not None and (ours is None or is_better(side, away, ours)):
        return q.Touch(ours, away, market, price, reason)
    return q.Touch(ours, ours, None, price, reason)


def stopped_quotes(floor: Floor, listed: ListedClass) -> tuple[q.StoppedQuote, ...]:
    every_series, found = series_of(floor, listed), []
    for series in every_series if len(every_series) <= FEW_SERIES and listed.method.wheel else ():
        for side in ("sell", "buy"):
            reason = _touch(floor.state, listed, series, side).stopped_by
            if reason == "book_priority" or reason == "away_better":
                found.append(q.StoppedQuote(series, "bid" if side == "sell" else "ask", reason))
    return tuple(found)


@answers(q.ListBook)
def list_book(reading: Reading, query: q.ListBook) -> tuple[q.BookRow, ...]:
    def look(floor: Floor) -> tuple[q.BookRow, ...]:
        listed = floor.listed(query.option_class)
        shown = series_of(floor, listed)[query.start : query.start + query.count]
        rows = chain.from_iterable(_book_rows(floor.state, listed, series, reading.scope) for series in shown)
        return tuple(islice(rows, q.LARGEST_PAGE))

    return reading.inspect(look)


def _book_rows(state: State, listed: ListedClass, series: str, scope: Scope) -> list[q.BookRow]:
    rows: list[q.BookRow] = []
    others: Counter[tuple[Side, Decimal]] = Counter()
    for entry in listed.today.book.get(series, {}).values():
        if scope.covers(listed.symbol, state.members[entry.member].firm if entry.member else None):
            rows.append(
                q.BookRow(series, entry.side, entry.price, entry.contracts, entry.id, entry.account, entry.member)
            )
        else:
            others[entry.side, entry.price] += entry.contracts
    rows += (q.BookRow(series, side, price, contracts) for (side, price), contracts in others.items())
    return sorted(rows, key=lambda row: -row.price)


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
    sizes: dict[tuple[Decimal, Side], list[int]] = {}
    for entry in listed.today.book.get(every_series[place], {}).values():
        group = (
            0 if entry.account == "customer" else 1 if sees_specialist and entry.is_quote_of(listed.specialist) else 2
        )
        sizes.setdefault((entry.price, entry.side), [0, 0, 0])[group] += entry.contracts
    levels = [q.Level(side, price, *size) for (price, side), size in sorted(sizes.items(), reverse=True)]
    offers = sum(level.side == "sell" for level in levels)
    return q.Depth(
        every_series[place],
        tuple(levels[max(0, offers - MOST_LEVELS) : offers + MOST_LEVELS]),
        tuple(every_series[max(0, place - NEARBY_SERIES) : place + NEARBY_SERIES]),
    )


def _visible_queue(state: State, viewer: Viewer) -> Iterator[e.Manual]:
    """Customers' open orders are for those who handle them, and not for the crowd."""
    user = state.members.get(viewer.user or "")
    if viewer.scope.everything or (user and user.role == "floor_broker"):
        return iter(state.manual_queue.values())
    return (order for order in state.manual_queue.values() if order.option_class in viewer.scope.classes)


@answers(q.ListQueue)
def list_queue(reading: Reading, query: q.ListQueue) -> q.Page[e.Manual]:
    queue = reading.inspect(lambda floor: list(_visible_queue(floor.state, reading.viewer)))
    return _page(queue, query.start, query.count)


@answers(q.GetTotals)
def get_totals(reading: Reading, query: q.GetTotals) -> q.Totals:
    return reading.inspect(
        lambda floor: q.Totals(floor.state.fills, len(list(_visible_queue(floor.state, reading.viewer))))
    )


def small_order_share(state: State, day: date) -> q.SmallOrderShare:
    volume = state.quarters.get(quarter_of(day), QuarterVolume())
    return q.SmallOrderShare(quarter_of(day), volume.small_orders, volume.contracts)
