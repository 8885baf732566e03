"""What the floor remembers between commands. Only events change it, and a snapshot is all of it."""

from datetime import date
from decimal import Decimal

from msgspec import Struct, field

from terminal.floor import events as e
from terminal.floor.entry_notes import FIRST_EDITION
from terminal.floor.member import Member as Member
from terminal.floor.orders.open_order import OpenOrder
from terminal.floor.shared_state import Election as Election
from terminal.floor.shared_state import Enhancement as Enhancement
from terminal.floor.shared_state import Exclusion as Exclusion
from terminal.floor.shared_state import FixClient, OwnLimit
from terminal.rules.methods import METHODS, AnyWheel
from terminal.rules.nbbo import MarketQuote, Side
from terminal.rules.recent import RecentContracts
from terminal.rules.review import Review
from terminal.rules.settings import Settings
from terminal.rules.tally import Tally
from terminal.rules.wheel import Method

SNAPSHOT_VERSION = 8
"""Raise it with any change to these shapes: older snapshots are then passed over for the events."""


class Hold(Struct, frozen=True):
    """Another market's price that orders wait for. It goes on holding them if its feed is lost."""

    price: e.AwayPrice
    side: Side  # The orders'.
    last_arrival: int  # Later orders were not waiting for it.


class ClassDay(Struct, kw_only=True):
    """All that lapses at the close."""

    wheel: AnyWheel | None = None
    closed_wheel: AnyWheel | None = None  # As it stood at the close, in case the day is reopened.
    signed_on: dict[str, int | None] = {}  # With each member's `max_contracts`.
    compelled: list[str] | None = None
    stops: dict[str, e.Disengaged] = {}  # By cause.
    quotes: dict[str, MarketQuote] = {}
    away_quotes: dict[str, dict[str, MarketQuote]] = {}  # By series, then market.
    not_firm: dict[str, list[str]] = {}  # By series, the other markets whose quotes are flagged so.
    holds: dict[str, list[Hold]] = {}  # By series.
    halt: e.Halted | None = None
    last_halted_at: str = ""
    recent: RecentContracts = field(default_factory=RecentContracts)  # Kept only under a `disengage_size`.
    own_limits: dict[str, OwnLimit] = {}  # By member. Each is kept through a sign-off, with its count.
    own_recent: dict[str, RecentContracts] = {}
    last_split: list[e.Fill] = []

    def is_off(self, at: str) -> bool:
        """Whether AUTO-X is off then. A timed stop is over at its time, though no command has yet recorded that."""
        return any(stop.until is None or at < stop.until for stop in self.stops.values())

    @property
    def tally(self) -> Tally:
        """It stays until the next open, so that people can read their day after the close."""
        wheel = self.wheel or self.closed_wheel
        return wheel.tally if wheel else Tally()


class ListedClass(Struct, kw_only=True):
    symbol: str
    specialist: str
    market_makers: list[str]
    settings: Settings
    next_settings: Settings  # What the next open will bring.
    review: Review | None = None
    today: ClassDay = field(default_factory=ClassDay)
    series: list[str] = []  # The chain, sorted. A series with a stored quote joins it when that quote lapses.
    closing_quotes: dict[str, tuple[Decimal | None, Decimal | None]] = {}  # Our bid and ask at the last close.
    early_sign_ons: dict[str, e.EarlySignOn] = {}  # By member, for the next open.
    last_signed_on: dict[str, date] = {}
    last_limits: dict[str, OwnLimit] = {}  # The limit with which each member last signed on, if any.
    enhancement: Enhancement = field(default_factory=Enhancement)
    election: Election = field(default_factory=Election)
    designation_withdrawn: bool = False  # Since the last open.
    opened_on: date | None = None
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
    hours: tuple[str, str] | None = None
    has_passphrases: bool = False
    is_archiving: bool = True
    is_practice: bool = False
    clock_ahead_s: int = 0  # Of the real time. Only a practice floor's clock is ever moved.
    day: date | None = None  # Open, or last opened.
    is_open: bool = False
    has_closed: bool = False  # Whether any day has been closed.
    opened_late: bool = False  # After its date, as in a replay.
    closes_early: bool = False
    seed_given: bool = False
    commitment: str | None = None
    public_key: str | None = None
    reopenings: int = 0
    members: dict[str, Member] = {}
    designee: str | None = None
    sponsors: dict[str, list[str]] = {}  # Until the next open: who could have got in as each supervisor.
    classes: dict[str, ListedClass] = {}
    fills: int = 0
    arrivals: int = 0  # How many orders and bookings have taken a place in time.
    manual_queue: dict[str, OpenOrder] = {}  # Every open order by its id, those that rest in the book too.
    bookings: dict[str, OpenOrder] = {}
    exclusions: dict[str, Exclusion] = {}  # Until both restored and notified.
    disputes: dict[str, e.TicketDisputed] = {}
    quarters: dict[str, QuarterVolume] = {}
    fix_clients: dict[str, FixClient] = {}


def quarter_of(day: date) -> str:
    return f"{day.year} Q{(day.month + 2) // 3}"
