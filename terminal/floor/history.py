"""What the floor asks of its record, so that it need not keep all history in memory."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Literal, NamedTuple, Protocol, TypeVar

from terminal.floor.events import CrowdTicket, Decision, Event, Fill, SnapshotTaken, TradeRecorded
from terminal.rules.review import CountedTrades, Review

D = TypeVar("D", bound=Decision)
IdKind = Literal["orders", "bookings", "tickets", "trades", "exclusions", "price_snapshots"]


class TradeRecord(NamedTuple):
    trade: TradeRecorded
    void_reason: str | None
    entry: int
    confirmed_by: str | None = None
    rejected_by: str | None = None


class FillRecord(NamedTuple):
    fill: Fill
    bust_reason: str | None
    entry: int


class TicketRecord(NamedTuple):
    ticket: CrowdTicket
    rulings: int
    replaced_by: str | None
    void_reason: str | None
    entry: int


class OrderTerms(NamedTuple):
    is_customer: bool
    limit: Decimal | None
    by: str | None
    source: str | None


class History(Protocol):
    def is_used(self, kind: IdKind, id: str, day: date | None = None) -> bool:
        """Whether an id is taken: within `day`, or for good where none is given."""

    def entry_of(self, kind: IdKind, id: str, day: date | None = None) -> int | None:
        """The journal entry that took an id."""

    def was_opened(self, day: date) -> bool: ...

    def period_before(self, option_class: str, day: date) -> Review | None:
        """The class's last Trading Period that started before this day."""

    def counted_trades(self, option_class: str, first: date, last: date) -> Sequence[CountedTrades]: ...

    def trade(self, id: str) -> TradeRecord | None: ...

    def fill(self, id: int) -> FillRecord | None: ...

    def ticket(self, day: date, id: str) -> TicketRecord | None: ...

    def snapshot(self, day: date, id: str) -> SnapshotTaken | None: ...

    def events_of(self, entry: int) -> Sequence[Event]: ...

    def decisions(self, kind: type[D], id: object = None) -> Sequence[tuple[int, D]]:
        """All of one kind, or those with this `id`, each after its entry's number. The oldest comes first."""

    def terms(self, is_booking: bool, day: date, id: str, entry: int) -> OrderTerms | None:
        """Those of the order or booking that arrived on this day, as they stood at that entry."""

    def pending_trade_count(self) -> int: ...

    def was_assigned(self, option_class: str, member: str, entry: int) -> bool | None:
        """Whether a market maker was assigned at that entry, or None where that has not changed since."""

    def was_signed_on(self, option_class: str, member: str, day: date) -> bool: ...

    def seed(self, day: date) -> int: ...

    def salt(self, day: date) -> str | None: ...

    def key(self) -> str | None: ...

    def secret(self, name: str) -> str | None: ...


KEY_SECRET = "key"
REOPENING_SECRET = "seed:reopening"


def seed_secret(day: date) -> str:
    return f"seed:{day}"


def passphrase_secret(member: str) -> str:
    return f"passphrase:{member}"


def fix_secret(comp_id: str) -> str:
    return f"fix:{comp_id}"
