"""Busting a fill, and voiding a ticket. A fill from a ticket and its trade stand or fall together."""

from collections.abc import Iterable, Sequence
from datetime import date

from terminal.floor import commands as c
from terminal.floor import events as e
from terminal.floor.context import Context, applies, handles
from terminal.floor.history import FillRecord, TicketRecord
from terminal.floor.orders.grouping import by_order
from terminal.floor.refusal import Refusal, quoted
from terminal.floor.trades.recording import void


def dispute_key(day: date, id: str) -> str:
    return f"{day}/{id}"


def ticket_on_record(floor: Context, day: date | None, id: str) -> TicketRecord:
    record = floor.history.ticket(day or floor.today, id)
    if record is None:
        message = f"`id`: there is no ticket {quoted(id)} on {day or floor.today}. Check the id and the `date`."
        raise Refusal("unknown_ticket", message, "id")
    return record


def standing_ticket(floor: Context, day: date | None, id: str) -> TicketRecord:
    record = ticket_on_record(floor, day, id)
    if record.replaced_by is not None:
        message = f"`id`: a ruling replaced this ticket. Name {quoted(record.replaced_by)} instead."
        raise Refusal("already_void", message, "id")
    if record.void_reason is not None:
        raise Refusal("already_void", f"`id`: ticket {quoted(id)} is void.", "id")
    return record


def first_ticket(floor: Context, record: TicketRecord) -> TicketRecord:
    """The ticket that the crowd answered, before any ruling."""
    while record.ticket.replaces is not None:
        record = ticket_on_record(floor, record.ticket.date, record.ticket.replaces)
    return record


def _of_the_ticket(recorded: Sequence[e.Event]) -> list[e.Event]:
    return next((group for group in by_order(recorded) if type(group[0]) is e.CrowdTicket), [])


def standing_fills(floor: Context, ids: Iterable[int]) -> list[e.Fill]:
    return [record.fill for record in map(floor.history.fill, ids) if record and record.bust_reason is None]


def standing_trades(floor: Context, ids: Iterable[str]) -> list[e.TradeRecorded]:
    return [record.trade for record in map(floor.history.trade, ids) if record and record.void_reason is None]


def undo(floor: Context, trades: Iterable[e.TradeRecorded], fills: Iterable[e.Fill], reason: str) -> None:
    for trade in trades:
        void(floor, trade, reason)
    for fill in fills:
        floor.decide(e.FillBusted(option_class=fill.option_class, fill=fill), reason)


def share_of(floor: Context, entry: int, to: str | None) -> tuple[list[e.TradeRecorded], list[e.Fill]]:
    """All that still stands of one share of the ticket in this entry: its trade, and each leg's fill."""
    events = _of_the_ticket(floor.history.events_of(entry))
    fills = (
        each.id for each in events if type(each) is e.Fill and not each.against and to in (each.member, each.holder)
    )
    trades = (each.id for each in events if type(each) is e.TradeRecorded and each.member == to)
    return standing_trades(floor, trades), standing_fills(floor, fills)


def share_behind(floor: Context, record: FillRecord) -> tuple[list[e.TradeRecorded], list[e.Fill]]:
    """What stands or falls with a fill from the crowd: its share's trade, and the share's other legs."""
    fill = record.fill
    trades, legs = ([], []) if fill.turn or fill.against else share_of(floor, record.entry, fill.member or fill.holder)
    return trades, [leg for leg in legs if leg.id != fill.id]


def bust(floor: Context, fill: e.Fill, trades: Iterable[e.TradeRecorded], legs: Iterable[e.Fill], reason: str) -> None:
    undo(floor, (), [fill], reason)
    undo(floor, trades, legs, reason)


@handles(c.BustFill)
def bust_fill(floor: Context, command: c.BustFill) -> None:
    record = floor.history.fill(command.id)
    if record is None:
        raise Refusal("unknown_fill", f"`id`: there is no fill {command.id}. Check the number.", "id")
    if record.bust_reason is not None:
        raise Refusal("already_busted", f"`id`: fill {command.id} is already busted.", "id")
    bust(floor, record.fill, *share_behind(floor, record), command.reason)


@handles(c.VoidTicket)
def void_ticket(floor: Context, command: c.VoidTicket) -> None:
    """Its trades are voided and its fills busted, the book's too. No order or booking is put back."""
    record = standing_ticket(floor, command.date, command.id)
    ticket, first_events = record.ticket, floor.history.events_of(first_ticket(floor, record).entry)
    from_book = [each.id for each in _of_the_ticket(first_events) if type(each) is e.Fill and each.against]
    trades, fills = standing_trades(floor, ticket.trades), standing_fills(floor, [*from_book, *ticket.fills])
    floor.decide(e.TicketVoided(option_class=ticket.option_class, id=ticket.id, date=ticket.date), command.reason)
    undo(floor, trades, fills, command.reason)


@applies(e.TicketVoided)
def ticket_voided(floor: Context, event: e.TicketVoided) -> None:
    floor.state.disputes.pop(dispute_key(event.date, event.id), None)
