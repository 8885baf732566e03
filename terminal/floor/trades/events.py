"""Events about trades made in the crowd, and the units that they earn."""

import datetime as dt
from decimal import Decimal
from typing import Literal, Self

from msgspec import Struct
from msgspec.structs import replace

from terminal.floor import fields as f
from terminal.floor.base_events import ClassDecision, Event
from terminal.rules.nbbo import Side
from terminal.rules.review import Review, Standing

Awaited = Literal["witness", "own_firm", "official"]
"""Whose word a pending trade needs."""


class HolderUnits(Struct, frozen=True, omit_defaults=True):
    holder: str
    ratio: int
    units: int
    signed_on: bool
    turning_units: int | None = None  # Only where the wedge holds the holder back.


class Units(Event, kw_only=True):
    """An answer, which is not recorded."""

    seen_by = "everyone"

    option_class: str
    period: Literal["current", "next"]
    method: str
    wheel: int
    holders: tuple[HolderUnits, ...]


class UnitsRecomputed(ClassDecision, kw_only=True):
    seen_by = "own_firm"

    review: Review
    former_ratios: dict[str, int]

    def sentence(self) -> str:
        was, now = self.former_ratios, self.review.ratios
        moves = [f"{h} {was.get(h, 0)}% to {now.get(h, 0)}%" for h in was | now if was.get(h, 0) != now.get(h, 0)]
        return f"Units worked out again in {self.option_class}: {', '.join(moves) or 'no ratio changed'}"

    def for_other_firms(self) -> Self:
        """Ratios are public, but not the trades behind them."""
        ratios = tuple(Standing(each.holder, each.ratio, 0, 0) for each in self.review.standings)
        return replace(self, review=replace(self.review, standings=ratios))


class TradeRecorded(Event, kw_only=True, gc=False):
    seen_by = "own_firm"
    outdates = ("class", "trades")

    id: str
    option_class: str
    member: str
    firm: str
    contracts: int
    date: dt.date
    kind: f.TradeKind = "agency"
    in_person: bool = True
    counts: bool
    series: str | None = None
    side: Side | None = None
    price: Decimal | None = None
    by: str | None = None
    replaces: str | None = None
    ticket: str | None = None
    pending: bool = False  # It awaits a witness, and does not count until then.
    broker: str | None = None
    awaits: Awaited | None = None  # Release 2.0 did not say: its pending trades await a witness.


class TradeVoided(ClassDecision, kw_only=True):
    seen_by = "own_firm"
    says = "Trade {id} voided: {contracts:,} {option_class} by {member}"

    id: str
    member: str
    firm: str
    contracts: int


class TradeRejected(TradeVoided, kw_only=True):
    """A witness says that a pending trade was not made as it was entered. It is void."""

    seen_by = "own_firm"
    says = "Trade {id} rejected: {contracts:,} {option_class} by {member}"


class TradeConfirmed(Event, kw_only=True):
    seen_by = "own_firm"
    outdates = ("class", "trades")

    id: str
    option_class: str
    member: str
    firm: str
    contracts: int
    by: str | None
