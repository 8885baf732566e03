"""Events about crowd tickets, and disputes about them."""

import datetime as dt
from decimal import Decimal

from msgspec import Struct

from terminal.floor import fields as f
from terminal.floor.base_events import ClassDecision, Event
from terminal.floor.crowd.commands import Direction, Response
from terminal.rules.crowd.split import CrowdRule
from terminal.rules.nbbo import Market, Side


class TicketLeg(Struct, frozen=True):
    series: str
    side: Side
    ratio: int
    price: Decimal


class CrowdTicket(Event, kw_only=True):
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


class Share(Event, kw_only=True):
    order: str
    option_class: str
    to: str
    contracts: int
    basis: str
    guaranteed: int = 0


class TicketDisputed(ClassDecision, kw_only=True):
    id: str
    date: dt.date
    on_review: bool


class DisputeRuled(ClassDecision, kw_only=True):
    id: str
    date: dt.date
    approved_by: tuple[str, ...]
    replaced_by: str | None


class TicketVoided(ClassDecision, kw_only=True):
    id: str
    date: dt.date


class SnapshotTaken(Event, kw_only=True):
    id: str
    option_class: str
    markets: dict[str, Market]  # By series.
    by: str | None


class TradeThroughApproved(ClassDecision, kw_only=True):
    id: str  # The ticket's.
    approved_by: tuple[str, ...]
    through: str  # What needed the approval, in words.
