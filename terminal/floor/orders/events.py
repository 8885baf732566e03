"""Events about orders, the book and fills."""

import datetime as dt
from decimal import Decimal
from typing import Literal

from terminal.floor import fields as f
from terminal.floor.base_events import ClassDecision, Event
from terminal.floor.quotes.events import AwayPrice
from terminal.rules.gate import ManualReason
from terminal.rules.nbbo import Side
from terminal.rules.wheel import Layout

Origin = Literal["booking", "ticket"]
"""What a fill's `order` is the id of, where it is not an order's."""
StopCause = Literal["specialist_off", "decision", "timed"]
CancelCause = Literal["request", "close", "expired", "immediate"]
UnbookCause = Literal["request", "expired", "assignment", "halt", "self_trade"]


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
    by: str | None = None
    matched: int = 0  # What the book filled before the rest went to the wheel.
    good_till: dt.date | None = None  # The last day of an order that outlasts the close.
    expires_at: str | None = None
    immediate_or_cancel: bool = False
    all_or_none: bool = False
    min_contracts: int | None = None


class OrderWoke(Event, kw_only=True, omit_defaults=True, gc=False):
    """An open order or booking can now execute, and its fills follow. `contracts` is what was open."""

    order: str
    option_class: str
    series: str
    side: Side
    contracts: int
    limit: Decimal | None
    on_wheel: bool
    matched: int = 0
    quote: Decimal | None = None
    away: Decimal | None = None
    away_market: str | None = None
    origin: Origin | None = None
    order_day: dt.date | None = None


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
    origin: Origin | None = None
    order_day: dt.date | None = None  # The day the order arrived, if not this one.
    order_member: str | None = None  # Whose booking the order is, or who entered a ticket between market makers.
    order_firm: str | None = None
    against_order: bool = False  # Whether `against` is the id of a resting order, and not of a booking.
    against_day: dt.date | None = None  # The day that order arrived, if not this one.
    order_by: str | None = None  # Who sent the order or entered the ticket: a member, a feed, or else the operator.
    order_source: str | None = None
    against_by: str | None = None  # Likewise for the other side, where that is no member.
    against_source: str | None = None


class Manual(Event, kw_only=True, omit_defaults=True, gc=False):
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
    rests: bool = False  # Whether it is in the book too.
    by: str | None = None
    source: str | None = None
    good_till: dt.date | None = None
    expires_at: str | None = None
    all_or_none: bool = False
    min_contracts: int | None = None
    protection: Decimal | None = None  # The worst price that a market order may still take.
    held_by: tuple[AwayPrice, ...] = ()


class OrderReplaced(Event, kw_only=True):
    order: str
    option_class: str
    series: str
    side: Side
    contracts: int
    limit: Decimal | None
    former_contracts: int
    former_limit: Decimal | None
    kept_place: bool
    by: str | None
    reference: str | None = None
    order_day: dt.date | None = None
    source: str | None = None


class OrderCancelled(Event, kw_only=True):
    order: str
    option_class: str
    contracts: int
    reason: str
    by: str | None
    cause: CancelCause = "request"
    order_day: dt.date | None = None
    source: str | None = None


class Booked(Event, kw_only=True, omit_defaults=True):
    id: str
    option_class: str
    series: str
    side: Side
    price: Decimal
    contracts: int
    account: f.BookAccount
    member: str | None
    by: str | None = None
    expires_at: str | None = None
    source: str | None = None
    reference: str | None = None


class Unbooked(Event, kw_only=True):
    id: str
    option_class: str
    series: str
    contracts: int
    cause: UnbookCause = "request"
    by: str | None = None
    source: str | None = None
    member: str | None = None  # Who is to be told, where a halt or a self-trade withdrew it.


class FillBusted(ClassDecision, kw_only=True):
    fill: Fill


class Disengaged(ClassDecision, kw_only=True):
    cause: StopCause
    until: str | None = None


class Reengaged(ClassDecision, kw_only=True):
    cause: StopCause


class Halted(ClassDecision, kw_only=True):
    pass


class Resumed(ClassDecision, kw_only=True):
    pass
