"""Answer with a member's entitlements in all their classes."""

from collections.abc import Callable
from fractions import Fraction
from functools import partial

from terminal.floor.calendar import stamp
from terminal.floor.entitlements import holder_of, signed_on_holders
from terminal.floor.floor import Floor
from terminal.rules.methods import METHODS
from terminal.views import queries as q
from terminal.views.entitlements.by_day import entitled_days
from terminal.views.reading import Reading, answers
from terminal.views.wheel.answers import projector


@answers(q.ListSeats)
def list_seats(reading: Reading, query: q.ListSeats) -> list[q.Seat]:
    symbols = reading.inspect(
        lambda floor: [symbol for symbol, listed in floor.state.classes.items() if listed.is_assigned(query.member)]
    )
    return [reading.inspect(partial(_prepare_seat, reading, symbol, query.member))() for symbol in symbols]


def _prepare_seat(reading: Reading, symbol: str, id: str, floor: Floor) -> Callable[[], q.Seat]:
    """Copies one class's figures, and leaves the query of trades for afterwards."""
    members, listed = floor.state.members, floor.state.classes[symbol]
    settings, later, review, tally = listed.settings, listed.next_settings, listed.review, listed.today.tally
    holder, on = holder_of(members[id], settings), list(signed_on_holders(listed, members, settings))
    due, received = tally.due().get(holder, Fraction(0)), tally.received.get(holder, 0)
    seat = q.Seat(symbol, settings.method, holder, id in listed.today.signed_on, None, None, None, due, received)
    project, starts = projector(reading, floor, symbol), floor.next_day(stamp(reading.now))

    def finish() -> q.Seat:
        units = METHODS[settings.method].units
        coming = project(starts, later) if later.method == settings.method else None
        return seat._replace(
            ratio=review.ratios.get(holder, 0) if review else None,
            units=units(review.ratios, on, settings).get(holder, 0) if review else None,
            next_units=units(coming.ratios, on, later).get(holder, 0) if coming else None,
        )

    return finish


@answers(q.ListEntitledDays)
def list_entitled_days(reading: Reading, query: q.ListEntitledDays) -> dict[str, q.EntitledDays]:
    return entitled_days(reading.source, query.member, query.firm, query.first, query.last)
