"""What the simulator believes of a floor. It shares no code with the product, and is kept simple, not fast."""

from dataclasses import dataclass, field
from datetime import UTC, date, datetime, timedelta
from fractions import Fraction

from tests.faults import units

SUPERVISORS = {"floor_official", "committee_member", "committee_chair"}
COMMITTEE = {"committee_member", "committee_chair"}
HOURS_BEHIND_UTC = {"America/New_York": 5, "America/Chicago": 6}
HOLIDAYS_2026 = {(1, 1), (1, 19), (2, 16), (4, 3), (5, 25), (6, 19), (7, 3), (9, 7), (11, 26), (12, 25)}
SUMMER_TIME = (datetime.fromisoformat("2026-03-08T03:00"), datetime.fromisoformat("2026-11-01T02:00"))
DAY = timedelta(days=1)


class Refused(Exception):
    """The model would not accept this command."""


def need(condition):
    if not condition:
        raise Refused


def is_trading_day(day):
    return day.weekday() < 5 and (day.month, day.day) not in HOLIDAYS_2026


@dataclass
class Listing:
    specialist: str
    makers: list
    method: str
    next_method: str
    guarantee: int
    step_up: Fraction | None
    wedge: int
    unit_contracts: int
    newcomers: str
    review_days: int
    trading_days: int
    period: units.Period | None = None
    dues: units.Dues = field(default_factory=units.Dues)
    ratios: dict = field(default_factory=dict)
    last_on: dict = field(default_factory=dict)
    consents: set = field(default_factory=set)
    flags: set = field(default_factory=set)  # designated, enhanced, elected, opting out, reviewed, disengaged
    on: set = field(default_factory=set)
    compelled: set | None = None

    @property
    def earns_units(self):
        return self.method in ("model", "spoke")

    @property
    def seats(self):
        return [self.specialist, *self.makers]


@dataclass
class Model:
    zone: str = "America/New_York"
    day: date | None = None
    is_open: bool = False
    members: dict = field(default_factory=dict)  # Those present: id -> the command that added them.
    ever_members: set = field(default_factory=set)
    designee: str | None = None
    has_passphrases: bool = False
    comp_ids: set = field(default_factory=set)
    classes: dict = field(default_factory=dict)
    exclusions: dict = field(default_factory=dict)
    trades: dict = field(default_factory=dict)
    void: set = field(default_factory=set)
    fills: list = field(default_factory=list)
    busted: set = field(default_factory=set)
    # Since the last open:
    ids: set = field(default_factory=set)
    tickets: dict = field(default_factory=dict)
    quotes: dict = field(default_factory=dict)  # By series and market.
    book: dict = field(default_factory=dict)
    queue: dict = field(default_factory=dict)

    def listing(self, command):
        symbol = command.get("class") or command["series"][:3]
        need(symbol in self.classes)
        return self.classes[symbol]

    def role(self, member):
        need(member in self.members)
        return self.members[member]["role"]

    def by(self, command, roles=(), *members):
        need(self.role(command.get("by")) in roles or command["by"] in members)

    def two_officials(self, command):
        approvers = command.get("approved_by", [])
        need(len(set(approvers)) >= 2 and all(self.role(each) == "floor_official" for each in approvers))

    def sign_on(self, listing, member):
        listing.on.add(member)
        listing.last_on[member] = self.day

    def start_class(self, symbol):
        listing = self.classes[symbol]
        if listing.method != listing.next_method:
            listing.method, listing.period, listing.ratios = listing.next_method, None, {}
        if listing.earns_units and (listing.period is None or listing.period.ends < self.day):
            listing.period = units.next_period(listing, self.day, is_trading_day)
            self.fix_ratios(symbol)
        listing.dues = units.Dues()
        listing.flags.discard("reviewed")
        self.sign_on(listing, listing.specialist)

    def fix_ratios(self, symbol):
        trades = (each for id, each in self.trades.items() if each["counts"] and id not in self.void)
        listing = self.classes[symbol]
        listing.ratios = units.ratios(listing, [trade for trade in trades if trade["class"] == symbol])

    def units_on(self, listing):
        return units.units_on(
            listing, {self.members[m]["firm"] if listing.method == "model" else m for m in listing.on}
        )

    def time_of(self, command, clock):
        """In UTC. A local time that occurs twice is the first, and one that never occurs is on winter time."""
        if "at" not in command:
            return clock
        local = datetime.fromisoformat(command["at"])
        hours = HOURS_BEHIND_UTC[self.zone] - (SUMMER_TIME[0] <= local < SUMMER_TIME[1])
        return (local + timedelta(hours=hours)).replace(tzinfo=UTC)
