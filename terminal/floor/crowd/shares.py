"""Splitting a ticket among those who answered, and the trade that each member's share becomes."""

from collections.abc import Sequence

from terminal.floor import events as e
from terminal.floor.context import Context
from terminal.floor.fields import TRADERS
from terminal.floor.orders.open_order import OpenOrder
from terminal.floor.refusal import Refusal, quoted
from terminal.floor.roster.members import BOOK
from terminal.floor.state import ListedClass
from terminal.floor.trades.witnesses import hold_for_witness
from terminal.rules.crowd.bids import Award, Bid, SplitError, Terms
from terminal.rules.crowd.split import split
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
