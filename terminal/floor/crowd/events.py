"""Events about crowd tickets, and disputes about them."""

import datetime as dt
from collections.abc import Mapping
from decimal import Decimal
from typing import Self

from msgspec import Struct

from terminal.floor import fields as f
from terminal.floor.base_events import ClassDecision, Event
from terminal.floor.crowd.commands import Direction, Response
from terminal.floor.member import Member
from terminal.floor.scope import Scope
from terminal.rules.crowd_split import CrowdRule
from terminal.rules.nbbo import Market, Side


class TicketLeg(Struct, frozen=True):
    series: str
    side: Side
    ratio: int
    price: Decimal


class CrowdTicket(Event, kw_only=True):
    seen_by = "own_firm"
    outdates = ("tickets", "queue")

    id: str
    date: dt.date
    option_class: str
    rule: CrowdRule
    contracts: int
    order_contracts: int  # More than `contracts` where the ticket takes part of a queued order.
    book: int
    responses: tuple[Response, ...]
    direct: Direction | None
    unfilled: int
    by: str | None  # Who determined the sequence.
    lmm_percent: int
    enhanced: bool
    specialist: str
    order: str | None = None
    price: Decimal | None = None
    trades: tuple[str, ...] = ()
    fills: tuple[int, ...] = ()
    replaces: str | None = None
    rulings: int = 0
    firm_quote: int = 0  # The class's guarantee, which waivers must leave filled.
    kind: f.TradeKind = "agency"
    series: str | None = None
    side: Side | None = None
    legs: tuple[TicketLeg, ...] = ()
    at_our_price: bool = True  # False where the price is known to better our quote, so that there is no guarantee.
    snapshot: str | None = None  # The one that its price was judged against.
    order_day: dt.date | None = None
    wheel_order: bool = False  # Whether the queued order was a customer's small one.
    earns: bool = True  # False for a wheel order that the crowd had only because AUTO-X was off.
    entered_by: str | None = None  # On a ruling's ticket: who entered the first one.
    busted: int = 0  # On a ruling's ticket: what supervisors had busted of those before it.

    def as_seen(self, scope: Scope, members: Mapping[str, Member]) -> Self | None:
        """A ticket is for the firms that were on it or entered it."""
        parties = filter(None, (self.by, *(response.member for response in self.responses)))
        is_party = any(scope.covers(self.option_class, members[party].firm) for party in parties)
        return self if scope.everything or is_party else None


class Share(Event, kw_only=True):
    seen_by = "own_firm"
    outdates = ("tickets",)

    order: str
    option_class: str
    to: str
    contracts: int
    basis: str
    guaranteed: int = 0


class TicketDisputed(ClassDecision, kw_only=True):
    seen_by = "everyone"

    id: str
    date: dt.date
    on_review: bool

    def sentence(self) -> str:
        return f"Crowd ticket {self.id} of {self.date} {'taken to review' if self.on_review else 'disputed'}"


class DisputeRuled(ClassDecision, kw_only=True):
    seen_by = "everyone"

    id: str
    date: dt.date
    approved_by: tuple[str, ...]
    replaced_by: str | None

    def sentence(self) -> str:
        outcome = f"is void, and {self.replaced_by} replaces it" if self.replaced_by else "stands"
        return f"Ruling: crowd ticket {self.id} of {self.date} {outcome}"


class TicketVoided(ClassDecision, kw_only=True):
    seen_by = "own_firm"
    says = "Crowd ticket {id} of {date} voided"

    id: str
    date: dt.date


class SnapshotTaken(Event, kw_only=True):
    seen_by = "own_firm"
    outdates = ()

    id: str
    option_class: str
    markets: dict[str, Market]  # By series.
    by: str | None


class TradeThroughApproved(ClassDecision, kw_only=True):
    seen_by = "own_firm"
    says = "Crowd ticket {id} in {option_class} approved: {through}"

    id: str  # The ticket's.
    approved_by: tuple[str, ...]
    through: str  # What needed the approval, in words.
