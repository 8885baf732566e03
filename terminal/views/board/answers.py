"""Copy the floor at a glance, with what the member may do."""

from collections.abc import Callable
from copy import copy
from datetime import date, datetime, time
from functools import cache
from zoneinfo import ZoneInfo

from msgspec.structs import replace

from terminal.floor.calendar import stamp
from terminal.floor.commands import COMMANDS
from terminal.floor.days.signing_key import key_trouble
from terminal.floor.fields import Role
from terminal.floor.floor import Floor
from terminal.floor.permits import DESIGNEE, Permit
from terminal.floor.quotes.feed import OURS
from terminal.floor.quotes.market import is_excluded
from terminal.floor.signing.sign_ons import early_sign_ons
from terminal.floor.state import ListedClass, State
from terminal.views import queries as q
from terminal.views.chain.answers import small_order_share
from terminal.views.chain.series_index import index_of
from terminal.views.reading import Reading, answers
from terminal.views.viewer import Viewer

CLOSING_TIME = time(16, 15)


@answers(q.GetBoard)
def get_board(reading: Reading, query: q.GetBoard) -> q.Board:
    if reading.viewer.locked:
        return replace(q.locked_board(reading.now.date()), is_practice=reading.viewer.is_practice)
    return reading.inspect(lambda floor: _board(floor, reading.viewer, reading.now))


def _board(floor: Floor, viewer: Viewer, now: datetime) -> q.Board:
    state = floor.state
    local = now.astimezone(ZoneInfo(state.time_zone))
    members = {id: replace(member, former_firms=list(member.former_firms)) for id, member in state.members.items()}
    user, small_orders = members.get(viewer.user or ""), small_order_share(state, state.day or local.date())
    hours = floor.hours() if state.is_open else state.hours
    return q.Board(
        user=user,
        locked=False,
        is_practice=state.is_practice,
        scope=viewer.scope,
        rights=_rights(user.role if user else None, user is not None and state.designee == user.id),
        time_zone=state.time_zone,
        idle_lock_minutes=state.idle_lock_minutes,
        is_archiving=state.is_archiving,
        has_passphrases=state.has_passphrases,
        day=state.day,
        is_open=state.is_open,
        today=local.date(),
        next_day=floor.next_day(stamp(now)),
        past_closing_time=local.time() >= (time.fromisoformat(hours[1]) if hours else CLOSING_TIME),
        members=members,
        designee=state.designee,
        classes={symbol: _line_at_present(floor, listed, local.date()) for symbol, listed in state.classes.items()},
        expiries={symbol: index_of(floor, listed).expiries for symbol, listed in state.classes.items()},
        exclusions=tuple(map(copy, state.exclusions.values())),
        disputes=tuple(state.disputes.values()),
        fix_clients=dict(state.fix_clients) if viewer.scope.everything else {},
        public_key=state.public_key,
        key_trouble=key_trouble(floor.history.key()) if viewer.scope.everything else None,
        commitment=state.commitment,
        hours=state.hours,
        limits={
            symbol: {
                id: limit for id, limit in listed.last_limits.items() if viewer.scope.everything or id == viewer.user
            }
            for symbol, listed in state.classes.items()
            if listed.last_limits
        },
        small_order_alert=small_orders.sentence if small_orders.is_over else None,
        sponsors={id: tuple(by) for id, by in state.sponsors.items() if viewer.scope.surveillance},
    )


@cache
def _rights(role: Role | None, is_designee: bool) -> q.Rights:
    """With no role, the operator's."""

    def granted(test: Callable[[Permit], bool]) -> frozenset[str]:
        return frozenset(name for name, kind in COMMANDS.items() if any(map(test, kind.who)))

    if role is None:
        anywhere = frozenset(name for name, kind in COMMANDS.items() if kind.who and not kind.needs_by)
    else:
        anywhere = granted(
            lambda permit: role in permit.roles | permit.offered_to or (is_designee and permit is DESIGNEE)
        )
    return q.Rights(
        anywhere,
        granted(lambda permit: permit.offered_in_class == "specialist"),
        granted(lambda permit: permit.offered_in_class == "assigned"),
        {name: kind.who_may() for name, kind in COMMANDS.items()},
    )


def _line_at_present(floor: Floor, listed: ListedClass, today: date) -> q.ClassLine:
    line = class_line(floor.state, listed)
    if floor.state.is_open:
        if listed.closing_quotes and not (listed.today.quotes or listed.today.last_halted_at):
            return replace(line, awaits_quotes=OURS not in floor.feed.prices.get(next(iter(listed.closing_quotes)), ()))
        return line
    return replace(line, on_at_open=tuple(dict.fromkeys((listed.specialist, *early_sign_ons(floor, listed, today)))))


def class_line(state: State, listed: ListedClass) -> q.ClassLine:
    today = listed.today
    return q.ClassLine(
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
            for series, markets in today.not_firm.items()
            for market in markets
            if not is_excluded(state, market, listed.symbol, series)
        ),
        halt=today.halt,
    )
