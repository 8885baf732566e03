"""Commands about our quotes and other markets'."""

from decimal import Decimal

from terminal.floor import fields as f
from terminal.floor.base_commands import Approved, Command, Decision


class Quote(Command, kw_only=True):
    series: f.SeriesText
    bid: Decimal | None
    ask: Decimal | None
    market: f.Name | None = None
    firm: bool = True


class ExcludeQuotes(Approved, kw_only=True):
    id: f.Name
    market: f.Name
    option_class: f.Symbol | None = None
    series: f.SeriesText | None = None
    grounds: f.ExclusionGrounds
    reason: f.Reason
    requested_by: f.Name
    chair_unavailable: bool = False


class RestoreQuotes(Approved, kw_only=True):
    id: f.Name
    grounds: f.RestorationGrounds
    chair_unavailable: bool = False


class NotifyMarket(Decision, kw_only=True):
    id: f.Name
