"""The floor at a glance: members, classes and decisions, which order flow does not change."""

from datetime import date, timedelta
from typing import Literal

from msgspec import Struct

from terminal.floor import events as e
from terminal.floor import spoken_series
from terminal.floor.calendar import trading_day_from
from terminal.floor.fields import OFFICIALS, SUPERVISORS, Role
from terminal.floor.member import Member
from terminal.floor.scope import NOTHING, Scope
from terminal.floor.shared_state import Election, Enhancement, Exclusion, FixClient, OwnLimit
from terminal.rules.firms import firm_key
from terminal.rules.methods import METHODS
from terminal.rules.settings import Settings
from terminal.rules.wheel import Method
from terminal.views.query import Audience, Query, topic


class Rights(Struct, frozen=True):
    """The commands to offer a member, by name. The floor still checks each one that is entered."""

    anywhere: frozenset[str] = frozenset()
    as_specialist: frozenset[str] = frozenset()  # In a class where they are the specialist.
    as_assigned: frozenset[str] = frozenset()  # In a class to which they are assigned.
    who_may: dict[str, str] = {}  # In words, for every command.


class ClassLine(Struct, frozen=True, kw_only=True):
    symbol: str
    specialist: str
    market_makers: tuple[str, ...]
    settings: Settings
    next_settings: Settings
    signed_on: dict[str, int | None]
    stops: tuple[e.Disengaged, ...]
    compelled: tuple[str, ...] | None
    enhancement: Enhancement
    missing_consents: tuple[str, ...]
    election: Election
    not_firm: tuple[tuple[str, str], ...]  # Markets and series whose quotes still count.
    halt: e.Halted | None = None
    awaits_quotes: bool = False  # It had quotes at the last close, and has none of ours yet today.
    on_at_open: tuple[str, ...] = ()  # While the floor is closed: those whom an open today would sign on.

    @property
    def method(self) -> Method:
        return METHODS[self.settings.method]

    @property
    def seats(self) -> tuple[str, ...]:
        return (self.specialist, *self.market_makers)

    def is_on(self, member: str | None) -> bool:
        """Whether they are signed on or, while the floor is closed, will be at the open."""
        return member in self.signed_on or member in self.on_at_open


class Board(Struct, frozen=True, kw_only=True):
    user: Member | None = None
    locked: bool
    is_practice: bool = False
    scope: Scope = NOTHING
    rights: Rights = Rights()
    time_zone: str = "UTC"
    idle_lock_minutes: int = 0
    is_archiving: bool = True  # After each close.
    has_passphrases: bool
    day: date | None = None
    is_open: bool = False
    today: date  # By the clock.
    next_day: date
    past_closing_time: bool = False
    members: dict[str, Member] = {}
    designee: str | None = None
    classes: dict[str, ClassLine] = {}
    expiries: dict[str, tuple[date, ...]] = {}  # Of each class's chain.
    exclusions: tuple[Exclusion, ...] = ()
    disputes: tuple[e.TicketDisputed, ...] = ()
    fix_clients: dict[str, FixClient] = {}  # For officials only.
    public_key: str | None = None
    key_trouble: Literal["lost", "in_old_backups"] | None = None  # Why the key should be replaced.
    commitment: str | None = None  # To the seed of the day that is open, or was last.
    hours: tuple[str, str] | None = None
    limits: dict[str, dict[str, OwnLimit]] = {}  # The last used, by class and member. Only officials see others'.
    small_order_alert: str | None = None
    sponsors: dict[str, tuple[str, ...]] = {}  # Who cannot approve with each supervisor yet. For supervisors only.

    @property
    def own_classes(self) -> list[str]:
        return [symbol for symbol, line in self.classes.items() if self.user and self.user.id in line.seats]

    @property
    def trading_date(self) -> date:
        """The day from which series are still trading."""
        return self.day if self.is_open and self.day else self.today

    @property
    def day_to_open(self) -> date:
        """The next trading day, which may be too early to open."""
        return max(self.next_day, trading_day_from(self.today))

    @property
    def first_to_open(self) -> date | None:
        """The date to offer, if the user can open one now. A supervisor can open a weekend day or a holiday."""
        is_unused = not self.is_open and (self.day is None or self.day < self.today)
        is_supervisor = self.user is not None and self.user.role in SUPERVISORS
        return self.today if self.open_is_due or (is_unused and is_supervisor) else None

    @property
    def open_is_due(self) -> bool:
        return not self.is_open and self.day_to_open == self.today

    @property
    def close_is_due(self) -> bool:
        return self.is_open and self.day is not None and self.day <= self.today - timedelta(not self.past_closing_time)

    def read_series(self, text: str, symbol: str) -> str:
        """The OSI symbol of a series of this class, as someone typed it. Raises Refusal."""
        return spoken_series.read_series(text, symbol, self.trading_date, self.expiries.get(symbol, ()))

    def last_limit(self, symbol: str, member: str | None) -> OwnLimit | None:
        return self.limits.get(symbol, {}).get(member or "")

    def present(self, *roles: Role) -> list[Member]:
        """Members who have not left: of these roles, if any are given."""
        return [each for each in self.members.values() if not each.left and (not roles or each.role in roles)]

    def may(self, command: str, symbol: str | None = None) -> bool:
        """Whether the user could enter such a command at all. The floor still checks each one."""
        rights, line, user = self.rights, self.classes.get(symbol or ""), self.user
        if command in rights.anywhere or line is None or user is None:
            return command in rights.anywhere
        is_specialist, is_assigned = user.id == line.specialist, user.id in line.seats
        return (is_specialist and command in rights.as_specialist) or (is_assigned and command in rights.as_assigned)

    def who_may(self, command: str) -> str:
        return self.rights.who_may.get(command, "those who have logged in")

    def sees_fills_of(self, member: Member) -> bool:
        return self.scope.covers(None, member.firm) or any(
            member.id in self.classes[symbol].seats for symbol in self.scope.classes
        )

    def speaks_for(self, firm: str) -> bool:
        """Whether the user may enter or change what is this firm's."""
        return self.user is None or self.user.role in OFFICIALS or firm_key(self.user.firm) == firm_key(firm)

    def may_act_for(self, member: str) -> bool:
        return self.user is None or self.user.id == member or self.user.role in SUPERVISORS


def locked_board(today: date) -> Board:
    """What a desk has before a login: nothing of the floor."""
    return Board(locked=True, has_passphrases=True, today=today, next_day=today)


class GetBoard(Query[Board], frozen=True):
    audience = Audience.ANYONE

    def topics(self) -> tuple[str, ...]:
        return (topic("board"),)
