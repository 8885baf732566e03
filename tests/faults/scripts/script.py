"""Make up commands. Values come from small pools, so that many are valid, and the others wrong in some near way."""

from collections import Counter
from datetime import UTC, datetime, time, timedelta
from itertools import accumulate

from terminal.floor.commands import COMMANDS
from tests.faults.model import DAY
from tests.faults.scripts import set_up, trading

MAKERS = {name: maker for name in COMMANDS if (maker := getattr(trading, name, None) or getattr(set_up, name, None))}
"""Each takes the script, and gives a command's fields."""
AWKWARD_TIMES = ("2026-03-08T01:59:59", "2026-03-08T02:30:00", "2026-03-08T03:00:00", "2026-11-01T01:30:00")
OFTEN = {"order": 100, "quote": 20, "feed_quotes": 20, "sign_on": 25, "trade": 12, "sign_off": 8, "crowd_order": 12}
OFTEN |= {"book": 7, "unbook": 4, "execute_order": 4, "cancel_order": 10, "replace_order": 8, "check_time": 5}
OFTEN |= {"reengage": 4, "resume": 5, "show_units": 3, "consent": 3, "dispute_ticket": 2, "rule_on_dispute": 2}
OFTEN |= {"withdraw_quotes": 2, "take_snapshot": 2, "confirm_trade": 2, "change_class": 2, "withdraw_decision": 2}
OFTEN |= {"challenge_fill": 6, "rule_on_challenge": 8}
OFTEN |= {"list_class": 0.3, "change_specialist": 0.3, "remove_member": 0.3}
WHEN_CLOSED = {"open_day": 100, "reopen_day": 15, "close_day": 5}
CLOSING = (1.5, 5, 5)
"""How often a floor's day closes: some have several hundred commands in a day, and the others about 100."""


