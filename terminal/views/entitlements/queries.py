"""One member's place on the wheel of each of their classes: now, and on the days that have closed."""

from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from terminal.views.query import Audience, Query, Text, topic


class Seat(NamedTuple):
    """The holder is the member or, where the method pools firms, their firm."""

    option_class: str
    method: str
    holder: str
    is_on: bool  # The member, whatever their colleagues are.
    ratio: int | None  # These three are None where units are not earned.
    units: int | None
    next_units: int | None
    due: Fraction  # On the latest day.
    received: int


class EntitledDay(NamedTuple):
    day: date
    units: int | None  # At the close, with everyone on who took part that day.
    due: Decimal  # To two decimals.
    received: int


class EntitledDays(NamedTuple):
    days: tuple[EntitledDay, ...] = ()
    due: Fraction = Fraction(0)
    received: int = 0


class ListSeats(Query[list[Seat]], frozen=True):
    audience = Audience.MEMBERS
    member: Text

    def topics(self) -> tuple[str, ...]:
        return (topic("class"),)


class ListEntitledDays(Query[dict[str, EntitledDays]], frozen=True):
    """By class, every closed day between the dates. The firm is the holder on days when the method pooled firms."""

    audience = Audience.MEMBERS
    heavy = True
    member: Text
    firm: Text
    first: date | None = None
    last: date | None = None
