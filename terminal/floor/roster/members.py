"""The roster: joining, changing firm or role, leaving, and the chair's designee."""

from datetime import timedelta

from terminal.floor import commands as c
from terminal.floor import events as e
from terminal.floor.classes.listing import unassign
from terminal.floor.context import Context, applies, handles
from terminal.floor.decisions.approvers import tie_to_sponsor
from terminal.floor.fields import SUPERVISORS, TRADERS, Role
from terminal.floor.orders.bookings import take_out_quotes
from terminal.floor.refusal import Refusal, quoted
from terminal.floor.roster.firms import firm_as_spelled
from terminal.floor.state import Member
from terminal.rules.firms import firm_key

BOOK = "book"  # What a crowd ticket calls the booked orders' share.


@handles(c.AddMember)
def add_member(floor: Context, command: c.AddMember) -> None:
    # Spreadsheets and badges are read in any case, so ids must differ by more than that.
    if taken := floor.member_ids.get(command.id.casefold()):
        raise Refusal("duplicate_id", f"`id`: there is already a member {quoted(taken)}. Give a new id.", "id")
    if command.id == BOOK:
        raise Refusal("bad_field", f"`id` {BOOK!r} stands for the book on crowd tickets. Give another.", "id")
    firm = floor.firms.get(firm_key(command.firm), command.firm)
    floor.emit(e.MemberAdded(member=command.id, firm=firm, role=command.role, name=command.name or ""))
    if floor.state.has_closed:
        tie_to_sponsor(floor, command.id, "role")


@applies(e.MemberAdded)
def member_added(floor: Context, event: e.MemberAdded) -> None:
    floor.state.members[event.member] = Member(id=event.member, firm=event.firm, role=event.role, name=event.name)
    floor.member_ids.setdefault(event.member.casefold(), event.member)
    floor.firms.setdefault(firm_key(event.firm), event.firm)


@handles(c.ChangeMember)
def change_member(floor: Context, command: c.ChangeMember) -> None:
    state, member = floor.state, floor.member(command.member)
    firm = member.firm if command.firm in (None, member.firm) else firm_as_spelled(state, command.firm or "")
    role = command.role or member.role
    name = member.name if command.name is None else command.name
    if (firm, role, name) == (member.firm, member.role, member.name):
        raise Refusal("no_change", f"Nothing about {member.id} would change. Give a new firm, role or name.")
    _require_no_interest(floor, member, firm, role)
    classes = [listed for listed in state.classes.values() if listed.is_assigned(member.id)]
    if firm != member.firm and any(member.id in listed.today.signed_on for listed in classes):
        message = f"`firm`: {member.id} is signed on. Sign them off, or wait for the close, then change the firm."
        raise Refusal("signed_on", message, "firm")
    if role != member.role:
        if role != "specialist":
            _require_no_specialism(floor, member)
        if classes and role not in TRADERS:
            raise Refusal("still_assigned", f"`role`: unassign {member.id} from {classes[0].symbol} first.", "role")
        if role not in SUPERVISORS:
            _require_another_supervisor(floor, member)
    until = None
    if firm != member.firm and state.day:
        until = state.day - timedelta(days=1) if state.is_open else state.day
    changed = e.MemberChanged(
        member=member.id, firm=firm, role=role, name=name, former_firm=member.firm, former_firm_until=until
    )
    is_promotion = member.role not in SUPERVISORS
    floor.decide(changed, command.reason)
    if is_promotion and state.has_closed:
        tie_to_sponsor(floor, member.id, "role")
    if state.designee == member.id and role != "committee_member":
        floor.decide(e.DesigneeNamed(member=None), "The designee's role changed.")


@applies(e.MemberChanged)
def member_changed(floor: Context, event: e.MemberChanged) -> None:
    member = floor.state.members[event.member]
    member.firm, member.role, member.name = event.firm, event.role, event.name
    if event.former_firm_until:
        member.former_firms.append((event.former_firm_until, event.former_firm))
    floor.index_members()


@handles(c.RemoveMember)
def remove_member(floor: Context, command: c.RemoveMember) -> None:
    member = floor.member(command.member)
    _require_no_specialism(floor, member)
    _require_another_supervisor(floor, member)
    for listed in floor.state.classes.values():
        if member.id in listed.market_makers:
            unassign(floor, listed, member, command.reason)
        take_out_quotes(floor, listed, member.id)
    if floor.state.designee == member.id:
        floor.decide(e.DesigneeNamed(member=None), "The designee left.")
    floor.decide(e.MemberLeft(member=member.id), command.reason)


@applies(e.MemberLeft)
def member_left(floor: Context, event: e.MemberLeft) -> None:
    floor.state.members[event.member].left = True


@handles(c.NameDesignee)
def name_designee(floor: Context, command: c.NameDesignee) -> None:
    if command.member is not None:
        floor.member(command.member, roles={"committee_member"})
    floor.decide(e.DesigneeNamed(member=command.member), command.reason)


@applies(e.DesigneeNamed)
def designee_named(floor: Context, event: e.DesigneeNamed) -> None:
    floor.state.designee = event.member


def _require_no_interest(floor: Context, member: Member, firm: str, role: Role) -> None:
    """Moving people in and out of one's own firm would make witnesses of colleagues."""
    if role != member.role and member.id == floor.by:
        raise Refusal("not_permitted", "`role`: nobody changes their own. Ask another supervisor.", "role")
    if firm != member.firm and floor.member(floor.by or "", "by").is_of_firm(floor.today, firm, member.firm):
        message = "`firm`: nobody moves a member into or out of their own firm. Ask a supervisor of another."
        raise Refusal("not_permitted", message, "firm")


def _require_no_specialism(floor: Context, member: Member) -> None:
    for listed in floor.state.classes.values():
        if listed.specialist == member.id:
            message = f"{member.id} is the specialist in {listed.symbol}. Give the class another specialist first."
            raise Refusal("still_assigned", message, "member")


def _require_another_supervisor(floor: Context, member: Member) -> None:
    """Without one who can log in, nobody could ever reset a passphrase or add a member again."""
    able = [m for m in floor.state.members.values() if m.role in SUPERVISORS and m.has_passphrase and not m.left]
    if able == [member]:
        message = f"{member.id} is the only supervisor who can log in. Give another a passphrase first."
        raise Refusal("last_supervisor", message, "member")
