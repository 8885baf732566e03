"""The floor at a glance: a copy that a screen may keep, and that order flow does not change."""

from copy import copy
from datetime import date, time, timedelta
from zoneinfo import ZoneInfo

from msgspec import Struct
from msgspec.structs import replace

from terminal.desk.desk import Viewpoint
from terminal.desk.markets import small_order_share
from terminal.desk.scope import Scope
from terminal.floor import access
from terminal.floor import events as e
from terminal.floor.calendar import stamp, trading_day_from
from terminal.floor.commands import COMMANDS
from terminal.floor.fields import SUPERVISORS, TRADERS, Role
from terminal.floor.floor import Floor
from terminal.floor.quotes.quoting import is_excluded
from terminal.floor.state import Election, Enhancement, Exclusion, ListedClass, Member, State
from terminal.rules.methods import METHODS
from terminal.rules.settings import Settings
from terminal.rules.wheel import Method

CLOSING_TIME = time(16, 15)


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

    @property
    def method(self) -> Method:
        return METHODS[self.settings.method]

    @property
    def seats(self) -> tuple[str, ...]:
        return (self.specialist, *self.market_makers)


class Board(Struct, frozen=True, kw_only=True):
    user: Member | None
    locked: bool
    scope: Scope
    time_zone: str
    idle_lock_minutes: int
    has_passphrases: bool
    day: date | None
    is_open: bool
    today: date  # By the clock.
    next_day: date
    past_closing_time: bool
    members: dict[str, Member]
    designee: str | None
    classes: dict[str, ClassLine]
    exclusions: tuple[Exclusion, ...]
    disputes: tuple[e.TicketDisputed, ...]
    fix_clients: dict[str, str | None]
    small_order_alert: str | None

    @property
    def own_classes(self) -> list[str]:
        return [symbol for symbol, line in self.classes.items() if self.user and self.user.id in line.seats]

    @property
    def day_to_open(self) -> date:
        return max(self.next_day, trading_day_from(self.today))

    @property
    def open_is_due(self) -> bool:
        return not self.is_open and self.day_to_open == self.today

    @property
    def close_is_due(self) -> bool:
        return self.is_open and self.day is not None and self.day <= self.today - timedelta(not self.past_closing_time)

    def present(self, *roles: Role) -> list[Member]:
        """Members who have not left: of these roles, if any are given."""
        return [each for each in self.members.values() if not each.left and (not roles or each.role in roles)]

    def may(self, command: str, symbol: str | None = None) -> bool:
        """Whether the user could enter such a command at all. The floor still checks each one."""
        kind = COMMANDS[command]
        if self.locked or self.user is None:
            return not self.locked and kind not in access.NEED_BY
        return any(self._holds(permit, self.user, self.classes.get(symbol or "")) for permit in access.PERMITS[kind])

    def sees_fills_of(self, member: Member) -> bool:
        return self.scope.covers(None, member.firm) or any(
            member.id in self.classes[symbol].seats for symbol in self.scope.classes
        )

    def may_act_for(self, member: str) -> bool:
        return self.user is None or self.user.id == member or self.user.role in SUPERVISORS

    def _holds(self, permit: access.Permit, user: Member, line: ClassLine | None) -> bool:
        match permit:
            case access.SPECIALIST | access.REQUESTER:
                return line is not None and line.specialist == user.id
            case access.ASSIGNED | access.OWN_BOOKING:
                return line is not None and user.id in line.seats
            case access.THEMSELVES | access.OWN_TRADE:
                return user.role in TRADERS
            case access.DESIGNEE:
                return self.designee == user.id
        return permit.allows(None, user, None)  # type: ignore[arg-type]  # The rest look at the role alone.


def read_board(desk: Viewpoint) -> Board:
    locked, scope, now = desk.is_locked_out(), desk.scope(), desk.now()

    def look(floor: Floor) -> Board:
        state = floor.state
        local = now.astimezone(ZoneInfo(state.time_zone))
        members = {id: copy(member) for id, member in state.members.items()}
        small_orders = small_order_share(state, state.day or local.date())
        return Board(
            user=None if locked else members.get(desk.user or ""),
            locked=locked,
            scope=scope,
            time_zone=state.time_zone,
            idle_lock_minutes=state.idle_lock_minutes,
            has_passphrases=state.has_passphrases,
            day=state.day,
            is_open=state.is_open,
            today=local.date(),
            next_day=floor.next_day(stamp(now)),
            past_closing_time=local.time() >= CLOSING_TIME,
            members=members,
            designee=state.designee,
            classes={symbol: class_line(state, listed) for symbol, listed in state.classes.items()},
            exclusions=tuple(map(copy, state.exclusions.values())),
            disputes=tuple(state.disputes.values()),
            fix_clients=dict(state.fix_clients),
            small_order_alert=small_orders.sentence if small_orders.is_over else None,
        )

    return desk.inspect(look)


def class_line(state: State, listed: ListedClass) -> ClassLine:
    today = listed.today
    return ClassLine(
        symbol=listed.symbol,
        specialist=listed.specialist,
        market_makers=tuple(listed.market_makers),
        settings=listed.settings,
        next_settings=listed.next_settings,
        signed_on=dict(today.signed_on),
        stops=tuple(today.stops.values()),
        compelled=None if today.compelled is None else tuple(today.compelled),
        enhancement=replace(listed.enhancement, consents=dict(listed.enhancement.consents)),
        missing_consents=tuple(listed.missing_consents()),
        election=copy(listed.election),
        not_firm=tuple(
            (market, series)
            for series, quotes in today.away_quotes.items()
            for market, quote in quotes.items()
            if not quote.firm and not is_excluded(state, market, listed.symbol, series)
        ),
    )
