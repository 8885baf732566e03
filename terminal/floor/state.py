"""What the floor remembers between commands. Only events change it, and a snapshot is all of it."""

from datetime import date
from decimal import Decimal

from msgspec import Struct, field

from terminal.floor import events as e
from terminal.floor.fields import BookAccount
from terminal.floor.notes import FIRST_EDITION
from terminal.floor.public import Election as Election
from terminal.floor.public import Enhancement as Enhancement
from terminal.floor.public import Exclusion as Exclusion
from terminal.floor.public import Member as Member
from terminal.rules.methods import METHODS, AnyWheel
from terminal.rules.nbbo import Quote, Side
from terminal.rules.review import Review
from terminal.rules.settings import Settings
from terminal.rules.tally import Tally
from terminal.rules.wheel import Method

SNAPSHOT_VERSION = 4
"""Raise it with any change to these shapes: older snapshots are then passed over for the events."""


class Booking(Struct, kw_only=True):
    id: str
    series: str
    side: Side
    price: Decimal
    contracts: int
    account: BookAccount
    member: str | None

    def is_quote_of(self, member: str) -> bool:
        """For their own account, and not an order that they hold for another."""
        return self.account == "market_maker" and self.member == member


class ClassDay(Struct, kw_only=True):
    """All that lapses at the close."""

    wheel: AnyWheel | None = None
    signed_on: dict[str, int | None] = {}  # With each member's `max_contracts`.
    compelled: list[str] | None = None
    stops: dict[str, e.Disengaged] = {}  # By cause.
    quotes: dict[str, Quote] = {}
    away_quotes: dict[str, dict[str, Quote]] = {}  # By series, then market.
    book: dict[str, dict[str, Booking]] = {}  # By series, then id, in time order.
    last_split: list[e.Fill] = []
    tally: Tally = field(default_factory=Tally)


class ListedClass(Struct, kw_only=True):
    symbol: str
    specialist: str
    market_makers: list[str]
    settings: Settings
    next_settings: Settings  # What the next open will bring.
    review: Review | None = None
    today: ClassDay = field(default_factory=ClassDay)
    last_signed_on: dict[str, date] = {}
    enhancement: Enhancement = field(default_factory=Enhancement)
    election: Election = field(default_factory=Election)
    trade_changes: int = 0  # Lets a screen see cheaply whether a projection is stale.

    @property
    def method(self) -> Method:
        return METHODS[self.settings.method]

    @property
    def seats(self) -> tuple[str, ...]:
        return (self.specialist, *self.market_makers)

    def is_assigned(self, member: str) -> bool:
        return member == self.specialist or member in self.market_makers

    def missing_consents(self) -> list[str]:
        """The market makers signed on who have not consented to enhanced participation."""
        consents, signed_on = self.enhancement.consents, self.today.signed_on
        return [member for member in self.market_makers if member in signed_on and not consents.get(member)]


class QuarterVolume(Struct):
    small_orders: int = 0
    contracts: int = 0
    last_alert: date | None = None


class State(Struct, kw_only=True):
    edition: int = FIRST_EDITION
    time_zone: str = "America/New_York"
    idle_lock_minutes: int = 10
    has_passphrases: bool = False
    is_archiving: bool | None = None  # None until someone has chosen.
    day: date | None = None  # Open, or last opened.
    is_open: bool = False
    members: dict[str, Member] = {}
    designee: str | None = None
    classes: dict[str, ListedClass] = {}
    fills: int = 0
    manual_queue: dict[str, e.Manual] = {}  # `contracts` is what is still open.
    booked_series: dict[str, str] = {}  # By the booking's id.
    exclusions: dict[str, Exclusion] = {}  # Until both restored and notified.
    disputes: dict[str, e.TicketDisputed] = {}
    quarters: dict[str, QuarterVolume] = {}
    fix_clients: dict[str, str | None] = {}  # With the firm whose drop copy each gets.


def quarter_of(day: date) -> str:
    return f"{day.year} Q{(day.month + 2) // 3}"
