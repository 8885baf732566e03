"""Events about orders, the book and fills."""

from decimal import Decimal
from typing import Literal

from terminal.floor import fields as f
from terminal.floor.base_events import ClassDecision, Event
from terminal.rules.gate import ManualReason
from terminal.rules.nbbo import Side
from terminal.rules.wheel import Layout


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
