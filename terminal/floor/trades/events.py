"""Events about trades made in the crowd, and the units that they earn."""

import datetime as dt
from decimal import Decimal
from typing import Literal

from msgspec import Struct

from terminal.floor import fields as f
from terminal.floor.base_events import ClassDecision, Event
from terminal.rules.nbbo import Side
from terminal.rules.review import Review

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

    option_class: str
    period: Literal["current", "next"]
    method: str
    wheel: int
    holders: tuple[HolderUnits, ...]


class UnitsRecomputed(ClassDecision, kw_only=True):
    review: Review
    former_ratios: dict[str, int]


class TradeRecorded(Event, kw_only=True, gc=False):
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
    id: str
    member: str
    firm: str
    contracts: int


class TradeRejected(TradeVoided, kw_only=True):
    """A witness says that a pending trade was not made as it was entered. It is void."""


class TradeConfirmed(Event, kw_only=True):
    id: str
    option_class: str
    member: str
    firm: str
    contracts: int
    by: str | None
