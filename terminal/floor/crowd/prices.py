"""Whether a ticket's prices are allowed: by our quote, the other markets, the book and the wheel."""

from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple

from msgspec.structs import replace

from terminal.floor import commands as c
from terminal.floor.context import Context
from terminal.floor.crowd.snapshots import is_fresh, snapshot_for
from terminal.floor.orders.by_hand import is_unsupported, match_takes_from_wheel, takes_from_wheel
from terminal.floor.orders.matching import Match, best_unexpired, protection_of
from terminal.floor.orders.open_order import OpenOrder, rank_of
from terminal.floor.owners import are_colleagues
from terminal.floor.quotes.market import market_for, market_of
from terminal.floor.refusal import Refusal
from terminal.floor.state import ListedClass
from terminal.floor.trades.witnesses import has_seat
from terminal.rules.nbbo import SIDES, Market, Side, best_of, is_better, opposite, reaches

WIDEST_RATIO = 3


class Priced(NamedTuple):
    """One of a ticket's prices, and the field that gave it."""

    field: str
    series: str
    side: Side | None
    price: Decimal
    ratio: int = 1


class Judgement(NamedTuple):
    at_our_price: bool = True
    snapshot: str | None = None  # The one that the prices were judged against.
    approved: str | None = None  # What a Floor Official has allowed, in words.
    earns: bool = True


class _Objection(NamedTuple):
    reason: str
    field: str
    words: str
    remedy: str = "Mend the price"


def judge(
    floor: Context,
    listed: ListedClass,
    command: c.CrowdOrder,
    prices: Sequence[Priced],
    queued: OpenOrder | None,
    booked: Sequence[Match],
) -> Judgement:
    """The prices must pass against a fresh snapshot that the ticket names, or else against the market as it is."""
    now = {each.series: market_of(floor, listed, each.series) for each in prices}
    if queued:
        now[queued.series] = market_for(floor, listed, queued, now[queued.series])
    markets, used, hint = now, None, ""
    if command.snapshot is not None:
        snapshot = snapshot_for(floor, command.snapshot, now)
        then = {series: _filled_in(snapshot.markets[series], market) for series, market in now.items()}
        if not is_fresh(snapshot, listed, floor.at):
            hint = f" The snapshot is not from the last {c.SNAPSHOT_SECONDS} seconds of trading."
        elif _faults(prices, then) <= _faults(prices, now):
            markets, used = then, snapshot.id
    if outside := next(_outside_ours(prices, markets), None):
        raise Refusal("bad_price", f"{outside.words}. A ticket's price stays within our quote.{hint}", outside.field)
    objections = list(_through_away(prices, markets)) or _through_lost(floor, listed, prices[0], queued, booked)
    earns = True
    if command.legs:
        _require_legs_clear_the_book(floor, prices)
    elif side := prices[0].side:
        priced, market = prices[0], now[prices[0].series]
        facing = best_unexpired(floor, priced.series, side)
        best = best_of(side, market.national(side), facing.price if facing else None)
        objections += _of_the_order(floor, listed, priced, side, queued, booked, best)
        if queued and is_unsupported(listed, queued, priced.price, market):
            words = f"The market is too wide for a market order to take {priced.price}"
            objections.append(_Objection("price_protection", priced.field, words, "Narrow our quote"))
        is_taken = queued is not None and takes_from_wheel(listed, queued, priced.price, best)
        if listed.today.is_off(floor.at):
            earns = not is_taken or _is_approved(floor, command)
            objections += [_for_the_wheel(priced, best)] if is_taken and earns else []
        elif is_taken or (
            not _is_for_the_public(floor, listed, command)
            and any(match_takes_from_wheel(listed, queued, match, market) for match in booked)
        ):
            objections.append(_for_the_wheel(priced, best if is_taken else None))
    if objections and not _is_approved(floor, command):
        reason, field, words, remedy = objections[0]
        raise Refusal(reason, f"{words}. {remedy}, or have a Floor Official approve it with a reason.{hint}", field)
    approved = "; ".join(each.words.replace("`", "") for each in objections)
    return Judgement(_is_at_our_price(prices, markets), used, approved or None, earns)


def _is_for_the_public(floor: Context, listed: ListedClass, command: c.CrowdOrder) -> bool:
    """Whether the ticket's own order is a customer's. A firm with a seat would gain by calling it so."""
    entered_by = floor.state.members.get(command.by or "")
    return command.order is None and command.kind == "agency" and not has_seat(floor, listed, entered_by)


def _filled_in(snapshot: Market, now: Market) -> Market:
    """A side on which the snapshot has no price allows nothing, so the market as it is now stands there."""
    market = replace(snapshot, bid=snapshot.bid or now.bid, ask=snapshot.ask or now.ask)
    if snapshot.national("sell") is None:
        market.away_bid, market.away_bid_market = now.away_bid, now.away_bid_market
    if snapshot.national("buy") is None:
        market.away_ask, market.away_ask_market = now.away_ask, now.away_ask_market
    return market


def _faults(prices: Sequence[Priced], markets: Mapping[str, Market]) -> tuple[bool, bool]:
    """The graver first, so that the smaller pair is the better judgement for the ticket."""
    return any(_outside_ours(prices, markets)), any(_through_away(prices, markets))


