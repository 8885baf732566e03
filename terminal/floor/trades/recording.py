"""Trades made in the crowd: recorded, corrected and voided."""

from datetime import date

from msgspec.structs import replace

from terminal.floor import commands as c
from terminal.floor import events as e
from terminal.floor.context import Context, applies, handles
from terminal.floor.fields import checked_date, checked_price, checked_series
from terminal.floor.refusal import Refusal, quoted


@handles(c.Trade)
def record_trade(floor: Context, command: c.Trade) -> None:
    floor.emit(checked_trade(floor, command))


def checked_trade(floor: Context, command: c.Trade) -> e.TradeRecorded:
    listed, day = floor.listed(command.option_class), _trade_date(floor, command.date)
    # Someone who has left may still have a trade to be entered late.
    member = floor.state.members.get(command.member) or floor.member(command.member)
    series = None if command.series is None else checked_series(command.series, day)
    if series and series.root != listed.symbol:
        message = f"`series` {series.symbol} is not of class {listed.symbol}. Mend one or the other."
        raise Refusal("wrong_class", message, "series")
    price = None if command.price is None else checked_price("price", command.price, zero_allowed=True)
    floor.require_new_id("trades", command.id)
    return e.TradeRecorded(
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
    )


def _trade_date(floor: Context, given: date | None) -> date:
    if given is None:
        if not floor.state.is_open:
            raise Refusal("day_not_open", "No day is open. Open the day, or give the trade's `date`.", "date")
        return floor.today
    if given > floor.today and (floor.state.is_open or given > floor.date_at(floor.at)):
        limit = f"the open day, {floor.today}" if floor.state.is_open else "today"
        raise Refusal("future_date", f"`date` {given} is after {limit}. Give the day it was made.", "date")
    return checked_date("date", given)


@handles(c.CorrectTrade)
def correct_trade(floor: Context, command: c.CorrectTrade) -> None:
    original = _standing_trade(floor, command.replaces, "replaces")
    if original.option_class != command.option_class:
        message = f"`class`: the trade is in {original.option_class}. To move it, void it and record another."
        raise Refusal("wrong_class", message, "class")
    replacement = checked_trade(floor, replace(command, date=command.date or original.date))
    replacement.replaces = original.id
    void(floor, original, command.reason)
    floor.emit(replacement)


@handles(c.VoidTrade)
def void_trade(floor: Context, command: c.VoidTrade) -> None:
    void(floor, _standing_trade(floor, command.id, "id"), command.reason)


def _standing_trade(floor: Context, id: str, field: str) -> e.TradeRecorded:
    record = floor.history.trade(id)
    if record is None:
        raise Refusal("unknown_trade", f"`{field}`: there is no trade {quoted(id)}. Check the id.", field)
    if record.void_reason is not None:
        raise Refusal("already_void", f"`{field}`: trade {quoted(id)} is already void.", field)
    if record.trade.ticket is not None:
        message = f"Nobody can type over a split: dispute crowd ticket {quoted(record.trade.ticket)} instead."
        raise Refusal("ticket_share", message, field)
    return record.trade


def void(floor: Context, trade: e.TradeRecorded, reason: str) -> None:
    voided = e.TradeVoided(
        id=trade.id, option_class=trade.option_class, member=trade.member, firm=trade.firm, contracts=trade.contracts
    )
    floor.decide(voided, reason)


@applies(e.TradeRecorded)
def trade_recorded(floor: Context, event: e.TradeRecorded) -> None:
    floor.state.classes[event.option_class].trade_changes += 1


@applies(e.TradeVoided)
def trade_voided(floor: Context, event: e.TradeVoided) -> None:
    floor.state.classes[event.option_class].trade_changes += 1
