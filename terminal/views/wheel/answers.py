"""Make the view of a class, now or past."""

from collections.abc import Callable
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import partial
from typing import Any

import msgspec
from msgspec.structs import replace

from terminal.floor import commands as c
from terminal.floor import events as e
from terminal.floor.calendar import stamp
from terminal.floor.entitlements import holder_of, holder_units, review_for, signed_on_holders
from terminal.floor.fields import MAX_CONTRACTS
from terminal.floor.floor import Floor
from terminal.floor.scope import OTHER_FIRMS, Scope
from terminal.rules.methods import METHODS, AnyWheel
from terminal.rules.review import Review, Standing
from terminal.rules.settings import Settings
from terminal.rules.wheel import Crowd, Piece, Wheel
from terminal.views import queries as q
from terminal.views.board.answers import class_line
from terminal.views.chain.answers import small_order_share, stopped_quotes
from terminal.views.chain.series_index import index_of
from terminal.views.queries import NextTurns
from terminal.views.reading import Reading, answers
from terminal.views.viewer import Viewer

FARTHEST_TURNS = 2000


def next_turns(wheel: Wheel, crowd: Crowd, member: str | None) -> NextTurns:
    """As things stand: a sign-on or sign-off before then changes it."""
    wheel = wheel.ready(crowd)
    picture = wheel.picture(crowd)
    is_on = any(member in members for members in crowd.members.values())
    pieces: list[Piece] = []
    waited, until_yours = 0, None
    while len(pieces) < 2 or (is_on and until_yours is None and len(pieces) < FARTHEST_TURNS):
        piece = wheel.take(crowd, MAX_CONTRACTS, 1)
        pieces.append(piece)
        if piece.member == member and until_yours is None:
            until_yours = waited
        waited += piece.contracts if wheel.counts_in == "contract" else 1
    return NextTurns(picture, pieces[0], pieces[1], wheel.counts_in, until_yours)


Project = Callable[[date, Settings], Review | None]
"""The class's review for a period that starts on a date."""

_wheels: msgspec.json.Decoder[Wheel] = msgspec.json.Decoder(AnyWheel)


class _Projections(dict[str, tuple[object, Review | None]]):
    """Each class's latest, with what it was worked out for. Every desk shares them."""


@answers(q.GetClass)
def get_class(reading: Reading, query: q.GetClass) -> q.ClassView:
    symbol, at = query.option_class, stamp(reading.now)
    finish, project = reading.inspect(
        lambda floor: (prepare_view(floor, symbol, reading.viewer, at), projector(reading, floor, symbol))
    )
    return finish(project)


def projector(reading: Reading, floor: Floor, symbol: str) -> Project:
    """Make it while the engine is held, and call it afterwards."""
    trade_changes, known = floor.state.classes[symbol].trade_changes, floor.caches.get(_Projections)

    def project(starts: date, settings: Settings) -> Review | None:
        made_for, review = known.get(symbol, (None, None))
        if made_for != (starts, settings, trade_changes):
            review = review_for(reading.records, symbol, starts, settings)
            known[symbol] = ((starts, settings, trade_changes), review)
        return review

    return project


@answers(q.GetUnits)
def get_units(reading: Reading, query: q.GetUnits) -> e.Units:
    command = c.ShowUnits(option_class=query.option_class, period=query.period)
    (units,) = reading.inspect(lambda floor: floor.handle(command, stamp(reading.now)))
    assert isinstance(units, e.Units)
    return units


def prepare_view(floor: Floor, symbol: str, viewer: Viewer, at: str) -> Callable[[Project], q.ClassView]:
    """Copies what it needs from the floor, and leaves the looking ahead and the query of trades for afterwards."""
    state, listed, scope = floor.state, floor.listed(symbol), viewer.scope
    line, review, today, crowd = class_line(state, listed), listed.review, listed.today, floor.crowd(listed)
    # Packing the wheel is a much quicker way to copy it than `deepcopy`.
    packed = msgspec.json.encode(today.wheel) if today.wheel and crowd.members else None
    assigned: dict[str, list[str]] = {}
    for seat in listed.seats:
        assigned.setdefault(holder_of(state.members[seat], line.settings), []).append(seat)
    firms = {id: member.firm for id, member in state.members.items()}
    next_holders, starts = signed_on_holders(listed, state.members, line.next_settings), floor.next_day(at)
    due, received, last_split = today.tally.due(), dict(today.tally.received), tuple(today.last_split)
    view = partial(
        q.ClassView,
        line=line,
        is_open=state.is_open,
        wheel_units=crowd.wheel_units,
        series=len(index_of(floor, listed).series),
        stopped=stopped_quotes(floor, listed, at),
        small_orders=small_order_share(state, state.day or floor.date_at(at)),
    )

    def firm_of(holder: str, settings: Settings) -> str | None:
        return holder if METHODS[settings.method].pools_firms else firms.get(holder)

    def narrowed(whole: Review | None, settings: Settings) -> Review | None:
        return whole and _narrowed_review(whole, lambda holder: scope.covers(symbol, firm_of(holder, settings)))

    def finish(project: Project) -> q.ClassView:
        next_review = project(starts, line.next_settings)
        comparable = next_review is not None and line.next_settings.method == line.settings.method
        now = {row.holder: row for row in holder_units(crowd.members, line.settings, review)}
        later = {row.holder: row for row in holder_units(next_holders, line.next_settings, next_review) if comparable}
        holders = []
        for color, holder in enumerate(assigned | now | later | due):
            nothing = e.HolderUnits(holder, 0, 0, False)
            in_force, projected = now.get(holder, nothing), later.get(holder, nothing)
            holders.append(
                q.HolderLine(
                    holder,
                    firm_of(holder, line.settings),
                    color,
                    tuple(assigned.get(holder, ())),
                    crowd.members.get(holder, ()),
                    in_force.ratio,
                    in_force.units,
                    projected.units if comparable else None,
                    due.get(holder, Fraction(0)),
                    received.get(holder, 0),
                    in_force.turning_units,
                )
            )
        return view(
            turns=next_turns(_wheels.decode(packed), crowd, viewer.user) if packed else None,
            holders=tuple(sorted(holders, key=lambda holder: -holder.ratio)),
            review=narrowed(review, line.settings),
            next_review=narrowed(next_review, line.next_settings),
            last_split=_narrowed_split(last_split, scope),
        )

    return finish


def _narrowed_review(review: Review, may_see: Callable[[str], bool]) -> Review:
    """Other firms are added up as one, which leaves the totals that a firm needs to check its own ratio."""
    own = [standing for standing in review.standings if may_see(standing.holder)]
    others = [standing for standing in review.standings if not may_see(standing.holder)]
    if not others:
        return review
    counts = ("ratio", "contracts", "trades", "capped_trades", "capped_contracts")
    totals: dict[str, Any] = {name: sum(getattr(standing, name) for standing in others) for name in counts}
    return replace(review, standings=(*own, Standing(OTHER_FIRMS, **totals)) if own else ())


def _narrowed_split(fills: tuple[e.Fill, ...], scope: Scope) -> tuple[e.Fill, ...]:
    """What others took at one price becomes one line, with no name and no order's id."""
    lines: dict[int | Decimal, e.Fill] = {}
    for fill in fills:
        if scope.covers(fill.option_class, fill.firm):
            lines[-fill.id] = fill.as_seen(scope) or fill
        else:
            earlier = lines[fill.price].contracts if fill.price in lines else 0
            lines[fill.price] = replace(fill.unnamed(), order="", firm=OTHER_FIRMS, contracts=earlier + fill.contracts)
    return tuple(lines.values())
