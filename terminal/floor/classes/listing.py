"""Listing a class, and the decisions that change it: settings, market makers and specialist."""

from collections import Counter
from collections.abc import Sequence

from msgspec.structs import replace

from terminal.floor import commands as c
from terminal.floor import events as e
from terminal.floor.classes.settings import AT_ONCE, checked_settings, given_settings
from terminal.floor.context import Context, applies, handles
from terminal.floor.days.days import open_class, seed_in_force
from terminal.floor.fields import MAX_MARKET_MAKERS, TRADERS
from terminal.floor.orders.bookings import take_out_quotes
from terminal.floor.refusal import Refusal
from terminal.floor.shared_state import ModelStanding
from terminal.floor.signing.sign_ons import put_on, take_off
from terminal.floor.state import Election, Enhancement, ListedClass, Member
from terminal.rules.classic import least_portion
from terminal.rules.model import Model
from terminal.rules.series import parse_series
from terminal.rules.settings import Settings, new_settings


@handles(c.ListClass)
def list_class(floor: Context, command: c.ListClass) -> None:
    symbol = command.option_class.replace(".", "")
    if (owner := floor.class_named(symbol)) != symbol:
        raise Refusal("duplicate_id", f"`class` {symbol} is a root of {owner}. Take it off that class first.", "class")
    if symbol in floor.state.classes:
        message = f"`class` {symbol} is already listed. To alter it, use `change_class`."
        raise Refusal("duplicate_id", message, "class")
    floor.member(command.specialist, "specialist", {"specialist"})
    for id in command.market_makers:
        floor.member(id, "market_makers", TRADERS)
    [(most_named, times)] = Counter((command.specialist, *command.market_makers)).most_common(1)
    if times > 1:
        message = f"`market_makers`: {most_named} would have two seats. Name each member once."
        raise Refusal("duplicate_member", message, "market_makers")
    base = new_settings(command.method, command.guarantee)
    settings = checked_settings(replace(base, **given_settings(command)))
    _require_free_roots(floor, symbol, settings.roots)
    seed = seed_in_force(floor, floor.state.reopenings) if floor.state.is_open else None
    floor.emit(
        e.ClassListed(
            option_class=symbol, specialist=command.specialist, market_makers=command.market_makers, settings=settings
        )
    )
    if seed is not None:
        open_class(floor, floor.state.classes[symbol], seed)


def _require_free_roots(floor: Context, symbol: str, roots: Sequence[str]) -> None:
    for root in roots:
        owner = floor.class_named(root)
        if root == symbol or (owner != symbol and owner in floor.state.classes):
            raise Refusal("duplicate_id", f"`roots`: {root} already stands for the class {owner}.", "roots")
    for order in (*floor.state.manual_queue.values(), *floor.state.bookings.values()):
        if order.option_class == symbol and (root := parse_series(order.series).root) not in (symbol, *roots):
            message = f"`roots`: {root} has open orders. Keep it until they are filled or cancelled."
            raise Refusal("bad_field", message, "roots")


@applies(e.ClassListed)
def class_listed(floor: Context, event: e.ClassListed) -> None:
    floor.state.classes[event.option_class] = ListedClass(
        symbol=event.option_class,
        specialist=event.specialist,
        market_makers=list(event.market_makers),
        settings=event.settings,
        next_settings=event.settings,
    )
    floor.index_roots()


@handles(c.ChangeClass)
def change_class(floor: Context, command: c.ChangeClass) -> None:
    listed = floor.listed(command.option_class)
    given = given_settings(command)
    upcoming = checked_settings(replace(listed.next_settings, **given))
    changed = tuple(name for name in given if getattr(upcoming, name) != getattr(listed.next_settings, name))
    if not changed:
        raise Refusal("no_change", f"Nothing about {listed.symbol} would change. Give a new value.")
    if "method" in changed and Model.name in (upcoming.method, listed.next_settings.method):
        message = "`method`: a class joins the Model by the specialist's election, and leaves by an opt-out or review."
        raise Refusal("needs_election", message, "method")
    if "roots" in changed:
        _require_free_roots(floor, listed.symbol, upcoming.roots)
    _require_requesters(floor, listed, upcoming, command.requested_by)
    settings = replace(listed.settings, **{name: getattr(upcoming, name) for name in AT_ONCE})
    event = e.ClassChanged(option_class=listed.symbol, changed=changed, settings=settings, next_settings=upcoming)
    event.takes_effect = "now" if AT_ONCE.issuperset(changed) else "next_open"
    event.requested_by = command.requested_by
    floor.decide(event, command.reason)


