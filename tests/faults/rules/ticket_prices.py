"""The model's view of a ticket's prices. Each is a series, a side or None, and a Decimal."""

from datetime import timedelta

from tests.faults.model import need
from tests.support.audit.book import OTHER, SIGN, cost

SNAPSHOT_LASTS = timedelta(seconds=30)


def judge(model, command, prices, queued):
    """Refuses prices that are not allowed, and says whether they are all at our own quote."""
    audit = model.audit
    markets = {series: audit.market(series) for series, _, _ in prices}

    def faults(markets):
        is_outside = any(markets[series].is_outside_ours(price) for series, _, price in prices)
        is_through = any(markets[series].is_through_away(price) for series, _, price in prices)
        return is_outside, model.safeguards and is_through

    if "snapshot" in command:
        need(command["snapshot"] in model.snapshots)
        taken_at, then = model.snapshots[command["snapshot"]]
        need(markets.keys() <= then.keys())
        if taken_at <= audit.at <= taken_at + SNAPSHOT_LASTS:
            markets = min(then, markets, key=faults)
    is_outside, is_through = faults(markets)
    need(not is_outside)
    if is_through or (model.safeguards and len(prices) == 1 and _is_ahead_of_a_customer(model, *prices[0], queued)):
        approvers = command.get("approved_by")
        need(approvers and "reason" in command and all(model.role(each) == "floor_official" for each in approvers))
    return all(
        any(cost(each, price) == markets[series].ours[each] for each in ([side] if side else SIGN))
        for series, side, price in prices
    )


def _booked(model, series):
    """An order whose time has run out still counts here, until the floor has cancelled it."""
    return [order for order in model.audit.in_series[series] if order.rests]


def _is_ahead_of_a_customer(model, series, side, price, queued):
    bar = max(cost(side, price), cost(side, queued.limit)) if queued else cost(side or "buy", price)
    customers = (order for order in _booked(model, series) if order.side == side and order.account == "customer")
    return any(cost(side, order.limit) > bar for order in customers)


def require_legs_clear_the_book(model, prices):
    for series, _, price in prices:
        need(all(cost(OTHER[o.side], o.limit) >= cost(OTHER[o.side], price) for o in _booked(model, series)))
    need(
        not all(
            any(order.limit == price and order.account == "customer" for order in _booked(model, series))
            for series, _, price in prices
        )
    )
