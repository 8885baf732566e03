"""Open orders execute as soon as a change lets them: market orders first, then by limit, then by time."""

from collections.abc import Iterable, Iterator
from decimal import Decimal
from heapq import heapify, heappop, heappush
from itertools import chain, takewhile
from operator import attrgetter
from typing import NamedTuple

from terminal.floor import events as e
from terminal.floor.context import Context
from terminal.floor.orders.book import SeriesBook
from terminal.floor.orders.manual_queue import unbook
from terminal.floor.orders.open_order import OpenOrder
from terminal.floor.orders.routing import Route, follow_route, route
from terminal.floor.owners import are_colleagues
from terminal.floor.quotes.market import market_for, market_of
from terminal.floor.state import ListedClass
from terminal.rules.nbbo import SIDES, Market, Side, best_of, reaches


class Waking(NamedTuple):
    listed: ListedClass
    order: OpenOrder
    market: Market
    way: Route


def recheck_class(floor: Context, symbol: str, series: str | None = None) -> None:
    """After a change that may clear the way for orders that are already marketable."""
    in_scope = floor.book.of_class[symbol] if series is None else [series]
    floor.book.recheck.update(filter(floor.may_execute, in_scope))


def settle(floor: Context) -> None:
    """Execute all that can in the series that have changed. Between series, the earlier order goes first."""
    changed = floor.book.recheck
    if not floor.state.is_open:
        changed.clear()
        return
    waiting = [(waking.order.arrival, series) for series in sorted(changed) if (waking := _next_waking(floor, series))]
    heapify(waiting)
    while waiting:
        _, series = heappop(waiting)
        if waking := _next_waking(floor, series):  # An order in another series may have disengaged the class.
            _wake(floor, waking)
            if waking := _next_waking(floor, series):
                heappush(waiting, (waking.order.arrival, series))
    changed.clear()


def _next_waking(floor: Context, series: str) -> Waking | None:
    book = floor.book.series.get(series)
    if book is None:
        return None
    listed = floor.state.classes[book.option_class]
    market = market_of(floor, listed, series)
    if not _may_be_marketable(listed, book, market):
        floor.book.held.pop(series, None)
        return None
    is_in_hours = floor.is_in_hours() and not floor.is_day_over()
    floor.book.held[series] = market.may_lapse or not is_in_hours
    if listed.today.halt or listed.today.stops or not is_in_hours:
        return None
    ready = (waking for side in SIDES if (waking := _first_on(floor, listed, book, side, market)))
    # Where a buyer and a seller could each take the other, the later one is the order and the earlier sets the price.
    return max(ready, key=lambda waking: waking.order.arrival, default=None)


def _may_be_marketable(listed: ListedClass, book: SeriesBook, market: Market) -> bool:
    """Whether an order reaches anything, whatever other markets may quote next."""
    for side in SIDES:
        if (price := _nearest_price(listed, book, side, market)) is not None and book.reaches(side, price):
            return True
        if market.may_lapse and market.ours(side) is None:  # A command with an earlier time would find our quote.
            return True
    return False


def _nearest_price(listed: ListedClass, book: SeriesBook, side: Side, market: Market) -> Decimal | None:
    """No order on this side can execute with a limit short of this."""
    facing, ours = book.facing(side).best, market.ours(side) if listed.method.wheel else None
    if ours is not None and (step_up := listed.settings.step_up):
        ours += -step_up if side == "buy" else step_up
    return best_of(side, ours, facing.price if facing else None)


def _first_on(floor: Context, listed: ListedClass, book: SeriesBook, side: Side, market: Market) -> Waking | None:
    price = _nearest_price(listed, book, side, market)
    if price is None or not book.reaches(side, price):
        return None
    candidates: list[OpenOrder] = []
    within_reach = takewhile(lambda level: reaches(side, level.price, price), book.resting[side])
    if listed.method.wheel:
        guarantee, at_market = listed.settings.guarantee, book.at_market.get(side)
        candidates += _leaders(floor, listed, at_market.customers_within(guarantee) if at_market else (), market)
        eligible: Iterable[OpenOrder] = (order for level in within_reach for order in level.customers_within(guarantee))
    else:
        eligible = chain.from_iterable(within_reach)
    candidates += _leaders(floor, listed, eligible, market)
    for level in takewhile(lambda level: reaches(side, level.price, price), book.conditional.get(side, ())):
        candidates += level
    facing = book.facing(side).best
    for order in sorted(candidates, key=attrgetter("rank")):
        is_later = not order.rests or facing is None or next(iter(facing)).arrival < order.arrival
        if (is_later or listed.method.wheel) and not order.has_expired(floor.at):
            way = route(floor, listed, order, market, is_later=is_later)
            if way.executes:
                return Waking(listed, order, market, way)
    return None


def _leaders(floor: Context, listed: ListedClass, orders: Iterable[OpenOrder], market: Market) -> Iterator[OpenOrder]:
    """What holds back the first of these holds back the rest, unless that is a least size or a lost feed's price."""
    for order in orders:
        yield order
        if not order.least and market_for(floor, listed, order, market) is market:
            return


def _wake(floor: Context, waking: Waking) -> None:
    listed, order, market, way = waking
    side, members = order.side, floor.state.members
    if member := members.get(order.member or ""):
        own = [resting for resting, *_ in way.found if are_colleagues(member, members.get(resting.member or ""))]
        for resting in own:  # A firm's own quotes never trade with each other.
            unbook(floor, resting, "self_trade")
        if own:
            return
    floor.emit(
        e.OrderWoke(
            order=order.order,
            option_class=order.option_class,
            series=order.series,
            side=side,
            contracts=order.contracts,
            limit=order.limit,
            on_wheel=way.on_wheel,
            matched=way.matched,
            quote=market.ours(side),
            away=market.away(side),
            away_market=market.away_market(side),
            origin=order.origin,
            order_day=order.day_if_not(floor.today),
        )
    )
    follow_route(floor, listed, order, way)
