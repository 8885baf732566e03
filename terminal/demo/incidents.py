"""What the sample floor's rules and protections stopped, and what its surveillance can find.

Each incident is a few commands in quick succession. Days are counted back from today, which is 0.
"""

from collections.abc import Iterator, Sequence
from datetime import date

from terminal.demo import market, tickets
from terminal.demo.dice import Dice
from terminal.demo.roster import BURST_CLASS, STALE_CLASS
from terminal.demo.view import ClassView, FloorView
from terminal.floor import commands as c
from terminal.floor.calendar import seconds_after, trading_days_before
from terminal.floor.findings.ids import finding_id

SEED_GIVEN_DAYS_AGO = 7
MARKET_HOURS = ("09:30", "16:15")
VOIDED = ("V1", "V2", "V3")


def of_a_day(dice: Dice, view: FloorView, days_ago: int, first_day: date) -> Iterator[c.Command]:
    acme = view.classes["ACME"]
    match days_ago:
        case 6:
            note = "The history that was imported when the floor was set up."
            yield c.ReviewFinding(finding=finding_id("late", {"day": first_day}), reason=note, by="FO31")
        case 5:
            for id in VOIDED:
                yield c.Trade(id=id, option_class="ACME", member="EF56", contracts=100, by="FB11")
        case 4:
            yield from _cut_small(dice, acme)
        case 3:
            yield from _trade_through(view.classes["GROVE"])
        case 2:
            yield c.SignOff(option_class="DUNES", member="GH78", by="GH78", at=seconds_after(view.now, 1500))
        case 1:
            day = trading_days_before(acme.day, 6)
            yield c.Trade(id="LATE1", option_class="DUNES", member="CD34", contracts=75, date=day, by="CD34")
        case 0:
            yield from (c.VoidTrade(id=id, reason="Entered in error.", by="EF56") for id in VOIDED)
            yield c.Trade(id="R1", option_class="ACME", member="AB12", contracts=40, broker="FB10", by="AB12")
            yield c.RejectTrade(id="R1", reason="That order traded with GH78.", by="FB10")
            yield from _spread(view.classes["DUNES"])


def _cut_small(dice: Dice, listed: ClassView) -> Iterator[c.Command]:
    series = market.any_series(dice, listed)
    price = market.our_price(listed, series, "buy")
    for _ in range(30):
        trade = c.Trade(id=dice.new_id(), option_class=listed.symbol, member="GH78", contracts=2, by="FB11")
        trade.series, trade.side, trade.price = series, "sell", price
        yield trade


def _parity_ticket(listed: ClassView, id: str, members: Sequence[str]) -> c.CrowdOrder:
    responses = tuple(c.Response(member=member, contracts=20) for member in members)
    return c.CrowdOrder(id=id, option_class=listed.symbol, contracts=30, rule="parity", responses=responses, by="FB10")


def _trade_through(listed: ClassView) -> Iterator[c.Command]:
    series = next(iter(listed.quotes))
    ticket, ask = _parity_ticket(listed, "T3", ("HS01", "EF56")), market.our_price(listed, series, "buy")
    ticket.series, ticket.side, ticket.price = series, "buy", ask
    ticket.approved_by, ticket.reason = ("FO31",), "NORTH does not answer at its price."
    yield c.Quote(series=series, market="NORTH", bid=ask - market.SPREAD, ask=ask - market.TICK)
    yield ticket


def _spread(listed: ClassView) -> Iterator[c.Command]:
    ticket = _parity_ticket(listed, "T4", ("KT02", "AB12"))
    ticket.legs, ticket.snapshot = tickets.spread(listed), "S4"
    yield c.TakeSnapshot(id="S4", series=tuple(leg.series for leg in ticket.legs), by="FB10")
    yield ticket


def at_the_end(dice: Dice, view: FloorView) -> Iterator[c.Command]:
    """What is on show when the window opens. The past is played too coarsely for quotes that go stale in a minute."""
    acme = view.classes["ACME"]
    yield c.ChangeClass(option_class=STALE_CLASS, quote_seconds=60, reason="Its feeds have been slow.", by="CM40")
    for number, series in enumerate(market.fair_bids(acme.symbol, acme.day)):
        for side in market.SIDES:
            limit = market.behind(acme, series, side, 8)
            order = c.Order(id=f"GTC{number + 1}{side[0].upper()}", series=series, side=side, contracts=10, limit=limit)
            order.good_till_cancelled, order.by = True, "FB10"
            yield order
    for member, broker in (("AB12", "FB10"), ("GH78", "FB10"), ("CD34", None), ("HS01", "FB11")):
        contracts = dice.choice((50, 75, 100))
        yield c.Trade(
            id=f"P-{member}", option_class="ACME", member=member, contracts=contracts, broker=broker, by=member
        )
    yield from market.burst(dice, view.classes[BURST_CLASS])


def for_the_specialist(listed: ClassView) -> Iterator[c.Command]:
    """Two orders that wait for the user, in quiet series: one for a better market, and one that is too large."""
    beaten, other = [each for each in listed.quotes if each not in market.fair_bids(listed.symbol, listed.day)][2:4]
    ours = listed.quotes[beaten]
    yield c.Quote(series=beaten, market="WEST", bid=ours.bid, ask=ours.ask and ours.ask - 2 * market.TICK)
    yield c.Order(id="W1", series=beaten, side="buy", contracts=10, by="FB10")
    yield c.Order(id="W2", series=other, side="sell", contracts=listed.guarantee + 30, by="FB11")
