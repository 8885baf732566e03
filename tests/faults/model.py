"""What the simulator believes of a floor. It shares no code with the product, and is kept simple, not fast.

The audit holds the quotes and the book, and judges what executes. The rest is here.
"""

from dataclasses import dataclass, field
from datetime import UTC, date, datetime, timedelta

from tests.faults import units
from tests.support.audit import principles
from tests.support.audit.following import OFFICIALS
from tests.support.audit.premium import PremiumAudit

HOURS_BEHIND_UTC = {"America/New_York": 5, "America/Chicago": 6}
HOLIDAYS_2026 = {(1, 1), (1, 19), (2, 16), (4, 3), (5, 25), (6, 19), (7, 3), (9, 7), (11, 26), (12, 25)}
SUMMER_TIME = (datetime.fromisoformat("2026-03-08T03:00"), datetime.fromisoformat("2026-11-01T02:00"))
DAY = timedelta(days=1)
USUAL_SETTINGS = {"wedge": 10, "unit_contracts": 1, "newcomers": "carve", "review_days": None, "trading_days": 1}
USUAL_SETTINGS |= dict.fromkeys(("step_up", "portion", "quote_seconds", "disengage_size", "post", "crowd_rule"))
USUAL_SETTINGS |= {"book_match": True, "ticks": "all_penny", "roots": []}


class Refused(Exception):
    """The model would not accept this command."""


def refuse():
    raise Refused


def need(condition):
    if not condition:
        refuse()


@dataclass
class Listing:
    symbol: str
    specialist: str
    makers: list
    method: str
    next_method: str
    settings: dict
    opened_on: date | None = None
    period: units.Period | None = None
    last_period: units.Period | None = None  # It outlasts a change of method.
    dues: units.Dues = field(default_factory=units.Dues)
    ratios: dict = field(default_factory=dict)
    last_on: dict = field(default_factory=dict)
    consents: set = field(default_factory=set)
    flags: set = field(default_factory=set)  # designated, withdrawn, enhanced, elected, opting out, reviewed, halted
    moves: list = field(default_factory=list)  # To or from the Model: what, the method after and before, the flags.
    disengaged_by: str | None = None
    on: set = field(default_factory=set)
    compelled: set | None = None
    early: dict = field(default_factory=dict)  # The date of each sign-on that awaits the open.

    @property
    def earns_units(self):
        return self.method in ("model", "spoke")

    @property
    def seats(self):
        return [self.specialist, *self.makers]


