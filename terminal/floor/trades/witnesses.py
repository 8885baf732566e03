"""Units need a second firm: whose word makes a trade count."""

from collections.abc import Mapping
from datetime import date

from terminal.floor import events as e
from terminal.floor.context import Context
from terminal.floor.fields import OFFICIALS
from terminal.floor.orders.open_order import OpenOrder
from terminal.floor.owners import are_colleagues, owner_of
from terminal.floor.state import ListedClass, Member

LARGE_TRADE = 1000
"""A trade of this many contracts raises the very cap that is meant to limit it, so an official must witness it."""
WHO_CONFIRMS: dict[e.Awaited, str] = {
    "witness": "a floor broker, the class's specialist or an official, of another firm than the member's",
    "own_firm": "the member's own firm, or an official of another firm than the one that entered it",
    "official": "an official of another firm than the member's",
}


def may_confirm(person: Member, trade: e.TradeRecorded, specialist: str, members: Mapping[str, Member]) -> bool:
    """Whether this person's word settles the trade. `specialist` is that of its class."""
    is_own, is_official = (
        person.is_of_firm(trade.date, trade.firm, members[trade.member].firm),
        person.role in OFFICIALS,
    )
    match trade.awaits:
        case "own_firm":
            return (is_own or is_official) and not are_colleagues(person, members.get(trade.by or ""))
        case "official":
            return is_official and not is_own
    return not is_own and (is_official or person.role == "floor_broker" or person.id == specialist)


def hold_for_witness(
    floor: Context, listed: ListedClass, trade: e.TradeRecorded, order: OpenOrder | None = None
) -> None:
    """Make the trade pending, unless whoever entered it or sent the queued `order` that it fills is witness enough.

    The operator's word is enough, and a trade that could earn nothing anyway needs none.
    """
    if floor.by is None or not trade.counts:
        return
    members = floor.state.members
    by, member, sender = members[floor.by], members[trade.member], owner_of(floor.state, order) if order else None
    is_anothers = order is not None and not (sender and sender.is_of_firm(order.day, trade.firm, member.firm))
    if trade.contracts >= LARGE_TRADE and not (is_anothers and not has_seat(floor, listed, sender)):
        trade.awaits = "official"
        if not may_confirm(by, trade, listed.specialist, members):
            trade.counts, trade.pending = False, True
            return
    is_for_a_rival = has_seat(floor, listed, by) and not by.is_of_firm(trade.date, trade.firm, member.firm)
    trade.awaits = "own_firm" if is_for_a_rival and not _signed_on(floor, listed, member.id, trade.date) else "witness"
    if trade.awaits == "witness" and (is_anothers or may_confirm(by, trade, listed.specialist, members)):
        trade.awaits = None
    else:
        trade.counts, trade.pending = False, True


def has_seat(floor: Context, listed: ListedClass, member: Member | None) -> bool:
    return any(are_colleagues(member, floor.state.members[seat]) for seat in listed.seats)


def _signed_on(floor: Context, listed: ListedClass, member: str, day: date) -> bool:
    last = listed.last_signed_on.get(member, date.min)
    return last == day or (last > day and floor.history.was_signed_on(listed.symbol, member, day))
