"""Where an order can execute by itself, whether it has just arrived or has been resting."""

from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from terminal.floor.context import Context
from terminal.floor.orders.book import Level
from terminal.floor.orders.matching import Match, fill_from_book, matches
from terminal.floor.orders.open_order import OpenOrder
from terminal.floor.orders.wheel import fill_on_wheel, protect_after_order
from terminal.floor.quotes.market import market_for
from terminal.floor.state import ListedClass
from terminal.rules.gate import ManualReason, execution_price, is_wide
from terminal.rules.nbbo import Market, best_of

_BOOK_MAY_FILL = ("book_priority", "not_marketable", "away_better")


class Route(NamedTuple):
    """The book fills `matched` contracts. The rest goes to the wheel at a price, or waits for a reason."""

    found: Sequence[Match]
    matched: int
    rest: Decimal | ManualReason | None

    @property
    def on_wheel(self) -> bool:
        return isinstance(self.rest, Decimal)

    @property
    def executes(self) -> bool:
        return bool(self.matched) or self.on_wheel


def route(floor: Context, listed: ListedClass, order: OpenOrder, market: Market, *, is_later: bool = True) -> Route:
    """Nothing changes. An order short of our quote meets a resting one only if it `is_later` than that."""
    if listed.today.halt:
        return Route((), 0, "halted")
    market = market_for(floor, listed, order, market)
    verdict: Decimal | ManualReason
    if listed.method.wheel is None:
        verdict, way = "book_priority", _by_size(floor, listed, order, market)
    else:
        verdict = _gate(listed, order, market, floor.book.best_facing(order.series, order.side))
        if not listed.settings.book_match or listed.today.stops or verdict not in _BOOK_MAY_FILL:
            return Route((), 0, verdict)
        if (verdict == "not_marketable" and not is_later) or (order.limit is None and is_wide(market)):
            return Route((), 0, verdict)
        way = _book_then_wheel(floor, listed, order, market)
    if way.found and floor.book.order_ahead(order.series, order.side, order.rank, way.found[0].price, floor.at):
        return Route((), 0, verdict)
    if 0 < way.matched < order.least and not way.on_wheel:
        return Route((), 0, way.rest)
    return way


def _gate(listed: ListedClass, order: OpenOrder, market: Market, booked: Level | None) -> Decimal | ManualReason:
    is_customer, is_off = order.account == "customer", bool(listed.today.stops)
    return execution_price(listed.settings, order.side, order.size, order.limit, market, booked, is_customer, is_off)


def _book_then_wheel(floor: Context, listed: ListedClass, order: OpenOrder, market: Market) -> Route:
    """`book_match`: the order takes what has priority over the wheel, and what is left goes through the gate again."""
    ours = market.ours(order.side)
    bound = best_of(order.side, order.limit, ours)
    found, matched, next_level, stopped_by = matches(floor, listed, order, market, bound=bound, customers_only_at=ours)
    if matched == order.contracts:
        return Route(found, matched, None)
    return Route(found, matched, stopped_by or _gate(listed, order, market, next_level))


def _by_size(floor: Context, listed: ListedClass, order: OpenOrder, market: Market) -> Route:
    """ISE Rule 713: within the order's limit, and never through a better market."""
    if listed.today.stops:
        return Route((), 0, "disengaged")
    found, matched, next_level, stopped_by = matches(floor, listed, order, market, bound=order.limit)
    if matched == order.contracts:
        return Route(found, matched, None)
    return Route(found, matched, stopped_by or ("not_marketable" if next_level else "no_quote"))


def follow_route(floor: Context, listed: ListedClass, order: OpenOrder, way: Route) -> None:
    """Make the fills. The event that announces them has come before."""
    for_wheel = order.contracts - way.matched
    if way.found:
        fill_from_book(floor, listed, order, way.found)
    if isinstance(way.rest, Decimal):
        first = len(floor.events)
        fill_on_wheel(floor, listed, order, for_wheel, way.rest)
        protect_after_order(floor, listed, first)
