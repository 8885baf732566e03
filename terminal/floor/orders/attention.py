"""Which open orders need a person. One that merely rests does not."""

from collections.abc import Iterator
from decimal import Decimal

from terminal.floor.context import Context
from terminal.floor.orders.book import SeriesBook
from terminal.floor.orders.open_order import OpenOrder
from terminal.floor.orders.routing import route
from terminal.floor.quotes.market import market_of
from terminal.floor.state import ListedClass
from terminal.rules.gate import ManualReason, wheel_price
from terminal.rules.nbbo import Market, best_of, reaches


def needing_a_person(floor: Context, listed: ListedClass, at: str) -> list[OpenOrder]:
    """Market orders, and limit orders that reach our quote or the book and still wait."""
    book = floor.book
    orders = list(book.unpriced[listed.symbol].values())
    in_class = book.of_class[listed.symbol]
    for series in in_class.keys() & book.held.keys():
        orders += _marketable(listed, in_class[series], market_of(floor, listed, series, at))
    return orders


def _marketable(listed: ListedClass, book: SeriesBook, market: Market) -> Iterator[OpenOrder]:
    for side, ladder in book.ladders():
        facing, ours = book.facing(side).best, market.ours(side) if listed.method.wheel else None
        on_wheel = None if ours is None else wheel_price(listed.settings, side, ours, market)
        price = best_of(side, on_wheel, facing.price if facing else None)
        for level in ladder:
            if price is None or not reaches(side, level.price, price):
                break
            yield from (order for order in level if not order.is_booking)


def why_it_waits(floor: Context, listed: ListedClass, order: OpenOrder, at: str) -> ManualReason | None:
    """What holds the order back now. A market order that nothing holds back any more keeps its first reason."""
    rest = route(floor, listed, order, market_of(floor, listed, order.series, at), has_next_turn=False).rest
    return order.reason if rest is None or isinstance(rest, Decimal) else rest
