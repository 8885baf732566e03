"""Commands about crowd tickets, and disputes about them."""

import datetime as dt
from decimal import Decimal
from typing import Annotated

from msgspec import Meta, Struct

from terminal.floor import fields as f
from terminal.floor.base_commands import Approved, Command, Decision
from terminal.rules.crowd.split import CrowdRule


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


class CrowdOrder(Command, kw_only=True):
    id: f.OrderId
    option_class: f.Symbol
    contracts: f.Contracts
    rule: CrowdRule
    responses: Responses
    book: f.ContractsOrNone = 0
    direct: Direction | None = None
    order: f.OrderId | None = None
    price: Decimal | None = None


class DisputeTicket(Decision, kw_only=True):
    id: f.OrderId
    date: dt.date | None = None
    reason: f.Reason


class RuleOnDispute(Approved, kw_only=True):
    id: f.OrderId
    date: dt.date | None = None
    reason: f.Reason
    approved_by: f.Names = ()
    new_id: f.OrderId | None = None
    rule: CrowdRule | None = None
    responses: Responses | None = None
    direct: Direction | None = None
