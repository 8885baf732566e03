"""Whether a ticket's prices are allowed: by our quote, by the book and by the other markets."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple

from terminal.floor import commands as c
from terminal.floor.context import Context
from terminal.floor.crowd.snapshots import is_fresh, snapshot_for
from terminal.floor.orders.open_order import OpenOrder
from terminal.floor.quotes.market import market_of
from terminal.floor.refusal import Refusal
from terminal.floor.state import ListedClass
from terminal.rules.nbbo import SIDES, Market, Side, is_better, opposite


class Priced(NamedTuple):
    """One of a ticket's prices, and the field that gave it."""

    field: str
    series: str
    side: Side | None
    price: Decimal


class Judgement(NamedTuple):
    at_our_price: bool
    snapshot: str | None  # The one that the prices were judged against.
    through: str | None  # What a Floor Official has allowed the ticket to trade through.


def judge(
    floor: Context, listed: ListedClass, command: c.CrowdOrder, prices: Sequence[Priced], order: OpenOrder | None
) -> Judgement:
    """The prices must pass against a fresh snapshot that the ticket names, or else against the market as it is."""
    markets = {each.series: market_of(floor, listed, each.series) for each in prices}
    used, hint = None, ""
    if command.snapshot is not None:
        snapshot = snapshot_for(floor, command.snapshot, markets)
        if not is_fresh(snapshot, floor.at):
            hint = f" The snapshot is not from the last {c.SNAPSHOT_SECONDS} seconds."
        elif _faults(floor, prices, snapshot.markets) <= _faults(floor, prices, markets):
            markets, used = snapshot.markets, snapshot.id
    if fault := _first_outside_ours(prices, markets):
        raise Refusal("bad_price", f"{fault.words}. A ticket's price stays within our quote.{hint}", fault.field)
    through = _first_through_away(prices, markets) or _ahead_of_a_customer(floor, prices, order)
    if through is None or not floor.state.safeguards:
        return Judgement(_is_at_our_price(prices, markets), used, None)
    _require_approval(floor, command, through, hint)
    return Judgement(_is_at_our_price(prices, markets), used, through.words.replace("`", ""))


class _Fault(NamedTuple):
    field: str
    words: str


def _faults(floor: Context, prices: Sequence[Priced], markets: Mapping[str, Market]) -> tuple[bool, bool]:
    """The graver first, so that the smaller pair is the better judgement for the ticket."""
    is_through = floor.state.safeguards and _first_through_away(prices, markets) is not None
    return _first_outside_ours(prices, markets) is not None, is_through


def _through(priced: Priced, side: Side, quote: Decimal | None, whose: str) -> _Fault | None:
    """`side` is the one that would have done better at the quote."""
    if quote is None or not is_better(side, quote, priced.price):
        return None
    how = "above {} offer" if side == "buy" else "below {} bid"
    return _Fault(priced.field, f"`{priced.field}` {priced.price} is {how.format(whose)} of {quote}")


def _first_outside_ours(prices: Sequence[Priced], markets: Mapping[str, Market]) -> _Fault | None:
    """PCX 6.75(a) and (b): a buyer pays at most our ask, and at least our bid."""
    faults = (_through(each, side, markets[each.series].ours(side), "our") for each in prices for side in SIDES)
    return next(filter(None, faults), None)


def _first_through_away(prices: Sequence[Priced], markets: Mapping[str, Market]) -> _Fault | None:
    for each in prices:
        market = markets[each.series]
        for side in SIDES:
            if fault := _through(each, side, market.away(side), f"{market.away_market(side)}'s"):
                return fault
    return None


def _ahead_of_a_customer(floor: Context, prices: Sequence[Priced], order: OpenOrder | None) -> _Fault | None:
    """A customer on the ticket's own side would have paid the crowd more, and is ahead of the ticket's order."""
    priced = prices[0]
    book = floor.book.series.get(priced.series)
    if len(prices) > 1 or book is None or priced.side is None or (order and order.limit is None):
        return None
    best = next((level.price for level in book.resting[priced.side] if level.customers), None)
    if order and order.limit is not None and best is not None and not is_better(priced.side, order.limit, best):
        return None
    return _through(priced, opposite(priced.side), best, "a booked customer's")


def _is_at_our_price(prices: Sequence[Priced], markets: Mapping[str, Market]) -> bool:
    return all(
        any(each.price == markets[each.series].ours(side) for side in ([each.side] if each.side else SIDES))
        for each in prices
    )


def _require_approval(floor: Context, command: c.CrowdOrder, through: _Fault, hint: str) -> None:
    if not command.approved_by:
        message = f"{through.words}. Mend the price, or have a Floor Official approve it with a reason.{hint}"
        raise Refusal("trade_through", message, through.field)
    for id in command.approved_by:
        floor.member(id, "approved_by", {"floor_official"})
    if command.reason is None:
        raise Refusal("missing_field", "`reason` is missing: say why the trade-through is approved.", "reason")


def require_legs_clear_the_book(floor: Context, legs: Sequence[Priced]) -> None:
    """No leg trades through a booked order, and at least one leg is not at a booked customer's price."""
    at_a_customers_price = 0
    for leg in legs:
        facing = {side: level for side in SIDES if (level := floor.book.best_facing(leg.series, side))}
        for side, level in facing.items():
            if fault := _through(leg, side, level.price, "the book's"):
                raise Refusal(
                    "through_book", f"{fault.words}. Mend the price, or trade with the book first.", leg.field
                )
        at_a_customers_price += any(level.price == leg.price and level.customers for level in facing.values())
    if at_a_customers_price == len(legs):
        message = "`legs`: every leg is at a booked customer's price, and they come first. Improve at least one."
        raise Refusal("through_book", message, "legs")
