"""Read one series' book: a page of its orders, or its size at each price."""

from collections.abc import Callable, Iterable
from functools import partial
from itertools import islice
from typing import NamedTuple

from terminal.floor.floor import Floor
from terminal.floor.orders.book import Level, SeriesBook
from terminal.floor.orders.open_order import OpenOrder
from terminal.floor.owners import sees_order
from terminal.floor.scope import Scope
from terminal.rules.nbbo import Side
from terminal.views import queries as q
from terminal.views.chain.series_index import index_of
from terminal.views.orders.answers import commands_for
from terminal.views.reading import Reading, answers

MOST_LEVELS = 100
NEARBY_SERIES = 25
MOST_SIFTED = 1000
"""How many orders on each side are looked through for those of the member's own firm. The rest show as sizes."""


class _Run(NamedTuple):
    """The rows of one price: the orders that the member may see, and then the size of all the others."""

    side: Side
    level: Level
    orders: Iterable[OpenOrder]
    listed: int
    others: int = 0

    @property
    def rows(self) -> int:
        return self.listed + bool(self.others)


@answers(q.ListBook)
def list_book(reading: Reading, query: q.ListBook) -> q.BookPage:
    def look(floor: Floor) -> q.BookPage:
        symbol = floor.listed(query.option_class).symbol
        book, scope = floor.book.of_class[symbol].get(query.series), reading.scope
        may_see = None if scope.covers(symbol, None) else partial(sees_order, scope, floor.state.members)
        offers, bids = (_runs(book, side, may_see) if book else [] for side in ("sell", "buy"))
        first_bid = sum(run.rows for run in offers)
        start = max(0, first_bid - query.count // 2) if query.start is None else query.start
        rows: list[q.BookRow] = []
        place = 0
        for run in (*offers, *bids):
            first, last = max(0, start - place), min(run.rows, start + query.count - place)
            if first < last:
                rows += (_row(floor, reading.user, order) for order in islice(run.orders, first, last))
                rows += [q.BookRow(run.side, run.level.price, run.others)] if last > run.listed else []
            place += run.rows
        return q.BookPage(q.Page(tuple(rows), start, place), first_bid)

    return reading.inspect(look)


def _runs(book: SeriesBook, side: Side, may_see: Callable[[OpenOrder], bool] | None) -> list[_Run]:
    """Highest price first. An order with a least size is not displayed, so others are not told of it."""
    runs, left = [], MOST_SIFTED
    for ladder, is_displayed in ((book.resting[side], True), (book.conditional.get(side, ()), False)):
        for level in islice(ladder, MOST_LEVELS):
            count = len(level.customers) + len(level.others)
            if may_see is None:
                runs.append(_Run(side, level, level, count))
                continue
            own = list(filter(may_see, islice(level, left)))
            left = max(0, left - count)
            others = level.size - sum(order.contracts for order in own) if is_displayed else 0
            runs.append(_Run(side, level, own, len(own), others))
    return sorted(runs, key=lambda run: run.level.price, reverse=True)


def _row(floor: Floor, user: str | None, order: OpenOrder) -> q.BookRow:
    assert order.limit is not None
    whose = (order.order, order.account, order.member)
    terms = (order.is_booking, order.least, order.good_till)
    return q.BookRow(order.side, order.limit, order.contracts, *whose, *terms, commands_for(floor, user, order))


@answers(q.GetDepth)
def get_depth(reading: Reading, query: q.GetDepth) -> q.Depth:
    index = reading.inspect(lambda floor: index_of(floor, floor.listed(query.option_class)))
    if not index.in_order:  # This sorts them, if it must, while no order waits.
        return q.Depth(None, ())
    return reading.inspect(lambda floor: depth_of(floor, query.option_class, query.series, reading.scope))


def depth_of(floor: Floor, symbol: str, series: str | None, scope: Scope) -> q.Depth:
    listed = floor.listed(symbol)
    index = index_of(floor, listed)
    if not index.series:
        return q.Depth(None, ())
    place = index.in_order.index(series) if series and series in index.series else 0
    series, nearby = index.in_order[place], index.in_order[max(0, place - NEARBY_SERIES) : place + NEARBY_SERIES]
    sees_specialist = scope.covers(symbol, floor.state.members[listed.specialist].firm)
    book, levels = floor.book.series.get(series), []
    for side, ladder in book.resting.items() if book else ():
        for level in islice(ladder, MOST_LEVELS):
            others, own = level.by_size, level.by_size.entries.get(listed.specialist)
            specialist = own.size if own and sees_specialist else 0
            levels.append(
                q.DepthLine(side, level.price, level.size - others.size, specialist, others.size - specialist)
            )
    return q.Depth(
        series, tuple(sorted(levels, key=lambda level: (level.price, level.side), reverse=True)), tuple(nearby)
    )
