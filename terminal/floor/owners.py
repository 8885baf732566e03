"""Only its owner speaks for an order, a booking or a quote."""

from collections.abc import Mapping

from terminal.floor.fields import OFFICIALS
from terminal.floor.orders.open_order import OpenOrder
from terminal.floor.refusal import Refusal, quoted
from terminal.floor.scope import Scope
from terminal.floor.state import Member, State
from terminal.rules.firms import firm_key


def sender(state: State, by: str | None, source: str | None) -> Member | None:
    """The member who entered something, or for whom its FIX logon acts. A feed and the operator are no members."""
    client = state.fix_clients.get(source or "")
    return state.members.get(by or (client and client.member) or "")


def owner_of(state: State, order: OpenOrder) -> Member | None:
    """The member whom a booking names, or else its sender."""
    return sender(state, order.member or order.by, order.source)


def are_colleagues(one: Member | None, other: Member | None) -> bool:
    return one is not None and other is not None and firm_key(one.firm) == firm_key(other.firm)


def speaks_for(member: Member, owner: Member | None) -> bool:
    return member.role in OFFICIALS or are_colleagues(member, owner)


def require_source(order: OpenOrder, source: str | None) -> None:
    """A feed speaks only for what it sent."""
    if source not in (None, order.source):
        message = f"`source`: {quoted(source or '')} did not send this. Ask its sender, or an official."
        raise Refusal("not_permitted", message, "source")


def sees_order(scope: Scope, members: Mapping[str, Member], order: OpenOrder) -> bool:
    """An open order or booking is the business of the firm whose it is, or else of the firm that entered it."""
    whose = members.get(order.member or order.by or "")
    return scope.covers(order.option_class, whose.firm if whose else None)
