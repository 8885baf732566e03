"""The option chain, one series' prices and its book. Series are in the order of expiry, strike, and calls first.

`words` searches as traders speak: an expiry or a part of one, a strike or a range, C or P, in any order.
"""

from datetime import date
from decimal import Decimal
from typing import NamedTuple

from msgspec import Struct

from terminal.floor.fields import BookAccount
from terminal.rules.gate import ManualReason
from terminal.rules.nbbo import MarketQuote, Side
from terminal.views.query import Audience, Page, PageSize, Position, Query, Text, topic


class Touch(NamedTuple):
    """What a small customer's market order on one side would meet."""

    ours: Decimal | None
    best: Decimal | None  # In a class with no wheel, the book stands for us in the national best.
    best_market: str | None  # None where no other market is better.
    booked: Decimal | None = None
    booked_contracts: int = 0
    executes_at: Decimal | None = None  # This and the next are both None in a class with no wheel.
    stopped_by: ManualReason | None = None


class AwayQuote(NamedTuple):
    market: str
    quote: MarketQuote
    excluded: bool


class SeriesMarket(NamedTuple):
    series: str
    bid: Touch
    ask: Touch
    quote: MarketQuote | None  # Ours as it was given, even if it is not firm or has gone stale.

    def facing(self, side: Side) -> Touch:
        return self.ask if side == "buy" else self.bid


class SeriesPrices(Struct, frozen=True):
    market: SeriesMarket
    away: tuple[AwayQuote, ...]


class ChainRow(NamedTuple):
    """A strike. Each side is named even where it has no quote yet, so that it can be given one."""

    root: str
    expiry: date
    strike: Decimal
    call: SeriesMarket
    put: SeriesMarket


class Chain(Struct, frozen=True):
    page: Page[ChainRow]
    expiries: tuple[date, ...]  # All the class's, whatever was searched for.
    found: int | None = None  # The row of the series that was asked for.


class OurQuotes(Struct, frozen=True):
    """Each series' bid and ask."""

    standing: dict[str, tuple[Decimal | None, Decimal | None]]
    closing: dict[str, tuple[Decimal | None, Decimal | None]]  # At the last close, where none stands now.


class BookRow(NamedTuple):
    """One resting order or, with no `id`, all those at one price that are outside the member's scope."""

    side: Side
    price: Decimal
    contracts: int
    id: str | None = None
    account: BookAccount | None = None
    member: str | None = None
    is_booking: bool = True  # Otherwise it is an order, which is cancelled and not taken out.
    least: int = 0  # The fewest contracts that it takes at one time.
    good_till: date | None = None
    may: tuple[str, ...] = ()  # Which of `replace_order`, `cancel_order` and `unbook` the member may enter for it.


class BookPage(Struct, frozen=True):
    page: Page[BookRow]
    first_bid: int  # The row where the offers end.


class DepthLine(NamedTuple):
    """The specialist's size is counted among the others' unless the member may see whose it is."""

    side: Side
    price: Decimal
    customers: int
    specialist: int
    others: int


class Depth(Struct, frozen=True):
    series: str | None  # None in a class that has none.
    levels: tuple[DepthLine, ...]  # Offers above bids, as on a ladder.
    nearby: tuple[str, ...] = ()  # This series and its neighbours, to choose from.


def _price_topics(option_class: str) -> tuple[str, ...]:
    return (topic("markets", option_class), topic("prices"))


class FindSeries(Query[Page[str]], frozen=True):
    """Those that are in the chain."""

    audience = Audience.MEMBERS
    option_class: Text
    words: Text = ""
    start: Position = 0
    count: PageSize = 50

    def topics(self) -> tuple[str, ...]:
        return _price_topics(self.option_class)


class GetChain(Query[Chain], frozen=True):
    """If the chain has `series`, the page is the one around it, whatever `start` says."""

    audience = Audience.MEMBERS
    option_class: Text
    words: Text = ""
    expiry: date | None = None
    start: Position = 0
    count: PageSize = 40
    series: Text | None = None

    def topics(self) -> tuple[str, ...]:
        return _price_topics(self.option_class)


class GetPrices(Query[SeriesPrices], frozen=True):
    audience = Audience.MEMBERS
    option_class: Text
    series: Text

    def topics(self) -> tuple[str, ...]:
        return _price_topics(self.option_class)


class ListBook(Query[BookPage], frozen=True):
    """One series' best 100 prices on each side, highest first. With no `start`, the page is where the sides meet."""

    audience = Audience.OWN_FIRM
    option_class: Text
    series: Text
    start: Position | None = None
    count: PageSize = 40

    def topics(self) -> tuple[str, ...]:
        return _price_topics(self.option_class)


class GetDepth(Query[Depth], frozen=True):
    """Of the class's first series, unless it has the one that is named."""

    audience = Audience.OWN_FIRM
    option_class: Text
    series: Text | None = None

    def topics(self) -> tuple[str, ...]:
        return _price_topics(self.option_class)


class GetOurQuotes(Query[OurQuotes], frozen=True):
    audience = Audience.MEMBERS
    option_class: Text
