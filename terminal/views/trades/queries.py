"""Trades that await a witness, and the units that they and other late changes would move."""

from datetime import date
from decimal import Decimal
from typing import NamedTuple

from msgspec import Struct

from terminal.floor.events import Awaited
from terminal.rules.nbbo import Side
from terminal.views.query import LARGEST_PAGE, Audience, Page, PageSize, Query, topic


class PendingTrade(Struct, frozen=True, kw_only=True):
    """A witness of another firm is told what they vouch for: who traded how much, in which class, and when.

    Its terms and who entered it are added only for the broker whom it names, and for those who may see it anyway.
    """

    id: str
    at: str
    date: date
    option_class: str
    member: str
    firm: str
    contracts: int
    broker: str | None
    is_share: bool  # Of a crowd ticket.
    may_witness: bool
    awaits: Awaited | None = None
    witnesses: tuple[str, ...] = ()  # Who can confirm it, with the broker whom it names first.
    by: str | None = None
    series: str | None = None
    side: Side | None = None
    price: Decimal | None = None


class PendingUnits(NamedTuple):
    """One holder's units in the next period, as if all who are assigned to the class were signed on."""

    option_class: str
    holder: str
    trades: int
    contracts: int
    without: int
    with_them: int


class StaleUnits(NamedTuple):
    """The trades of a class's review that were voided or confirmed after its units were fixed."""

    option_class: str
    voided: int
    confirmed: int


class OrphanedFill(NamedTuple):
    """A fill that still stands, although the share of a ticket that it came from was rejected."""

    id: int
    option_class: str
    member: str
    contracts: int
    ticket: str
    rejected_by: str
    reason: str


class TradeMatters(Struct, frozen=True):
    to_witness: int = 0
    naming_user: int = 0  # Of those.
    own: int = 0  # The firm's own.
    stale: tuple[StaleUnits, ...] = ()  # Only for supervisors and book officials.
    orphaned: tuple[OrphanedFill, ...] = ()  # Only for supervisors, and of the last few days' rejections.


class ListPending(Query[Page[PendingTrade]], frozen=True):
    """Those that the member may witness or may see anyway: first any that name them, and then the oldest."""

    audience = Audience.OWN_FIRM
    count: PageSize = LARGEST_PAGE

    def topics(self) -> tuple[str, ...]:
        return (topic("trades"),)


class ListPendingUnits(Query[list[PendingUnits]], frozen=True):
    """Wherever the member's own firm has pending trades that can earn units."""

    audience = Audience.OWN_FIRM

    def topics(self) -> tuple[str, ...]:
        return (topic("trades"),)


class GetTradeMatters(Query[TradeMatters], frozen=True):
    audience = Audience.OWN_FIRM

    def topics(self) -> tuple[str, ...]:
        return (topic("trades"),)
