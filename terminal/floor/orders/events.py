"""Events about orders, the book and fills."""

import datetime as dt
from collections.abc import Mapping
from decimal import Decimal
from typing import Literal, Self

from msgspec.structs import replace

from terminal.floor import fields as f
from terminal.floor.base_events import ClassDecision, Event, Subject
from terminal.floor.member import Member
from terminal.floor.quotes.events import AwayPrice
from terminal.floor.scope import OTHER_FIRMS, Scope
from terminal.rules.gate import ManualReason
from terminal.rules.nbbo import Side
from terminal.rules.wheel import Layout

ORDER_FLOW: tuple[Subject, ...] = ("class", "markets", "queue")
Origin = Literal["booking", "ticket"]
"""What a fill's `order` is the id of, where it is not an order's."""
StopCause = Literal["specialist_off", "decision", "timed"]
CancelCause = Literal["request", "close", "expired", "immediate"]
UnbookCause = Literal["request", "expired", "assignment", "halt", "self_trade"]


class OrderReceived(Event, kw_only=True, omit_defaults=True, gc=False):
    seen_by = "own_firm"
    outdates = ORDER_FLOW
    is_flow = True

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

    seen_by = "own_firm"
    outdates = ORDER_FLOW
    is_flow = True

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
    seen_by = "own_firm"
    outdates = ORDER_FLOW
    is_flow = True

    option_class: str
    layout: Layout


class Fill(Event, kw_only=True, omit_defaults=True, gc=False):
    """`side` is the order's: the member takes the other. A public customer in the book is no member."""

    seen_by = "own_firm"
    outdates = ("class", "markets", "queue", "fills")
    is_flow = True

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
    former_price: Decimal | None = None  # The price at which it was made, once a ruling has given it another.

    @property
    def first_price(self) -> Decimal:
        return self.former_price or self.price

    def as_made(self) -> Self:
        return replace(self, price=self.first_price, former_price=None)

    @property
    def taker(self) -> str:
        """Who took the other side."""
        return self.member or self.holder or f"{'resting' if self.against_order else 'booked'} {self.against}"

    def as_seen(self, scope: Scope, members: object = None) -> Self | None:
        """Where one member's booking met another's, each firm is told of its own side alone.

        Who sent the order that a member filled is not theirs to know.
        """
        symbol = self.option_class
        sees_arriving = self.order_firm is not None and scope.covers(symbol, self.order_firm)
        if scope.covers(symbol, self.firm):
            if sees_arriving or scope.covers(symbol, None):
                return self
            return replace(self, order_member=None, order_firm=None, order_by=None, order_source=None)
        if sees_arriving:
            names = ("origin", "order_member", "order_firm", "order_by", "order_source")
            own = {name: getattr(self, name) for name in names}
            return replace(self.unnamed(), **own)
        return None

    def unnamed(self) -> Self:
        """A fill without who took it, or why. It is built anew, so that a field added later stays out too."""
        return type(self)(
            at=self.at,
            day=self.day,
            id=self.id,
            order=self.order,
            option_class=self.option_class,
            series=self.series,
            side=self.side,
            contracts=self.contracts,
            price=self.price,
            member=None,
            firm=self.firm and OTHER_FIRMS,
            method=self.method,
            basis="",
            former_price=self.former_price,
        )

    def is_told_to(self, firm: str | None) -> bool:
        return firm is not None and firm in (self.firm, self.order_firm)


class Manual(Event, kw_only=True, omit_defaults=True, gc=False):
    seen_by = "own_firm"
    outdates = ORDER_FLOW
    is_flow = True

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
    seen_by = "own_firm"
    outdates = ORDER_FLOW
    is_flow = True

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
    restated: bool = False  # What a part fill left open was given as the order's size.


class OrderCancelled(Event, kw_only=True):
    seen_by = "own_firm"
    outdates = ORDER_FLOW
    is_flow = True

    order: str
    option_class: str
    contracts: int
    reason: str
    by: str | None
    cause: CancelCause = "request"
    order_day: dt.date | None = None
    source: str | None = None


class Booked(Event, kw_only=True, omit_defaults=True):
    seen_by = "own_firm"
    outdates = ORDER_FLOW
    is_flow = True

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
    seen_by = "own_firm"
    outdates = ORDER_FLOW
    is_flow = True

    id: str
    option_class: str
    series: str
    contracts: int
    cause: UnbookCause = "request"
    by: str | None = None
    source: str | None = None
    member: str | None = None  # Who is to be told, where a halt or a self-trade withdrew it.

    def is_told_to(self, firm: str | None) -> bool:
        return self.member is not None


class FillChanged(ClassDecision, kw_only=True):
    """A bust or an adjustment. Whatever holds a copy of the fill must read it again."""

    fill: Fill

    def as_seen(self, scope: Scope, members: Mapping[str, Member]) -> Self | None:
        fill = self.fill.as_seen(scope, members)
        return replace(self, fill=fill) if fill else None


class FillBusted(FillChanged, kw_only=True):
    seen_by = "own_firm"

    def sentence(self) -> str:
        fill = self.fill
        return f"Fill {fill.id} busted: {fill.contracts:,} {self.option_class} at {fill.price} to {fill.taker}"


class FillAdjusted(FillChanged, kw_only=True):
    """Its `fill` has the new price."""

    seen_by = "own_firm"
    says = "Fill {id} adjusted from {former_price} to {price}"

    id: int
    price: Decimal
    former_price: Decimal  # Just before this adjustment.
    trade: str | None = None  # The ticket's trade that takes the price too.


class Disengaged(ClassDecision, kw_only=True):
    seen_by = "everyone"
    says = "AUTO-X disengaged in {option_class}"

    cause: StopCause
    until: str | None = None


class Reengaged(ClassDecision, kw_only=True):
    seen_by = "everyone"
    says = "AUTO-X re-engaged in {option_class}"

    cause: StopCause


class Halted(ClassDecision, kw_only=True):
    seen_by = "everyone"
    says = "Trading halted in {option_class}"


class Resumed(ClassDecision, kw_only=True):
    seen_by = "everyone"
    says = "Trading resumed in {option_class}"
