"""The orders that need a person, the day's orders, and what needs attention in each class."""

from datetime import date
from decimal import Decimal
from typing import NamedTuple

from msgspec import Struct

from terminal.floor.fields import BookAccount
from terminal.floor.orders.open_order import OpenOrder
from terminal.rules.gate import ManualReason
from terminal.rules.nbbo import Side
from terminal.views.chain.queries import Touch
from terminal.views.query import Audience, Page, PageSize, Position, Query, Text, topic


class Waiting(NamedTuple):
    order: OpenOrder  # Its `reason` is why it did not execute when it arrived.
    facing: Touch
    held_by: ManualReason | None  # What holds it back now. With no wheel, a market order waits even when nothing does.
    other_side: Touch  # What an order on the other side would meet.
    is_wheel_order: bool
    lost_market: str | None  # The market whose last price holds it, although that feed is lost.
    may: tuple[str, ...]  # Which of `replace_order` and `cancel_order` the member may enter for it.


class Queue(Struct, frozen=True):
    page: Page[Waiting]
    elsewhere: int = 0  # How many wait in the classes that were not asked for.


class Totals(Struct, frozen=True):
    fills: int  # The whole floor's.
    waiting: int  # The orders that need a person, of those that the member may see.


class OrderLine(Struct, frozen=True, kw_only=True, omit_defaults=True):
    """An order, and what became of it on the day."""

    day: date
    id: str
    at: str
    option_class: str
    series: str
    side: Side
    contracts: int
    limit: Decimal | None  # As last replaced.
    account: BookAccount
    sender: str | None  # The member who entered it, or the feed.
    good_till: date | None = None
    filled: int = 0  # Without what was busted.
    premium: Decimal = Decimal(0)  # Each of those contracts' prices, added up.
    ways: tuple[str, ...] = ()  # Of "wheel", "book" and "crowd".
    busted: int = 0
    cancelled: int = 0
    cancel_reason: str | None = None
    replacements: int = 0
    open: int = 0
    waits_for: ManualReason | None = None  # Only where it needs a person.
    may: tuple[str, ...] = ()  # As for `Waiting`.


class OrderList(Struct, frozen=True):
    page: Page[OrderLine]
    through: int  # The latest entry of the record that the list covers.
    newer: int  # How many more have come since then.


class ClassState(NamedTuple):
    symbol: str
    series: int
    stopped: dict[ManualReason, int]  # The series in which a better market or the book stops the wheel.
    is_partial: bool  # Some series have not been looked at yet.
    first_stopped: str | None
    turn: str | None  # The holder who takes the next contract.
    waiting: int
    oldest: str | None  # When the order that has waited longest arrived.


class ListQueue(Query[Queue], frozen=True):
    """The orders that need a person, oldest first."""

    audience = Audience.OWN_FIRM
    option_class: Text | None = None
    start: Position = 0
    count: PageSize = 50

    def topics(self) -> tuple[str, ...]:
        return (topic("queue"), topic("markets"), topic("prices"))


class GetTotals(Query[Totals], frozen=True):
    audience = Audience.OWN_FIRM

    def topics(self) -> tuple[str, ...]:
        return (topic("fills"), topic("queue"), topic("prices"))


class ListOrders(Query[OrderList], frozen=True):
    """The latest day's orders, newest first, and then those of earlier days that are still open.

    `words` are the beginning of an id or a feed's reference, or a series. With `through`, the list leaves out what
    came after that entry, and so keeps still.
    """

    audience = Audience.OWN_FIRM
    option_class: Text | None = None
    words: Text = ""
    open_only: bool = False
    through: Position | None = None
    start: Position = 0
    count: PageSize = 40

    def topics(self) -> tuple[str, ...]:
        return (topic("queue", self.option_class), topic("markets", self.option_class), topic("prices"))


class ListClassStates(Query[tuple[ClassState, ...]], frozen=True):
    """The classes in which the member has a seat, or all of them for one who has none.

    Each asking looks at a few hundred more series, so ask again every so often: a large class takes several.
    """

    audience = Audience.OWN_FIRM

    def topics(self) -> tuple[str, ...]:
        return (topic("board"), topic("queue"), topic("markets"), topic("prices"))
