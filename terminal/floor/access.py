"""Who may enter which command."""

from collections.abc import Callable, Collection
from typing import Any, NamedTuple

from terminal.floor import commands as c
from terminal.floor.context import Context, role_title
from terminal.floor.fields import COMMITTEE, OFFICIALS, SUPERVISORS, Role
from terminal.floor.orders.attention import needs_a_person
from terminal.floor.owners import owner_of, speaks_for
from terminal.floor.quotes.market import market_of
from terminal.floor.refusal import Refusal
from terminal.floor.state import ListedClass, Member
from terminal.rules.firms import firm_key


class Permit(NamedTuple):
    who: str
    allows: Callable[[Context, Member, Any], bool]


def _roles(who: str, roles: Collection[Role]) -> Permit:
    return Permit(who, lambda floor, member, command: member.role in roles)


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


def _is_specialist(floor: Context, member: Member, command: Any) -> bool:
    listed = _class_of(floor, command)
    return listed is None or listed.specialist == member.id


def _is_assigned(floor: Context, member: Member, command: Any) -> bool:
    listed = _class_of(floor, command)
    return listed is None or listed.is_assigned(member.id)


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


def _is_own_booking(floor: Context, member: Member, command: c.Book | c.Unbook) -> bool:
    if isinstance(command, c.Book):
        return command.member is not None and speaks_for(member, floor.member(command.member))
    booking = floor.state.bookings.get(command.id)
    return booking is None or speaks_for(member, owner_of(floor.state, booking))


def _books_for_no_member(floor: Context, member: Member, command: c.Book) -> bool:
    return command.member is None and (member.role == "floor_broker" or _is_specialist(floor, member, command))


def _is_own_order(floor: Context, member: Member, command: c.CancelOrder | c.ReplaceOrder) -> bool:
    order = floor.state.manual_queue.get(command.id)
    return order is None or speaks_for(member, owner_of(floor.state, order))


def _must_handle_it(floor: Context, member: Member, command: c.CancelOrder) -> bool:
    order = floor.state.manual_queue[command.id]
    listed = floor.state.classes[order.option_class]
    market = market_of(floor, listed, order.series)
    return listed.specialist == member.id and needs_a_person(floor, listed, order, market)


def _quotes_own_classes(floor: Context, member: Member, command: c.FeedQuotes) -> bool:
    return all(floor.series(series, "quotes")[0].specialist == member.id for series, _, _ in command.quotes)


ANYONE = Permit("any member", lambda floor, member, command: True)
SUPERVISOR = _roles("a supervisor", SUPERVISORS)
THE_COMMITTEE = _roles("a committee member", COMMITTEE)
CHAIR = _roles("the committee's chair", {"committee_chair"})
FLOOR_OFFICIAL = _roles("a Floor Official", {"floor_official"})
OFFICIAL = _roles("an official", OFFICIALS)
BOOK_OFFICIAL = _roles("a book official", {"book_official"})
BROKER = _roles("a floor broker", {"floor_broker"})
ANY_SPECIALIST = _roles("a specialist", {"specialist"})
DESIGNEE = Permit("the chair's designee", lambda floor, member, command: floor.state.designee == member.id)
SPECIALIST = Permit("the class's specialist", _is_specialist)
ASSIGNED = Permit("a market maker in the class", _is_assigned)
THEMSELVES = Permit("that member", lambda floor, member, command: command.member == member.id)
REQUESTER = Permit("the requesting specialist", lambda floor, member, command: command.requested_by == member.id)
OWN_TRADE = Permit("the firm whose trade it is", _is_own_trade)
OWN_BOOKING = Permit("the firm whose booking it is", _is_own_booking)
AGENT = Permit("a floor broker or the class's specialist where it names no member", _books_for_no_member)
OWN_ORDER = Permit("the firm that sent it", _is_own_order)
HANDLER = Permit("the class's specialist while it needs a person", _must_handle_it)
QUOTING_SPECIALIST = Permit("the specialist of each class quoted", _quotes_own_classes)
BOOTH = (SPECIALIST, BOOK_OFFICIAL, SUPERVISOR)

