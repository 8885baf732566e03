"""Signing on to a class's wheel, and off it."""

from datetime import date

from terminal.floor import commands as c
from terminal.floor import events as e
from terminal.floor.context import Context, applies, handles
from terminal.floor.decisions.enhanced import announce_second_seat
from terminal.floor.entitlements import holder_of
from terminal.floor.refusal import Refusal
from terminal.floor.shared_state import OwnLimit
from terminal.floor.state import ListedClass, Member
from terminal.rules.methods import METHODS
from terminal.rules.nearness import Nearness, nearness

LIMIT_SECONDS = 15


@handles(c.SignOn)
def sign_on(floor: Context, command: c.SignOn) -> None:
    """Signing on again with other limits changes them."""
    listed, is_open = floor.listed(command.option_class), floor.state.is_open
    member = floor.assigned(listed, command.member)
    method = listed.method if is_open else METHODS[listed.next_settings.method]
    if command.max_contracts is not None and not method.takes_max_contracts:
        message = f"`max_contracts` is for rotation, and {listed.symbol} is on {method.name}. Leave it out."
        raise Refusal("bad_field", message, "max_contracts")
    if command.max_contracts is not None:
        _require_not_compelled(listed, member, "max_contracts")
    limit = _own_limit(listed, member, command)
    if (member.id, command.max_contracts) in listed.today.signed_on.items() and limit == limit_of(listed, member.id):
        floor.emit(e.SignOnUnchanged(option_class=listed.symbol, member=member.id, signed_on=True))
        return
    if member.id not in listed.today.signed_on and (elsewhere := at_other_posts(floor, listed, member.id)):
        where = f"{elsewhere[0].symbol}, at post {elsewhere[0].settings.post}"
        message = f"{member.id} is signed on in {where}, and {listed.symbol} is at post {listed.settings.post}."
        raise Refusal("other_post", f"{message} Sign off there first.", "class")
    if is_open:
        put_on(floor, listed, member, "own", command.max_contracts, limit)
        return
    early = e.EarlySignOn(option_class=listed.symbol, member=member.id, firm=member.firm, signed_on=True, by=floor.by)
    early.max_contracts = command.max_contracts
    if limit:
        early.limit_contracts, early.limit_seconds = limit.contracts, limit.seconds
    floor.emit(early)


@applies(e.EarlySignOn)
def signed_on_early(floor: Context, event: e.EarlySignOn) -> None:
    early = floor.state.classes[event.option_class].early_sign_ons
    if event.signed_on:
        early[event.member] = event
    else:
        del early[event.member]


def early_sign_ons(floor: Context, listed: ListedClass, day: date) -> dict[str, e.EarlySignOn]:
    """By member, those that an open on this date would honour."""
    return {member: early for member, early in listed.early_sign_ons.items() if floor.date_at(early.at) == day}


def put_on_at_open(floor: Context, listed: ListedClass) -> None:
    """The specialist, and all who signed on earlier that day, so that nobody is alone on the wheel by opening it."""
    members, early = floor.state.members, early_sign_ons(floor, listed, floor.date_at(floor.at))
    if floor.state.opened_late and not floor.has_own_time:  # Such an open belongs to the day that it opens.
        early = early_sign_ons(floor, listed, floor.today) | early
    for id in listed.seats:
        asked = early.get(id)
        most = asked.max_contracts if asked and listed.method.takes_max_contracts else None
        if id == listed.specialist:
            put_on(floor, listed, members[id], "open", most)
        elif asked and not at_other_posts(floor, listed, id):
            contracts, seconds = asked.limit_contracts, asked.limit_seconds
            put_on(
                floor, listed, members[id], "own", most, OwnLimit(contracts, seconds) if contracts and seconds else None
            )


def _require_not_compelled(listed: ListedClass, member: Member, field: str) -> None:
    if member.id in (listed.today.compelled or ()):
        message = f"Floor Officials require {member.id} to take part in {listed.symbol} until release or the close."
        raise Refusal("compelled", f"{message} Ask them for a release.", field)


