"""Trades made in the crowd: recorded, corrected, voided, and confirmed or rejected while they are pending."""

from datetime import date

from msgspec.structs import replace

from terminal.floor import commands as c
from terminal.floor import events as e
from terminal.floor.context import Context, applies, handles
from terminal.floor.days.practice import require_own_kind
from terminal.floor.fields import checked_date, checked_price, checked_series
from terminal.floor.history import TradeRecord
from terminal.floor.refusal import Refusal, quoted
from terminal.floor.trades.witnesses import WHO_CONFIRMS, hold_for_witness, may_confirm


@handles(c.Trade)
def record_trade(floor: Context, command: c.Trade) -> None:
    floor.emit(checked_trade(floor, command))


def checked_trade(floor: Context, command: c.Trade) -> e.TradeRecorded:
    require_own_kind(floor, command)
    listed, day = floor.listed(command.option_class), _trade_date(floor, command.date)
    # Someone who has left may still have a trade to be entered late.
    member = floor.state.members.get(command.member) or floor.member(command.member)
    series = None if command.series is None else checked_series(command.series, day)
    if series and floor.class_named(series.root) != listed.symbol:
        message = f"`series` {series.symbol} is not of class {listed.symbol}. Mend one or the other."
        raise Refusal("wrong_class", message, "series")
    price = None if command.price is None else checked_price("price", command.price, zero_allowed=True)
    if command.broker is not None:
        floor.member(command.broker, "broker", {"floor_broker"})
    if closure := floor.why_closed(day):
        raise Refusal("not_a_trading_day", f"`date`: {day} was {closure}. Give the day it was made.", "date")
    floor.require_new_id("trades", command.id)
    trade = e.TradeRecorded(
        id=command.id,
        option_class=listed.symbol,
        member=member.id,
        firm=member.firm_on(day),
        contracts=command.contracts,
        date=day,
        kind=command.kind,
        in_person=command.in_person,
        counts=command.kind == "agency" and command.in_person and listed.is_assigned(member.id),
        series=series.symbol if series else None,
        side=command.side,
        price=price,
        by=floor.by,
        broker=command.broker,
    )
    hold_for_witness(floor, listed, trade)
    return trade


def _trade_date(floor: Context, given: date | None) -> date:
    if given is None:
        if not floor.state.is_open:
            raise Refusal("day_not_open", "No day is open. Open the day, or give the trade's `date`.", "date")
        return floor.today
    if not (floor.state.day and given <= floor.state.day) and given > floor.real_date():
        raise Refusal("future_date", f"`date` {given} is after today. Give the day it was made.", "date")
    if given > floor.today and (floor.state.is_open or given > floor.date_at(floor.at)):
        limit = f"the open day, {floor.today}" if floor.state.is_open else "today"
        raise Refusal("future_date", f"`date` {given} is after {limit}. Give the day it was made.", "date")
    return checked_date("date", given)


@handles(c.CorrectTrade)
def correct_trade(floor: Context, command: c.CorrectTrade) -> None:
    original = _trade_to_change(floor, command.replaces, "replaces")
    if original.option_class != floor.class_named(command.option_class):
        message = f"`class`: the trade is in {original.option_class}. To move it, void it and record another."
        raise Refusal("wrong_class", message, "class")
    replacement = checked_trade(floor, replace(command, date=command.date or original.date))
    replacement.replaces = original.id
    void(floor, original, command.reason)
    floor.emit(replacement)


@handles(c.VoidTrade)
def void_trade(floor: Context, command: c.VoidTrade) -> None:
    require_own_kind(floor, command)
    void(floor, _trade_to_change(floor, command.id, "id"), command.reason)


def standing_trade(floor: Context, id: str, field: str) -> TradeRecord:
    record = floor.history.trade(id)
    if record is None:
        raise Refusal("unknown_trade", f"`{field}`: there is no trade {quoted(id)}. Check the id.", field)
    if record.void_reason is not None:
        raise Refusal("already_void", f"`{field}`: trade {quoted(id)} is already void.", field)
    return record


def _trade_to_change(floor: Context, id: str, field: str) -> e.TradeRecorded:
    trade = standing_trade(floor, id, field).trade
    if trade.ticket is not None:
        message = f"Nobody can type over a split: dispute crowd ticket {quoted(trade.ticket)} instead."
        raise Refusal("ticket_share", message, field)
    return trade


def void(floor: Context, trade: e.TradeRecorded, reason: str, kind: type[e.TradeVoided] = e.TradeVoided) -> None:
    voided = kind(
        id=trade.id, option_class=trade.option_class, member=trade.member, firm=trade.firm, contracts=trade.contracts
    )
    floor.decide(voided, reason)


def trades_changed(floor: Context, event: e.TradeRecorded | e.TradeVoided | e.TradeConfirmed) -> None:
    floor.state.classes[event.option_class].trade_changes += 1


applies(e.TradeRecorded)(trades_changed)
applies(e.TradeConfirmed)(trades_changed)
applies(e.TradeVoided)(trades_changed)
applies(e.TradeRejected)(trades_changed)


def _pending_trade(floor: Context, command: c.ConfirmTrade | c.RejectTrade) -> e.TradeRecorded:
    trade, state = standing_trade(floor, command.id, "id").trade, floor.state
    if not trade.pending:
        raise Refusal("not_pending", f"`id`: trade {quoted(trade.id)} does not await a witness.", "id")
    if not may_confirm(
        state.members[command.by or ""], trade, state.classes[trade.option_class].specialist, state.members
    ):
        message = f"{command.by} cannot settle this trade. Ask {WHO_CONFIRMS[trade.awaits or 'witness']}."
        raise Refusal("not_permitted", message, "by")
    return trade


@handles(c.ConfirmTrade)
def confirm_trade(floor: Context, command: c.ConfirmTrade) -> None:
    require_own_kind(floor, command)
    trade = _pending_trade(floor, command)
    floor.emit(
        e.TradeConfirmed(
            id=trade.id,
            option_class=trade.option_class,
            member=trade.member,
            firm=trade.firm,
            contracts=trade.contracts,
            by=floor.by,
        )
    )


@handles(c.RejectTrade)
def reject_trade(floor: Context, command: c.RejectTrade) -> None:
    """A ticket's fills stand, since only a supervisor busts a fill."""
    trade = _pending_trade(floor, command)
    void(floor, trade, command.reason, e.TradeRejected)
    if trade.ticket is not None:
        facts = {"ticket": trade.ticket, "date": str(trade.date), "member": trade.member, "by": command.by or ""}
        floor.emit(e.Notice(code="share_rejected", option_class=trade.option_class, facts=facts))
