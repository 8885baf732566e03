"""Simulated crowd tickets, at prices that the market supports."""

from collections.abc import Iterator
from decimal import Decimal

from terminal.demo.dice import Dice
from terminal.demo.market import SIDES, TICK, any_series, fair_bids, our_price
from terminal.demo.roster import BROKERS
from terminal.demo.view import ClassView
from terminal.floor import commands as c
from terminal.floor.orders.open_order import OpenOrder
from terminal.rules.crowd_split import CrowdRule
from terminal.rules.nbbo import Side, best_of, is_better

RULES: tuple[CrowdRule, ...] = ("sequence", "sequence", "parity", "collective")
SIZES = (30, 50, 60, 100)


def fair_price(listed: ClassView, series: str, side: Side) -> Decimal:
    """Our quote, or another market's if that is better, so that the ticket trades through nobody."""
    ours = our_price(listed, series, side)
    return best_of(side, ours, listed.markets[series].away(side)) or ours


def for_a_broker(dice: Dice, listed: ClassView) -> Iterator[c.Command]:
    """The broker's ticket takes a snapshot as it opens. Now and then the order is a spread."""
    ticket, series, side = _answered(dice, listed, dice.choice(SIZES)), any_series(dice, listed), dice.choice(SIDES)
    ticket.by = dice.choice(BROKERS)
    if dice.one_in(4):
        ticket.legs = spread(listed)
    else:
        ticket.series, ticket.side, ticket.price = series, side, fair_price(listed, series, side)
    ticket.snapshot = dice.new_id()
    yield c.TakeSnapshot(
        id=ticket.snapshot, series=tuple(leg.series for leg in ticket.legs or ()) or series, by=ticket.by
    )
    yield ticket


def spread(listed: ClassView) -> tuple[c.Leg, ...]:
    """Buy the lower call and sell the higher, each a tick inside our quote."""
    lower, higher, _ = fair_bids(listed.symbol, listed.day)
    return (
        c.Leg(series=lower, side="buy", price=our_price(listed, lower, "buy") - TICK),
        c.Leg(series=higher, side="sell", price=our_price(listed, higher, "sell") + TICK),
    )


def _answered(dice: Dice, listed: ClassView, contracts: int) -> c.CrowdOrder:
    """The specialist stands ready for all of it, so that none is left over."""
    rule, (specialist, *others) = listed.crowd_rule or dice.choice(RULES), listed.present
    responses = tuple(
        c.Response(
            member=member,
            contracts=contracts if member == specialist else dice.choice((10, 20, 25, 50)),
            place=place if rule == "sequence" else 1,
        )
        for place, member in enumerate([*dice.sample(others, min(2, len(others))), specialist], start=1)
    )
    return c.CrowdOrder(
        id=dice.new_id(), option_class=listed.symbol, contracts=contracts, rule=rule, responses=responses
    )


def work_off(dice: Dice, listed: ClassView, order: OpenOrder) -> c.Command:
    """The crowd takes an order from the manual queue, unless its limit falls short or it belongs to the wheel."""
    if order.series not in listed.quotes or (order.account == "customer" and order.size <= listed.guarantee):
        return withdraw(order)
    price = fair_price(listed, order.series, order.side)
    if order.limit is not None and is_better(order.side, order.limit, price):
        return withdraw(order)
    ticket = _answered(dice, listed, order.contracts)
    ticket.order, ticket.price, ticket.by = order.order, price, listed.specialist
    return ticket


def withdraw(order: OpenOrder) -> c.Command:
    return c.CancelOrder(id=order.order, reason="Withdrawn by the customer.")
