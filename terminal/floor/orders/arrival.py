"""An arriving order: its checks and conditions, and its way to the wheel, the book or the manual queue."""

from datetime import date
from decimal import Decimal

from terminal.floor import commands as c
from terminal.floor import events as e
from terminal.floor.classes.settings import require_on_tick
from terminal.floor.context import Context, handles
from terminal.floor.fields import checked_price
from terminal.floor.orders.manual_queue import cancel
from terminal.floor.orders.matching import protection_of
from terminal.floor.orders.open_order import OpenOrder
from terminal.floor.orders.routing import follow_route, route
from terminal.floor.orders.timers import catch_up
from terminal.floor.orders.wheel import fill_on_wheel, protect_after_order
from terminal.floor.quotes.market import holding_prices, market_of
from terminal.floor.refusal import Refusal, quoted
from terminal.floor.state import ListedClass
from terminal.rules.gate import ManualReason, execution_price
from terminal.rules.nbbo import Market
from terminal.rules.series import parse_series


def set_conditions(floor: Context, command: c.Order, order: e.OrderReceived) -> None:
    """Check the command's conditions, and put them on the order."""
    if command.good_till_cancelled + (command.good_till is not None) + command.immediate_or_cancel > 1:
        message = "Give only one of `good_till_cancelled`, `good_till` and `immediate_or_cancel`."
        raise Refusal("bad_field", message, "good_till" if command.good_till else "immediate_or_cancel")
    if command.min_contracts is not None and command.min_contracts > command.contracts:
        message = f"`min_contracts` is more than the order's {command.contracts:,}. Lower it."
        raise Refusal("bad_field", message, "min_contracts")
    order.immediate_or_cancel, order.all_or_none = command.immediate_or_cancel, command.all_or_none
    order.min_contracts = command.min_contracts
    last_day = date.max if command.good_till_cancelled else floor.today
    if command.good_till is not None:
        last_day, order.expires_at = _good_till(floor, command.good_till)
    if (last_day := min(last_day, parse_series(order.series).expiry)) > floor.today:
        order.good_till = last_day


def _good_till(floor: Context, text: str) -> tuple[date, str | None]:
    """A date lasts through that day's close. A moment ends the order then."""
    try:
        day = date.fromisoformat(text)
    except ValueError:
        moment = floor.future_moment(text, "good_till")
        return floor.date_at(moment or floor.at), moment
    if day < floor.today:
        raise Refusal("already_expired", f"`good_till` {day} is before the open day, {floor.today}.", "good_till")
    return day, None


@handles(c.Order)
def receive_order(floor: Context, command: c.Order) -> None:
    listed, order = _checked(floor, command)
    series, side, today, book = order.series, order.side, listed.today, floor.book
    if series in book.series and floor.may_execute(series):
        book.recheck.add(series)
    if book.recheck or floor.timers:
        catch_up(floor)
    market = market_of(floor, listed, series)
    booked = book.best_facing(series, side) if series in book.series else None
    if side == "buy":
        order.quote, away, away_market = market.ask, market.away_ask, market.away_ask_market
    else:
        order.quote, away, away_market = market.bid, market.away_bid, market.away_bid_market
    if away_market:
        order.away, order.away_market = away, away_market
    if booked:
        order.booked = booked.price
    # Most orders go straight to the wheel, so that case is tried before anything is built for the others.
    if today.wheel is not None and not today.halt:
        settings, is_customer, is_off = listed.settings, order.account == "customer", len(today.stops) > 0
        price = execution_price(settings, side, order.contracts, order.limit, market, booked, is_customer, is_off)
        if isinstance(price, Decimal):
            order.on_wheel = True
            floor.emit(order)
            first = len(floor.events)
            fill_on_wheel(floor, listed, order, order.contracts, price)
            if today.own_limits or settings.disengage_size:
                protect_after_order(floor, listed, first)
            return
    _match_or_queue(floor, listed, order, market)


def _checked(floor: Context, command: c.Order) -> tuple[ListedClass, e.OrderReceived]:
    """Every order comes this way, so a check is called only where it may refuse."""
    state = floor.state
    day = floor.today if state.is_open and floor.at < floor.day_ends else floor.trading_day()
    listed, series = floor.series_today.get(command.series) or floor.series(command.series)
    limit = command.limit
    if limit is not None:
        limit = checked_price("limit", limit)
        require_on_tick(listed, "limit", limit)
    if command.source is not None:
        floor.require_feed_for(command.source)
    if floor.history.is_used("orders", command.id, day):
        floor.refuse_used_id("orders", command.id, day)
    if command.id in state.manual_queue:
        since = state.manual_queue[command.id].day
        message = f"`id` {quoted(command.id)} is that of an order of {since} that is still open. Give a new id."
        raise Refusal("duplicate_id", message, "id", floor.history.entry_of("orders", command.id, since))
    if state.hours:
        floor.require_hours()
    order = e.OrderReceived(
        order=command.id,
        option_class=listed.symbol,
        series=series,
        side=command.side,
        contracts=command.contracts,
        account=command.account,
        on_wheel=False,
        limit=limit,
    )
    if command.by or command.source or command.reference or command.facilitation:
        order.by, order.source, order.reference = command.by, command.source, command.reference
        order.facilitation = command.facilitation
    lasts = command.good_till_cancelled or command.good_till is not None or command.immediate_or_cancel
    if lasts or command.all_or_none or command.min_contracts:
        set_conditions(floor, command, order)
    return listed, order


def as_open_order(order: e.OrderReceived) -> OpenOrder:
    """The order as the book would see it, before it has a place there."""
    arriving = OpenOrder(
        order=order.order,
        day=order.day,
        at=order.at,
        option_class=order.option_class,
        series=order.series,
        side=order.side,
        contracts=order.contracts,
        order_contracts=order.contracts,
        account=order.account,
        limit=order.limit,
        facilitation=order.facilitation,
    )
    arriving.by, arriving.source = order.by, order.source
    arriving.all_or_none, arriving.min_contracts = order.all_or_none, order.min_contracts
    return arriving


def _match_or_queue(floor: Context, listed: ListedClass, order: e.OrderReceived, market: Market) -> None:
    arriving = as_open_order(order)
    way = route(floor, listed, arriving, market)
    if way.on_wheel:
        order.on_wheel, order.matched = True, way.matched
    floor.emit(order)
    follow_route(floor, listed, arriving, way)
    if isinstance(way.rest, str):
        rests = arriving.can_rest and not order.immediate_or_cancel
        manual = _queued(order, order.contracts - way.matched, way.rest, rests)
        manual.protection = protection_of(listed, arriving, way.found)
        if way.rest in ("away_better", "crossed_market"):
            manual.held_by = holding_prices(floor, listed, order.series, order.side)
        floor.emit(manual)
        if order.immediate_or_cancel:
            cancel(floor, floor.state.manual_queue[order.order], "It could not execute at once.", "immediate")


def _queued(order: e.OrderReceived, contracts: int, reason: ManualReason, rests: bool) -> e.Manual:
    manual = e.Manual(
        order=order.order,
        option_class=order.option_class,
        series=order.series,
        side=order.side,
        contracts=contracts,
        reason=reason,
        order_contracts=order.contracts,
        account=order.account,
        limit=order.limit,
        facilitation=order.facilitation,
        rests=rests,
        by=order.by,
        source=order.source,
    )
    manual.good_till, manual.expires_at = order.good_till, order.expires_at
    manual.all_or_none, manual.min_contracts = order.all_or_none, order.min_contracts
    return manual
