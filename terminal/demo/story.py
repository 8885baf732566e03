"""What the sample floor's people decided, and when. Days are counted back from today, which is 0."""

from collections.abc import Iterator, Sequence
from datetime import date

from terminal.demo.dice import Dice
from terminal.demo.flow import HALT_REASON
from terminal.demo.market import SPREAD, TICK, fair_bids, our_price
from terminal.demo.roster import APPETITE, BROKERS, CLASSES, FILING_CLASS, NEWCOMER
from terminal.demo.tickets import fair_price
from terminal.demo.view import FloorView
from terminal.floor import commands as c

VACATION = range(1, 6)
SPELLS = (1, 2)
"""Of a closed day, those before which something begins and ends."""
OFFICIALS = ("FO31", "FO32")
FILING_TRADES = {"HS01": [125] * 40, "AB12": [120] * 25, "EF56": [57] * 30 + [58] * 5}
"""Release 34-44829's table: 5,000 contracts in 40 trades, 3,000 in 25 and 2,000 in 35."""


def earlier_trades(dice: Dice, days: Sequence[date]) -> Iterator[c.Command]:
    """Gives trades dated before the first day, so that the first days have units too."""
    for listed in CLASSES:
        if listed.method in ("model", "spoke"):
            for member in (listed.specialist, *listed.market_makers):
                for _ in range(APPETITE[member]):
                    contracts, day = dice.choice((25, 40, 50, 75)), dice.choice(days)
                    yield c.Trade(
                        id=dice.new_id(), option_class=listed.option_class, member=member, contracts=contracts, date=day
                    )


def filing_trades(dice: Dice, part: int, parts: int) -> Iterator[c.Command]:
    """One part of the filing's table. The parts are spread over the review period."""
    trades = [(member, contracts) for member, sizes in FILING_TRADES.items() for contracts in sizes]
    for member, contracts in trades[part::parts]:
        yield c.Trade(
            id=dice.new_id(), option_class=FILING_CLASS, member=member, contracts=contracts, by=dice.choice(BROKERS)
        )


def restlessness(days_ago: int) -> Iterator[c.Command]:
    """One member signs off and on many times in one day, so that the sign-on history has something to flag."""
    if days_ago == 3:
        yield c.SignOff(option_class="GROVE", member="CD34", by="CD34")
        yield c.SignOn(option_class="GROVE", member="CD34", by="CD34")


def at_the_open(days_ago: int) -> list[c.Command]:
    match days_ago:
        case 7:
            return [
                c.NameDesignee(member="CM40", reason="To act while the chair is off the floor.", by="CH50"),
                c.DesignateEnhanced(option_class="CEDAR", by="HS01"),
                *(c.Consent(option_class="CEDAR", member=id, agree=True, by=id) for id in ("EF56", "GH78", "LM43")),
            ]
        case 6:
            return [c.ApproveEnhanced(option_class="CEDAR", reason="The crowd's consent is unanimous.", by="CH50")]
        case 4:
            return [c.ChangeClass(option_class="EMBER", guarantee=25, reason="To match other markets.", by="CM40")]
        case 2:
            return [c.ReviewModel(option_class="ACME", reason="Shares received match the units earned.", by="CM40")]
        case 0:
            return [
                c.AssignMember(option_class="ACME", member=NEWCOMER, reason="New to this crowd.", by="FO31"),
                c.AssignMember(option_class="CEDAR", member="AB12", reason="Asked to join this crowd.", by="FO31"),
            ]
    return []


def before_spell(view: FloorView, days_ago: int, spell: int) -> list[c.Command]:
    return _in_the_morning(view, days_ago) if spell == SPELLS[0] else _an_hour_later(days_ago)


def _in_the_morning(view: FloorView, days_ago: int) -> list[c.Command]:
    match days_ago:
        case 6 if not view.classes["CEDAR"].halt:
            return [c.Halt(option_class="CEDAR", reason=HALT_REASON, by="OB20")]
        case 5:
            return [
                c.ExcludeQuotes(
                    id="X1",
                    market="NORTH",
                    option_class="GROVE",
                    grounds="notice",
                    reason="NORTH reports a fault in its quoting system.",
                    requested_by="HS01",
                    approved_by=("CH50",),
                    by="CH50",
                ),
                c.NotifyMarket(id="X1", reason="By telephone, to its control room.", by="FO31"),
            ]
        case 4:
            return [c.Disengage(option_class="EMBER", reason="News is pending in the stock.", by="KT02")]
        case 3:
            return [
                _sequence_ticket(view, "T1", "EF56", "GH78"),
                c.DisputeTicket(id="T1", reason="I answered before EF56.", by="GH78"),
            ]
        case 2:
            return [c.Trade(id="SLIP1", option_class="ACME", member="CD34", contracts=250, by="FB10")]
        case 1:
            reason = "A fast market, with few on the wheel."
            return [c.CompelSignOn(option_class="CEDAR", reason=reason, approved_by=OFFICIALS, by="FO31")]
    return []


def _an_hour_later(days_ago: int) -> list[c.Command]:
    """Gives the decisions that finish those taken at that day's open."""
    match days_ago:
        case 5:
            reason = "NORTH reports that the fault is mended."
            return [c.RestoreQuotes(id="X1", grounds="notice", reason=reason, approved_by=("CM40",), by="CM40")]
        case 4:
            return [c.Reengage(option_class="EMBER", reason="The news is out and the market is orderly.", by="KT02")]
        case 3:
            responses = _responses("GH78", "EF56")
            return [c.RuleOnDispute(id="T1", responses=responses, reason="The broker heard GH78 first.", by="OB20")]
        case 2:
            reason = "Keyed as 250; the ticket says 25."
            return [
                c.CorrectTrade(
                    id="SLIP2", replaces="SLIP1", option_class="ACME", member="CD34", contracts=25, reason=reason
                )
            ]
        case 1:
            reason = "The market has calmed."
            return [c.ReleaseSignOn(option_class="CEDAR", reason=reason, approved_by=OFFICIALS, by="FO32")]
    return []


def awaiting_a_decision(view: FloorView) -> list[c.Command]:
    grove = view.classes["GROVE"]
    *_, series = fair_bids(grove.symbol, grove.day)
    stale_ask = our_price(grove, series, "buy") - 2 * TICK  # Better than ours by more than the step-up.
    return [
        c.ElectModel(option_class="GROVE", reason="To reward those who trade in the crowd.", by="HS01"),
        c.RequestOptOut(option_class=FILING_CLASS, reason="Only three firms are left in the crowd.", by="HS01"),
        _sequence_ticket(view, "T2", "GH78", "EF56"),
        c.DisputeTicket(id="T2", reason="GH78 and I answered together.", by="EF56"),
        c.Quote(series=series, market="WEST", bid=stale_ask - SPREAD, ask=stale_ask, firm=False),
    ]


def _responses(first: str, second: str) -> tuple[c.Response, ...]:
    return (
        c.Response(member=first, contracts=25, place=1),
        c.Response(member=second, contracts=25, place=2),
        c.Response(member="HS01", contracts=30, place=3),
    )


def _sequence_ticket(view: FloorView, id: str, first: str, second: str) -> c.CrowdOrder:
    acme, responses = view.classes["ACME"], _responses(first, second)
    ticket = c.CrowdOrder(id=id, option_class="ACME", contracts=60, rule="sequence", responses=responses, by="FB10")
    ticket.series, ticket.side = next(iter(acme.quotes)), "buy"
    ticket.price = fair_price(acme, ticket.series, "buy")
    return ticket
