"""The crowd ticket: work out an order's split, and record each member's share as an agency trade."""

from collections.abc import Sequence
from typing import NamedTuple

from msgspec.structs import replace

from terminal.floor import commands as c
from terminal.floor import events as e
from terminal.floor.context import Context, handles
from terminal.floor.fields import checked_price
from terminal.floor.orders.fills import BY_RULING
from terminal.floor.orders.manual_queue import open_order
from terminal.floor.orders.matching import Match, OrderFacts, fill_from_book, matches, order_fill
from terminal.floor.refusal import Refusal, quoted
from terminal.floor.roster.members import BOOK
from terminal.floor.state import ListedClass
from terminal.floor.trades.recording import checked_trade
from terminal.rules.crowd.bids import Award, Bid, SplitError, Terms
from terminal.rules.crowd.split import split
from terminal.rules.nbbo import is_better, opposite

CROWD_METHOD = "crowd"


class TicketPlan(NamedTuple):
    """A ticket, checked and worked out, with nothing yet recorded. There is an award for each response."""

    ticket: e.CrowdTicket
    awards: list[Award]
    trades: list[e.TradeRecorded]
    order: OrderFacts | None
    booked: list[Match]


@handles(c.CrowdOrder)
def crowd_order(floor: Context, command: c.CrowdOrder) -> None:
    enter_ticket(floor, plan_crowd_order(floor, command))


def plan_crowd_order(floor: Context, command: c.CrowdOrder) -> TicketPlan:
    day, listed = floor.open_day(), floor.listed(command.option_class)
    floor.require_new_id("tickets", command.id, day)
    price = None if command.price is None else checked_price("price", command.price)
    order, booked, book = None, [], min(command.book, command.contracts)
    if command.order is not None:
        order = _queued_order(floor, listed, command)
        booked = matches(listed, order, command.contracts, [price])
        book = sum(match.contracts for match in booked)
    ticket = e.CrowdTicket(
        id=command.id,
        date=day,
        option_class=listed.symbol,
        rule=command.rule,
        contracts=command.contracts,
        order_contracts=order.order_contracts if order else command.contracts,
        book=book,
        responses=command.responses,
        direct=command.direct,
        unfilled=0,
        by=command.by,
        lmm_percent=listed.settings.lmm_percent,
        enhanced=listed.enhancement.designated,
        specialist=listed.specialist,
        order=command.order,
        price=price,
        firm_quote=listed.settings.guarantee,
    )
    return plan_ticket(floor, ticket, command.contracts - book, order, booked)


def _queued_order(floor: Context, listed: ListedClass, command: c.CrowdOrder) -> e.Manual:
    order = open_order(floor, command.order or "", "order")
    if command.by in listed.market_makers:
        raise Refusal("not_permitted", "The manual queue is the specialist's to execute.", "order")
    if order.option_class != listed.symbol:
        raise Refusal("wrong_class", f"`class`: the order is in {order.option_class}.", "class")
    if command.contracts > order.contracts:
        raise Refusal("bad_field", f"`contracts`: only {order.contracts} of the order are open.", "contracts")
    if command.book:
        raise Refusal("bad_field", "`book`: a queued order meets the real book. Leave this out.", "book")
    if command.price is None:
        raise Refusal("missing_field", "`price` is missing: give the price that the crowd answered at.", "price")
    if order.limit is not None and is_better(order.side, order.limit, command.price):
        raise Refusal("bad_price", f"`price` {command.price} is beyond the order's limit of {order.limit}.", "price")
    return order


def plan_ticket(
    floor: Context, ticket: e.CrowdTicket, for_crowd: int, order: OrderFacts | None, booked: list[Match]
) -> TicketPlan:
    bids, direct = _bids(floor, ticket.specialist, ticket.responses), ticket.direct
    terms = Terms(
        order_contracts=ticket.order_contracts,
        lmm_percent=ticket.lmm_percent,
        enhanced=ticket.enhanced,
        firm_quote=ticket.firm_quote - ticket.book,
        directed_to=direct.customer if direct else None,
        directed=direct.contracts if direct else 0,
    )
    try:
        awards = split(ticket.rule, for_crowd, bids, terms)
    except SplitError as error:
        raise Refusal("bad_split", str(error), "responses") from None
    trades = []
    for number, (bid, award) in enumerate(zip(bids, awards, strict=True), start=1):
        if award.contracts and not bid.customer:
            share = c.Trade(
                id=f"{ticket.date}/{ticket.id}/{number}",
                option_class=ticket.option_class,
                member=bid.name,
                contracts=award.contracts,
                date=ticket.date,
                series=order.series if order else None,
                side=opposite(order.side) if order else None,
                price=ticket.price,
            )
            trades.append(replace(checked_trade(floor, share), ticket=ticket.id))
    first_fill = floor.state.fills + len(booked) + 1
    fills = sum(award.contracts > 0 for award in awards) if order else 0
    ticket = replace(
        ticket,
        unfilled=ticket.contracts - ticket.book - sum(award.contracts for award in awards),
        trades=tuple(trade.id for trade in trades),
        fills=tuple(range(first_fill, first_fill + fills)),
    )
    return TicketPlan(ticket, awards, trades, order, booked)


def _bids(floor: Context, specialist: str, responses: Sequence[c.Response]) -> list[Bid]:
    bids: dict[str, Bid] = {}
    for i, response in enumerate(responses):
        field, name = f"responses[{i}]", response.member or response.customer
        if name is None or (response.member and response.customer):
            raise Refusal("bad_field", f"`{field}` must name either a `member` or a `customer`.", field)
        if response.member:
            floor.member(name, field)
        elif name == BOOK or name in floor.state.members:
            message = f"`{field}`: the label {quoted(name)} already names a member or the book. Use another."
            raise Refusal("bad_field", message, field)
        if name in bids:
            message = f"`{field}`: {name} is on the ticket twice. Keep one line, with the whole size."
            raise Refusal("duplicate_member", message, field)
        bids[name] = Bid(
            name, response.contracts, response.place, not response.member, name == specialist, response.waive
        )
    return list(bids.values())


def enter_ticket(floor: Context, plan: TicketPlan) -> None:
    ticket, order = plan.ticket, plan.order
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
    if order is None or ticket.price is None:
        return
    fill_from_book(floor, floor.state.classes[symbol], order, plan.booked, manual=True)
    for response, award in awarded:
        fill = order_fill(floor, order, response.member, award.contracts, ticket.price)
        fill.method, fill.holder = CROWD_METHOD, response.customer
        fill.basis = BY_RULING if ticket.replaces else ticket.rule
        floor.emit(fill)
