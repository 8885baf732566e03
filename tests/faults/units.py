"""The model's view of earned units: a period's ratios, the units on the wheel, and each holder's due."""

from collections import Counter
from dataclasses import dataclass, field
from datetime import date, timedelta
from fractions import Fraction

DAY = timedelta(days=1)


def nearest(fraction):
    return int(fraction + Fraction(1, 2))


@dataclass
class Period:
    starts: date
    ends: date
    first: date  # Of its review, as is `last`.
    last: date


def next_period(listing, day, is_trading_day):
    if listing.method == "spoke":
        return Period(day, day, day - 30 * DAY, day - DAY)
    length, trading_days = listing.settings["review_days"] or 14, listing.settings["trading_days"]
    former, ends = listing.last_period, day + (trading_days - 1) * DAY

    def has_trading(first, last):
        return any(is_trading_day(first + n * DAY) for n in range((last - first).days + 1))

    is_whole = former and former.starts + (length - 1) * DAY <= former.ends < day
    if is_whole and length == trading_days and not has_trading(former.ends + DAY, day - DAY):
        return Period(day, ends, former.starts, former.ends)
    last = day - DAY
    if not has_trading(day - length * DAY, last):
        while not is_trading_day(last):
            last -= DAY
    return Period(day, ends, last - (length - 1) * DAY, last)


def ratios(listing, trades):
    """`trades` are the class's that count."""
    trades = [each for each in trades if str(listing.period.first) <= each["date"] <= str(listing.period.last)]
    shares = (
        _by_own_days(trades, listing.settings["review_days"] or 10) if listing.method == "spoke" else _by_firm(trades)
    )
    return {holder: nearest(share) for holder, share in shares.items() if nearest(share)}


def _by_firm(trades):
    """80% by contracts, each trade capped at 5% of all, and 20% by trades."""
    cap, eligible = Fraction(sum(trade["contracts"] for trade in trades), 20), Counter()
    for trade in trades:
        eligible[trade["firm"]] += min(cap, trade["contracts"])
    counts, whole = Counter(trade["firm"] for trade in trades), eligible.total()
    return {firm: 80 * eligible[firm] / whole + Fraction(20 * count, len(trades)) for firm, count in counts.items()}


def _by_own_days(trades, days):
    volumes = Counter()
    for trade in trades:
        later = {each["date"] for each in trades if each["member"] == trade["member"] and each["date"] > trade["date"]}
        volumes[trade["member"]] += trade["contracts"] * (len(later) < days)
    return {member: Fraction(100 * volume, volumes.total()) for member, volume in volumes.items()}


def units_on(listing, holders):
    """Each signed-on holder's units in force."""
    earned, newcomers = listing.ratios, set(holders) - listing.ratios.keys()
    if earned and newcomers and listing.method == "model" and listing.settings["newcomers"] == "carve":
        left = 100 - len(newcomers)
        exact = {holder: Fraction(left * ratio, sum(earned.values())) for holder, ratio in earned.items()}
        ranked = sorted(earned, key=lambda holder: (-(exact[holder] % 1), -earned[holder], holder))
        raised = ranked[: left - sum(map(int, exact.values()))]
        earned = {holder: max(1, int(share) + (holder in raised)) for holder, share in exact.items()}
    return {holder: earned.get(holder, 1) for holder in holders}


@dataclass
class Dues:
    """One day of one wheel of units."""

    due: Counter = field(default_factory=Counter)
    received: Counter = field(default_factory=Counter)
    last: str | None = None
    run: int = 0
    is_bound: bool = True  # Whether the promise of three wedges applies.

    def note(self, turning, fill):
        holder, contracts, whole = fill["holder"], fill["contracts"], sum(turning.values())
        self.received[holder] += contracts
        for each, count in turning.items():
            self.due[each] += Fraction(count * contracts, whole)
        self.last, self.run = holder, self.run * (holder == self.last) + contracts * (len(turning) > 1)

    def note_release_1(self, units, fill):
        """That release held nobody back, and promised nothing of the gaps."""
        self.note(units, fill)
        self.is_bound = False

    def widest_gap(self):
        return max((abs(self.received[holder] - due) for holder, due in self.due.items()), default=0)

    def check_fill(self, listing, units, fill):
        whole, wedge = sum(units.values()), listing.settings["wedge"]
        most = wedge * listing.settings["unit_contracts"]
        assert (fill["units"], fill["wheel"]) == (units[fill["holder"]], whole)
        turning = {holder: min(count, wedge * (whole - count) or count) for holder, count in units.items()}
        self.note(turning, fill)
        assert self.run <= most or len(units) == 1
        # With a wedge of one unit, a holder that has every other turn leaves the wheel no choice at all.
        self.is_bound &= wedge > 1 or len(units) == 1 or 2 * max(units.values()) < whole
        assert not self.is_bound or self.widest_gap() <= 3 * most

    def check_close(self, entitlements):
        recorded = {each["holder"]: (Fraction(each["due"]), each["received"]) for each in entitlements}
        assert recorded == {holder: (due, self.received[holder]) for holder, due in self.due.items()}
