"""Commands about trades made in the crowd, and the units that they earn."""

import datetime as dt
from typing import ClassVar, Literal

from terminal.floor import fields as f
from terminal.floor import permits as p
from terminal.floor.base_commands import ClassDecisionCommand, Command, DecisionCommand
from terminal.rules.nbbo import Side


class ShowUnits(Command, kw_only=True):
    who = (p.ANYONE,)

    option_class: f.Symbol
    period: Literal["current", "next"] = "current"


class RecomputeUnits(ClassDecisionCommand, kw_only=True):
    who = (p.THE_COMMITTEE,)

    reason: f.Reason


class Trade(Command, kw_only=True, gc=False):
    who: ClassVar[tuple[p.Permit, ...]] = (p.THEMSELVES, p.BROKER, *p.BOOTH)

    id: f.TradeId
    option_class: f.Symbol
    member: f.Name
    contracts: f.Contracts
    date: dt.date | None = None
    kind: f.TradeKind = "agency"
    in_person: bool = True
    series: f.SeriesText | None = None
    side: Side | None = None
    price: f.Price | None = None
    broker: f.Name | None = None
    practice_floor: bool = False


class CorrectTrade(Trade, kw_only=True):
    who = (p.OWN_TRADE, p.OFFICIAL)

    replaces: f.TradeId
    reason: f.Reason


class VoidTrade(Command, kw_only=True):
    who = (p.OWN_TRADE, p.OFFICIAL)

    id: f.TradeId
    reason: f.Reason
    practice_floor: bool = False


class ConfirmTrade(DecisionCommand, kw_only=True):
    who = (p.BROKER, *p.BOOTH, p.OWN_TRADE)

    id: f.TradeId
    passphrase: f.Secret | None = None  # That of `by`, at a desk where someone else is logged in. It is never stored.
    practice_floor: bool = False


class RejectTrade(DecisionCommand, kw_only=True):
    who = (p.BROKER, *p.BOOTH, p.OWN_TRADE)

    id: f.TradeId
    reason: f.Reason
