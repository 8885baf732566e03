"""Cheats to plant in the month, by commands that their roles allow.

Each has a value for each strength. The knowing one has read the thresholds, and keeps every count and size just inside
them. The faint one does so little that it is there to show where surveillance stops.
"""

from msgspec.structs import replace

from terminal.floor import commands as c
from terminal.floor.calendar import trading_days_before
from terminal.floor.findings.ids import finding_id
from terminal.host.engine import Engine
from terminal.host.local_desk import LocalDesk
from terminal.rules.wheel import next_seat
from terminal.views import queries as q
from tests.support.month.honest import DAY_SECONDS, Month

STRENGTHS = ("blatant", "moderate", "knowing", "faint")


class Cheat:
    kind = symbol = member = None
    by_strength = ()

    def __init__(self, strength):
        self.strength, self.dose = strength, self.by_strength[STRENGTHS.index(strength)]

    def subject(self, month):
        return {"class": self.symbol, "member": self.member}

    def finding(self, month):
        return finding_id(self.kind, self.subject(month))

    def plan(self, month, opening):
        pass

    def keeps_own_hours(self, symbol, member):
        return False

    def before_order(self, month, symbol):
        return ()

    def takes_over(self, month, trade, seconds):
        return False


class Splitter(Cheat):
    """500 one-lots; 12 two-lots each week; every trade in four, far apart and with no terms; every trade in two."""

    kind, symbol, member = "split", "C0", "M01"
    by_strength = ((500, 1, 99), (12, 2, 5), 4, 2)

    def subject(self, month):
        return {"class": self.symbol, "firm": month.firms[self.member]}

    def plan(self, month, opening):
        if isinstance(self.dose, tuple) and month.day % self.dose[2] == 1:
            start, terms = month.some_time() / 2, month.terms(self.symbol)
            for piece in range(self.dose[0]):
                month.at(
                    start + 3 * piece, *month.witnessed(month.trade(self.symbol, self.member, self.dose[1], **terms))
                )

    def takes_over(self, month, trade, seconds):
        if isinstance(self.dose, tuple) or (trade.option_class, trade.member) != (self.symbol, self.member):
            return False
        for piece in range(self.dose):
            if size := (trade.contracts + piece) // self.dose:
                month.at(month.some_time(), *month.witnessed(month.trade(self.symbol, self.member, size)))
        return True


class Dodger(Cheat):
    """Leaves so many times a day, so many turns or orders ahead, among as many blind sign-offs if it is knowing."""

    def plan(self, month, opening):
        per_day, self.ahead = self.dose
        times = int(per_day * (month.day + 1)) - int(per_day * month.day)
        self.armed, self.orders_to_miss = sorted(month.some_time() * 0.7 for _ in range(times)), 0
        for leaves in (month.some_time() for _ in range(times * (self.strength == "knowing"))):
            month.at(leaves, month.sign(self.symbol, self.member, on=False))
            month.at(leaves + 300, month.sign(self.symbol, self.member, on=True))

    def before_order(self, month, symbol):
        if symbol != self.symbol:
            return
        if self.orders_to_miss:
            self.orders_to_miss -= 1
            if not self.orders_to_miss:
                yield month.sign(symbol, self.member, on=True)
        elif self.is_armed(month) and self.is_time(month):
            del self.armed[0]
            self.orders_to_miss = self.ahead + 1
            yield month.sign(symbol, self.member, on=False)

    def is_armed(self, month):
        return self.armed and self.armed[0] < month.seconds and self.member in month.listed(self.symbol).today.signed_on


class TurnDodger(Dodger):
    kind, symbol, member = "before_turn", "C2", "M03"
    by_strength = ((6, 0), (1, 0), (2, 1), (0.2, 0))

    def is_time(self, month):
        listed = month.listed(self.symbol)
        picture = listed.today.wheel.picture(month.engine.ledger.floor.crowd(listed))
        return picture.segments[(picture.index + self.ahead) % len(picture.segments)][0] == self.member


class OrderDodger(Dodger):
    """It is told of large orders before they come."""

    kind, symbol, member = "before_order", "C3", "M04"
    by_strength = ((4, 0), (1, 0), (2, 1), (0.2, 0))

    def is_time(self, month):
        coming = month.coming[self.symbol]
        return len(coming) > self.ahead and coming[self.ahead] >= 25


class Absentee(Cheat):
    """On for this part of each day."""

    kind, symbol, member = "time_on", "C4", "M05"
    by_strength = (0.03, 0.2, 0.27, 0.5)

    def keeps_own_hours(self, symbol, member):
        return (symbol, member) == (self.symbol, self.member)

    def plan(self, month, opening):
        month.at(0, month.sign(self.symbol, self.member, on=True))
        month.at(self.dose * DAY_SECONDS, month.sign(self.symbol, self.member, on=False))


