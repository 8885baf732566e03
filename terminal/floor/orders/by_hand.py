"""Executing a queued order against the book by hand, and the checks that a ticket shares with that."""

from decimal import Decimal
from itertools import takewhile

from terminal.floor import commands as c
from terminal.floor.context import Context, handles
from terminal.floor.orders.manual_queue import open_order
from terminal.floor.orders.matching import Match, Matches, fill_from_book, matches, price_here, protection_of
from terminal.floor.orders.open_order import OpenOrder
from terminal.floor.quotes.market import market_for, market_of
from terminal.floor.refusal import Refusal
from terminal.floor.state import ListedClass
from terminal.rules.gate import WIDEST_MARKET
from terminal.rules.nbbo import Market, best_of, is_better, opposite


def require_not_halted(listed: ListedClass, field: str) -> None:
    if listed.today.halt:
        raise Refusal("halted", f"{listed.symbol} is halted, so nothing executes in it. Wait until it resumes.", field)


def require_least(order: OpenOrder, contracts: int, field: str) -> None:
    if contracts < order.least:
        message = f"The order takes no fewer than {order.least:,} at one time, and this would fill {contracts:,}."
        raise Refusal("below_minimum", f"{message} Find more, or let it wait.", field)


def is_wheel_order(listed: ListedClass, order: OpenOrder) -> bool:
    return bool(listed.method.wheel) and order.account == "customer" and order.size <= listed.settings.guarantee


def takes_from_wheel(listed: ListedClass, order: OpenOrder, price: Decimal, best: Decimal | None) -> bool:
    """A customer's small order belongs to the wheel, unless it is given a better price than `best`."""
    return is_wheel_order(listed, order) and not (best and is_better(order.side, price, best))


def is_unsupported(listed: ListedClass, order: OpenOrder, price: Decimal, market: Market) -> bool:
    """Whether a small market order would take a price as far from the other side as makes a market too wide."""
    other = market.national(opposite(order.side))
    distance = price - (other or 0) if order.side == "buy" else (other or 0) - price
    return order.limit is None and is_wheel_order(listed, order) and distance > WIDEST_MARKET


def match_takes_from_wheel(listed: ListedClass, queued: OpenOrder | None, match: Match, market: Market) -> bool:
    """Whether a wheel order, on either side of the match, would go to someone who has no priority over the wheel."""
    sides = ((queued, match.resting), (match.resting, queued))
    return any(
        takes_from_wheel(listed, order, match.price, market.ours(order.side) or market.away(order.side))
        for order, other in sides
        if order and not (other and other.account == "customer")
    )


@handles(c.ExecuteOrder)
def execute_order(floor: Context, command: c.ExecuteOrder) -> None:
    """Fill what the book can, at no worse a price than the limit, another market's or our own quote."""
    order = open_order(floor, command.id)
    floor.trading_day()
    listed = floor.state.classes[order.option_class]
    require_not_halted(listed, "id")
    market = market_for(floor, listed, order, market_of(floor, listed, order.series))
    ours = market.ours(order.side) if listed.method.wheel else None
    met = matches(floor, listed, order, market, bound=best_of(order.side, order.limit, ours))
    if not met.found:
        raise _nothing_to_fill(listed, order, met, market, ours)
    price = met.found[0].price
    if ahead := floor.book.order_ahead(order.series, order.side, order.rank, price, floor.at, even_at_market=True):
        which = f"A booking at {ahead.limit}" if ahead.is_booking else f"Order {ahead.order}"
        raise Refusal("not_first", f"{which} is ahead of this one. Execute the orders in their turn.", "id")
    found = list(takewhile(lambda match: not is_unsupported(listed, order, match.price, market), met.found))
    if not found:
        message = f"The market is too wide for a market order to take {price}. Narrow our quote, so that it executes."
        raise Refusal("price_protection", message, "id")
    if not listed.today.is_off(floor.at):
        found = list(takewhile(lambda match: not match_takes_from_wheel(listed, order, match, market), found))
    if not found:
        message = f"A customer's small order belongs to the wheel unless {price} betters our quote. Quote the series."
        raise Refusal("wheel_order", message, "id")
    require_least(order, sum(match.contracts for match in found), "id")
    fill_from_book(floor, listed, order, found)


def _nothing_to_fill(
    listed: ListedClass, order: OpenOrder, met: Matches, market: Market, ours: Decimal | None
) -> Refusal:
    if met.stopped_by == "price_protection":
        message = f"The order is protected beyond {protection_of(listed, order, ())}."
        return Refusal(
            "price_protection", f"{message} Only a ticket that a Floor Official approves goes further.", "id"
        )
    why, side = "Nothing is booked against this order.", order.side
    if met.next_level:
        best = price_here(listed, met.next_level.price, market, opposite(side))
        why = f"The order at {best} in the book can have a better price in another market."
        bounds = {"the order's limit": order.limit, "another market's": market.away(side), "our quote of": ours}
        for name, bound in bounds.items():
            if bound is not None and is_better(side, bound, best):
                why = f"The book's best, {best}, is worse than {name} {bound}."
    return Refusal("nothing_booked", f"{why} Take it to the crowd, or cancel it.", "id")
