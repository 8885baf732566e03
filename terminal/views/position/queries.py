"""What a member or a firm has bought and sold, on the wheel, in the book and in the crowd together."""

from decimal import Decimal
from fractions import Fraction
from typing import Literal

from msgspec import Struct

from terminal.views.document import rounded
from terminal.views.logs.queries import Filter
from terminal.views.query import Audience, Page, PageSize, Position, Query, Text, topic

MULTIPLIER = 100
"""A contract's premium is its price times this. The record has no other multiplier for any series."""
HoldingKey = Literal["series", "bought", "buy_price", "sold", "sell_price", "net", "premium", "wheel", "book", "crowd"]


class Holding(Struct, omit_defaults=True, gc=False):
    """Totals from the member's own side: of one series, of a class, or of every class."""

    option_class: str = ""
    series: str = ""  # Empty in a total, and for the crowd trades that name no series.
    bought: int = 0
    sold: int = 0
    buy_value: Decimal = Decimal(0)  # Price times contracts, added up.
    sell_value: Decimal = Decimal(0)
    unpriced_bought: int = 0  # The part of `bought` that is from crowd trades with no price.
    unpriced_sold: int = 0
    no_side: int = 0  # Contracts in crowd trades that say neither bought nor sold. They are in no other figure.
    net_calls: int = 0
    net_puts: int = 0
    wheel: int = 0  # Where the contracts bought and sold came from.
    book: int = 0
    crowd: int = 0

    @property
    def net(self) -> int:
        return self.bought - self.sold

    @property
    def buy_price(self) -> Decimal | None:
        return _average(self.buy_value, self.bought - self.unpriced_bought)

    @property
    def sell_price(self) -> Decimal | None:
        return _average(self.sell_value, self.sold - self.unpriced_sold)

    @property
    def premium(self) -> Decimal:
        """Dollars received less dollars paid. A price has at most four decimals, so this is exact to the cent."""
        return round((self.sell_value - self.buy_value) * MULTIPLIER, 2)

    @property
    def is_empty(self) -> bool:
        return not (self.bought or self.sold or self.no_side)

    @property
    def caveats(self) -> list[str]:
        """What the figures leave out, in words."""
        unpriced = self.unpriced_bought + self.unpriced_sold
        said = {
            "no price: counted, but not in averages or premium": unpriced,
            "no side: not counted": self.no_side,
        }
        return [f"{n:,} contract{'s' * (n > 1)} of crowd trades with {what}." for what, n in said.items() if n]


def _average(value: Decimal, contracts: int) -> Decimal | None:
    """To two decimals where that is exact, and otherwise to the nearest four."""
    if not contracts:
        return None
    exact = Fraction(value) / contracts
    return rounded(exact, 2 if (exact * 100).denominator == 1 else 4)


class Holdings(Struct, frozen=True):
    total: Holding
    classes: tuple[Holding, ...]
    series: Page[Holding]


class AddedUp(Struct, frozen=True):
    """A long history is added up a stretch of fills at a time. Ask again until there are `holdings`."""

    holdings: Holdings | None
    percent: int = 100


class GetPosition(Query[AddedUp], frozen=True):
    """Of the `wanted` member or firm on the wanted days, without busted fills and void trades.

    `option_class`, `words` and the rest choose only the page of series.
    """

    audience = Audience.OWN_FIRM
    wanted: Filter
    option_class: Text | None = None
    words: Text = ""
    by: HoldingKey = "series"
    descending: bool = False
    start: Position = 0
    count: PageSize = 40

    def topics(self) -> tuple[str, ...]:
        return (topic("fills"), topic("trades"))
