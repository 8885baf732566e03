"""Queries about challenges."""

from datetime import date
from decimal import Decimal
from typing import Literal, NamedTuple

from msgspec import Struct

from terminal.floor.challenges.events import FillChallenged
from terminal.views.query import Audience, Query, Text


class ChallengeOffer(Struct, frozen=True):
    """What the member can challenge now. With no `fills`, `why_not` says why."""

    fills: tuple[int, ...] = ()  # The one that was asked about comes first.
    deal: str = ""  # That fill, from the member's own side.
    seconds_left: int | None = None  # A supervisor has no limit.
    on_review: bool = False
    why_not: str = ""


class GetChallengeOffer(Query[ChallengeOffer], frozen=True):
    """Of the fill `id`, or of the order with that id and `day`. `with_others` adds those of one order or price."""

    audience = Audience.OWN_FIRM
    id: int | Text
    day: date | None = None
    with_others: bool = False


class OpenChallenge(NamedTuple):
    challenge: FillChallenged  # Of its first fill.
    fills: int
    may_rule: bool


class ListChallenges(Query[list[OpenChallenge]], frozen=True):
    audience = Audience.OWN_FIRM


class QuotePoint(NamedTuple):
    """Our quote and the best of the other markets', from this time until the next point's."""

    at: str
    bid: Decimal | None
    ask: Decimal | None
    away_bid: Decimal | None
    away_ask: Decimal | None


class FillSide(NamedTuple):
    who: str
    limit: Decimal | None  # A customer's.


class QuestionedFill(NamedTuple):
    id: int
    at: str
    contracts: int
    price: Decimal
    first_price: Decimal
    buyer: FillSide
    seller: FillSide
    standing: Literal["in this challenge", "challenged apart", "not challenged", "ruled on", "busted"]


class ChallengeFile(Struct, frozen=True):
    challenge: FillChallenged
    fills: tuple[QuestionedFill, ...]  # The challenge's own come first, then the others at the same quote.
    theoretical: Decimal | None  # The default.
    notes: tuple[str, ...]
    quotes: tuple[QuotePoint, ...]
    chart_span: tuple[str, str]
    impartial: tuple[str, ...]  # The Floor Officials who may rule.


class GetChallengeFile(Query[ChallengeFile], frozen=True):
    """All that an official needs to rule on a fill's open challenge."""

    audience = Audience.OFFICIALS
    heavy = True
    id: int