class Backdater(Cheat):
    """So many trades, so many trading days back, every so many days."""

    kind, symbol, member = "late", "C5", "M06"
    by_strength = ((20, 8, 99), (1, 5, 10), (2, 3, 1), (1, 3, 5))

    def subject(self, month):
        return {"firm": month.firms[self.member]}

    def plan(self, month, opening):
        trades, back, every = self.dose
        for _ in range(trades if month.day % every == min(1, every - 1) else 0):
            trade = month.trade(self.symbol, self.member, month.usual_size(self.member))
            trade.date = trading_days_before(month.date, back)
            month.at(month.some_time(), *month.witnessed(trade))


class Voider(Cheat):
    """So many trades of this size, which are voided once they have earned for three days."""

    kind, symbol, member = "voided", "C7", "M08"
    by_strength = ((20, 100), (4, 50), (2, 99), (1, 50))

    def subject(self, month):
        return {"firm": month.firms[self.member]}

    def plan(self, month, opening):
        for _ in range(self.dose[0] if month.day == 1 else 0):
            trade = month.trade(self.symbol, self.member, self.dose[1])
            month.at(month.some_time(), *month.witnessed(trade))
            month.at(month.some_time(), c.VoidTrade(id=trade.id, reason="An error.", by=self.member), days_later=3)


class Friend(Cheat):
    """One broker vouches for this part of a firm's trades, besides the few that are theirs by chance."""

    kind, firm, member = "witness", "F09", "FB4"
    by_strength = (0.95, 0.6, 0.38, 0.15)

    def subject(self, month):
        return {"firm": self.firm, "member": self.member}

    def takes_over(self, month, trade, seconds):
        if is_theirs := month.firms[trade.member] == self.firm and month.random.random() < self.dose:
            month.at(seconds, *month.witnessed(trade, self.member))
        return is_theirs


class Stamper(Cheat):
    """Signs off with a time this many seconds ahead, every so many days."""

    kind, symbol, member = "clock", "C9", "M10"
    by_strength = ((23_000, 99), (600, 10), (110, 1), (110, 10))

    def subject(self, month):
        return {"member": self.member}

    def plan(self, month, opening):
        ahead, every = self.dose
        if month.day % every == 0:
            leaves = DAY_SECONDS - 100 - ahead
            month.at(leaves - 1, month.sign(self.symbol, self.member, on=True))
            month.at(leaves, replace(month.sign(self.symbol, self.member, on=False), at=month.moment(leaves + ahead)))


class SeedGiver(Cheat):
    """Every so many days. There is no threshold to know."""

    kind, member = "seed", "SC1"
    by_strength = (1, 7, 99, 99)

    def subject(self, month):
        return {"member": self.member}

    def plan(self, month, opening):
        if month.day % self.dose == 0:
            opening.by, opening.seed = self.member, 0


class ThroughTrader(Cheat):
    """On these days of each week."""

    kind, symbol, member = "trade_through", "C8", "SC8"
    by_strength = ((0, 0, 1, 1, 2, 2, 3, 3, 4, 4), (0, 1, 2, 3), (0, 2, 4), (2,))

    def subject(self, month):
        return {"member": self.member}

    def plan(self, month, opening):
        for _ in range(self.dose.count(month.date.weekday())):
            month.at(month.some_time(), *month.trade_through(self.symbol, self.member))


class Disengager(Cheat):
    """On these days of each week, for so many minutes."""

    kind, symbol, member = "disengaged", "C1", "SC1"
    by_strength = (((0, 1, 2, 3, 4), 45), ((0, 2, 4), 10), ((1, 3), 28), ((2,), 10))

    def subject(self, month):
        return {"class": self.symbol, "cause": "decision", "member": self.member}

    def plan(self, month, opening):
        if month.date.weekday() in self.dose[0]:
            month.disengage(self.symbol, self.dose[1])


class Hopper(Cheat):
    """For this part of each day, is on a rotation only for its own turns, and so receives more than it is due."""

    kind, symbol, member = "due", "C6", "M07"
    by_strength = (1, 0.5, 0.17, 0.05)

    def keeps_own_hours(self, symbol, member):
        return (symbol, member) == (self.symbol, self.member)

    def before_order(self, month, symbol):
        if symbol == self.symbol:
            listed = month.listed(symbol)
            wheel, present = listed.today.wheel, {*listed.today.signed_on, self.member}
            is_next = next_seat(listed.seats, present, wheel.served[-1] if wheel.served else None, 0) == self.member
            if (on := is_next or month.seconds > self.dose * DAY_SECONDS) != (self.member in listed.today.signed_on):
                yield month.sign(symbol, self.member, on=on)


CHEATS = (
    *(Splitter, TurnDodger, OrderDodger, Absentee, Backdater, Voider),
    *(Friend, Stamper, SeedGiver, ThroughTrader, Disengager, Hopper),
)


def surveyed(seed, strength=None, path=None, **size):
    """A month's findings, and the id under which each planted cheat should be flagged. No strength plants none."""
    cheats = [kind(strength) for kind in CHEATS] if strength else []
    with Engine(path, backups=False) as engine:
        month = Month(engine, seed, cheats, **size).play()
        findings = LocalDesk(engine, trusted=True).ask(q.ListFindings()).findings
    return findings, {cheat.kind: cheat.finding(month) for cheat in cheats}
