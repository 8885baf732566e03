"""What happened on the sample floor beside its flow: decisions, what the rules stopped, and what surveillance can find.

Days are counted back from today, which is 0. The story keeps to quiet series, where the flow cannot get in its way.
"""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date

from terminal.demo.flow import SimulatedClass, our_quotes
from terminal.demo.roster import BROKERS, FILING_CLASS, NEWCOMER
from terminal.floor import commands as c
from terminal.floor import events as e
from terminal.floor.calendar import seconds_after, trading_days_before
from terminal.floor.findings.ids import finding_id
from terminal.rules.nbbo import SIDES

Classes = Mapping[str, SimulatedClass]
VACATION = range(1, 6)
SEED_GIVEN_DAYS_AGO = 7
OFFICIALS = ("FO31", "FO32")
VOIDED = ("V1", "V2", "V3")
FILING_TRADES = {"HS01": [125] * 40, "AB12": [120] * 25, "EF56": [57] * 30 + [58] * 5}
"""Release 34-44829's table: 5,000 contracts in 40 trades, 3,000 in 25 and 2,000 in 35."""


def filing_trades(part: int, parts: int) -> Iterator[c.Command]:
    """One part of the filing's table. The parts are spread over the review period."""
    trades = [(member, contracts) for member, sizes in FILING_TRADES.items() for contracts in sizes]
    for n, (member, contracts) in list(enumerate(trades, start=1))[part::parts]:
        yield c.Trade(id=f"F{n}", option_class=FILING_CLASS, member=member, contracts=contracts, by=BROKERS[n % 2])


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
                c.SignOn(option_class="EMBER", member="EF56", limit_contracts=20, by="EF56"),
            ]
    return []


def in_the_morning(classes: Classes, days_ago: int) -> list[c.Command]:
    match days_ago:
        case 6:
            return [c.Halt(option_class="CEDAR", reason="The stock is halted on its own market.", by="OB20")]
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
                _sequence_ticket(classes, "T1", "EF56", "GH78"),
                c.DisputeTicket(id="T1", reason="I answered before EF56.", by="GH78"),
            ]
        case 2:
            return [c.Trade(id="SLIP1", option_class="ACME", member="CD34", contracts=250, by="FB10")]
        case 1:
            reason = "A fast market, with few on the wheel."
            return [c.CompelSignOn(option_class="CEDAR", reason=reason, approved_by=OFFICIALS, by="FO31")]
    return []


def an_hour_later(days_ago: int) -> list[c.Command]:
    """Gives the decisions that finish those taken that morning."""
    match days_ago:
        case 6:
            return [c.Resume(option_class="CEDAR", reason="The stock is trading again.", by="OB20")]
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


def incident(classes: Classes, days_ago: int, now: str, day: date, first_day: date) -> Iterator[c.Command]:
    """A few commands in quick succession."""
    match days_ago:
        case 6:
            note = "The history that was imported when the floor was set up."
            yield c.ReviewFinding(finding=finding_id("late", {"day": first_day}), reason=note, by="FO31")
        case 5:
            yield from (c.Trade(id=id, option_class="ACME", member="EF56", contracts=100, by="FB11") for id in VOIDED)
        case 4:
            series = classes["ACME"].quiet[0]
            for number in range(1, 31):
                trade = c.Trade(id=f"C{number}", option_class="ACME", member="GH78", contracts=2, by="FB11")
                trade.series, trade.side, trade.price = series.symbol, "sell", series.price("buy")
                yield trade
        case 3:
            series, ticket = classes["GROVE"].quiet[0], _parity_ticket("GROVE", "T3", ("HS01", "EF56"))
            ticket.series, ticket.side, ticket.price = series.symbol, "buy", series.price("buy")
            ticket.approved_by, ticket.reason = ("FO31",), "NORTH does not answer at its price."
            yield c.Quote(series=series.symbol, market="NORTH", bid=series.price("sell"), ask=series.price("buy", 1))
            yield ticket
        case 2:
            yield c.SignOn(option_class="DUNES", member="GH78", by="GH78")
            yield c.SignOff(option_class="DUNES", member="GH78", by="GH78", at=seconds_after(now, 1500))
        case 1:
            late = trading_days_before(day, 6)
            yield c.Trade(id="LATE1", option_class="DUNES", member="CD34", contracts=75, date=late, by="CD34")
        case 0:
            yield from (c.VoidTrade(id=id, reason="Entered in error.", by="EF56") for id in VOIDED)
            yield c.Trade(id="R1", option_class="ACME", member="AB12", contracts=40, broker="FB10", by="AB12")
            yield c.RejectTrade(id="R1", reason="That order traded with GH78.", by="FB10")
            lower, _, higher, *_ = classes["DUNES"].quiet
            ticket = _parity_ticket("DUNES", "T4", ("KT02", "AB12"))
            ticket.snapshot, ticket.legs = (
                "S4",
                (
                    c.Leg(series=lower.symbol, side="buy", price=lower.price("buy", 1)),
                    c.Leg(series=higher.symbol, side="sell", price=higher.price("sell", 1)),
                ),
            )
            yield from (c.TakeSnapshot(id="S4", series=(lower.symbol, higher.symbol), by="FB10"), ticket)