class Script:
    """`listing` and `seat` are the class and the member that the command in hand is most likely about."""

    daring = 0.1
    """How often a price is out of the ordinary."""

    def __init__(self, random, model, first_day):
        self.random, self.model, self.first_day = random, model, first_day
        self.numbers = Counter()
        when_open = OFTEN | {"close_day": random.choice(CLOSING)}
        self._weights = {
            is_open: list(accumulate(weights.get(name, 1) for name in MAKERS))
            for is_open, weights in ((True, when_open), (False, when_open | WHEN_CLOSED))
        }

    def setting_up(self):
        for id, role in (set_up.STAFF | {f"M{n}": "market_maker" for n in range(8)}).items():
            yield {"do": "add_member", "id": id, "firm": self.pick(set_up.FIRMS), "role": role}
        for number, method in enumerate(set_up.METHODS):
            yield {"do": "list_class", **set_up.listing(self, f"XY{number}"), "method": method}
        if self.chance(0.5):
            yield {"do": "make_key"}
        yield {"do": "open_day", "date": str(self.first_day), "seed": self.random.getrandbits(40)}
        # Later it needs the consent of all who are signed on, which chance seldom gives.
        yield from ({"do": "designate_enhanced", "class": "XY0", "by": specialist} for specialist in ("S1", "S2"))
        yield {"do": "approve_enhanced", "class": "XY0", "by": "CHAIR"}

    def neutral_officials(self):
        """The others may all be of firms that trade, and a review takes two besides the one who first ruled."""
        return [{"do": "add_member", "id": id, "firm": "FLOOR", "role": "floor_official"} for id in ("N1", "N2", "N3")]

    def an_order_in_each_class(self):
        """In a series with an empty book, so that nothing keeps it from the wheel."""
        for symbol in self.model.classes:
            series = f"{symbol}271217C00055000"
            yield {"do": "quote", "series": series, "bid": "1.00", "ask": "1.20"}
            yield {"do": "order", "id": self.new_id("O"), "series": series, "side": "buy", "contracts": 40}

    def morning(self):
        """Quotes and sign-ons, so that even a short day trades."""
        quotes = [[f"{symbol}271217C00050000", "1.00", "1.20"] for symbol in self.model.classes]
        yield {"do": "feed_quotes", "quotes": quotes}
        for listing in self.random.sample(list(self.model.classes.values()), 3):
            for member in self.random.sample(listing.makers, min(2, len(listing.makers))):
                yield {"do": "sign_on", "class": listing.symbol, "member": member}

    def churn(self):
        """A crowd that changes before every order, which is what strains the wedge and the dues."""
        listing = self.pick(
            (each for each in self.model.classes.values() if each.earns_units), self.model.classes["XY0"]
        )
        series, on = f"{listing.symbol}271217C00060000", set(listing.on)
        yield {"do": "quote", "series": series, "bid": "1.00", "ask": "1.20"}
        for _ in range(20):
            member = self.pick(listing.makers, listing.specialist, rarely=0)
            change = {"do": "sign_off"} if member in on else {"do": "sign_on", **self.sometimes(0.2, limit_contracts=5)}
            yield {**change, "class": listing.symbol, "member": member}
            on ^= {member}
            size = self.random.randint(1, listing.settings["guarantee"])
            yield {"do": "order", "id": self.new_id("O"), "series": series, "side": "buy", "contracts": size}

    def command(self):
        [name] = self.random.choices(list(MAKERS), cum_weights=self._weights[self.model.is_open])
        if self.model.is_open and self.today() > self.model.day and not self.model.audit.is_late and self.chance(0.1):
            name = "close_day"
        self.symbol = self.pick(self.model.classes, "ZZZ", rarely=0.02)
        self.listing = self.model.classes.get(self.symbol) or self.model.classes["XY0"]
        self.seat = self.pick(self.listing.seats) if self.chance(0.92) else self.maker()
        command = {"do": name, **MAKERS[name](self)} | self.sometimes(0.02, at=self.pick(AWKWARD_TIMES))
        if "by" in command and self.chance(0.1):
            command["by"] = self.pick([*self.model.members, "NOBODY", None])
        return command

    def aimed(self, orders):
        """Those of the open orders or bookings that the command in hand may be about."""
        return orders

    def price(self):
        odd = self.pick([trading.OFF_TICK, trading.OFF_TICK, trading.TOO_FINE, *trading.FAR])
        return self.pick(trading.PRICES, odd, rarely=self.daring)

    def today(self):
        return self.model.audit.local_time(self.model.clock).date()

    def move_clock(self):
        """Mostly by seconds, which is what the protections count. A closed floor waits for its next morning."""
        model = self.model
        model.clock += timedelta(seconds=self.random.randrange(12 if self.chance(0.7) else 1800))
        if not model.is_open and self.chance(0.6):
            day = next(day for ahead in range(1, 9) if model.is_trading_day(day := model.day + ahead * DAY))
            model.clock = max(model.clock, datetime.combine(day, time(14), UTC))

    def chance(self, probability):
        return self.random.random() < probability

    def sometimes(self, probability, **fields):
        return fields if self.chance(probability) else {}

    def pick(self, likely, otherwise=None, rarely=0.08):
        likely = list(likely)
        return otherwise if not likely or (otherwise and self.chance(rarely)) else self.random.choice(likely)

    def new_id(self, prefix, used=()):
        """Now and then an old one, or the last one again, which may be in the same commit."""
        if not self.chance(0.06):
            self.numbers[prefix] += 1
        return self.pick(used) if used and self.chance(0.04) else f"{prefix}{self.numbers[prefix] + 1}"

    def maker(self):
        return self.pick((id for id, member in self.model.members.items() if member["role"] == "market_maker"), "M0")

    def soon(self):
        """A time that is soon reached, or now and then one that has passed."""
        return (self.model.clock + timedelta(seconds=self.pick([5, 20, 60, 7200], -1))).isoformat()
