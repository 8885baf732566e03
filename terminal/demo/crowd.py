"""Simulated people: signing on and off, and trading in the crowd."""

from collections.abc import Iterator

from terminal.demo.dice import Dice
from terminal.demo.market import SIDES, any_series, our_price
from terminal.demo.roster import APPETITE, BROKERS, MAX_CONTRACTS, OWN_LIMITS, USUAL_APPETITE
from terminal.demo.view import ClassView
from terminal.floor import commands as c
from terminal.rules.nbbo import opposite

TRADE_SIZES = (10, 10, 15, 20, 20, 25, 25, 30, 40, 50, 50, 75, 100)
BLOCK_SIZE = 500  # Large enough to meet the 5% cap.


def sign_on(listed: ClassView, member: str) -> c.SignOn:
    most = MAX_CONTRACTS.get(member) if listed.takes_max_contracts else None
    limit = OWN_LIMITS.get((listed.symbol, member))
    return c.SignOn(option_class=listed.symbol, member=member, max_contracts=most, limit_contracts=limit, by=member)


def come_back(listed: ClassView, free: list[str]) -> Iterator[c.Command]:
    """`free` are the market makers whom the simulation may sign on and off."""
    return (sign_on(listed, member) for member in free if member not in listed.signed_on)


def step_away(dice: Dice, listed: ClassView, free: list[str]) -> Iterator[c.Command]:
    """Only one market maker is away at a time, so that the wheel always has a crowd."""
    if free and listed.signed_on.issuperset(free) and not listed.is_compelled:
        member = dice.choice(free)
        yield c.SignOff(option_class=listed.symbol, member=member, by=member)


def trade(dice: Dice, listed: ClassView) -> Iterator[c.Command]:
    """Most are small agency trades. A few are blocks, or trades between market makers, which earn no units."""
    present, series, side = listed.present, any_series(dice, listed), dice.choice(SIDES)
    [member] = dice.choices(present, [APPETITE.get(member, USUAL_APPETITE) for member in present])
    broker = dice.choice(BROKERS)  # Who enters half of them. The member enters the rest, which are then pending.
    yield c.Trade(
        id=dice.new_id(),
        option_class=listed.symbol,
        member=member,
        contracts=BLOCK_SIZE if dice.one_in(50) else dice.choice(TRADE_SIZES),
        kind="market_maker" if dice.one_in(12) else "agency",
        series=series,
        side=side,
        price=our_price(listed, series, opposite(side)),
        broker=None if dice.one_in(4) else broker,
        by=dice.choice((member, broker)),
    )