PERMITS: dict[type[c.Command], tuple[Permit, ...]] = {
    c.SetFloor: (SUPERVISOR,),
    c.AddMember: (SUPERVISOR,),
    c.ListClass: (SUPERVISOR,),
    c.SetPassphrase: (THEMSELVES, SUPERVISOR),
    c.AllowFix: (SUPERVISOR,),
    c.RevokeFix: (SUPERVISOR,),
    c.OpenDay: (ANY_SPECIALIST, BOOK_OFFICIAL, SUPERVISOR),
    c.CloseDay: (ANY_SPECIALIST, BOOK_OFFICIAL, SUPERVISOR),
    c.MakeKey: (ANYONE,),
    c.ReplaceKey: (SUPERVISOR,),
    c.ReopenDay: (SUPERVISOR,),
    c.SignOn: (THEMSELVES, SUPERVISOR),
    c.SignOff: (THEMSELVES, SUPERVISOR),
    c.ShowUnits: (ANYONE,),
    c.Trade: (THEMSELVES, BROKER, *BOOTH),
    c.CorrectTrade: (OWN_TRADE, OFFICIAL),
    c.VoidTrade: (OWN_TRADE, OFFICIAL),
    c.CrowdOrder: (ASSIGNED, BROKER, *BOOTH),
    c.TakeSnapshot: (ASSIGNED, BROKER, *BOOTH),
    c.VoidTicket: (SUPERVISOR,),
    c.ConfirmTrade: (BROKER, *BOOTH, OWN_TRADE),
    c.RejectTrade: (BROKER, *BOOTH, OWN_TRADE),
    c.DisputeTicket: (ANYONE,),
    c.RuleOnDispute: (BOOK_OFFICIAL, FLOOR_OFFICIAL),
    c.Quote: BOOTH,
    c.FeedQuotes: (QUOTING_SPECIALIST, BOOK_OFFICIAL, SUPERVISOR),
    c.WithdrawQuotes: (SUPERVISOR,),
    c.CheckTime: (BOOK_OFFICIAL, SUPERVISOR),
    c.Order: (ANY_SPECIALIST, BROKER, BOOK_OFFICIAL, SUPERVISOR),
    c.Book: (OWN_BOOKING, AGENT, OFFICIAL),
    c.Unbook: (OWN_BOOKING, OFFICIAL),
    c.ExecuteOrder: BOOTH,
    c.CancelOrder: (OWN_ORDER, OFFICIAL, HANDLER),
    c.ReplaceOrder: (OWN_ORDER, OFFICIAL),
    c.Halt: (BOOK_OFFICIAL, SUPERVISOR),
    c.Resume: (BOOK_OFFICIAL, SUPERVISOR),
    c.BustFill: (SUPERVISOR,),
    c.Disengage: (SPECIALIST, SUPERVISOR),
    c.Reengage: (SPECIALIST, SUPERVISOR),
    c.ChangeMember: (SUPERVISOR,),
    c.RemoveMember: (SUPERVISOR,),
    c.NameDesignee: (CHAIR,),
    c.ChangeClass: (THE_COMMITTEE,),
    c.AssignMember: (SUPERVISOR,),
    c.UnassignMember: (SUPERVISOR,),
    c.ChangeSpecialist: (THE_COMMITTEE,),
    c.CompelSignOn: (SUPERVISOR,),
    c.ReleaseSignOn: (SUPERVISOR,),
    c.DesignateEnhanced: (SPECIALIST,),
    c.WithdrawEnhanced: (SPECIALIST,),
    c.Consent: (THEMSELVES, SUPERVISOR),
    c.ApproveEnhanced: (CHAIR, DESIGNEE),
    c.SuspendEnhanced: (CHAIR, DESIGNEE),
    c.ElectModel: (SPECIALIST,),
    c.ApproveModel: (THE_COMMITTEE,),
    c.DenyModel: (THE_COMMITTEE,),
    c.RequestOptOut: (SPECIALIST,),
    c.PermitOptOut: (THE_COMMITTEE,),
    c.DenyOptOut: (THE_COMMITTEE,),
    c.RecomputeUnits: (THE_COMMITTEE,),
    c.ReviewModel: (THE_COMMITTEE,),
    c.ExcludeQuotes: (REQUESTER, SUPERVISOR),
    c.RestoreQuotes: (ANY_SPECIALIST, SUPERVISOR),
    c.NotifyMarket: (SUPERVISOR,),
    c.SetThresholds: (SUPERVISOR,),
    c.ReviewFinding: (SUPERVISOR,),
}
NEED_BY = frozenset(kind for kind in PERMITS if issubclass(kind, c.Decision | c.ChangeClass)) - {c.SetFloor}


def who_may(kind: type[c.Command]) -> str:
    *most, last = (permit.who for permit in PERMITS[kind])
    return f"{', '.join(most)} or {last}" if most else last


def check_role(floor: Context, command: c.Command) -> None:
    """With no `by`, a command is the operator's, who takes no decisions."""
    kind = type(command)
    if command.by is None:
        if kind in NEED_BY:
            message = f"`by` is missing: `{c.name_of(command)}` is entered by {who_may(kind)}."
            raise Refusal("missing_field", message, "by")
        return
    member = floor.member(command.by, "by")
    if not any(permit.allows(floor, member, command) for permit in PERMITS[kind]):
        message = f"{member.id} ({role_title(member.role)}) may not do this: it is for {who_may(kind)}."
        raise Refusal("not_permitted", message, "by")
    # Once people must log in, the time and the day's draw are the floor's and not theirs.
    field = "at" if command.at else "seed" if isinstance(command, c.OpenDay) and command.seed is not None else None
    if field and floor.state.has_passphrases:
        raise Refusal("not_permitted", f"`{field}`: a member does not choose it. Leave it out.", field)
