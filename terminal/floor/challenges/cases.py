"""What the record holds of a fill that bears on a challenge: its two sides, and its challenges and rulings so far."""

from collections import Counter
from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from terminal.floor import events as e
from terminal.floor.calendar import local_time, seconds_after
from terminal.floor.context import Context
from terminal.floor.crowd.terms import entered_by
from terminal.floor.fields import SUPERVISORS
from terminal.floor.history import FillRecord, History, OrderTerms
from terminal.floor.member import Member
from terminal.floor.orders.fills import BY_RULING
from terminal.floor.owners import sender
from terminal.floor.quotes.feed import OURS
from terminal.floor.refusal import Refusal
from terminal.rules import obvious_errors as rule
from terminal.rules.firms import firm_key
from terminal.rules.nbbo import Market, MarketQuote, Side, opposite


class Party(NamedTuple):
    """One side of a fill."""

    side: Side
    member: str | None  # Whose own trade it is or, failing that, who sent the order.
    firm: str | None
    is_customer: bool
    limit: Decimal | None  # A customer's, where the record has it.


class Case(NamedTuple):
    record: FillRecord
    buyer: Party
    seller: Party
    challenges: list[e.FillChallenged]
    rulings: list[e.ChallengeRuled]

    @property
    def fill(self) -> e.Fill:
        return self.record.fill

    @property
    def parties(self) -> tuple[Party, Party]:
        return self.buyer, self.seller

    @property
    def is_open(self) -> bool:
        return len(self.challenges) > len(self.rulings) and self.record.bust_reason is None

    def sides_of(self, firm: str) -> list[Party]:
        return [each for each in self.parties if each.firm and firm_key(each.firm) == firm_key(firm)]

    def has_an_interest(self, member: Member) -> bool:
        """Whether they are of either side's firm, or were on the fill's day."""
        return member.is_of_firm(self.fill.day, *(each.firm for each in self.parties if each.firm))


def case_of(floor: Context, id: int, field: str = "id") -> Case:
    record = floor.history.fill(id)
    if record is None:
        raise Refusal("unknown_fill", f"`{field}`: there is no fill {id}. Check the number.", field)
    arriving, taking = _parties(floor, record)
    buyer, seller = (arriving, taking) if arriving.side == "buy" else (taking, arriving)
    challenges = [each for _, each in floor.history.decisions(e.FillChallenged, id)]
    return Case(record, buyer, seller, challenges, [each for _, each in floor.history.decisions(e.ChallengeRuled, id)])


def _parties(floor: Context, record: FillRecord) -> tuple[Party, Party]:
    """The order's side, and the one that took it. Earlier releases' fills name no sender, so the orders are asked."""
    fill, history = record.fill, floor.history
    arriving = taking = None
    if fill.origin == "ticket" or not (fill.member or fill.against):
        ticket = next(each for each in history.events_of(record.entry) if isinstance(each, e.CrowdTicket))
        held_in_the_crowd = OrderTerms(True, None, entered_by(ticket), None)
        arriving = held_in_the_crowd._replace(is_customer=ticket.kind == "agency")
        taking = None if fill.member else held_in_the_crowd
    if fill.origin != "ticket":
        arriving = history.terms(fill.origin == "booking", fill.order_day or fill.day, fill.order, record.entry)
    if fill.against:
        taking = history.terms(not fill.against_order, fill.against_day or fill.day, fill.against, record.entry)

    def party(side: Side, member: str | None, firm: str | None, terms: OrderTerms | None) -> Party:
        if member is None and terms and (sent_by := sender(floor.state, terms.by, terms.source)):
            member, firm = sent_by.id, sent_by.firm_on(fill.day)
        spelled = firm and floor.firms.get(firm_key(firm), firm)
        limit = terms.limit if terms and terms.is_customer else None
        return Party(side, member, spelled, bool(terms and terms.is_customer), limit)

    return (
        party(fill.side, fill.order_member, fill.order_firm, arriving),
        party(opposite(fill.side), fill.member, fill.firm, taking),
    )


def open_challenges(history: History) -> list[e.FillChallenged]:
    """Those that await a ruling, oldest first. A bust, whatever its cause, ends a fill's challenge."""
    challenges = [each for _, each in history.decisions(e.FillChallenged)]
    rulings = Counter(each.id for _, each in history.decisions(e.ChallengeRuled))
    waiting = [each for each in challenges if rulings[each.id] == each.on_review]
    busted = {each.fill.id for _, each in history.decisions(e.FillBusted)} if waiting else set()
    return [each for each in waiting if each.id not in busted]


def last_moment(case: Case, member: Member) -> str | None:
    """The last time at which this member may challenge the fill. A supervisor has none."""
    if member.role in SUPERVISORS:
        return None
    if case.rulings:
        return seconds_after(case.rulings[-1].at, 60 * rule.MINUTES_FOR_REVIEW)
    for_customer = any(each.is_customer for each in case.sides_of(member.firm))
    minutes = rule.MINUTES_FOR_A_CUSTOMER if for_customer else rule.MINUTES_TO_CHALLENGE
    return seconds_after(case.fill.at, 60 * minutes)


def require_challengeable(floor: Context, case: Case, member: Member, field: str = "id") -> None:
    it = f"`{field}`: fill {case.fill.id}"
    if member.role not in SUPERVISORS and not case.sides_of(member.firm):
        raise Refusal("not_permitted", f"{it} is not your firm's to challenge.", field)
    if case.record.bust_reason is not None:
        raise Refusal("already_busted", f"{it} is busted, and a bust is final.", field)
    if case.is_open:
        raise Refusal("no_change", f"{it} is already challenged, and awaits a ruling.", field)
    if len(case.rulings) > 1:
        raise Refusal("ruling_final", f"{it} has been reviewed by two Floor Officials, and that is final.", field)
    if (last := last_moment(case, member)) and floor.at > last:
        until = f"{local_time(last, floor.state.time_zone):%H:%M:%S on %Y-%m-%d}"
        raise Refusal("too_late", f"{it} could be challenged until {until}. A supervisor still can.", field)


def quotes_before(floor: Context, case: Case) -> dict[str, MarketQuote]:
    """The quotes that counted just before the fill. One that a dispute's ruling made was priced at another time."""
    return {} if case.fill.basis == BY_RULING else floor.quotes_before(case.record)


def is_entered_by_a_side(floor: Context, cases: Sequence[Case], quote: MarketQuote) -> bool:
    entered_by = sender(floor.state, quote.by, quote.source)
    return entered_by is not None and any(case.has_an_interest(entered_by) for case in cases)


def other_markets(floor: Context, cases: Sequence[Case], quotes: dict[str, MarketQuote]) -> Market:
    """The best of the other markets' quotes. Nobody sets the price by which their own fill is judged."""
    market = Market()
    for name, quote in quotes.items():
        if name != OURS and not is_entered_by_a_side(floor, cases, quote):
            market.count_away(name, quote)
    return market
