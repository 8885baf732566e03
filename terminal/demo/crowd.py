"""Simulated people: signing on and off, trading in the crowd, and working the manual queue."""

from collections.abc import Iterator

from terminal.demo.dice import Dice
from terminal.demo.market import SIDES, any_series, our_price
from terminal.demo.roster import APPETITE, MAX_CONTRACTS, USUAL_APPETITE
from terminal.demo.view import ClassView
from terminal.floor import commands as c
from terminal.floor.orders.open_order import OpenOrder
from terminal.rules.crowd.split import CrowdRule
from terminal.rules.nbbo import is_better, opposite

TRADE_SIZES = (10, 10, 15, 20, 20, 25, 25, 30, 40, 50, 50, 75, 100)
BLOCK_SIZE = 500  # Large enough to meet the 5% cap.
RULES: tuple[CrowdRule, ...] = ("sequence", "sequence", "parity", "collective")


def sign_on(listed: ClassView, member: str) -> c.SignOn:
    most = MAX_CONTRACTS.get(member) if listed.takes_max_contracts else None
    return c.SignOn(option_class=listed.symbol, member=member, max_contracts=most, by=member)


def come_back(listed: ClassView, free: list[str]) -> Iterator[c.Command]:
    """`free` are the market makers whom the simulation may sign on and off."""
    return (sign_on(listed, member) for member in free if member not in listed.signed_on)


def step_away(dice: Dice, listed: ClassView, free: list[str]) -> Iterator[c.Command]:
    """Only one market maker is away at a time, so that the wheel always has a crowd."""
    if free and listed.signed_on.issuperset(free) and not listed.is_compelled:
        member = dice.choice(free)
        yield c.SignOff(option_class=listed.symbol, member=member, by=member)


def _present(listed: ClassView) -> list[str]:
    return [listed.specialist, *(member for member in listed.market_makers if member in listed.signed_on)]


def trade(dice: Dice, listed: ClassView) -> Iterator[c.Command]:
    """Most are small agency trades. A few are blocks, or trades between market makers, which earn no units."""
    present, series, side = _present(listed), any_series(dice, listed), dice.choice(SIDES)
    [member] = dice.choices(present, [APPETITE.get(member, USUAL_APPETITE) for member in present])
    yield c.Trade(
        id=dice.new_id(),
        option_class=listed.symbol,
        member=member,
        contracts=BLOCK_SIZE if dice.one_in(50) else dice.choice(TRADE_SIZES),
        kind="market_maker" if dice.one_in(12) else "agency",
        series=series,
        side=side,
        price=our_price(listed, series, opposite(side)),
        by=member,
    )


def ticket(dice: Dice, listed: ClassView, order: OpenOrder | None = None) -> c.CrowdOrder:
    """Makes a ticket for a broker's order, or for an order from the manual queue at our quote."""
    contracts, rule = order.contracts if order else dice.choice((30, 50, 60, 100)), dice.choice(RULES)
    present = _present(listed)
    responses = tuple(
        c.Response(
            member=member,
            # The specialist stands ready for all of a queued order, so that none of it is left over.
            contracts=contracts if order and member == listed.specialist else dice.choice((10, 20, 25, 50)),
            place=place if rule == "sequence" else 1,
        )
        for place, member in enumerate([*dice.sample(present[1:], min(2, len(present) - 1)), present[0]], start=1)
    )
    return c.CrowdOrder(
        id=dice.new_id(),
        option_class=listed.symbol,
        contracts=contracts,
        rule=rule,
        responses=responses,
        order=order.order if order else None,
        price=our_price(listed, order.series, order.side) if order else None,
        by=listed.specialist,
    )


def work_off(dice: Dice, listed: ClassView, order: OpenOrder) -> c.Command:
    """The crowd takes an order at our quote, unless that is past its limit or through another market."""
    if order.reason == "away_better":
        return c.CancelOrder(id=order.order, reason="Sent to the better market.")
    if order.series not in listed.quotes or (
        order.limit is not None and is_better(order.side, order.limit, our_price(listed, order.series, order.side))
    ):
        return withdraw(order)
    return ticket(dice, listed, order)


def withdraw(order: OpenOrder) -> c.Command:
    return c.CancelOrder(id=order.order, reason="Withdrawn by the customer.")
