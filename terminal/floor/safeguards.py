"""The checks that the `safeguards` switch adds to commands of every subject."""

from datetime import date

from terminal.floor import commands as c
from terminal.floor.context import Context
from terminal.floor.fields import SUPERVISORS
from terminal.floor.refusal import Refusal
from terminal.floor.state import ListedClass, Member
from terminal.rules.firms import firm_key

WITNESS_ROLES = SUPERVISORS | {"floor_broker", "book_official"}


def require_own_clock(floor: Context, command: c.Command) -> None:
    """Once people must log in, the time and the day's draw are the floor's and not theirs."""
    if floor.state.has_passphrases and command.by is not None:
        field = "at" if command.at else "seed" if isinstance(command, c.OpenDay) and command.seed is not None else None
        if field:
            message = f"`{field}`: with safeguards on, a member does not choose it. Leave it out."
            raise Refusal("not_permitted", message, field)


def real_date(floor: Context) -> date:
    """Today, which a late `at` cannot put forward."""
    return floor.date_at(min(floor.at, floor.now))


def is_of_firm(member: Member, day: date, *firms: str) -> bool:
    """Whether the member is of one of these firms now, or was on that day."""
    return not {firm_key(member.firm), firm_key(member.firm_on(day))}.isdisjoint(map(firm_key, firms))


def is_witness(floor: Context, by: str | None, listed: ListedClass, member: Member, day: date) -> bool:
    """Whether this person's word makes the member's trade of that day count. With no `by`, it is the operator's."""
    if by is None:
        return True
    witness = floor.state.members[by]
    may_witness = witness.role in WITNESS_ROLES or by == listed.specialist
    return may_witness and not is_of_firm(witness, day, member.firm, member.firm_on(day))
