"""Commands about our quotes and other markets'."""

from typing import Annotated, Any

from msgspec import Meta

from terminal.floor import fields as f
from terminal.floor import permits as p
from terminal.floor.base_commands import Approved, Command, DecisionCommand


class Quote(Command, kw_only=True):
    who = p.BOOTH

    series: f.SeriesText
    bid: f.Price | None
    ask: f.Price | None
    market: f.Name | None = None
    firm: bool = True
    valid_until: f.Moment | None = None
    source: f.Name | None = None


FeedQuote = Annotated[tuple[f.SeriesText, Any, Any], Meta(description="a list of a series, a bid and an ask")]
"""Its prices stay as they were written, since the floor remembers what each of them came to."""


class FeedQuotes(Command, kw_only=True):
    who = (p.QUOTING_SPECIALIST, p.BOOK_OFFICIAL, p.SUPERVISOR)

    quotes: Annotated[tuple[FeedQuote, ...], Meta(description="a list of [series, bid, ask]")]
    market: f.Name | None = None
    valid_until: f.Moment | None = None
    source: f.Name | None = None


class WithdrawQuotes(Command, kw_only=True):
    who = (p.SUPERVISOR,)

    source: f.Name
    option_class: f.Symbol | None = None
    series: f.SeriesText | None = None
    market: f.Name | None = None
    ours: bool = False  # Only the floor's own quotes.
    cancelled: bool = False  # The feed itself took them away, and they were not lost.


class ExcludeQuotes(Approved, kw_only=True):
    who = (p.REQUESTER, p.SUPERVISOR)

    id: f.Name
    market: f.Name
    option_class: f.Symbol | None = None
    series: f.SeriesText | None = None
    grounds: f.ExclusionGrounds
    reason: f.Reason
    requested_by: f.Name
    chair_unavailable: bool = False


class RestoreQuotes(Approved, kw_only=True):
    who = (p.ANY_SPECIALIST, p.SUPERVISOR)

    id: f.Name
    grounds: f.RestorationGrounds
    chair_unavailable: bool = False


class NotifyMarket(DecisionCommand, kw_only=True):
    who = (p.SUPERVISOR,)

    id: f.Name