def awaiting_a_decision(classes: Classes) -> list[c.Command]:
    stale = classes["GROVE"].quiet[0]  # WEST is better than us there by more than the step-up.
    return [
        c.ElectModel(option_class="GROVE", reason="To reward those who trade in the crowd.", by="HS01"),
        c.RequestOptOut(option_class=FILING_CLASS, reason="Only three firms are left in the crowd.", by="HS01"),
        _sequence_ticket(classes, "T2", "GH78", "EF56"),
        c.DisputeTicket(id="T2", reason="GH78 and I answered together.", by="EF56"),
        c.Quote(series=stale.symbol, market="WEST", bid=stale.price("buy", 5), ask=stale.price("buy", 2), firm=False),
    ]


def on_show(classes: Classes) -> Iterator[c.Command]:
    """What is there when the window opens. The past is played too coarsely for quotes that go stale in a minute."""
    acme, ember, fjord = classes["ACME"], classes["EMBER"], classes["FJORD"]
    yield our_quotes(acme.quiet)  # The feed takes over again from the quote that was mended by hand.
    yield c.ChangeClass(option_class="DUNES", quote_seconds=60, reason="Its feeds have been slow.", by="CM40")
    for number, series in enumerate(acme.series[:3], start=1):
        for side in SIDES:
            order = c.Order(id=f"GTC{number}{side[0].upper()}", series=series.symbol, side=side, contracts=10)
            order.limit, order.good_till_cancelled, order.by = series.price(side, 16), True, "FB10"
            yield order
    for number, member in enumerate(("KT02", "AB12", "EF56", "GH78")):
        for side in SIDES:
            series = fjord.series[0]
            yield c.Book(
                id=f"Q-{member}-{side}",
                series=series.symbol,
                side=side,
                price=series.price(side, 14 + number // 2),
                contracts=50 - 10 * number,
                account="market_maker",
                member=member,
            )
    for member, size, broker in (("AB12", 75, "FB10"), ("GH78", 50, "FB10"), ("CD34", 100, None), ("HS01", 50, "FB11")):
        yield c.Trade(id=f"P-{member}", option_class="ACME", member=member, contracts=size, broker=broker, by=member)
    yield c.SignOn(option_class="EMBER", member="LM43", max_contracts=5, by="LM43")
    yield c.SignOn(option_class="EMBER", member="EF56", limit_contracts=20, by="EF56")
    for number in range(1, 7):  # Enough at once to sign EF56 off and stop the wheel for a while.
        yield c.Order(id=f"B{number}", series=ember.quiet[0].symbol, side=SIDES[number % 2], contracts=25)
    beaten, other = acme.quiet[2:4]  # Two orders wait for the specialist: for a better market, and for its size.
    yield c.Quote(series=beaten.symbol, market="WEST", bid=beaten.price("sell"), ask=beaten.price("buy", 2))
    yield c.Order(id="W1", series=beaten.symbol, side="buy", contracts=10, by="FB10")
    yield c.Order(id="W2", series=other.symbol, side="sell", contracts=acme.settings.guarantee + 30, by="FB11")


def mistyped_quote(classes: Classes) -> list[c.Command]:
    """The specialist drops a dollar from a quote, and an order takes it before it is mended."""
    series = max(classes["ACME"].quiet[4:12], key=lambda each: each.bid)
    bid, ask = series.price("sell"), series.price("buy")
    return [
        c.Quote(series=series.symbol, bid=bid, ask=ask, by="HS01"),
        c.Quote(series=series.symbol, market="NORTH", bid=None, ask=ask),
        c.Quote(series=series.symbol, bid=bid - 1, ask=ask - 1, by="HS01"),
        c.Order(id="M1", series=series.symbol, side="buy", contracts=50, by="FB11"),
        c.Quote(series=series.symbol, bid=bid, ask=ask, by="HS01"),
    ]


def challenge_of(events: Sequence[e.Event]) -> c.Command:
    """The market maker with the largest fill of that order challenges their part of it."""
    fills = [each for each in events if isinstance(each, e.Fill)]
    member = max(fills, key=lambda fill: (fill.member != "HS01", fill.contracts)).member
    id, *others = (fill.id for fill in fills if fill.member == member)
    return c.ChallengeFill(id=id, also=tuple(others), reason="The quote was a dollar too low.", by=member)


def _responses(first: str, second: str) -> tuple[c.Response, ...]:
    return (
        c.Response(member=first, contracts=25, place=1),
        c.Response(member=second, contracts=25, place=2),
        c.Response(member="HS01", contracts=30, place=3),
    )


def _sequence_ticket(classes: Classes, id: str, first: str, second: str) -> c.CrowdOrder:
    series, responses = classes["ACME"].quiet[1], _responses(first, second)
    ticket = c.CrowdOrder(id=id, option_class="ACME", contracts=60, rule="sequence", responses=responses, by="FB10")
    ticket.series, ticket.side, ticket.price = series.symbol, "buy", series.price("buy")
    return ticket


def _parity_ticket(symbol: str, id: str, members: Sequence[str]) -> c.CrowdOrder:
    responses = tuple(c.Response(member=member, contracts=20) for member in members)
    return c.CrowdOrder(id=id, option_class=symbol, contracts=30, rule="parity", responses=responses, by="FB10")
