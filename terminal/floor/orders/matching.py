"""How the book would fill an order, and making those fills."""

from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from itertools import islice
from typing import NamedTuple

from terminal.floor import events as e
from terminal.floor.context import Context
from terminal.floor.orders.book import Level
from terminal.floor.orders.open_order import OpenOrder
from terminal.floor.quotes.market import with_lost_prices
from terminal.floor.state import ListedClass, quarter_of
from terminal.rules.arithmetic import divide_up
from terminal.rules.gate import ManualReason
from terminal.rules.nbbo import Market, Side, best_of, opposite, reaches
from terminal.rules.size_pro_rata import Interest, protected_price, small_orders_are_over_limit, split_at_price

BOOK_METHOD = "book"


class Match(NamedTuple):
    resting: OpenOrder
    contracts: int
    price: Decimal
    basis: str


class Matches(NamedTuple):
    found: list[Match]
    contracts: int
    next_level: Level | None  # The best that the order's remainder would still face.
    stopped_by: ManualReason | None = None  # What stopped it there, if not its own limit.


def matches(
    floor: Context,
    listed: ListedClass,
    order: OpenOrder,
    market: Market,
    *,
    bound: Decimal | None,
    customers_only_at: Decimal | None = None,
    ahead_of_crowd: bool = False,
) -> Matches:
    """How the book would fill the order, best price first and at no worse than `bound`. Nothing changes.

    Neither side trades at a worse price than another market's. Ahead of a crowd the book is never passed over, and
    it is the ticket's own price that is judged.
    """
    side, resting_side, left = order.side, opposite(order.side), order.contracts
    book = floor.book.series.get(order.series)
    found: list[Match] = []
    for level in _unexpired(floor, book.facing(side)) if book else ():
        its_market = market
        if listed.today.holds:
            its_market = with_lost_prices(floor, listed, order.series, resting_side, level.first_arrival, market)
        here = price_here(listed, level.price, market, resting_side)
        price = best_of(resting_side, here, its_market.away_in_cents(resting_side)) or here
        if ahead_of_crowd and reaches(side, bound, level.price):
            here = price = best_of(side, price, bound) or price
        customers_only = level.price == customers_only_at
        if not reaches(side, bound, here) or (customers_only and not level.customers):
            return Matches(found, order.contracts - left, level)
        if not ahead_of_crowd:
            if not reaches(side, bound, price) or its_market.better_away(price):
                return Matches(found, order.contracts - left, level, "away_better")
            if not reaches(side, protection_of(listed, order, found), price):
                return Matches(found, order.contracts - left, level, "price_protection")
        for resting, contracts, basis in _shares(listed, order, left, level, customers_only):
            found.append(Match(resting, contracts, price, basis))
            left -= contracts
        if not left or customers_only:
            break
    return Matches(found, order.contracts - left, None)


def price_here(listed: ListedClass, limit: Decimal, market: Market, side: Side) -> Decimal:
    """A resting order's limit or, in a class with a wheel, our quote where that is better for it."""
    return best_of(side, limit, market.ours(side) if listed.method.wheel else None) or limit


def protection_of(listed: ListedClass, order: OpenOrder, found: Sequence[Match]) -> Decimal | None:
    """The worst price that a market order may take in size pro rata, once it has met a first one."""
    if order.limit is not None or listed.method.wheel:
        return None
    return protected_price(order.side, found[0].price) if found and order.protection is None else order.protection


def best_unexpired(floor: Context, series: str, side: Side) -> Level | None:
    """The book's best price for an order on this side."""
    book = floor.book.series.get(series)
    return next(_unexpired(floor, book.facing(side)), None) if book else None


def _unexpired(floor: Context, levels: Iterable[Level]) -> Iterator[Level]:
    """A command that may yet be refused has not ended what ran out of time, and must not trade with it."""
    if not floor.is_timer_due():
        yield from levels
        return
    for level in levels:
        living = Level(level.price)
        for order in level:
            if not order.has_expired(floor.at):
                living.add(order)
        if living.size:
            yield living


def _shares(
    listed: ListedClass, order: OpenOrder, left: int, level: Level, customers_only: bool
) -> Iterator[tuple[OpenOrder, int, str]]:
    """A class with a wheel has no rule for sizes: customers go first, then time."""
    by_size = listed.method.wheel is None
    for share in _in_time_order(left, level.customers.values(), "customer" if by_size else "time"):
        left -= share[1]
        yield share
    if not left or customers_only:
        return
    if not by_size:
        yield from _in_time_order(left, level.others.values(), "time")
        return
    specialist = level.by_size.entries.get(listed.specialist)
    entries = list(islice((entry for entry in level.by_size.ranked if entry is not specialist), max(left, 3)))
    entries += [specialist] if specialist else []
    interests = [Interest(str(n), entry.size, specialist=entry is specialist) for n, entry in enumerate(entries)]
    unlisted = level.by_size.size - sum(entry.size for entry in entries)
    is_small = order.order_contracts <= listed.settings.small_order and not order.facilitation
    for n, contracts, basis in split_at_price(left, interests, is_small, unlisted):
        yield from _in_time_order(contracts, entries[int(n)].orders.values(), basis)


def _in_time_order(left: int, orders: Iterable[OpenOrder], basis: str) -> Iterator[tuple[OpenOrder, int, str]]:
    for order in orders:
        if not left:
            return
        share = min(left, order.contracts)
        left -= share
        yield order, share, basis


def order_fill(floor: Context, order: OpenOrder, member: str | None, contracts: int, price: Decimal) -> e.Fill:
    """A fill made off the wheel, for the caller to complete and emit."""
    fill = e.Fill(
        id=floor.state.fills + 1,
        order=order.order,
        option_class=order.option_class,
        series=order.series,
        side=order.side,
        contracts=contracts,
        price=price,
        member=member,
        firm=floor.state.members[member].firm if member else None,
        method=BOOK_METHOD,
        basis="",
        facilitation=order.facilitation,
    )
    fill.order_by, fill.order_source = order.by, order.source
    if order.arrival or order.member:
        mark_waited(floor, order, fill)
    return fill


def mark_waited(floor: Context, order: OpenOrder, fill: e.Fill) -> None:
    """Say on a fill which open order or booking it comes out of, and whose that is."""
    fill.manual, fill.origin, fill.order_day = order.arrival > 0, order.origin, order.day_if_not(floor.today)
    if order.member:
        fill.order_member, fill.order_firm = order.member, floor.state.members[order.member].firm


def fill_from_book(
    floor: Context, listed: ListedClass, order: OpenOrder, found: Iterable[Match], origin: e.Origin | None = None
) -> None:
    for resting, contracts, price, basis in found:
        fill = order_fill(floor, order, resting.member, contracts, price)
        fill.basis, fill.against, fill.origin = basis, resting.order, origin or fill.origin
        fill.against_order, fill.against_day = not resting.is_booking, resting.day_if_not(floor.today)
        if resting.member is None:
            fill.against_by, fill.against_source = resting.by, resting.source
        if listed.method.wheel is None:
            fill.method = listed.method.name
        floor.emit(fill)
    if floor.state.quarters:
        _watch_small_orders(floor)


def _watch_small_orders(floor: Context) -> None:
    quarter = quarter_of(floor.today)
    volume = floor.state.quarters.get(quarter)
    if (
        volume
        and volume.last_alert != floor.today
        and small_orders_are_over_limit(volume.small_orders, volume.contracts)
    ):
        facts = {"quarter": quarter, "percent": str(divide_up(volume.small_orders * 100, volume.contracts))}
        floor.emit(e.Notice(code="small_orders_over", option_class=None, facts=facts))