def _require_requesters(floor: Context, listed: ListedClass, upcoming: Settings, requested_by: Sequence[str]) -> None:
    """F-24(e)(i): a larger portion is set at the request of the specialist and the wheel's participants."""
    for id in requested_by:
        floor.member(id, "requested_by")
    standard = least_portion(upcoming.guarantee if upcoming.portion_basis == "guarantee" else 1)
    is_larger = (upcoming.portion or 0) > max(standard, listed.next_settings.portion or 0)
    have_asked = listed.specialist in requested_by and any(id in listed.market_makers for id in requested_by)
    if is_larger and not have_asked:
        message = (
            f"`requested_by` must name who asked for a larger portion: the specialist, {listed.specialist}, "
            f"and at least one market maker in {listed.symbol}."
        )
        raise Refusal("needs_request", message, "requested_by")


@applies(e.ClassChanged)
def class_changed(floor: Context, event: e.ClassChanged) -> None:
    listed = floor.altering(event.option_class)
    listed.settings, listed.next_settings = event.settings, event.next_settings
    floor.index_roots()
    for series in floor.book.of_class[listed.symbol]:  # A new guarantee or step-up may let any of them execute.
        floor.book.note_change(series)


@handles(c.AssignMember)
def assign_member(floor: Context, command: c.AssignMember) -> None:
    listed, member = floor.listed(command.option_class), floor.member(command.member, roles=TRADERS)
    if listed.is_assigned(member.id):
        raise Refusal("no_change", f"`member`: {member.id} is already assigned to {listed.symbol}.", "member")
    if len(listed.market_makers) >= MAX_MARKET_MAKERS:
        message = f"{listed.symbol} has {MAX_MARKET_MAKERS} market makers, the most it can. Unassign one first."
        raise Refusal("class_full", message, "member")
    floor.decide(e.MemberAssigned(option_class=listed.symbol, member=member.id), command.reason)


@applies(e.MemberAssigned)
def member_assigned(floor: Context, event: e.MemberAssigned) -> None:
    floor.altering(event.option_class).market_makers.append(event.member)


@handles(c.UnassignMember)
def unassign_member(floor: Context, command: c.UnassignMember) -> None:
    listed = floor.listed(command.option_class)
    member = floor.assigned(listed, command.member)
    if member.id == listed.specialist:
        message = f"`member`: {member.id} is the specialist. Give {listed.symbol} another specialist instead."
        raise Refusal("still_assigned", message, "member")
    unassign(floor, listed, member, command.reason)


def unassign(floor: Context, listed: ListedClass, member: Member, reason: str | None) -> None:
    take_out_quotes(floor, listed, member.id)
    _give_up_seat(floor, listed, member, reason)


def _give_up_seat(floor: Context, listed: ListedClass, member: Member, reason: str | None) -> None:
    if member.id in listed.today.signed_on:
        take_off(floor, listed, member, "assignment", reason)
    floor.decide(e.MemberUnassigned(option_class=listed.symbol, member=member.id), reason)


@applies(e.MemberUnassigned)
def member_unassigned(floor: Context, event: e.MemberUnassigned) -> None:
    listed = floor.altering(event.option_class)
    listed.market_makers.remove(event.member)
    listed.enhancement.consents.pop(event.member, None)
    listed.early_sign_ons.pop(event.member, None)
    if listed.today.compelled and event.member in listed.today.compelled:
        listed.today.compelled.remove(event.member)


@handles(c.ChangeSpecialist)
def change_specialist(floor: Context, command: c.ChangeSpecialist) -> None:
    listed, member = floor.listed(command.option_class), floor.member(command.member, roles={"specialist"})
    if member.id == listed.specialist:
        raise Refusal("no_change", f"`member`: {member.id} is already the specialist.", "member")
    if member.id in listed.market_makers:
        _give_up_seat(floor, listed, member, command.reason)
    if listed.specialist in listed.today.signed_on:
        take_off(floor, listed, floor.state.members[listed.specialist], "assignment", command.reason)
    take_out_quotes(floor, listed, listed.specialist)
    floor.decide(e.SpecialistChanged(option_class=listed.symbol, member=member.id), command.reason)
    if floor.state.is_open:
        put_on(floor, listed, member, "assignment")


@applies(e.SpecialistChanged)
def specialist_changed(floor: Context, event: e.SpecialistChanged) -> None:
    """What the last specialist asked for, and what was agreed to for them, does not pass on."""
    listed = floor.altering(event.option_class)
    listed.specialist = event.member
    listed.enhancement, listed.designation_withdrawn = Enhancement(), False
    changes = tuple(
        replace(each, former=ModelStanding(review_due=each.former.review_due)) for each in listed.election.changes
    )
    listed.election = Election(review_due=listed.election.review_due, changes=changes)