@dataclass
class Model:
    audit: PremiumAudit = field(default_factory=PremiumAudit)
    clock: datetime | None = None
    zone: str = "America/New_York"
    day: date | None = None
    is_open: bool = False
    opened: set = field(default_factory=set)
    members: dict = field(default_factory=dict)  # Those present: id -> the command that added them.
    ever_members: dict = field(default_factory=dict)
    spellings: dict = field(default_factory=dict)
    designee: str | None = None
    has_key: bool = False
    comp_ids: set = field(default_factory=set)
    classes: dict = field(default_factory=dict)
    exclusions: dict = field(default_factory=dict)
    trades: dict = field(default_factory=dict)
    void: set = field(default_factory=set)
    fills: list = field(default_factory=list)
    busted: set = field(default_factory=set)
    challenged: set = field(default_factory=set)
    rulings: dict = field(default_factory=dict)  # By fill, who made each and when.
    old_fills: int = 0  # Made by an earlier release, whose feeds' prices the model does not know.
    tickets: dict = field(default_factory=dict)  # By date and id.
    ids: set = field(default_factory=set)  # Since the last open.

    def listing(self, command):
        if "class" not in command:
            return self.listing_of(command["series"])
        need(command["class"] in self.classes)
        return self.classes[command["class"]]

    def listing_of(self, series):
        """The class of a series that is still trading."""
        root, listing = series[:-15], self.classes.get(series[:3])
        need(listing and root in (listing.symbol, *listing.settings["roots"]) and expiry_of(series) >= self.day)
        return listing

    def role(self, member):
        need(member in self.members)
        return self.members[member]["role"]

    def by(self, command, roles=(), *members):
        need(self.role(command.get("by")) in roles or command["by"] in members)

    def by_or_operator(self, command, roles=(), *members):
        if command.get("by") is not None:
            self.by(command, roles, *members)

    def two(self, command, roles):
        approvers = command.get("approved_by", [])
        need(all(self.role(each) in roles for each in approvers) and self.audit.are_two(approvers))

    def two_officials(self, command):
        self.two(command, {"floor_official"})

    def firm_on(self, member, day):
        record = self.ever_members[member]
        return next((firm for until, firm in record["former"] if day <= until), record["firm"])

    def firms_of(self, member, day):
        """Their firm now, and on that day."""
        return {self.ever_members[member]["firm"], self.firm_on(member, day)}

    def is_witness(self, by, listing, member, day):
        if by is None:
            return True
        may_witness = self.role(by) in OFFICIALS | {"floor_broker"} or by == listing.specialist
        return may_witness and not self.firms_of(by, day) & self.firms_of(member, day)

    def awaits(self, by, listing, member, day, contracts, queued=None):
        """Whose word a trade that could earn still needs, if anyone's."""
        if by is None:
            return None
        is_witnessed, audit = self.is_witness(by, listing, member, day), self.audit
        is_outsiders = queued and not audit.has_seat(queued.by, listing.symbol)
        if contracts >= principles.HUGE_TRADE and not is_outsiders and not (is_witnessed and audit.is_trusted(by)):
            return "official"
        is_rivals = audit.has_seat(by, listing.symbol) and not self.firms_of(by, day) & self.firms_of(member, day)
        if is_rivals and (listing.symbol, member, str(day)) not in audit.were_on:
            return "own_firm"
        is_anothers = queued and not (
            queued.by and self.members[member]["firm"] in self.firms_of(queued.by, queued.day)
        )
        return None if is_witnessed or is_anothers else "witness"

    def is_trading_day(self, day):
        return day in self.opened or (day.weekday() < 5 and (day.month, day.day) not in HOLIDAYS_2026)

    def sign_on(self, listing, member):
        listing.on.add(member)
        listing.last_on[member] = self.day

    def sign_on_the_early(self, is_late):
        dates = {
            self.audit.local_time(self.audit.at).date(),
            self.day if is_late and "at" not in self.audit.command else None,
        }
        for listing in self.classes.values():
            for member, day in listing.early.items():
                if day in dates and member in listing.seats and not self.at_other_posts(listing, member):
                    self.sign_on(listing, member)
            listing.early = {}

    def at_other_posts(self, listing, member):
        post, today = listing.settings["post"], self.audit.local_time(self.audit.at).date()
        signed_on = (
            each
            for each in self.classes.values()
            if member in each.on or (not self.is_open and each.early.get(member) == today)
        )
        if post is None or member == listing.specialist:
            return []
        return [each for each in signed_on if each.settings["post"] not in (None, post) and member != each.specialist]

    def start_class(self, listing):
        if listing.method != listing.next_method:
            listing.method, listing.period, listing.ratios = listing.next_method, None, {}
        if listing.earns_units and (listing.period is None or listing.period.ends < self.day):
            listing.period = listing.last_period = units.next_period(listing, self.day, self.is_trading_day)
            self.fix_ratios(listing)
        listing.dues, listing.opened_on = units.Dues(), self.day
        listing.flags -= {"reviewed", "withdrawn"}
        listing.moves = []
        self.sign_on(listing, listing.specialist)

    def fix_ratios(self, listing):
        trades = (each for id, each in self.trades.items() if each["counts"] and id not in self.void)
        listing.ratios = units.ratios(listing, [trade for trade in trades if trade["class"] == listing.symbol])

    def units_on(self, listing):
        holders = {self.members[member]["firm"] if listing.method == "model" else member for member in listing.on}
        return units.units_on(listing, holders)

    def time_of(self, text):
        """In UTC. A local time that occurs twice is the first, and one that never occurs is on winter time."""
        local = datetime.fromisoformat(text)
        if local.tzinfo:
            return local
        hours = HOURS_BEHIND_UTC[self.zone] - (SUMMER_TIME[0] <= local < SUMMER_TIME[1])
        return (local + timedelta(hours=hours)).replace(tzinfo=UTC)

    def future_time(self, text):
        need(text is None or self.time_of(text) > self.audit.at)
        return text and self.time_of(text)


def expiry_of(series):
    return date.fromisoformat(f"20{series[-15:-9]}")
