"""Narrow a command's outcome to what the member who entered it may see."""

from collections.abc import Mapping

from msgspec.structs import replace

from terminal.floor import commands as c
from terminal.floor import events as e
from terminal.floor.member import Member
from terminal.floor.outcome import Outcome
from terminal.floor.owners import sees_order
from terminal.floor.refusal import Refusal, quoted
from terminal.floor.scope import Scope
from terminal.floor.state import State


def narrowed(outcome: Outcome, command: object, scope: Scope, members: Mapping[str, Member]) -> Outcome:
    """The member is also told what became of the very thing that they entered, but not which other firm took it."""
    if scope.everything or not outcome.events:
        return outcome
    ids = {getattr(command, name, None) for name in ("id", "order", "replaces")} - {None}
    events = []
    for event in outcome.events:
        if seen := event.as_seen(scope, members):
            events.append(seen)
        elif _is_about(event, command, ids):
            events.append(event.unnamed() if isinstance(event, e.Fill) else event)
    return replace(outcome, events=events)


def _is_about(event: e.Event, command: object, ids: set[object]) -> bool:
    """Orders, bookings, trades and tickets have ids of their own, so an equal id of another kind proves nothing."""
    if isinstance(command, c.Book | c.Unbook):
        kinds: tuple[type[e.Event], ...] = (e.Booked, e.Unbooked, e.OrderWoke, e.Fill)
    elif isinstance(command, c.Trade | c.CorrectTrade | c.VoidTrade | c.ConfirmTrade | c.RejectTrade):
        kinds = (e.TradeRecorded, e.TradeVoided, e.TradeConfirmed)
    elif isinstance(event, e.Booked | e.Unbooked | e.TradeRecorded | e.TradeVoided):
        return False
    else:
        kinds = (e.Event,)
    # What woke in the same command may be someone else's order or booking of the same id.
    origin = "booking" if isinstance(command, c.Book) else "ticket" if isinstance(command, c.CrowdOrder) else None
    if (
        isinstance(event, e.Fill | e.OrderWoke)
        and event.origin != origin
        and event.order != getattr(command, "order", None)
    ):
        return False
    return isinstance(event, kinds) and (getattr(event, "order", None) or getattr(event, "id", None)) in ids


def names_hidden_order(command: object, scope: Scope, state: State) -> bool:
    """Whether it is a ticket for another firm's open order, whose terms a refusal or a preview would give away."""
    order = state.manual_queue.get(command.order or "") if isinstance(command, c.CrowdOrder) else None
    return order is not None and not sees_order(scope, state.members, order)


def hidden_order(command: c.CrowdOrder) -> Refusal:
    message = f"`order`: {quoted(command.order or '')} is not among the open orders that you may see."
    return Refusal("unknown_order", message, "order")
