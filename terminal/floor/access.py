"""Check that whoever entered a command has one of the permits that it declares."""

from collections.abc import Callable
from typing import Any

from terminal.floor import commands as c
from terminal.floor import permits as p
from terminal.floor.context import Context, role_title
from terminal.floor.orders.attention import needs_a_person
from terminal.floor.owners import owner_of, speaks_for
from terminal.floor.quotes.market import market_of
from terminal.floor.refusal import Refusal
from terminal.floor.state import ListedClass, Member
from terminal.rules.firms import firm_key

Test = Callable[[Context, Member, Any], bool]
_TESTS: dict[p.Permit, Test] = {
    p.DESIGNEE: lambda floor, member, command: floor.state.designee == member.id,
    p.THEMSELVES: lambda floor, member, command: command.member == member.id,
    p.REQUESTER: lambda floor, member, command: command.requested_by == member.id,
}


def grants(permit: p.Permit) -> Callable[[Test], Test]:
    """Registers the test of whether a member has this permit for a command."""
    return lambda test: _TESTS.setdefault(permit, test)


def _class_of(floor: Context, command: Any) -> ListedClass | None:
    """The class that a command acts on. None where it names something unknown, which its handler refuses."""
    match command:
        case c.ConfirmTrade() | c.RejectTrade():
            record = floor.history.trade(command.id)
            return floor.listed(record.trade.option_class) if record else None
        case c.ExecuteOrder():
            order = floor.state.manual_queue.get(command.id)
            return floor.listed(order.option_class) if order else None
        case c.TakeSnapshot():
            return floor.series(command.series if isinstance(command.series, str) else command.series[0])[0]
        case c.Quote() | c.Book():
            return floor.series(command.series)[0]
    return floor.listed(command.option_class)


@grants(p.SPECIALIST)
def _is_specialist(floor: Context, member: Member, command: Any) -> bool:
    listed = _class_of(floor, command)
    return listed is None or listed.specialist == member.id


@grants(p.ASSIGNED)
def _is_assigned(floor: Context, member: Member, command: Any) -> bool:
    listed = _class_of(floor, command)
    return listed is None or listed.is_assigned(member.id)


@grants(p.OWN_TRADE)
def _is_own_trade(
    floor: Context, member: Member, command: c.VoidTrade | c.CorrectTrade | c.ConfirmTrade | c.RejectTrade
) -> bool:
    record = floor.history.trade(command.replaces if isinstance(command, c.CorrectTrade) else command.id)
    if record is None:
        return True
    trade = record.trade
    if isinstance(command, c.CorrectTrade) and not speaks_for(member, floor.state.members.get(command.member, member)):
        return False
    return member.id == trade.member or firm_key(member.firm) == firm_key(trade.firm)


@grants(p.OWN_BOOKING)
def _is_own_booking(floor: Context, member: Member, command: c.Book | c.Unbook) -> bool:
    if isinstance(command, c.Book):
        return command.member is not None and speaks_for(member, floor.member(command.member))
    booking = floor.state.bookings.get(command.id)
    return booking is None or speaks_for(member, owner_of(floor.state, booking))


@grants(p.AGENT)
def _books_for_no_member(floor: Context, member: Member, command: c.Book) -> bool:
    return command.member is None and (member.role == "floor_broker" or _is_specialist(floor, member, command))


@grants(p.OWN_ORDER)
def _is_own_order(floor: Context, member: Member, command: c.CancelOrder | c.ReplaceOrder) -> bool:
    order = floor.state.manual_queue.get(command.id)
    return order is None or speaks_for(member, owner_of(floor.state, order))


@grants(p.HANDLER)
def _must_handle_it(floor: Context, member: Member, command: c.CancelOrder) -> bool:
    order = floor.state.manual_queue[command.id]
    listed = floor.state.classes[order.option_class]
    market = market_of(floor, listed, order.series)
    return listed.specialist == member.id and needs_a_person(floor, listed, order, market)


@grants(p.QUOTING_SPECIALIST)
def _quotes_own_classes(floor: Context, member: Member, command: c.FeedQuotes) -> bool:
    return all(floor.series(series, "quotes")[0].specialist == member.id for series, _, _ in command.quotes)


def is_permitted(floor: Context, member: Member, command: c.Command) -> bool:
    return any(
        member.role in permit.roles or (permit in _TESTS and _TESTS[permit](floor, member, command))
        for permit in command.who
    )


def check_role(floor: Context, command: c.Command) -> None:
    if command.by is None:
        if command.needs_by or not command.who:
            message = f"`by` is missing: `{c.name_of(command)}` is entered by {command.who_may()}."
            raise Refusal("missing_field", message, "by")
        return
    member = floor.member(command.by, "by")
    if not is_permitted(floor, member, command):
        message = f"{member.id} ({role_title(member.role)}) may not do this: it is for {command.who_may()}."
        raise Refusal("not_permitted", message, "by")
    # Once people must log in, the time and the day's draw are the floor's and not theirs.
    field = "at" if command.at else "seed" if isinstance(command, c.OpenDay) and command.seed is not None else None
    if field and floor.state.has_passphrases:
        raise Refusal("not_permitted", f"`{field}`: a member does not choose it. Leave it out.", field)