def _own_limit(listed: ListedClass, member: Member, command: c.SignOn) -> OwnLimit | None:
    if command.limit_contracts is None:
        if command.limit_seconds is not None:
            raise Refusal("missing_field", "`limit_contracts` is missing: `limit_seconds` needs it.", "limit_contracts")
        return None
    if member.id == listed.specialist:
        message = "`limit_contracts` is for market makers. The specialist must take part, so leave it out."
        raise Refusal("bad_field", message, "limit_contracts")
    return OwnLimit(command.limit_contracts, command.limit_seconds or LIMIT_SECONDS)


def limit_of(listed: ListedClass, member: str) -> OwnLimit | None:
    """The member's own limit, if they last signed on with one today."""
    return listed.last_limits.get(member) if member in listed.today.own_limits else None


def _is_on(floor: Context, listed: ListedClass, member: str) -> bool:
    """Whether they are signed on or, while the floor is closed, will be at the open."""
    if floor.state.is_open:
        return member in listed.today.signed_on
    return member in early_sign_ons(floor, listed, floor.date_at(floor.at))


def at_other_posts(floor: Context, listed: ListedClass, member: str) -> list[ListedClass]:
    """The classes at other posts in which the member is signed on as a market maker."""
    post = listed.settings.post
    if post is None or member == listed.specialist:
        return []
    signed_on = (each for each in floor.state.classes.values() if _is_on(floor, each, member))
    return [each for each in signed_on if each.settings.post not in (None, post) and member != each.specialist]


def put_on(
    floor: Context,
    listed: ListedClass,
    member: Member,
    cause: e.SignOnCause,
    max_contracts: int | None = None,
    limit: OwnLimit | None = None,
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
            limit_contracts=limit.contracts if limit else None,
            limit_seconds=limit.seconds if limit else None,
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
    if event.limit_contracts and event.limit_seconds:
        limit = OwnLimit(event.limit_contracts, event.limit_seconds)
        listed.last_limits[event.member] = listed.today.own_limits[event.member] = limit
    elif event.cause == "own":
        listed.last_limits.pop(event.member, None)


@handles(c.SignOff)
def sign_off(floor: Context, command: c.SignOff) -> None:
    listed = floor.listed(command.option_class)
    member = floor.assigned(listed, command.member)
    if not _is_on(floor, listed, member.id):
        floor.emit(e.SignOnUnchanged(option_class=listed.symbol, member=member.id, signed_on=False))
        return
    if not floor.state.is_open:
        symbol = listed.symbol
        floor.emit(e.EarlySignOn(option_class=symbol, member=member.id, firm=member.firm, signed_on=False, by=floor.by))
        return
    _require_not_compelled(listed, member, "member")
    if member.id == listed.specialist and command.reason is None:
        message = "`reason` is missing: the specialist must take part, so a sign-off needs one."
        raise Refusal("missing_field", message, "reason")
    take_off(floor, listed, member, "own", command.reason)
    if member.id == listed.specialist and listed.today.wheel:
        stop = e.Disengaged(option_class=listed.symbol, cause="specialist_off")
        stop.by, stop.reason = floor.by or member.id, command.reason
        floor.emit(stop)


def take_off(floor: Context, listed: ListedClass, member: Member, cause: e.SignOffCause, reason: str | None) -> None:
    by = None if cause == "limit" else floor.by  # Whoever sent the order did not sign the member off.
    event = e.SignedOff(
        option_class=listed.symbol, member=member.id, firm=member.firm, cause=cause, by=by, reason=reason
    )
    if cause == "own" and (near := _turn_given_up(floor, listed, member)):
        event.turn_in, event.turn_percent = near
    floor.emit(event)
    announce_second_seat(floor, listed)


def _turn_given_up(floor: Context, listed: ListedClass, member: Member) -> Nearness | None:
    """None where a colleague stays on to take it. It is recorded because only a replay could tell it afterwards."""
    wheel, holder = listed.today.wheel, holder_of(member, listed.settings)
    if wheel is None or member.id == listed.specialist:
        return None
    crowd = floor.crowd(listed)
    return nearness(wheel.picture(crowd), holder) if len(crowd.members[holder]) == 1 else None


@applies(e.SignedOff)
def signed_off(floor: Context, event: e.SignedOff) -> None:
    del floor.altering(event.option_class).today.signed_on[event.member]
