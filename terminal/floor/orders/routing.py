"""Where an order can execute by itself, whether it has just arrived or has been resting."""

from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from terminal.floor.context import Context
from terminal.floor.orders.levels import Level
from terminal.floor.orders.matching import Match, fill_from_book, matches
from terminal.floor.orders.open_order import OpenOrder
from terminal.floor.orders.protections import protect_after_order
from terminal.floor.orders.wheel import fill_on_wheel
from terminal.floor.state import ListedClass
from terminal.rules.gate import ManualReason, execution_price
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


def route(
    floor: Context, listed: ListedClass, order: OpenOrder, market: Market, *, has_next_turn: bool = True
) -> Route:
    """Nothing changes. An order that does not reach our quote meets the book only if it `has_next_turn` there."""
    if listed.today.halt:
        return Route((), 0, "halted")
    if listed.method.wheel is None:
        way = _by_size(floor, listed, order, market)
    else:
        verdict = _gate(listed, order, order.contracts, market, floor.book.best_facing(order.series, order.side))
        if not listed.settings.book_match or listed.today.stops or verdict not in _BOOK_MAY_FILL:
            return Route((), 0, verdict)
        if verdict == "not_marketable" and not has_next_turn:
            return Route((), 0, verdict)
        way = _book_then_wheel(floor, listed, order, market)
    if 0 < way.matched < order.least and not way.on_wheel:
        return Route((), 0, way.rest)
    return way


def _gate(
    listed: ListedClass, order: OpenOrder, contracts: int, market: Market, booked: Level | None
) -> Decimal | ManualReason:
    is_customer, is_off = order.account == "customer", bool(listed.today.stops)
    return execution_price(
        listed.settings, order.side, contracts, order.limit, market, booked, customer=is_customer, disengaged=is_off
    )


def _book_then_wheel(floor: Context, listed: ListedClass, order: OpenOrder, market: Market) -> Route:
    """`book_match`: the order takes what has priority over the wheel, and what is left goes through the gate again."""
    ours = market.ours(order.side)
    bound = best_of(order.side, order.limit, ours)
    found, matched, next_level, away_better = matches(floor, listed, order, market, bound=bound, customers_only_at=ours)
    if matched == order.contracts:
        return Route(found, matched, None)
    rest = _gate(listed, order, order.contracts - matched, market, next_level)
    return Route(found, matched, "away_better" if away_better else rest)


def _by_size(floor: Context, listed: ListedClass, order: OpenOrder, market: Market) -> Route:
    """ISE Rule 713: within the order's limit, and never through a better market."""
    if listed.today.stops:
        return Route((), 0, "disengaged")
    found, matched, next_level, away_better = matches(floor, listed, order, market, bound=order.limit)
    if matched == order.contracts:
        return Route(found, matched, None)
    return Route(found, matched, "away_better" if away_better else "not_marketable" if next_level else "no_quote")


def follow_route(floor: Context, listed: ListedClass, order: OpenOrder, way: Route) -> None:
    """Make the fills. The event that announces them has come before."""
    for_wheel = order.contracts - way.matched
    if way.found:
        fill_from_book(floor, listed, order, way.found)
    if isinstance(way.rest, Decimal):
        first = len(floor.events)
        fill_on_wheel(floor, listed, order, for_wheel, way.rest)
        protect_after_order(floor, listed, first)
