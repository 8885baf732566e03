"""Events about our quotes and other markets'."""

from decimal import Decimal
from typing import Literal

from msgspec import Struct

from terminal.floor import fields as f
from terminal.floor.base_events import Decision, Event
from terminal.floor.wording import GROUNDS, series_or_class
from terminal.rules.nbbo import Side


class Quoted(Event, kw_only=True, omit_defaults=True, gc=False):
    seen_by = "everyone"
    outdates = ("markets",)
    is_flow = True

    option_class: str
    series: str
    market: str | None
    bid: Decimal | None
    ask: Decimal | None
    firm: bool
    valid_until: str | None = None
    source: str | None = None
    by: str | None = None


class QuoteLapsed(Event, kw_only=True):
    """A stored quote is gone: a feed's price took its place, its source withdrew it, or the class was halted."""

    seen_by = "everyone"
    outdates = ("markets",)
    is_flow = True

    option_class: str
    series: str
    market: str | None
    cause: Literal["feed", "withdrawn", "halt"]
    by: str | None = None
    source: str | None = None


class AwayPrice(Struct, frozen=True, array_like=True):
    """Another market's quote, with only the sides that hold an order back."""

    market: str
    bid: Decimal | None
    ask: Decimal | None


class QuoteLost(Event, kw_only=True):
    """Another market's quote was withdrawn. `holds` is what the orders on each side go on waiting for."""

    seen_by = "own_firm"
    outdates = ("markets", "queue")
    is_flow = True

    option_class: str
    series: str
    market: str
    holds: dict[Side, AwayPrice]


class QuotesExcluded(Decision, kw_only=True):
    seen_by = "everyone"

    id: str
    market: str
    option_class: str | None
    series: str | None
    grounds: f.ExclusionGrounds
    requested_by: str
    specialist_unit: str
    approved_by: tuple[str, ...]
    chair_unavailable: bool

    def sentence(self) -> str:
        return (
            f"{self.market}'s quotes in {series_or_class(self.series, self.option_class)} excluded "
            f"({self.id}) on {GROUNDS[self.grounds]}, at the request of {self.requested_by} "
            f"of {self.specialist_unit}"
        )


class QuotesRestored(Decision, kw_only=True):
    seen_by = "everyone"

    id: str
    market: str
    option_class: str | None
    grounds: f.RestorationGrounds
    approved_by: tuple[str, ...]
    chair_unavailable: bool

    def sentence(self) -> str:
        return f"{self.market}'s quotes restored ({self.id}) on {GROUNDS[self.grounds]}"


class MarketNotified(Decision, kw_only=True):
    seen_by = "everyone"
    says = "{market} notified of exclusion {id}"

    id: str
    market: str
    option_class: str | None
