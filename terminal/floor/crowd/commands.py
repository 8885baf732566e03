"""Commands about crowd tickets, and disputes about them."""

import datetime as dt
from typing import Annotated

from msgspec import Meta, Struct

from terminal.floor import fields as f
from terminal.floor import permits as p
from terminal.floor.base_commands import Approved, Command, DecisionCommand
from terminal.rules.crowd_split import CrowdRule
from terminal.rules.nbbo import Side


class Response(Struct, frozen=True, kw_only=True, omit_defaults=True, forbid_unknown_fields=True):
    member: f.Name | None = None
    customer: f.Name | None = None
    contracts: f.Contracts
    place: f.Place = 1
    waive: f.ContractsOrNone = 0


class Direction(Struct, frozen=True, forbid_unknown_fields=True):
    customer: f.Name
    contracts: f.Contracts


Responses = Annotated[
    tuple[Response, ...],
    Meta(max_length=f.MAX_MARKET_MAKERS, description=f"a list of at most {f.MAX_MARKET_MAKERS} responses"),
]


class Leg(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    series: f.SeriesText
    side: Side
    ratio: f.Ratio = 1
    price: f.Price


MAX_LEGS = 15
SNAPSHOT_SECONDS = 30
Legs = Annotated[
    tuple[Leg, ...], Meta(min_length=1, max_length=MAX_LEGS, description=f"a list of 1 to {MAX_LEGS} legs")
]
SeriesOfLegs = Annotated[
    tuple[f.SeriesText, ...], Meta(min_length=1, max_length=MAX_LEGS, description=f"a list of 1 to {MAX_LEGS} series")
]


class CrowdOrder(Approved, kw_only=True):
    who = (p.ASSIGNED, p.BROKER, *p.BOOTH)

    id: f.OrderId
    option_class: f.Symbol
    contracts: f.Contracts
    rule: CrowdRule
    responses: Responses
    book: f.ContractsOrNone = 0
    direct: Direction | None = None
    order: f.OrderId | None = None
    price: f.Price | None = None
    kind: f.TradeKind = "agency"
    series: f.SeriesText | None = None
    side: Side | None = None
    legs: Legs | None = None
    snapshot: f.OrderId | None = None
    approved_by: f.Names = ()


class TakeSnapshot(Command, kw_only=True):
    who = (p.ASSIGNED, p.BROKER, *p.BOOTH)

    id: f.OrderId
    series: f.SeriesText | SeriesOfLegs


class VoidTicket(DecisionCommand, kw_only=True):
    who = (p.SUPERVISOR,)

    id: f.OrderId
    date: dt.date | None = None
    reason: f.Reason


class DisputeTicket(DecisionCommand, kw_only=True):
    who = (p.ANYONE,)

    id: f.OrderId
    date: dt.date | None = None
    reason: f.Reason


class RuleOnDispute(Approved, kw_only=True):
    who = (p.BOOK_OFFICIAL, p.FLOOR_OFFICIAL)

    id: f.OrderId
    date: dt.date | None = None
    reason: f.Reason
    approved_by: f.Names = ()
    new_id: f.OrderId | None = None
    rule: CrowdRule | None = None
    responses: Responses | None = None
    direct: Direction | None = None
