"""The kinds of people whom a command can name as those who may enter it."""

from typing import Literal, NamedTuple, get_args

from terminal.floor.fields import COMMITTEE, OFFICIALS, SUPERVISORS, TRADERS, Role

EVERY_ROLE: frozenset[Role] = frozenset(get_args(Role))


class Permit(NamedTuple):
    """One that depends on what the command names has a test, which `access.grants` registers."""

    who: str
    roles: frozenset[Role] = frozenset()  # These have it whatever the command names.
    offered_to: frozenset[Role] = frozenset()  # These may have it, so their desks offer the command.
    offered_in_class: Literal["specialist", "assigned"] | None = None


ANYONE = Permit("any member", EVERY_ROLE)
OFFICIAL = Permit("an official", OFFICIALS)
SUPERVISOR = Permit("a supervisor", SUPERVISORS)
THE_COMMITTEE = Permit("a committee member", COMMITTEE)
CHAIR = Permit("the committee's chair", frozenset({"committee_chair"}))
FLOOR_OFFICIAL = Permit("a Floor Official", frozenset({"floor_official"}))
BOOK_OFFICIAL = Permit("a book official", frozenset({"book_official"}))
BROKER = Permit("a floor broker", frozenset({"floor_broker"}))
ANY_SPECIALIST = Permit("a specialist", frozenset({"specialist"}))

DESIGNEE = Permit("the chair's designee")
SPECIALIST = Permit("the class's specialist", offered_in_class="specialist")
ASSIGNED = Permit("a market maker in the class", offered_in_class="assigned")
THEMSELVES = Permit("that member", offered_to=TRADERS)
REQUESTER = Permit("the requesting specialist", offered_in_class="specialist")
QUOTING_SPECIALIST = Permit("the specialist of each class quoted", offered_in_class="specialist")
OWN_TRADE = Permit("the firm whose trade it is", offered_to=EVERY_ROLE)
OWN_BOOKING = Permit("the firm whose booking it is", offered_to=EVERY_ROLE)
OWN_ORDER = Permit("the firm that sent it", offered_to=EVERY_ROLE - {"market_maker"})  # Who has none on their screen.
AGENT = Permit(
    "a floor broker or the class's specialist where it names no member",
    offered_to=BROKER.roles,
    offered_in_class="specialist",
)
HANDLER = Permit("the class's specialist while it needs a person", offered_in_class="specialist")
BOOTH = (SPECIALIST, BOOK_OFFICIAL, SUPERVISOR)
