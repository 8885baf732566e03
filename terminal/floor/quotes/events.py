"""Events about our quotes and other markets'."""

from decimal import Decimal

from terminal.floor import fields as f
from terminal.floor.base_events import Decision, Event


class Quoted(Event, kw_only=True):
    option_class: str
    series: str
    market: str | None
    bid: Decimal | None
    ask: Decimal | None
    firm: bool


class QuotesExcluded(Decision, kw_only=True):
    id: str
    market: str
    option_class: str | None
    series: str | None
    grounds: f.ExclusionGrounds
    requested_by: str
    specialist_unit: str
    approved_by: tuple[str, ...]
    chair_unavailable: bool


class QuotesRestored(Decision, kw_only=True):
    id: str
    market: str
    option_class: str | None
    grounds: f.RestorationGrounds
    approved_by: tuple[str, ...]
    chair_unavailable: bool


class MarketNotified(Decision, kw_only=True):
    id: str
    market: str
    option_class: str | None
