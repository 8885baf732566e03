"""An order or a booking that is still open."""

from datetime import date
from decimal import Decimal
from math import inf
from typing import Literal

from msgspec import Struct

from terminal.floor.fields import BookAccount
from terminal.rules.gate import ManualReason
from terminal.rules.nbbo import Side

Rank = tuple[Decimal, bool, float]
_AT_MARKET = Decimal("-Infinity")


def rank_of(side: Side, limit: Decimal | None, is_customer: bool = True, arrival: int = 0) -> Rank:
    """Priority on one side, the least first: market orders, then the best limit, then customers, then time."""
    return _AT_MARKET if limit is None else -limit if side == "buy" else limit, not is_customer, arrival or inf


class OpenOrder(Struct, kw_only=True, omit_defaults=True, gc=False):
    order: str  # Its id. Orders and bookings each have ids of their own.
    day: date
    at: str
    option_class: str
    series: str
    side: Side
    contracts: int  # What is still open.
    order_contracts: int  # What it arrived with, or more if it was made larger.
    account: BookAccount
    limit: Decimal | None
    arrival: int = 0  # Its place in time among all orders and bookings.
    rests: bool = False  # Whether it is in the book. A market order and one with a least size are not.
    is_booking: bool = False
    member: str | None = None  # Whose booking it is.
    by: str | None = None
    source: str | None = None
    reason: ManualReason | None = None  # Why it did not execute when it arrived.
    facilitation: bool = False
    good_till: date | None = None
    expires_at: str | None = None
    all_or_none: bool = False
    min_contracts: int | None = None
    resized_to: int = 0
    protection: Decimal | None = None  # The worst price for a market order that has met the book in size pro rata.

    @property
    def size(self) -> int:
        """The size that its sender last gave, which is what the guarantee is compared with."""
        return self.resized_to or self.order_contracts

    @property
    def worst_price(self) -> Decimal | None:
        return self.protection if self.limit is None else self.limit

    @property
    def rank(self) -> Rank:
        return rank_of(self.side, self.limit, self.account == "customer", self.arrival)

    @property
    def least(self) -> int:
        """The fewest contracts that may execute at one time, or 0 where it has no such condition."""
        return self.contracts if self.all_or_none else min(self.min_contracts or 0, self.contracts)

    @property
    def can_rest(self) -> bool:
        return self.limit is not None and not self.least

    @property
    def origin(self) -> Literal["booking"] | None:
        return "booking" if self.is_booking else None

    @property
    def quoted_by(self) -> str | None:
        """The member for whose own account it is. An order that a member holds for another is no quote."""
        return self.member if self.account == "market_maker" else None

    def day_if_not(self, today: date) -> date | None:
        return None if self.day == today else self.day

    def has_expired(self, at: str) -> bool:
        return self.expires_at is not None and self.expires_at <= at
