"""A class as it stood at a past moment."""

from datetime import date
from typing import NamedTuple

from terminal.queries.base import Audience, Position, Query, Text
from terminal.queries.classes import ClassView
from terminal.queries.markets import Depth


class DaySpan(NamedTuple):
    """A day's entries while it was open, and the time of the first."""

    date: date
    first_entry: int
    last_entry: int
    opened_at: str


class Moment(NamedTuple):
    entry: int
    at: str
    view: ClassView | None  # None before the class was listed.
    depth: Depth | None = None


class ListDays(Query[list[DaySpan]], frozen=True):
    audience = Audience.MEMBERS


class GetMoment(Query[Moment], frozen=True):
    """Just after an entry or, where `at` is given, after the last entry of that entry's day by that time."""

    audience = Audience.OWN_FIRM
    heavy = True
    option_class: Text
    entry: Position
    at: Text | None = None
    series: Text | None = None  # Whose depth to give.
