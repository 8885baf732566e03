"""Which open orders need a person: market orders, and limit orders that reach our quote or the book and still wait."""

from decimal import Decimal

from terminal.floor.context import Context
from terminal.floor.orders.matching import best_unexpired
from terminal.floor.orders.open_order import OpenOrder
from terminal.floor.orders.routing import route
from terminal.floor.quotes.market import market_of
from terminal.floor.state import ListedClass
from terminal.rules.gate import ManualReason, wheel_price
from terminal.rules.nbbo import Market, Side, best_of, reaches


def marketable_orders(floor: Context, series: str, at: str) -> list[OpenOrder]:
    """The limit orders that need a person in one series of the book. The others that do are `book.unpriced`."""
    book = floor.book.series[series]
    listed = floor.state.classes[book.option_class]
    market, orders = market_of(floor, listed, series, at), list[OpenOrder]()
    for side, ladder in book.ladders():
        price = _nearest_price(floor, listed, series, side, market) if ladder.best else None
        for level in ladder:
            if price is None or not reaches(side, level.price, price):
                break
            orders += (order for order in level if not order.is_booking) if level.bookings else level
    return orders


def needs_a_person(floor: Context, listed: ListedClass, order: OpenOrder, market: Market) -> bool:
    if order.order in floor.book.unpriced[listed.symbol]:
        return True
    price = _nearest_price(floor, listed, order.series, order.side, market)
    return price is not None and reaches(order.side, order.limit, price)


def _nearest_price(floor: Context, listed: ListedClass, series: str, side: Side, market: Market) -> Decimal | None:
    facing, ours = best_unexpired(floor, series, side), market.ours(side) if listed.method.wheel else None
    on_wheel = None if ours is None else wheel_price(listed.settings, side, ours, market)
    return best_of(side, on_wheel, facing.price if facing else None)


def why_it_waits(floor: Context, listed: ListedClass, order: OpenOrder, market: Market) -> ManualReason | None:
    """What holds the order back now, if anything still does."""
    rest = route(floor, listed, order, market, is_later=False).rest
    return None if isinstance(rest, Decimal) else rest
