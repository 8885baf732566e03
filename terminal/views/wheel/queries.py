"""One class, now or at a past moment: its wheel and its holders. Its size does not depend on how many series it has."""

from datetime import date
from fractions import Fraction
from typing import Literal, NamedTuple

from msgspec import Struct

from terminal.floor import events as e
from terminal.rules.arithmetic import decimal_text
from terminal.rules.gate import ManualReason
from terminal.rules.review import Review
from terminal.rules.size_pro_rata import SMALL_ORDER_LIMIT_PERCENT, small_orders_are_over_limit
from terminal.rules.wheel import Picture, Piece
from terminal.views.board.queries import ClassLine
from terminal.views.chain.queries import Depth
from terminal.views.query import Audience, Position, Query, Text, topic


class NextTurns(NamedTuple):
    picture: Picture
    now: Piece
    next: Piece
    counts_in: str
    until_yours: int | None  # In `counts_in`; None for someone who is not on the wheel.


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
    turning_units: int | None = None  # Where the wedge holds it back, the units that it turns with.


class SmallOrderShare(NamedTuple):
    """Specialists' small-order executions in a quarter, against all volume."""

    quarter: str
    small_orders: int
    contracts: int

    @property
    def is_over(self) -> bool:
        return small_orders_are_over_limit(self.small_orders, self.contracts)

    @property
    def sentence(self) -> str:
        percent = decimal_text(Fraction(100 * self.small_orders, self.contracts or 1), 1)
        verdict = f"{'over' if self.is_over else 'within'} the {SMALL_ORDER_LIMIT_PERCENT}% limit"
        return f"Small orders in {self.quarter}: {self.small_orders:,} of {self.contracts:,}, or {percent}%, {verdict}."


class StoppedQuote(NamedTuple):
    series: str
    side: Literal["bid", "ask"]
    reason: ManualReason


class ClassView(Struct, frozen=True, kw_only=True):
    """In the reviews and the last split, the firms outside the member's scope are added up as `OTHER_FIRMS`."""

    line: ClassLine
    is_open: bool
    turns: NextTurns | None
    holders: tuple[HolderLine, ...]
    wheel_units: int
    review: Review | None
    next_review: Review | None
    series: int  # How many have a quote or a resting order.
    stopped: tuple[StoppedQuote, ...]  # Looked for only in a class of few series.
    last_split: tuple[e.Fill, ...]
    small_orders: SmallOrderShare


class GetClass(Query[ClassView], frozen=True):
    audience = Audience.OWN_FIRM
    option_class: Text

    def topics(self) -> tuple[str, ...]:
        return (topic("class", self.option_class), topic("markets", self.option_class), topic("prices"))


class GetUnits(Query[e.Units], frozen=True):
    audience = Audience.MEMBERS
    option_class: Text
    period: Literal["current", "next"] = "current"

    def topics(self) -> tuple[str, ...]:
        return (topic("class", self.option_class),)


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
