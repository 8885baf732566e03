"""Who may enter which command."""

from collections.abc import Callable, Collection
from typing import Any, NamedTuple

from terminal.floor import commands as c
from terminal.floor.context import Context, role_title
from terminal.floor.fields import COMMITTEE, SUPERVISORS, Role
from terminal.floor.refusal import Refusal
from terminal.floor.state import ListedClass, Member


class Permit(NamedTuple):
    who: str
    allows: Callable[[Context, Member, Any], bool]


def _roles(who: str, roles: Collection[Role]) -> Permit:
    return Permit(who, lambda floor, member, command: member.role in roles)


def _class_of(floor: Context, command: Any) -> ListedClass | None:
    """The class that a command acts on. None where it names something unknown, which its handler refuses."""
    match command:
        case c.VoidTrade() | c.ConfirmTrade() | c.RejectTrade():
            record = floor.history.trade(command.id)
            return floor.listed(record.trade.option_class) if record else None
        case c.ExecuteOrder() | c.CancelOrder() | c.ReplaceOrder():
            order = floor.state.manual_queue.get(command.id)
            return floor.listed(order.option_class) if order else None
        case c.Unbook():
            booking = floor.state.bookings.get(command.id)
            return floor.listed(booking.option_class) if booking else None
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


def _is_own_trade(floor: Context, member: Member, command: c.VoidTrade | c.CorrectTrade) -> bool:
    record = floor.history.trade(command.replaces if isinstance(command, c.CorrectTrade) else command.id)
    return record is None or record.trade.member == member.id == getattr(command, "member", member.id)


def _is_own_booking(floor: Context, member: Member, command: c.Book | c.Unbook) -> bool:
    if isinstance(command, c.Book):
        return command.member == member.id and command.account == "market_maker"
    booking = floor.state.bookings.get(command.id)
    return booking is None or booking.member == member.id


def _is_own_order(floor: Context, member: Member, command: c.CancelOrder | c.ReplaceOrder) -> bool:
    order = floor.state.manual_queue.get(command.id)
    return member.role == "floor_broker" and (order is None or order.by == member.id)


def _quotes_own_classes(floor: Context, member: Member, command: c.FeedQuotes) -> bool:
    return all(floor.series(series, "quotes")[0].specialist == member.id for series, _, _ in command.quotes)


ANYONE = Permit("any member", lambda floor, member, command: True)
SUPERVISOR = _roles("a supervisor", SUPERVISORS)
THE_COMMITTEE = _roles("a committee member", COMMITTEE)
CHAIR = _roles("the committee's chair", {"committee_chair"})
FLOOR_OFFICIAL = _roles("a Floor Official", {"floor_official"})
BOOK_OFFICIAL = _roles("a book official", {"book_official"})
BROKER = _roles("a floor broker", {"floor_broker"})
ANY_SPECIALIST = _roles("a specialist", {"specialist"})
DESIGNEE = Permit("the chair's designee", lambda floor, member, command: floor.state.designee == member.id)
SPECIALIST = Permit("the class's specialist", _is_specialist)
ASSIGNED = Permit("a market maker in the class", _is_assigned)
THEMSELVES = Permit("that member", lambda floor, member, command: command.member == member.id)
REQUESTER = Permit("the requesting specialist", lambda floor, member, command: command.requested_by == member.id)
OWN_TRADE = Permit("the member whose trade it is", _is_own_trade)
OWN_BOOKING = Permit("a market maker for their own account", _is_own_booking)
OWN_ORDER = Permit("the floor broker who entered it", _is_own_order)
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
    c.ReopenDay: (SUPERVISOR,),
    c.SignOn: (THEMSELVES, SUPERVISOR),
    c.SignOff: (THEMSELVES, SUPERVISOR),
    c.ShowUnits: (ANYONE,),
    c.Trade: (THEMSELVES, BROKER, *BOOTH),
    c.CorrectTrade: (OWN_TRADE, *BOOTH),
    c.VoidTrade: (OWN_TRADE, *BOOTH),
    c.CrowdOrder: (ASSIGNED, BROKER, *BOOTH),
    c.TakeSnapshot: (ASSIGNED, BROKER, *BOOTH),
    c.VoidTicket: (SUPERVISOR,),
    c.ConfirmTrade: (BROKER, *BOOTH),
    c.RejectTrade: (BROKER, *BOOTH),
    c.DisputeTicket: (ANYONE,),
    c.RuleOnDispute: (BOOK_OFFICIAL, FLOOR_OFFICIAL),
    c.Quote: BOOTH,
    c.FeedQuotes: (QUOTING_SPECIALIST, BOOK_OFFICIAL, SUPERVISOR),
    c.WithdrawQuotes: (SUPERVISOR,),
    c.CheckTime: (BOOK_OFFICIAL, SUPERVISOR),
    c.Order: (ANY_SPECIALIST, BROKER, BOOK_OFFICIAL, SUPERVISOR),
    c.Book: (OWN_BOOKING, BROKER, *BOOTH),
    c.Unbook: (OWN_BOOKING, *BOOTH),
    c.ExecuteOrder: BOOTH,
    c.CancelOrder: (OWN_ORDER, *BOOTH),
    c.ReplaceOrder: (OWN_ORDER, *BOOTH),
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
