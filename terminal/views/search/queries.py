"""The search of the whole record for fills, orders and trades."""

from datetime import date
from decimal import Decimal
from typing import Annotated, Literal, NamedTuple

from msgspec import Meta, Struct

from terminal.rules.nbbo import Side
from terminal.views.query import LARGEST_PAGE, Audience, Position, Query, Text

MatchKind = Literal["order", "trade", "fill"]
"""In the order in which one entry of the record has them."""


class SearchPlace(NamedTuple):
    """Where a row stands in the record. Later rows compare as greater."""

    entry: Position
    rank: Position = 0  # Of its `MatchKind`.
    key: Position = 0


class SearchHit(Struct, frozen=True, kw_only=True, omit_defaults=True):
    kind: MatchKind
    id: str
    place: SearchPlace
    day: date  # A trade's own date, which may be before it was entered.
    at: str
    option_class: str
    series: str | None
    side: Side | None  # An order's own, and otherwise the member's.
    contracts: int
    price: Decimal | None  # An order's limit.
    who: str  # The member, or whoever sent an order.
    other: str = ""  # Who answers for a fill's other side.
    note: str
    stands: bool = True  # False for a fill that is busted, or a trade that is void.


class SearchHits(Struct, frozen=True):
    rows: tuple[SearchHit, ...]
    older: SearchPlace | None  # Ask again `before` this for more. None once everything has been looked through.
    reached: date | None  # The earliest day that was looked at.
    unread: tuple[str, ...] = ()  # Why some archived days had to be left out.


class SearchRecord(Query[SearchHits], frozen=True):
    """Find fills, orders and trades among those that the member may see.

    They come newest first, except that a fill which `number` names comes before all else.

    One asking looks through about one busy day, so it may find nothing and still have `older` days to offer.
    """

    audience = Audience.OWN_FIRM
    heavy = True
    kind: MatchKind | None = None
    number: Text = ""  # A fill's number, or a whole id or feed's reference in any case, where * stands for any text.
    series: Text = ""  # As it is typed, such as `dec 50 c`.
    option_class: Text | None = None
    member: Text | None = None
    first: date | None = None
    last: date | None = None
    before: SearchPlace | None = None
    count: Annotated[int, Meta(ge=1, le=LARGEST_PAGE)] = 200
