"""The log of fills. A screen finds ids a stretch at a time, newest first, and reads only the rows on show."""

from typing import Annotated, Literal

from msgspec import Meta, Struct

from terminal.floor.history import FillRecord
from terminal.views.logs.queries import Filter
from terminal.views.query import LARGEST_PAGE, Audience, PageSize, Position, Query, topic

MOST_SORTED = 500_000
"""A sort looks through this many of the newest fills: two days of a large floor."""
FillKey = Literal["number", "series", "side", "contracts", "way", "price", "member", "firm", "order", "turn"]


class FoundFills(Struct, frozen=True):
    first: int  # The stretch of ids that was looked through.
    last: int
    ids: list[int]  # Newest first.
    rows: list[FillRecord]  # Those of the first few ids.
    has_more: bool  # Whether there are more ids to look through, in the direction that was asked for.


class FindFills(Query[FoundFills], frozen=True):
    """Look through the next stretch of ids `after` one or `before` one; with neither, through the newest."""

    audience = Audience.OWN_FIRM
    wanted: Filter = Filter()
    after: Position | None = None
    before: Position | None = None
    rows: PageSize = 40

    def topics(self) -> tuple[str, ...]:
        return (topic("fills", self.wanted.option_class),)


class GetFills(Query[list[FillRecord]], frozen=True):
    """Oldest first. An id that is unknown, or outside the member's scope, is left out."""

    audience = Audience.OWN_FIRM
    ids: Annotated[tuple[Position, ...], Meta(max_length=LARGEST_PAGE)]


class GetLastFill(Query[FillRecord | None], frozen=True):
    """The member's own latest fill of the latest day."""

    audience = Audience.OWN_FIRM

    def topics(self) -> tuple[str, ...]:
        return (topic("fills"),)


class FoundOrders(Struct, frozen=True):
    """As `FoundFills`, where each id is that of an order's first fill."""

    first: int
    last: int
    ids: list[int]
    rows: list[list[FillRecord]]
    has_more: bool


class FindOrderFills(Query[FoundOrders], frozen=True):
    """As `FindFills`, taking together the fills that one order got at one time."""

    audience = Audience.OWN_FIRM
    wanted: Filter = Filter()
    after: Position | None = None
    before: Position | None = None
    rows: PageSize = 40

    def topics(self) -> tuple[str, ...]:
        return (topic("fills", self.wanted.option_class),)


class GetOrderFills(Query[list[list[FillRecord]]], frozen=True):
    """For each of these fills, all the wanted ones that its order got at that time. Oldest first."""

    audience = Audience.OWN_FIRM
    ids: Annotated[tuple[Position, ...], Meta(max_length=LARGEST_PAGE)]
    wanted: Filter = Filter()


class SortedFills(Struct, frozen=True):
    ids: bytes  # An array of eight-byte ids. As a list, unpacking it would hold the window up.
    last: int  # The latest fill that was looked at.
    is_partial: bool  # Whether older ones were left out.


class SortFills(Query[SortedFills], frozen=True):
    audience = Audience.OWN_FIRM
    heavy = True
    wanted: Filter = Filter()
    by: FillKey = "number"
    descending: bool = False
    by_order: bool = False
