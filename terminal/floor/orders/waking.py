"""Resting orders execute as soon as a change lets them: best limit first, then by time."""

from decimal import Decimal
from heapq import heapify, heappop, heappush
from typing import NamedTuple

from terminal.floor import events as e
from terminal.floor.context import Context
from terminal.floor.orders.book import SeriesBook
from terminal.floor.orders.levels import Ladder
from terminal.floor.orders.open_order import OpenOrder
from terminal.floor.orders.routing import Route, follow_route, route
from terminal.floor.quotes.market import market_of
from terminal.floor.state import ListedClass
from terminal.rules.nbbo import SIDES, Market, Side, best_of, reaches


class Waking(NamedTuple):
    listed: ListedClass
    order: OpenOrder
    limit: Decimal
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
    is_in_hours = floor.is_in_hours()
    floor.book.held[series] = market.may_lapse or not is_in_hours
    if listed.today.halt or listed.today.stops or not is_in_hours:
        return None
    ready = (waking for side in SIDES if (waking := _first_on(floor, listed, book, side, market)))
    # Where a buyer and a seller could each take the other, the later one is the order and the earlier sets the price.
    return max(ready, key=lambda waking: waking.order.arrival, default=None)


def _may_be_marketable(listed: ListedClass, book: SeriesBook, market: Market) -> bool:
    """Whether an order reaches anything, whatever other markets may quote next."""
    for side, ladder in book.ladders():
        if ladder.best is None:
            continue
        if (price := _nearest_price(listed, book, side, market)) is not None and reaches(
            side, ladder.best.price, price
        ):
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
    if price is None:
        return None
    candidates = []
    # What holds back the first in the book holds back those behind it. A least size holds back only its own order.
    if first := first_eligible(listed, book.resting[side], side, price):
        candidates.append(first)
    for level in book.conditional.get(side, ()):
        if not reaches(side, level.price, price):
            break
        candidates += level
    if len(candidates) > 1:
        candidates.sort(key=lambda order: ((order.limit or 0) * (-1 if side == "buy" else 1), order.arrival))
    for order in candidates:
        facing = book.facing(side).best
        is_later = not order.rests or facing is None or next(iter(facing)).arrival < order.arrival
        if (is_later or listed.method.wheel) and not order.has_expired(floor.at):
            way = route(floor, listed, order, market, has_next_turn=is_later and is_first(listed, book, order))
            if way.executes and order.limit is not None:
                return Waking(listed, order, order.limit, market, way)
    return None


def first_eligible(listed: ListedClass, ladder: Ladder, side: Side, price: Decimal) -> OpenOrder | None:
    """The first resting order that reaches this price, of those that may execute by themselves."""
    for level in ladder:
        if not reaches(side, level.price, price):
            break
        if listed.method.wheel is None:
            return next(iter(level))
        if order := level.first_customer_within(listed.settings.guarantee):
            return order
    return None


def is_first(listed: ListedClass, book: SeriesBook, order: OpenOrder) -> bool:
    """Whether no eligible order on its own side is ahead of it, so that it jumps no queue by matching."""
    if order.limit is None:
        return True
    first = first_eligible(listed, book.resting[order.side], order.side, order.limit)
    return first is None or first is order or (first.limit == order.limit and 0 < order.arrival < first.arrival)


def _wake(floor: Context, waking: Waking) -> None:
    listed, order, limit, market, way = waking
    side = order.side
    floor.emit(
        e.OrderWoke(
            order=order.order,
            option_class=order.option_class,
            series=order.series,
            side=side,
            contracts=order.contracts,
            limit=limit,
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