def _through(priced: Priced, side: Side, quote: Decimal | None, whose: str) -> _Objection:
    """`side` is the one that would have done better at the quote."""
    how = "at" if quote == priced.price else "above" if side == "buy" else "below"
    words = f"`{priced.field}` {priced.price} is {how} {whose} {'offer' if side == 'buy' else 'bid'} of {quote}"
    return _Objection("trade_through", priced.field, words)


def _outside_ours(prices: Sequence[Priced], markets: Mapping[str, Market]) -> Iterator[_Objection]:
    """PCX 6.75(a) and (b): a buyer pays at most our ask, and at least our bid."""
    for each in prices:
        for side in SIDES:
            if (ours := markets[each.series].ours(side)) and is_better(side, ours, each.price):
                yield _through(each, side, ours, "our")


def _through_away(prices: Sequence[Priced], markets: Mapping[str, Market]) -> Iterator[_Objection]:
    for each in prices:
        market = markets[each.series]
        if side := market.better_away(each.price):
            yield _through(each, side, market.away(side), f"{market.away_market(side)}'s")


def _through_lost(
    floor: Context, listed: ListedClass, priced: Priced, queued: OpenOrder | None, booked: Sequence[Match]
) -> list[_Objection]:
    """A lost feed's price holds the orders that waited for it, on either side of a ticket and whatever its snapshot."""
    for order, price in [(queued, priced.price), *((match.resting, match.price) for match in booked)]:
        lost = market_for(floor, listed, order, Market()) if order else Market()
        if objections := list(_through_away([priced._replace(price=price)], {priced.series: lost})):
            return objections
    return []


def _of_the_order(
    floor: Context,
    listed: ListedClass,
    priced: Priced,
    side: Side,
    queued: OpenOrder | None,
    booked: Sequence[Match],
    best: Decimal | None,
) -> Iterator[_Objection]:
    """Nothing goes ahead of a better price or a customer, and a market order takes only a price that has support."""
    field, price = priced.field, priced.price
    best_paid = booked[0].price if booked else price  # A generous price that the crowd never gets buys no priority.
    rank = rank_of(side, best_paid)
    if ahead := floor.book.order_ahead(
        priced.series, side, min(rank, queued.rank) if queued else rank, best_paid, floor.at
    ):
        whose = "a booked customer's" if ahead.account == "customer" else "a booked"
        yield _through(priced._replace(price=best_paid), opposite(side), ahead.limit, whose)
    if queued is None or queued.limit is not None:
        return
    if best is None:
        words = f"Nobody has a price to judge {price} by, and the order is at market"
        yield _Objection("trade_through", field, words, "Quote the series")
    if not reaches(side, protection := protection_of(listed, queued, booked), price):
        yield _Objection(
            "price_protection", field, f"`{field}` {price} is beyond the order's protection of {protection}"
        )


def _for_the_wheel(priced: Priced, best: Decimal | None) -> _Objection:
    words = "A customer's small order belongs to the wheel"
    if best is None:
        return _Objection("wheel_order", priced.field, words, "Quote the series so that it executes")
    remedy = "Improve the price, quote so that it executes"
    return _Objection("wheel_order", priced.field, f"{words}, and {priced.price} does not better {best}", remedy)


def _is_at_our_price(prices: Sequence[Priced], markets: Mapping[str, Market]) -> bool:
    return all(
        any(each.price == markets[each.series].ours(side) for side in ([each.side] if each.side else SIDES))
        for each in prices
    )


def _is_approved(floor: Context, command: c.CrowdOrder) -> bool:
    """Refuses an approval that is given, and is not a disinterested Floor Official's with a reason."""
    for id in command.approved_by:
        official = floor.member(id, "approved_by", {"floor_official"})
        parties = [each.member for each in command.responses] + [command.by] * (command.kind == "market_maker")
        if any(are_colleagues(official, floor.state.members.get(party or "")) for party in parties):
            message = f"`approved_by`: {id}'s own firm is on this ticket. Ask another Floor Official."
            raise Refusal("not_permitted", message, "approved_by")
    if command.approved_by and command.reason is None:
        raise Refusal("missing_field", "`reason` is missing: say why this ticket is approved.", "reason")
    return bool(command.approved_by)


def _require_legs_clear_the_book(floor: Context, legs: Sequence[Priced]) -> None:
    """No leg trades through a booked order. A true spread may meet booked customers' prices, on all legs but one."""
    at_a_customers_price = 0
    for leg in legs:
        facing = {side: level for side in SIDES if (level := best_unexpired(floor, leg.series, side))}
        for side, level in facing.items():
            if is_better(side, level.price, leg.price):
                words = _through(leg, side, level.price, "the book's").words
                raise Refusal("through_book", f"{words}. Mend the price, or trade with the book first.", leg.field)
        at_a_customers_price += any(level.price == leg.price and level.customers for level in facing.values())
    ratios = [leg.ratio for leg in legs]
    if at_a_customers_price == len(legs):
        message = "`legs`: every leg is at a booked customer's price, and they come first. Improve at least one."
        raise Refusal("through_book", message, "legs")
    if at_a_customers_price and max(ratios) > WIDEST_RATIO * min(ratios):
        message = f"`legs`: beyond {WIDEST_RATIO} to 1, no leg may be at a booked customer's price. Improve each."
        raise Refusal("through_book", message, "legs")
