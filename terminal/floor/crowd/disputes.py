"""PCX Rule 6.75(f)(1): a dispute goes to the Order Book Official, and on review to two Floor Officials."""

from datetime import date

from msgspec.structs import replace

from terminal.floor import commands as c
from terminal.floor import events as e
from terminal.floor.context import Context, applies, handles
from terminal.floor.crowd.tickets import TicketPlan, enter_ticket, plan_ticket
from terminal.floor.decisions.approvers import require_two_officials
from terminal.floor.history import TicketRecord
from terminal.floor.refusal import Refusal, quoted
from terminal.floor.trades.recording import void


def dispute_key(day: date, id: str) -> str:
    return f"{day}/{id}"


def _ticket(floor: Context, day: date | None, id: str) -> TicketRecord:
    record = floor.history.ticket(day or floor.today, id)
    if record is None:
        message = f"`id`: there is no ticket {quoted(id)} on {day or floor.today}. Check the id and the `date`."
        raise Refusal("unknown_ticket", message, "id")
    return record


@handles(c.DisputeTicket)
def dispute_ticket(floor: Context, command: c.DisputeTicket) -> None:
    ticket, rulings, replaced_by = _ticket(floor, command.date, command.id)
    if replaced_by is not None:
        message = f"`id`: a ruling replaced this ticket. Dispute {quoted(replaced_by)} instead."
        raise Refusal("already_void", message, "id")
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
    record = _ticket(floor, command.date, command.id)
    ticket = record.ticket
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
    for trade in map(floor.history.trade, ticket.trades):
        assert trade is not None
        void(floor, trade.trade, command.reason)
    for fill in _standing_fills(floor, ticket):
        floor.decide(e.FillBusted(option_class=ticket.option_class, fill=fill), command.reason)
    enter_ticket(floor, plan)


def plan_ruling(floor: Context, command: c.RuleOnDispute) -> TicketPlan:
    """The same order under the terms of its time, with the responses as ruled."""
    old, rulings, _ = _ticket(floor, command.date, command.id)
    new_id = command.new_id or f"{old.id[:90]}-R{rulings + 1}"
    floor.require_new_id("tickets", new_id, old.date, "new_id")
    ticket = replace(
        old,
        id=new_id,
        rule=command.rule or old.rule,
        responses=command.responses or (),
        direct=command.direct,
        by=command.by,
        replaces=old.id,
        rulings=rulings + 1,
    )
    if not (fills := _standing_fills(floor, old)):
        return plan_ticket(floor, ticket, 0 if old.order else old.contracts - old.book, None, [])
    if not floor.state.is_open or old.date != floor.today:
        message = "This ticket filled a queued order on a day that is closed. A supervisor can bust its fills."
        raise Refusal("day_not_open", message, "responses")
    filled = sum(fill.contracts for fill in fills)
    plan = plan_ticket(floor, ticket, filled, fills[0], [])
    if (taken := sum(award.contracts for award in plan.awards)) < filled:
        message = f"The crowd filled {filled} of the order, and these responses take {taken}. Account for them all."
        raise Refusal("bad_split", message, "responses")
    return plan


def _standing_fills(floor: Context, ticket: e.CrowdTicket) -> list[e.Fill]:
    records = map(floor.history.fill, ticket.fills)
    return [record.fill for record in records if record and record.bust_reason is None]


@applies(e.DisputeRuled)
def dispute_ruled(floor: Context, event: e.DisputeRuled) -> None:
    del floor.state.disputes[dispute_key(event.date, event.id)]
