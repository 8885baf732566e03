"""Join a class's state to its method: who holds what, now and in the next period."""

from collections.abc import Callable, Mapping
from datetime import date
from functools import partial

from terminal.floor.calendar import why_closed
from terminal.floor.events import HolderUnits
from terminal.floor.history import History
from terminal.floor.state import ListedClass, Member
from terminal.rules.layout import held_back
from terminal.rules.methods import METHODS
from terminal.rules.review import Review, TradesBetween
from terminal.rules.settings import Settings
from terminal.rules.turns import TurnWheel
from terminal.rules.wheel import Crowd


def holder_of(member: Member, settings: Settings) -> str:
    return member.firm if METHODS[settings.method].pools_firms else member.id


def signed_on_holders(
    listed: ListedClass, members: Mapping[str, Member], settings: Settings
) -> dict[str, tuple[str, ...]]:
    """In seat order, whatever the order in which people signed on."""
    holders: dict[str, tuple[str, ...]] = {}
    for seat in listed.seats:
        if seat in listed.today.signed_on:
            holder = holder_of(members[seat], settings)
            holders[holder] = (*holders.get(holder, ()), seat)
    return holders


def crowd_of(listed: ListedClass, members: Mapping[str, Member], settings: Settings, review: Review | None) -> Crowd:
    holders = signed_on_holders(listed, members, settings)
    all_units = METHODS[settings.method].units(review.ratios if review else {}, holders, settings)
    units = {holder: all_units[holder] for holder in holders}
    if isinstance(wheel := listed.today.wheel, TurnWheel) and wheel.units == units:
        units = wheel.units  # Shared, so that each order need not compare them holder by holder.
    compelled = listed.today.compelled or ()
    return Crowd(
        settings=settings,
        specialist=listed.specialist,
        seats=listed.seats,
        members=holders,
        units=units,
        wheel_units=sum(units.values()),
        live=len(listed.today.signed_on) - (listed.specialist in listed.today.signed_on),
        limits={member: most for member, most in listed.today.signed_on.items() if most and member not in compelled},
        second_seat=listed.enhancement.approved and not listed.missing_consents(),
    )


def review_for(
    history: History,
    option_class: str,
    starts: date,
    settings: Settings,
    *,
    previous: Review | None = None,
    is_trading_day: Callable[[date], bool] | None = None,
    trades: TradesBetween | None = None,
) -> Review | None:
    """The ratios for a Trading Period that starts on this date, after `previous` or the last one recorded.

    A handler gives the floor's `is_trading_day`, so that what the calendar said is recorded.
    """
    method = METHODS[settings.method]
    period = method.review_period(
        starts,
        settings,
        previous or history.period_before(option_class, starts),
        is_trading_day or (lambda day: not why_closed(day) or history.was_opened(day)),
    )
    return period and method.review(starts, period, settings, trades or partial(history.counted_trades, option_class))


def holder_units(signed_on: Mapping[str, object], settings: Settings, review: Review | None) -> tuple[HolderUnits, ...]:
    """Everyone with a standing or a place on the wheel, the most units first."""
    ratios = review.ratios if review else {}
    units = METHODS[settings.method].units(ratios, signed_on, settings)
    held = held_back({holder: units[holder] for holder in signed_on}, settings.wedge)
    rows = (HolderUnits(h, ratios.get(h, 0), units.get(h, 0), h in signed_on, held.get(h)) for h in ratios | units)
    return tuple(sorted(rows, key=lambda row: (-row.units, row.holder)))
