"""Commands about trades made in the crowd, and the units that they earn."""

import datetime as dt
from typing import Literal

from terminal.floor import fields as f
from terminal.floor.base_commands import ClassDecision, Command, Decision
from terminal.rules.nbbo import Side


class ShowUnits(Command, kw_only=True):
    option_class: f.Symbol
    period: Literal["current", "next"] = "current"


class RecomputeUnits(ClassDecision, kw_only=True):
    reason: f.Reason


class Trade(Command, kw_only=True, gc=False):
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


class CorrectTrade(Trade, kw_only=True):
    replaces: f.TradeId
    reason: f.Reason


class VoidTrade(Command, kw_only=True):
    id: f.TradeId
    reason: f.Reason


class ConfirmTrade(Decision, kw_only=True):
    id: f.TradeId


class RejectTrade(Decision, kw_only=True):
    id: f.TradeId
    reason: f.Reason
