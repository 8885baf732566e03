"""Everything that follows from a command. Recorded events are facts: add fields only with defaults."""

import datetime as dt
from decimal import Decimal
from typing import Literal

from msgspec import Struct

from terminal.floor import fields as f
from terminal.floor.commands import Direction, Response
from terminal.rules.crowd.split import CrowdRule
from terminal.rules.gate import ManualReason
from terminal.rules.nbbo import Side
from terminal.rules.review import Review
from terminal.rules.settings import Settings
from terminal.rules.wheel import Layout


class Event(Struct, tag_field="event", tag=f.snake_case, kw_only=True, rename={"option_class": "class"}):
    """The floor stamps each event with its time, in UTC, and the trading day in force or last opened."""

    at: str = ""
    day: dt.date = dt.date.min


class Decision(Event, kw_only=True):
    """An entry in the log of decisions: who, when, why, and when it takes effect."""

    by: str | None = None
    reason: str | None = None
    takes_effect: Literal["now", "next_open"] = "now"


class ClassDecision(Decision, kw_only=True):
    option_class: str


# Setting up


class FloorSet(Decision, kw_only=True):
    time_zone: str
    idle_lock_minutes: int


class MemberAdded(Event, kw_only=True):
    member: str
    firm: str
    role: f.Role
    name: str


class ClassListed(Event, kw_only=True):
    option_class: str
    specialist: str
    market_makers: tuple[str, ...]
    settings: Settings


class PassphraseSet(Decision, kw_only=True):
    member: str
    fingerprint: str  # Of the salted hash, so that `verify` notices a swapped one.


class FixAllowed(Decision, kw_only=True):
    comp_id: str
    drop_copy_for: str | None
    fingerprint: str


class FixRevoked(Decision, kw_only=True):
    comp_id: str


# The day


class DayOpened(Event, kw_only=True):
    date: dt.date


class ClassOpened(Event, kw_only=True):
    option_class: str
    settings: Settings
    spin: int


class PeriodStarted(Event, kw_only=True):
    option_class: str
    review: Review


class Entitlement(Struct, frozen=True):
    holder: str
    due: str  # An exact fraction of contracts, such as "1448/31".
    received: int


class ClassClosed(Event, kw_only=True):
    option_class: str
    method: str
    entitlements: tuple[Entitlement, ...]


class DayClosed(Event, kw_only=True):
    date: dt.date
    seed: int


class SignedOn(Event, kw_only=True):
    option_class: str
    member: str
    firm: str
    cause: Literal["own", "open", "compelled", "assignment"]
    by: str | None
    max_contracts: int | None = None


class SignedOff(Event, kw_only=True):
    option_class: str
    member: str
    firm: str
    cause: Literal["own", "assignment"]
    by: str | None
    reason: str | None = None


class SignOnUnchanged(Event, kw_only=True):
    """The member was already signed on, or off, as asked."""

    option_class: str
    member: str
    signed_on: bool


class HolderUnits(Struct, frozen=True):
    holder: str
    ratio: int
    units: int
    signed_on: bool


class Units(Event, kw_only=True):
    """An answer, which is not recorded."""

    option_class: str
    period: Literal["current", "next"]
    method: str
    wheel: int
    holders: tuple[HolderUnits, ...]


NoticeCode = Literal["quote_not_firm", "small_orders_over", "method_approved", "method_started", "review_due"]


class Notice(Event, kw_only=True):
    """Something that members are told."""

    code: NoticeCode
    option_class: str | None
    facts: dict[str, str]


# Trades in the crowd


class TradeRecorded(Event, kw_only=True):
    id: str
    option_class: str
    member: str
    firm: str
    contracts: int
    date: dt.date
    kind: f.TradeKind = "agency"
    in_person: bool = True
    counts: bool
    series: str | None = None
    side: Side | None = None
    price: Decimal | None = None
    by: str | None = None
    replaces: str | None = None
    ticket: str | None = None


class TradeVoided(ClassDecision, kw_only=True):
    id: str
    member: str
    firm: str
    contracts: int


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


# Quotes and orders


class Quoted(Event, kw_only=True):
    option_class: str
    series: str
    market: str | None
    bid: Decimal | None
    ask: Decimal | None
    firm: bool


