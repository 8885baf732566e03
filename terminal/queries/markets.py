"""Quotes, the book and the manual queue, a page at a time. Series are in the order of their OSI symbols."""

from decimal import Decimal
from typing import NamedTuple

from msgspec import Struct

from terminal.floor.fields import BookAccount
from terminal.floor.orders.open_order import OpenOrder
from terminal.queries.base import Audience, Page, PageSize, Position, Query, Text, topic
from terminal.rules.gate import ManualReason
from terminal.rules.nbbo import Quote, Side


class Touch(NamedTuple):
    """What a small customer's market order on one side would meet."""

    ours: Decimal | None
    best: Decimal | None
    best_market: str | None  # None where ours is the best.
    executes_at: Decimal | None = None  # This and the next are both None in a class with no wheel.
    stopped_by: ManualReason | None = None


class AwayQuote(NamedTuple):
    market: str
    quote: Quote
    excluded: bool


class Market(NamedTuple):
    series: str
    bid: Touch
    ask: Touch
    away: tuple[AwayQuote, ...]


class BookRow(NamedTuple):
    """One resting order or, with no `id`, all those at one price that are outside the member's scope."""

    series: str
    side: Side
    price: Decimal
    contracts: int
    id: str | None = None
    account: BookAccount | None = None
    member: str | None = None
    is_booking: bool = True  # Otherwise it is an order, which is cancelled and not taken out.


class Level(NamedTuple):
    """The specialist's size is counted among the others' unless the member may see whose it is."""

    side: Side
    price: Decimal
    customers: int
    specialist: int
    others: int


class Depth(Struct, frozen=True):
    series: str | None  # None in a class that has none.
    levels: tuple[Level, ...]  # Offers above bids, as on a ladder.
    nearby: tuple[str, ...]  # This series and its neighbours, to choose from.


class Totals(Struct, frozen=True):
    fills: int  # The whole floor's.
    waiting: int  # The orders that need a person, of those that the member may see.


class ListSeries(Query[Page[str]], frozen=True):
    audience = Audience.MEMBERS
    option_class: Text
    start: Position = 0
    count: PageSize = 200

    def topics(self) -> tuple[str, ...]:
        return (topic("markets", self.option_class), topic("prices"))


class ListMarkets(Query[Page[Market]], frozen=True):
    audience = Audience.MEMBERS
    option_class: Text
    start: Position = 0
    count: PageSize = 50

    def topics(self) -> tuple[str, ...]:
        return (topic("markets", self.option_class), topic("prices"))


class ListBook(Query[tuple[BookRow, ...]], frozen=True):
    """The book in the same series as `ListMarkets` gives, highest price first, up to `LARGEST_PAGE` rows."""

    audience = Audience.OWN_FIRM
    option_class: Text
    start: Position = 0
    count: PageSize = 50

    def topics(self) -> tuple[str, ...]:
        return (topic("markets", self.option_class),)


class GetDepth(Query[Depth], frozen=True):
    """Of the class's first series, unless it has the one that is named."""

    audience = Audience.OWN_FIRM
    option_class: Text
    series: Text | None = None

    def topics(self) -> tuple[str, ...]:
        return (topic("markets", self.option_class),)


class ListQueue(Query[Page[OpenOrder]], frozen=True):
    """The orders that need a person, oldest first, each with the reason that holds it back now."""

    audience = Audience.OWN_FIRM
    start: Position = 0
    count: PageSize = 50

    def topics(self) -> tuple[str, ...]:
        return (topic("queue"), topic("markets"))


class GetTotals(Query[Totals], frozen=True):
    audience = Audience.OWN_FIRM

    def topics(self) -> tuple[str, ...]:
        return (topic("fills"), topic("queue"))
