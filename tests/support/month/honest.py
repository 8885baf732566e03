"""An honest month, with the slips and habits of real people. Every number in it is our own guess."""

from collections import deque
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from heapq import heappop, heappush
from itertools import count
from random import Random
from zoneinfo import ZoneInfo

from terminal.demo.large_floor.scale import order_size
from terminal.floor import commands as c
from terminal.floor.calendar import next_trading_day, stamp, trading_days_before
from terminal.floor.history import seed_secret
from terminal.journal.ledger import Request, Submission

FIRST_DAY = date(2026, 3, 2)
DAY_SECONDS = 23_400
METHODS = ("model", "classic", "rotation", "model", "spoke", "model", "rotation", "model", "classic", "model")
BROKERS = ("FB1", "FB2", "FB3", "FB4")
OFFICIALS = {"OBO": "book_official", "OFF1": "floor_official", "OFF2": "floor_official"}
PRICES = tuple(map(Decimal, ("1.00", "1.05", "1.10", "1.15", "1.20")))


class Month:
    """Members M01 to M36 are of firms F01 to F18, two to a firm. Each class has six of them, and its own specialist."""

    def __init__(self, engine, seed, cheats=(), days=21, orders=150, trades=20):
        """`orders` and `trades` are a class's in a day."""
        self.engine, self.cheats, self.orders, self.trades = engine, cheats, orders, trades
        self.random = random = Random(seed)
        self.dates = [FIRST_DAY]
        while len(self.dates) < days:
            self.dates.append(next_trading_day(self.dates[-1]))
        self.firms = {f"M{n + 1:02}": f"F{n % 18 + 1:02}" for n in range(36)}
        makers = list(self.firms)
        self.crowds = {f"C{n}": [makers[(n + 7 * seat) % 36] for seat in range(6)] for n in range(len(METHODS))}
        self.firms |= {f"S{symbol}": f"Specialist {symbol}" for symbol in self.crowds}
        self.size_style = {firm: random.uniform(0.7, 1.4) for firm in self.firms.values()}
        self.tardiness = {firm: random.uniform(0.01, 0.05) for firm in self.firms.values()}
        self.appetite = {member: random.uniform(0.5, 2) for member in self.firms}
        self.restlessness = {member: random.choice((0, 1, 1, 2, 2, 6)) for member in self.firms}
        self.liking = {firm: [random.uniform(0.7, 1.4) for _ in BROKERS] for firm in self.firms.values()}
        self.coming = {symbol: deque() for symbol in self.crowds}  # The day's orders, as sizes.
        self._ids, self._agenda, self.day, self.seconds = count(1), [], 0, 0.0

    def play(self):
        self._enter(self._set_up())
        for day in range(len(self.dates)):
            self.day = day
            self._enter(self._day())
        return self

    @property
    def date(self):
        return self.dates[self.day]

    def listed(self, symbol):
        return self.engine.ledger.floor.state.classes[symbol]

    def moment(self, seconds):
        opens = datetime.combine(self.date, time(9, 30), ZoneInfo("America/New_York")).astimezone(UTC)
        return stamp(opens + timedelta(seconds=seconds))

    def at(self, seconds, *commands, days_later=0):
        """Plan commands. A function among them is called at that time, and gives commands."""
        for command in commands:
            heappush(self._agenda, (self.day + days_later, min(seconds, DAY_SECONDS), next(self._ids), command))

    def some_time(self):
        return self.random.uniform(60, DAY_SECONDS - 900)

    def series(self, symbol):
        return f"{symbol}271217C{self.random.choice((45, 50, 50, 55)) * 1000:08}"

    def sign(self, symbol, member, *, on, **fields):
        return (c.SignOn if on else c.SignOff)(option_class=symbol, member=member, by=member, **fields)

    def broker_for(self, symbol, member):
        """One broker stands in each crowd most of the time, and firms have their likings."""
        usual = [7 if n == int(symbol[1:]) % 3 else 1 for n in range(len(BROKERS))]
        return self.random.choices(
            BROKERS, [a * b for a, b in zip(usual, self.liking[self.firms[member]], strict=True)]
        )[0]

    def trade(self, symbol, member, contracts, **fields):
        id = f"T{next(self._ids)}"
        return c.Trade(id=id, option_class=symbol, member=member, contracts=contracts, by=member, **fields)

    def terms(self, symbol):
        random = self.random
        return {"series": self.series(symbol), "side": random.choice(("buy", "sell")), "price": random.choice(PRICES)}

    def witnessed(self, trade, broker=None):
        return [trade, c.ConfirmTrade(id=trade.id, by=broker or self.broker_for(trade.option_class, trade.member))]

    def usual_size(self, member):
        size = self.size_style[self.firms[member]] * self.random.lognormvariate(3, 0.9)
        return max(1, round(size)) if size < 10 else 5 * round(size / 5)

    def trade_through(self, symbol, by):
        series, price = f"{symbol}271217P00050000", {"bid": Decimal("1.00"), "ask": Decimal("1.10")}
        response = c.Response(member=self.random.choice(self.crowds[symbol]), contracts=30)
        ticket = c.CrowdOrder(
            id=f"K{next(self._ids)}", option_class=symbol, contracts=30, rule="parity", responses=(response,), by=by
        )
        ticket.series, ticket.side, ticket.price = series, "buy", Decimal("1.15")
        ticket.approved_by, ticket.reason = ("OFF1",), "Their quote is stale."
        return [c.Quote(series=series, market="EAST", **price), ticket]

    def disengage(self, symbol, minutes):
        start, who = self.some_time() * 0.8, {"option_class": symbol, "by": f"S{symbol}"}
        self.at(start, c.Disengage(reason="A fast market.", **who))
        self.at(start + 60 * minutes, c.Reengage(reason="It has calmed.", **who))

    def _enter(self, commands):
        def requests():
            for command in commands:
                secret = None
                if isinstance(command, c.OpenDay):
                    secret = (seed_secret(command.date), str(self.random.getrandbits(60)))
                yield Request(command, secret, now=self.moment(self.seconds))

        refused = {each.refusal.reason for each in self.engine.apply(Submission(requests())) if each.refusal}
        assert refused <= {"no_change"}, refused  # Two disengagements may overlap.

    def _set_up(self):
        yield c.SetFloor(safeguards=True)
        for id, firm in self.firms.items():
            yield c.AddMember(id=id, firm=firm, role="specialist" if id[0] == "S" else "market_maker")
        yield from (c.AddMember(id=id, firm=f"Brokerage {id}", role="floor_broker") for id in BROKERS)
        yield from (c.AddMember(id=id, firm="Exchange", role=role) for id, role in OFFICIALS.items())
        for (symbol, crowd), method in zip(self.crowds.items(), METHODS, strict=True):
            seats = {"specialist": f"S{symbol}", "market_makers": tuple(crowd)}
            yield c.ListClass(option_class=symbol, method=method, guarantee=50, disengage_size=100, **seats)
            for member in (f"S{symbol}", *crowd) * 3:
                size, day = self.usual_size(member), trading_days_before(FIRST_DAY, 1)
                yield c.Trade(id=f"T{next(self._ids)}", option_class=symbol, member=member, contracts=size, date=day)

    def _day(self):
        self.seconds, opening = 0, c.OpenDay(date=self.date, by="OBO")
        for symbol in self.crowds:
            self._plan(symbol)
        for cheat in self.cheats:
            cheat.plan(self, opening)
        yield opening
        while self._agenda and self._agenda[0][0] == self.day:
            _, self.seconds, _, planned = heappop(self._agenda)
            yield from planned() if callable(planned) else [planned]
        self.seconds = DAY_SECONDS
        yield c.CloseDay(by="OBO")

    def _plan(self, symbol):
        random, crowd = self.random, self.crowds[symbol]
        for strike in (45, 50, 55):
            self.at(0, c.Quote(series=f"{symbol}271217C{strike * 1000:08}", bid=PRICES[0], ask=PRICES[-1]))
        for member in crowd:
            if not any(cheat.keeps_own_hours(symbol, member) for cheat in self.cheats):
                self._plan_presence(symbol, member)
        self.coming[symbol].extend(min(50, order_size(random)) for _ in range(self.orders))
        for _ in range(self.orders):
            self.at(self.some_time(), lambda: self._order(symbol))
        seats = [f"S{symbol}", *crowd]
        for member in random.choices(seats, [self.appetite[each] for each in seats], k=self.trades):
            self._plan_trade(symbol, member)
        if random.random() < 0.03:
            self.disengage(symbol, random.uniform(3, 20))
        if random.random() < 0.03:
            self.at(self.some_time(), *self.trade_through(symbol, self.broker_for(symbol, crowd[0])))

    def _plan_presence(self, symbol, member):
        """Some come late, most take breaks, and now and then one is away all day."""
        random = self.random
        if random.random() < 0.08:
            return
        arrives = random.choice((0, 0, 0, random.uniform(0, 5000)))
        self.at(arrives, self.sign(symbol, member, on=True))
        for _ in range(self.restlessness[member]):
            leaves = random.uniform(arrives, DAY_SECONDS)
            self.at(leaves, self.sign(symbol, member, on=False))
            self.at(leaves + random.expovariate(1 / 900), self.sign(symbol, member, on=True))

    def _order(self, symbol):
        for cheat in self.cheats:
            yield from cheat.before_order(self, symbol)
        contracts, side = self.coming[symbol].popleft(), self.random.choice(("buy", "sell"))
        yield c.Order(id=f"O{next(self._ids)}", series=self.series(symbol), side=side, contracts=contracts)
        for fill in self.listed(symbol).today.last_split:
            if fill.contracts >= 20 and fill.member[0] == "M" and self.random.random() < 0.1:  # To hedge it.
                self.at(self.seconds + 5, self.sign(symbol, fill.member, on=False))
                self.at(self.seconds + 200, self.sign(symbol, fill.member, on=True))

    def _plan_trade(self, symbol, member):
        random, seconds = self.random, self.some_time()
        terms = self.terms(symbol) if random.random() < 0.6 else {}
        trade = self.trade(symbol, member, self.usual_size(member), date=self.date, **terms)
        broker = self.broker_for(symbol, member)
        if any(cheat.takes_over(self, trade, seconds) for cheat in self.cheats):
            return
        fate = random.random()
        if fate < 0.004:
            self.at(seconds, trade, c.RejectTrade(id=trade.id, reason="Entered twice.", by=broker))
        elif fate < 0.016:  # A slip of the finger, mended on the day or the next.
            right = trade.contracts
            trade.contracts = right * 10 if random.random() < 0.2 else right + 5
            mended = c.CorrectTrade(
                id=f"{trade.id}-2",
                option_class=symbol,
                member=member,
                contracts=right,
                replaces=trade.id,
                reason="A slip.",
            )
            mended.by = member
            self.at(seconds, *self.witnessed(trade, broker))
            self.at(seconds + 600, *self.witnessed(mended, broker), days_later=int(random.random() < 0.15))
        elif fate < 0.016 + self.tardiness[self.firms[member]]:  # A paper ticket, found later.
            self.at(seconds, *self.witnessed(trade, broker), days_later=random.choices((1, 2, 5), (90, 9, 1))[0])
        elif random.random() < 0.5:
            trade.by = broker
            self.at(seconds, trade)
        else:
            self.at(seconds, trade)
            self.at(seconds + random.uniform(5, 600), c.ConfirmTrade(id=trade.id, by=broker))
