"""Commands about orders, the book and fills."""

from decimal import Decimal

from terminal.floor import fields as f
from terminal.floor.base_commands import ClassDecision, Command, Decision
from terminal.rules.nbbo import Side


class Order(Command, kw_only=True):
    id: f.OrderId
    series: f.SeriesText
    side: Side
    contracts: f.Contracts
    limit: Decimal | None = None
    account: f.Account = "customer"
    facilitation: bool = False
    source: f.Name | None = None
    reference: f.OrderId | None = None


class Book(Command, kw_only=True):
    id: f.OrderId
    series: f.SeriesText
    side: Side
    price: Decimal
    contracts: f.Contracts
    account: f.BookAccount
    member: f.Name | None = None


class Unbook(Command, kw_only=True):
    id: f.OrderId


class ExecuteOrder(Command, kw_only=True):
    id: f.OrderId


class CancelOrder(Command, kw_only=True):
    id: f.OrderId
    reason: f.Reason


class BustFill(Decision, kw_only=True):
    id: f.FillId
    reason: f.Reason


class Disengage(ClassDecision, kw_only=True):
    reason: f.Reason


class Reengage(ClassDecision, kw_only=True):
    reason: f.Reason
