"""The crowd ticket: the book fills first, the crowd splits the rest, and each member's share becomes a trade."""

from collections.abc import Sequence
from typing import NamedTuple

from terminal.floor import commands as c
from terminal.floor import events as e
from terminal.floor.context import Context, handles
from terminal.floor.crowd.prices import Judgement, judge
from terminal.floor.crowd.terms import as_order, entered_by, legs_of, terms_of
from terminal.floor.fields import TRADERS, checked_price
from terminal.floor.orders.by_hand import is_wheel_order, require_least, require_not_halted
from terminal.floor.orders.fills import BY_RULING
from terminal.floor.orders.matching import Match, fill_from_book, matches, order_fill
from terminal.floor.orders.open_order import OpenOrder
from terminal.floor.quotes.market import market_of
from terminal.floor.refusal import Refusal, quoted
from terminal.floor.roster.members import BOOK
from terminal.floor.state import ListedClass
from terminal.floor.trades.witnesses import hold_for_witness
from terminal.rules.crowd_split import Award, Bid, CrowdRule, SplitError, Terms, split
from terminal.rules.nbbo import opposite


def awards_of(floor: Context, ticket: e.CrowdTicket, for_crowd: int) -> list[Award]:
    direct = ticket.direct
    terms = Terms(
        order_contracts=ticket.order_contracts,
        lmm_percent=ticket.lmm_percent,
        enhanced=ticket.enhanced,
        firm_quote=ticket.firm_quote - ticket.book,
        directed_to=direct.customer if direct else None,
        directed=direct.contracts if direct else 0,
        at_our_price=ticket.at_our_price,
    )
    try:
        return split(ticket.rule, for_crowd, _bids(floor, ticket), terms)
    except SplitError as error:
        raise Refusal("bad_split", str(error), "responses") from None


def _bids(floor: Context, ticket: e.CrowdTicket) -> list[Bid]:
    bids: dict[str, Bid] = {}
    for i, response in enumerate(ticket.responses):
        field, name = f"responses[{i}]", response.member or response.customer
        if name is None or (response.member and response.customer):
            raise Refusal("bad_field", f"`{field}` must name either a `member` or a `customer`.", field)
        if not response.member:
            if name == BOOK or name in floor.state.members:
                message = f"`{field}`: the label {quoted(name)} already names a member or the book. Use another."
                raise Refusal("bad_field", message, field)
        elif not (ticket.replaces and (member := floor.state.members.get(name)) and member.role in TRADERS):
            floor.member(name, field, TRADERS)  # Only a ruling may name one who has left.
        if name in bids:
            message = f"`{field}`: {name} is on the ticket twice. Keep one line, with the whole size."
            raise Refusal("duplicate_member", message, field)
        bids[name] = Bid(
            name, response.contracts, response.place, not response.member, name == ticket.specialist, response.waive
        )
    return list(bids.values())


def share_trades(
    floor: Context, ticket: e.CrowdTicket, awards: Sequence[Award], queued: OpenOrder | None, first_entry: int | None
) -> list[e.TradeRecorded]:
    """Reading: a member's share of a package is one trade, of all its legs' contracts."""
    listed, trades, earns = floor.state.classes[ticket.option_class], [], ticket.earns and ticket.kind == "agency"
    for number, (response, award) in enumerate(zip(ticket.responses, awards, strict=True), start=1):
        if not (award.contracts and response.member):
            continue
        member = floor.state.members[response.member]
        trade = e.TradeRecorded(
            id=f"{ticket.date}/{ticket.id}/{number}",
            option_class=ticket.option_class,
            member=member.id,
            firm=member.firm_on(ticket.date),
            contracts=award.contracts * (sum(leg.ratio for leg in ticket.legs) or 1),
            date=ticket.date,
            kind=ticket.kind,
            counts=earns and _was_assigned(floor, listed, ticket, member.id, first_entry),
            series=ticket.series,
            side=opposite(ticket.side) if ticket.side else None,
            price=ticket.price,
            by=floor.by,
            ticket=ticket.id,
        )
        floor.require_new_id("trades", trade.id)
        hold_for_witness(floor, listed, trade, None if ticket.replaces else queued)
        trades.append(trade)
    return trades


def _was_assigned(floor: Context, listed: ListedClass, ticket: e.CrowdTicket, member: str, entry: int | None) -> bool:
    """A ruling goes by who was assigned when the crowd answered."""
    if member == ticket.specialist:
        return True
    then = None if entry is None else floor.history.was_assigned(listed.symbol, member, entry)
    return member in listed.market_makers if then is None else then


CROWD_METHOD = "crowd"


class TicketPlan(NamedTuple):
    """A ticket, checked and worked out, with nothing yet recorded. There is an award for each response."""

    ticket: e.CrowdTicket
    awards: list[Award]
    trades: list[e.TradeRecorded]
    queued: OpenOrder | None
    booked: Sequence[Match] = ()
    through: str | None = None  # What a Floor Official has allowed it.


@handles(c.CrowdOrder)
def crowd_order(floor: Context, command: c.CrowdOrder) -> None:
    plan = plan_crowd_order(floor, command)
    enter_ticket(floor, plan)
    if plan.through:
        approval = e.TradeThroughApproved(
            option_class=plan.ticket.option_class, id=command.id, approved_by=command.approved_by, through=plan.through
        )
        floor.decide(approval, command.reason)


