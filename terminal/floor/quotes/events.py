"""Events about our quotes and other markets'."""

from decimal import Decimal
from typing import Literal

from terminal.floor import fields as f
from terminal.floor.base_events import Decision, Event


class Quoted(Event, kw_only=True, omit_defaults=True, gc=False):
    option_class: str
    series: str
    market: str | None
    bid: Decimal | None
    ask: Decimal | None
    firm: bool
    valid_until: str | None = None
    source: str | None = None


class QuoteLapsed(Event, kw_only=True):
    """A stored quote is gone: a feed's price took its place, or its source withdrew it."""

    option_class: str
    series: str
    market: str | None
    cause: Literal["feed", "withdrawn"]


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
