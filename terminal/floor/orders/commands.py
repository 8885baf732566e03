"""Commands about orders, the book and fills."""

from terminal.floor import fields as f
from terminal.floor import permits as p
from terminal.floor.base_commands import ClassDecisionCommand, Command, DecisionCommand
from terminal.rules.nbbo import Side


class Order(Command, kw_only=True):
    who = (p.ANY_SPECIALIST, p.BROKER, p.BOOK_OFFICIAL, p.SUPERVISOR)

    id: f.OrderId
    series: f.SeriesText
    side: Side
    contracts: f.Contracts
    limit: f.Price | None = None
    account: f.Account = "customer"
    facilitation: bool = False
    source: f.Name | None = None
    reference: f.OrderId | None = None
    good_till_cancelled: bool = False
    good_till: f.Moment | None = None
    immediate_or_cancel: bool = False
    all_or_none: bool = False
    min_contracts: f.Contracts | None = None


class ReplaceOrder(Command, kw_only=True):
    who = (p.OWN_ORDER, p.OFFICIAL)

    id: f.OrderId
    contracts: f.Contracts | None = None
    limit: f.Price | None = None
    expect_open: f.Contracts | None = None
    source: f.Name | None = None
    reference: f.OrderId | None = None


class Book(Command, kw_only=True):
    who = (p.OWN_BOOKING, p.AGENT, p.OFFICIAL)

    id: f.OrderId
    series: f.SeriesText
    side: Side
    price: f.Price
    contracts: f.Contracts
    account: f.BookAccount
    member: f.Name | None = None
    good_till: f.Moment | None = None
    source: f.Name | None = None
    reference: f.OrderId | None = None


class Unbook(Command, kw_only=True):
    who = (p.OWN_BOOKING, p.OFFICIAL)

    id: f.OrderId
    source: f.Name | None = None


class ExecuteOrder(Command, kw_only=True):
    who = p.BOOTH

    id: f.OrderId


class CancelOrder(Command, kw_only=True):
    who = (p.OWN_ORDER, p.OFFICIAL, p.HANDLER)

    id: f.OrderId
    reason: f.Reason
    source: f.Name | None = None


class BustFill(DecisionCommand, kw_only=True):
    who = (p.SUPERVISOR,)

    id: f.FillId
    reason: f.Reason


class Disengage(ClassDecisionCommand, kw_only=True):
    who = (p.SPECIALIST, p.SUPERVISOR)

    reason: f.Reason


class Reengage(ClassDecisionCommand, kw_only=True):
    who = (p.SPECIALIST, p.SUPERVISOR)

    reason: f.Reason


class Halt(ClassDecisionCommand, kw_only=True):
    who = (p.BOOK_OFFICIAL, p.SUPERVISOR)

    reason: f.Reason


class Resume(ClassDecisionCommand, kw_only=True):
    who = (p.BOOK_OFFICIAL, p.SUPERVISOR)

    reason: f.Reason


class CheckTime(Command, kw_only=True):
    who = (p.BOOK_OFFICIAL, p.SUPERVISOR)

    series: tuple[f.SeriesText, ...] | None = None
