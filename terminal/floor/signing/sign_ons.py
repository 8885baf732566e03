"""Signing on to a class's wheel, and off it."""

from typing import Literal

from terminal.floor import commands as c
from terminal.floor import events as e
from terminal.floor.context import Context, applies, handles
from terminal.floor.decisions.enhanced import announce_second_seat
from terminal.floor.refusal import Refusal
from terminal.floor.state import ListedClass, Member


@handles(c.SignOn)
def sign_on(floor: Context, command: c.SignOn) -> None:
    """Signing on again with another `max_contracts` changes the limit."""
    floor.open_day()
    listed = floor.listed(command.option_class)
    member = floor.assigned(listed, command.member)
    if command.max_contracts is not None and not listed.method.takes_max_contracts:
        message = f"`max_contracts` is for rotation, and {listed.symbol} is on {listed.method.name}. Leave it out."
        raise Refusal("bad_field", message, "max_contracts")
    if (member.id, command.max_contracts) in listed.today.signed_on.items():
        floor.emit(e.SignOnUnchanged(option_class=listed.symbol, member=member.id, signed_on=True))
    else:
        put_on(floor, listed, member, "own", command.max_contracts)


def put_on(
    floor: Context,
    listed: ListedClass,
    member: Member,
    cause: Literal["own", "open", "compelled", "assignment"],
    max_contracts: int | None = None,
) -> None:
    symbol = listed.symbol
    floor.emit(
        e.SignedOn(
            option_class=symbol,
            member=member.id,
            firm=member.firm,
            cause=cause,
            by=floor.by,
            max_contracts=max_contracts,
        )
    )
    if member.id == listed.specialist and "specialist_off" in listed.today.stops:
        floor.decide(e.Reengaged(option_class=symbol, cause="specialist_off"), "The specialist signed on.")
    announce_second_seat(floor, listed)


@applies(e.SignedOn)
def signed_on(floor: Context, event: e.SignedOn) -> None:
    listed = floor.altering(event.option_class)
    listed.today.signed_on[event.member] = event.max_contracts
    listed.last_signed_on[event.member] = event.day


@handles(c.SignOff)
def sign_off(floor: Context, command: c.SignOff) -> None:
    floor.open_day()
    listed = floor.listed(command.option_class)
    member = floor.assigned(listed, command.member)
    if member.id not in listed.today.signed_on:
        floor.emit(e.SignOnUnchanged(option_class=listed.symbol, member=member.id, signed_on=False))
        return
    if member.id in (listed.today.compelled or ()):
        message = f"Floor Officials require {member.id} to take part in {listed.symbol} until release or the close."
        raise Refusal("compelled", message, "member")
    if member.id == listed.specialist and command.reason is None:
        message = "`reason` is missing: the specialist must take part, so a sign-off needs one."
        raise Refusal("missing_field", message, "reason")
    take_off(floor, listed, member, "own", command.reason)
    if member.id == listed.specialist and listed.today.wheel:
        stop = e.Disengaged(option_class=listed.symbol, cause="specialist_off")
        stop.by, stop.reason = floor.by or member.id, command.reason
        floor.emit(stop)


def take_off(
    floor: Context, listed: ListedClass, member: Member, cause: Literal["own", "assignment"], reason: str | None
) -> None:
    floor.emit(
        e.SignedOff(
            option_class=listed.symbol, member=member.id, firm=member.firm, cause=cause, by=floor.by, reason=reason
        )
    )
    announce_second_seat(floor, listed)


@applies(e.SignedOff)
def signed_off(floor: Context, event: e.SignedOff) -> None:
    del floor.altering(event.option_class).today.signed_on[event.member]