def plan_crowd_order(floor: Context, command: c.CrowdOrder) -> TicketPlan:
    day, listed = floor.trading_day(), floor.listed(command.option_class)
    floor.require_new_id("tickets", command.id, day)
    require_not_halted(listed, "class")
    require_crowd_rule(listed, command.rule)
    prices, queued, series, legs = terms_of(floor, listed, command)
    ticket = e.CrowdTicket(
        id=command.id,
        date=day,
        option_class=listed.symbol,
        rule=command.rule,
        contracts=command.contracts,
        order_contracts=queued.order_contracts if queued else command.contracts,
        book=min(command.book, command.contracts),
        responses=command.responses,
        direct=command.direct,
        unfilled=0,
        by=command.by,
        lmm_percent=listed.settings.lmm_percent,
        enhanced=listed.enhancement.designated,
        specialist=listed.specialist,
        order=command.order,
        price=None if command.price is None else checked_price("price", command.price),
        firm_quote=listed.settings.guarantee,
        kind="agency" if queued and queued.account == "customer" else command.kind,
        series=series,
        side=queued.side if queued else command.side,
        legs=legs,
        order_day=queued.day_if_not(day) if queued else None,
        wheel_order=queued is not None and is_wheel_order(listed, queued),
    )
    booked: Sequence[Match] = ()
    if not legs and (priced := legs_of(ticket)):
        order, price, market = (
            as_order(ticket, priced[0], queued),
            ticket.price,
            market_of(floor, listed, priced[0].series),
        )
        booked, ticket.book, _, _ = matches(
            floor, listed, order, market, bound=price, customers_only_at=price, ahead_of_crowd=True
        )
    judgement = judge(floor, listed, command, prices, queued, booked) if prices else Judgement()
    ticket.at_our_price, ticket.snapshot, ticket.earns = judgement.at_our_price, judgement.snapshot, judgement.earns
    plan = plan_ticket(floor, ticket, command.contracts - ticket.book, queued, booked)
    if queued:
        require_least(queued, ticket.contracts - ticket.unfilled, "responses")
    return plan._replace(through=judgement.approved)


def require_crowd_rule(listed: ListedClass, rule: CrowdRule) -> None:
    named = listed.settings.crowd_rule
    if named and rule not in (named, "collective"):
        allowed = " or ".join(dict.fromkeys((named, "collective")))
        raise Refusal(
            "wrong_crowd_rule", f"`rule`: tickets in {listed.symbol} are split by {allowed}. Change the rule.", "rule"
        )


def plan_ticket(
    floor: Context,
    ticket: e.CrowdTicket,
    for_crowd: int,
    queued: OpenOrder | None,
    booked: Sequence[Match] = (),
    first_entry: int | None = None,
) -> TicketPlan:
    """Completes the ticket. For a ruling, `first_entry` is that of the ticket which the crowd answered."""
    awards = awards_of(floor, ticket, for_crowd)
    trades = share_trades(floor, ticket, awards, queued, first_entry)
    first_fill = floor.state.fills + len(booked) + 1
    fills = sum(award.contracts > 0 for award in awards) * len(legs_of(ticket))
    ticket.unfilled = ticket.contracts - ticket.book - sum(award.contracts for award in awards)
    ticket.trades, ticket.fills = tuple(trade.id for trade in trades), tuple(range(first_fill, first_fill + fills))
    return TicketPlan(ticket, awards, trades, queued, booked)


def enter_ticket(floor: Context, plan: TicketPlan) -> None:
    ticket, queued = plan.ticket, plan.queued
    floor.emit(ticket)
    symbol = ticket.option_class
    if ticket.book:
        floor.emit(e.Share(order=ticket.id, option_class=symbol, to=BOOK, contracts=ticket.book, basis=BOOK))
    awarded = [pair for pair in zip(ticket.responses, plan.awards, strict=True) if pair[1].contracts]
    for response, (contracts, basis, guaranteed) in awarded:
        to = response.member or response.customer or ""
        floor.emit(
            e.Share(
                order=ticket.id, option_class=symbol, to=to, contracts=contracts, basis=basis, guaranteed=guaranteed
            )
        )
    for trade in plan.trades:
        floor.emit(trade)
    origin: e.Origin | None = None if ticket.order else "ticket"
    for leg in legs_of(ticket):
        order = as_order(ticket, leg, queued)
        fill_from_book(floor, floor.state.classes[symbol], order, plan.booked, origin)
        for response, award in awarded:
            fill = order_fill(floor, order, response.member, award.contracts * leg.ratio, leg.price)
            fill.method, fill.holder, fill.origin = CROWD_METHOD, response.customer, origin
            fill.manual = origin is None
            fill.basis, fill.order_day = BY_RULING if ticket.replaces else ticket.rule, order.day_if_not(floor.today)
            if response.member:
                fill.firm = floor.state.members[response.member].firm_on(ticket.date)
            else:
                fill.against_by = entered_by(ticket)
            floor.emit(fill)
