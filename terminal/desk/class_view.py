"""One class at one moment, now or past: its wheel, its holders, its markets and its queue."""

from collections.abc import Callable
from datetime import date
from fractions import Fraction
from functools import lru_cache, partial
from typing import NamedTuple

from msgspec import Struct

from terminal.desk.board import ClassLine, class_line
from terminal.desk.desk import Viewpoint
from terminal.desk.markets import Market, SmallOrderShare, markets_of, small_order_share
from terminal.desk.next_turns import NextTurns, next_turns
from terminal.floor import events as e
from terminal.floor.calendar import stamp
from terminal.floor.entitlements import holder_of, holder_units, review_for, signed_on_holders
from terminal.floor.floor import Floor
from terminal.rules.review import Review
from terminal.rules.settings import Settings

Project = Callable[[str, date, Settings, int], Review | None]
"""A class's review for a period that starts on a date. The number is of its changes to trades."""


class HolderLine(NamedTuple):
    holder: str
    firm: str | None
    color: int
    members: tuple[str, ...]
    signed_on: tuple[str, ...]
    ratio: int
    units: int
    next_units: int | None  # None where the next period has other holders than this one.
    due: Fraction
    received: int


class ClassView(Struct, frozen=True, kw_only=True):
    line: ClassLine
    is_open: bool
    turns: NextTurns | None
    holders: tuple[HolderLine, ...]
    wheel_units: int
    review: Review | None
    next_review: Review | None
    markets: tuple[Market, ...]
    last_split: tuple[e.Fill, ...]
    small_orders: SmallOrderShare
    queue: tuple[e.Manual, ...]  # The whole floor's.
    fills: int  # Likewise.


def prepare_view(floor: Floor, symbol: str, user: str | None, at: str) -> Callable[[Project], ClassView]:
    """Takes what it needs from the floor quickly, and leaves the slow query of trades for afterwards."""
    state, listed = floor.state, floor.state.classes[symbol]
    line, review, today, crowd = class_line(state, listed), listed.review, listed.today, floor.crowd(listed)
    turns = next_turns(today.wheel, crowd, user) if today.wheel and crowd.members else None
    assigned: dict[str, list[str]] = {}
    for seat in listed.seats:
        assigned.setdefault(holder_of(state.members[seat], line.settings), []).append(seat)
    pools = listed.method.pools_firms
    firms = {id: member.firm for id, member in state.members.items()} if not pools else {}
    next_holders = signed_on_holders(listed, state.members, line.next_settings)
    due, received = today.tally.due(), dict(today.tally.received)
    question = (symbol, floor.next_day(at), line.next_settings, listed.trade_changes)
    view = partial(
        ClassView,
        line=line,
        is_open=state.is_open,
        turns=turns,
        wheel_units=crowd.wheel_units,
        review=review,
        markets=markets_of(state, listed),
        last_split=tuple(today.last_split),
        small_orders=small_order_share(state, state.day or floor.date_at(at)),
        queue=tuple(state.manual_queue.values()),
        fills=state.fills,
    )

    def finish(project: Project) -> ClassView:
        next_review = project(*question)
        comparable = next_review is not None and line.next_settings.method == line.settings.method
        now = {row.holder: row for row in holder_units(crowd.members, line.settings, review)}
        later = {row.holder: row for row in holder_units(next_holders, line.next_settings, next_review) if comparable}
        holders = []
        for color, holder in enumerate(assigned | now | later | due):
            nothing = e.HolderUnits(holder, 0, 0, False)
            in_force, projected = now.get(holder, nothing), later.get(holder, nothing)
            holders.append(
                HolderLine(
                    holder,
                    holder if pools else firms.get(holder),
                    color,
                    tuple(assigned.get(holder, ())),
                    crowd.members.get(holder, ()),
                    in_force.ratio,
                    in_force.units,
                    projected.units if comparable else None,
                    due.get(holder, Fraction(0)),
                    received.get(holder, 0),
                )
            )
        holders.sort(key=lambda holder: -holder.ratio)
        return view(holders=tuple(holders), next_review=next_review)

    return finish


class ClassWatcher:
    """Reads the live view, and projects the next period again only when the trades have changed."""

    def __init__(self, desk: Viewpoint) -> None:
        self._desk = desk
        self._project = lru_cache(maxsize=64)(self._projection)

    def read(self, symbol: str | None) -> ClassView | None:
        if symbol is None:
            return None
        desk = self._desk
        return desk.inspect(lambda floor: prepare_view(floor, symbol, desk.user, stamp(desk.now())))(self._project)

    def _projection(self, symbol: str, starts: date, settings: Settings, trade_changes: int) -> Review | None:
        with self._desk.records() as records:
            return review_for(records, symbol, starts, settings)
