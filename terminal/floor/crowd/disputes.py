"""PCX Rule 6.75(f)(1): a dispute goes to the Order Book Official, and on review to two Floor Officials."""

from msgspec.structs import replace

from terminal.floor import commands as c
from terminal.floor import events as e
from terminal.floor.context import Context, applies, handles
from terminal.floor.crowd.terms import as_order
from terminal.floor.crowd.tickets import TicketPlan, enter_ticket, plan_ticket, require_crowd_rule
from terminal.floor.crowd.voiding import (
    dispute_key,
    first_ticket,
    standing_fills,
    standing_ticket,
    standing_trades,
    ticket_on_record,
    undo,
)
from terminal.floor.decisions.approvers import require_two_officials
from terminal.floor.orders.open_order import OpenOrder
from terminal.floor.refusal import Refusal


@handles(c.DisputeTicket)
def dispute_ticket(floor: Context, command: c.DisputeTicket) -> None:
    ticket, rulings, *_ = standing_ticket(floor, command.date, command.id)
    if dispute_key(ticket.date, ticket.id) in floor.state.disputes:
        raise Refusal("no_change", "`id`: this ticket is already in dispute, and awaits a ruling.", "id")
    if rulings >= 2:
        raise Refusal("ruling_final", "`id`: two Floor Officials have reviewed this ticket, and that is final.", "id")
    event = e.TicketDisputed(option_class=ticket.option_class, id=ticket.id, date=ticket.date, on_review=rulings > 0)
    floor.decide(event, command.reason)


@applies(e.TicketDisputed)
def ticket_disputed(floor: Context, event: e.TicketDisputed) -> None:
    floor.state.disputes[dispute_key(event.date, event.id)] = event


@handles(c.RuleOnDispute)
def rule_on_dispute(floor: Context, command: c.RuleOnDispute) -> None:
    """With `responses`, the ticket is voided and the right one entered. Without, it stands."""
    ticket = ticket_on_record(floor, command.date, command.id).ticket
    dispute = floor.state.disputes.get(dispute_key(ticket.date, ticket.id))
    if dispute is None:
        raise Refusal("not_disputed", "`id`: this ticket is not in dispute. Record the dispute first.", "id")
    if dispute.on_review:
        require_two_officials(floor, command.approved_by)
    else:
        floor.member(command.by or "", "by", {"book_official"})
    if command.responses is None and (command.rule or command.direct or command.new_id):
        raise Refusal("missing_field", "`responses` is missing: give the right ticket's, in full.", "responses")
    plan = None if command.responses is None else plan_ruling(floor, command)
    ruled = e.DisputeRuled(
        option_class=ticket.option_class,
        id=ticket.id,
        date=ticket.date,
        approved_by=command.approved_by if dispute.on_review else (),
        replaced_by=plan.ticket.id if plan else None,
    )
    floor.decide(ruled, command.reason)
    if plan is None:
        return
    undo(floor, standing_trades(floor, ticket.trades), standing_fills(floor, ticket.fills), command.reason)
    enter_ticket(floor, plan)


def plan_ruling(floor: Context, command: c.RuleOnDispute) -> TicketPlan:
    """The same order under the terms of its time, with the responses as ruled."""
    record = ticket_on_record(floor, command.date, command.id)
    old, new_id = record.ticket, command.new_id or f"{record.ticket.id[:90]}-R{record.rulings + 1}"
    floor.require_new_id("tickets", new_id, old.date, "new_id")
    if command.rule not in (None, old.rule):
        require_crowd_rule(floor.state.classes[old.option_class], command.rule or old.rule)
    first = first_ticket(floor, record)
    ticket = replace(
        old,
        id=new_id,
        rule=command.rule or old.rule,
        responses=command.responses or (),
        direct=command.direct,
        by=command.by,
        replaces=old.id,
        rulings=record.rulings + 1,
        entered_by=first.ticket.by,
    )
    fills = [each for each in map(floor.history.fill, old.fills) if each]
    _keep_adjusted_prices(ticket, [each.fill for each in fills if each.bust_reason is None])
    first_leg = [each for each in fills if each.fill.series == fills[0].fill.series]
    ratio = old.legs[0].ratio if old.legs else 1
    busted = sum(each.fill.contracts for each in first_leg if each.bust_reason) // ratio
    ticket.busted += busted  # A ruling does not bring back what a supervisor busted.
    if old.order is None:
        return plan_ticket(floor, ticket, old.contracts - old.book - ticket.busted, None, (), first.entry)
    filled = sum(each.fill.contracts for each in first_leg) - busted
    order = _order_behind(ticket, fills[0].fill) if fills else None
    plan = plan_ticket(floor, ticket, filled, order, (), first.entry)
    if (taken := sum(award.contracts for award in plan.awards)) < filled:
        message = f"The crowd filled {filled} of the order, and these responses take {taken}. Account for them all."
        raise Refusal("bad_split", message, "responses")
    return plan


def _keep_adjusted_prices(ticket: e.CrowdTicket, standing: list[e.Fill]) -> None:
    """A dispute is about who got the contracts, so its ruling must not undo one about their price."""
    prices = {fill.series: fill.price for fill in standing}
    if any(fill.price != prices[fill.series] for fill in standing):
        message = "Rulings left this ticket's fills at different prices. Adjust them to one price, or void the ticket."
        raise Refusal("bad_split", message, "responses")
    if ticket.legs:
        ticket.legs = tuple(replace(leg, price=prices.get(leg.series, leg.price)) for leg in ticket.legs)
    elif standing:
        ticket.price = standing[0].price


def _order_behind(ticket: e.CrowdTicket, fill: e.Fill) -> OpenOrder:
    """The queued order that a ticket filled, which may be long gone. 1.0's tickets did not say its series or side."""
    ticket.series, ticket.side = fill.series, fill.side
    order = as_order(ticket, e.TicketLeg(fill.series, fill.side, 1, fill.price), None)
    order.member, order.by, order.source = None, fill.order_by, fill.order_source
    return replace(order, order=fill.order, day=fill.order_day or fill.day, facilitation=fill.facilitation)


@applies(e.DisputeRuled)
def dispute_ruled(floor: Context, event: e.DisputeRuled) -> None:
    del floor.state.disputes[dispute_key(event.date, event.id)]