class OrderReceived(Event, kw_only=True, omit_defaults=True, gc=False):
    order: str
    option_class: str
    series: str
    side: Side
    contracts: int
    account: f.Account
    on_wheel: bool
    limit: Decimal | None = None
    quote: Decimal | None = None  # Ours, then the best elsewhere and in the book, as the order found them.
    away: Decimal | None = None
    away_market: str | None = None
    booked: Decimal | None = None
    facilitation: bool = False
    source: str | None = None
    reference: str | None = None


class WheelLaid(Event, kw_only=True):
    option_class: str
    layout: Layout


class Fill(Event, kw_only=True, omit_defaults=True, gc=False):
    """`side` is the order's: the member takes the other. A public customer in the book is no member."""

    id: int
    order: str
    option_class: str
    series: str
    side: Side
    contracts: int
    price: Decimal
    member: str | None
    firm: str | None
    method: str
    basis: str
    holder: str | None = None
    revolution: int = 0
    turn: int = 0
    turn_contracts: int = 0
    turn_before: int = 0
    units: int = 0
    wheel: int = 0
    against: str | None = None
    manual: bool = False
    facilitation: bool = False


class Manual(Event, kw_only=True):
    order: str
    option_class: str
    series: str
    side: Side
    contracts: int
    reason: ManualReason
    order_contracts: int
    account: f.Account
    limit: Decimal | None
    facilitation: bool


class OrderCancelled(Event, kw_only=True):
    order: str
    option_class: str
    contracts: int
    reason: str
    by: str | None


class Booked(Event, kw_only=True):
    id: str
    option_class: str
    series: str
    side: Side
    price: Decimal
    contracts: int
    account: f.BookAccount
    member: str | None


class Unbooked(Event, kw_only=True):
    id: str
    option_class: str
    series: str
    contracts: int


class FillBusted(ClassDecision, kw_only=True):
    fill: Fill


class Disengaged(ClassDecision, kw_only=True):
    cause: Literal["specialist_off", "decision"]


class Reengaged(ClassDecision, kw_only=True):
    cause: Literal["specialist_off", "decision"]


# Decisions on members and classes


class MemberChanged(Decision, kw_only=True):
    member: str
    firm: str
    role: f.Role
    name: str
    former_firm: str
    former_firm_until: dt.date | None


class MemberLeft(Decision, kw_only=True):
    member: str


class DesigneeNamed(Decision, kw_only=True):
    member: str | None


class ClassChanged(ClassDecision, kw_only=True):
    changed: tuple[str, ...]
    settings: Settings
    next_settings: Settings


class MemberAssigned(ClassDecision, kw_only=True):
    member: str


class MemberUnassigned(ClassDecision, kw_only=True):
    member: str


class SpecialistChanged(ClassDecision, kw_only=True):
    member: str


class SignOnCompelled(ClassDecision, kw_only=True):
    members: tuple[str, ...]
    approved_by: tuple[str, ...]


class SignOnReleased(ClassDecision, kw_only=True):
    approved_by: tuple[str, ...]


# Enhanced participation


class EnhancedDesignated(ClassDecision, kw_only=True):
    pass


class EnhancedWithdrawn(ClassDecision, kw_only=True):
    pass


class ConsentLogged(ClassDecision, kw_only=True):
    member: str
    agree: bool


class EnhancedApproved(ClassDecision, kw_only=True):
    pass


class EnhancedSuspended(ClassDecision, kw_only=True):
    pass


class SecondSeatChanged(ClassDecision, kw_only=True):
    """The second seat paused or resumed by itself, as the crowd and its consents changed."""

    in_force: bool
    missing: tuple[str, ...]


# The Model


class ModelElected(ClassDecision, kw_only=True):
    pass


class ModelApproved(ClassDecision, kw_only=True):
    pass


class ModelDenied(ClassDecision, kw_only=True):
    pass


class OptOutRequested(ClassDecision, kw_only=True):
    needs_permit: bool


class OptOutPermitted(ClassDecision, kw_only=True):
    pass


class OptOutDenied(ClassDecision, kw_only=True):
    pass


class ModelReviewed(ClassDecision, kw_only=True):
    eligible: bool
    next_review: dt.date


# Other markets' quotes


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


EVENTS: dict[str, type[Event]] = {
    f.snake_case(name): kind
    for name, kind in list(globals().items())
    if isinstance(kind, type) and issubclass(kind, Event) and kind not in (Event, Decision, ClassDecision)
}


def name_of(event: Event) -> str:
    return f.snake_case(type(event).__name__)
