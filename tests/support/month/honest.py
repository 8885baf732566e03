"""An honest month, with the slips and habits of real people. Every number in it is our own guess."""

from collections import deque
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from functools import partial
from heapq import heappop, heappush
from itertools import count, product
from random import Random
from zoneinfo import ZoneInfo

from terminal.demo.flow import order_size
from terminal.floor import commands as c
from terminal.floor.calendar import next_trading_day, stamp, trading_days_before
from terminal.floor.history import seed_secret
from terminal.journal.ledger import Request, Submission
from terminal.rules.nbbo import SIDES

FIRST_DAY = date(2026, 3, 2)
DAY_SECONDS = 23_400
METHODS = ("model", "classic", "rotation", "model", "spoke", "model", "rotation", "model", "classic", "model")
BROKERS = ("FB1", "FB2", "FB3", "FB4")
HOUSE_BROKERS = {"HB1": "F01", "HB2": "F08", "HB3": "Specialist C0", "HB4": "Specialist P"}
"""Of firms that also have seats."""
SENDERS = ("RETAIL", "RETAIL", "RETAIL", "RETAIL", "ROUTER", "ROUTER", "FB1", "FB2", *HOUSE_BROKERS)
"""Two feeds, and brokers."""
STRIKES, TICK = (45, 50, 55), Decimal("0.05")
OFFICIALS = {"OBO": "book_official", "OFF1": "floor_official", "OFF2": "floor_official"}
PRICES = tuple(map(Decimal, ("1.00", "1.05", "1.10", "1.15", "1.20")))


class Month:
    """Members M01 to M36 are of firms F01 to F18, two to a firm. Each class has six of them, and its own specialist.

    One more class, P, has no wheel.
    """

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
        self.shifts = {}  # By series, how far its prices have moved.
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
        broker = broker or self.broker_for(trade.option_class, trade.member)
        return [trade, c.ConfirmTrade(id=trade.id, by="OBO" if trade.contracts >= 1000 else broker)]

    def usual_size(self, member):
        size = min(900, self.size_style[self.firms[member]] * self.random.lognormvariate(3, 0.9))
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

        refused = [each.refusal for each in self.engine.apply(Submission(requests())) if each.refusal]
        assert {each.reason for each in refused} <= {"no_change"}, refused[:5]  # Two disengagements may overlap.

    def _set_up(self):
        for id, firm in self.firms.items():
            yield c.AddMember(id=id, firm=firm, role="specialist" if id[0] == "S" else "market_maker")
        yield from (c.AddMember(id=id, firm=f"Brokerage {id}", role="floor_broker") for id in BROKERS)
        yield from (c.AddMember(id=id, firm="Exchange", role=role) for id, role in OFFICIALS.items())
        yield c.AddMember(id="SP", firm="Specialist P", role="specialist")
        yield from (c.AddMember(id=id, firm=firm, role="floor_broker") for id, firm in HOUSE_BROKERS.items())
        yield c.ListClass(
            option_class="P", method="size_pro_rata", guarantee=50, specialist="SP", market_makers=("M01",)
        )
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
        self._plan_without_a_wheel()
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
        for strike in STRIKES:
            self._plan_prices(f"{symbol}271217C{strike * 1000:08}")
        for member in crowd:
            if not any(cheat.keeps_own_hours(symbol, member) for cheat in self.cheats):
                self._plan_presence(symbol, member)
        self.coming[symbol].extend(min(50, order_size(random)) for _ in range(self.orders))
        for seconds, *terms in self._arrivals(symbol):
            self.at(seconds, partial(self._order, symbol, *terms))
        for _ in range(self.orders // 50):
            self.at(self.some_time(), partial(self._large_order, symbol))
            self.at(self.some_time(), partial(self._improve, symbol))
        if random.random() < 0.02:
            block = self.trade(symbol, random.choice(crowd), random.choice((500, 1000, 2000)))
            self.at(self.some_time(), *self.witnessed(block))
        seats = [f"S{symbol}", *crowd]
        for member in random.choices(seats, [self.appetite[each] for each in seats], k=self.trades):
            self._plan_trade(symbol, member)
        if random.random() < 0.03:
            self.disengage(symbol, random.uniform(3, 20))
        if random.random() < 0.03:
            self.at(self.some_time(), *self.trade_through(symbol, self.broker_for(symbol, crowd[0])))

    def _arrivals(self, symbol):
        """Each order's time, sender, series and side. News brings a tenth in flurries, mostly on one side."""
        random, arrivals = self.random, []
        while len(arrivals) < self.orders:
            seconds, series, side = self.some_time(), self.series(symbol), random.choice(SIDES)
            arrivals.append((seconds, random.choice(SENDERS), series, side))
            for _ in range(5 * (random.random() < 0.02)):
                follows = side if random.random() < 0.7 else random.choice(SIDES)
                arrivals.append((seconds + random.uniform(0, 60), random.choice(SENDERS), series, follows))
        return arrivals[: self.orders]

    def _plan_prices(self, series):
        """The price wanders, and now and then the specialist has no quote for some minutes."""
        random = self.random
        self.shifts[series] = 0
        self.at(0, partial(self._quote, series, 0))
        for _ in range(self.orders // 15):
            self.at(self.some_time(), partial(self._quote, series, random.choice((-1, 1))))
        for _ in range(random.choice((0, 1, 2))):
            self.at(gone := self.some_time(), c.Quote(series=series, bid=None, ask=None))
            self.at(gone + min(800, random.expovariate(1 / 300)), partial(self._quote, series, 0))

    def _quote(self, series, ticks):
        shift = self.shifts[series] = self.shifts[series] + ticks * TICK
        yield c.Quote(series=series, bid=PRICES[0] + shift, ask=PRICES[-1] + shift)

    def _sent(self, sender, series, side, contracts):
        order = c.Order(id=f"O{next(self._ids)}", series=series, side=side, contracts=contracts)
        order.by, order.source = (sender, None) if sender[1] == "B" else (None, sender)
        return order

    def _ticket(self, symbol, order, members, ticks_better):
        """Unless others wait in its series, which would have to be filled first."""
        queue, shift = self.engine.ledger.floor.state.manual_queue, self.shifts[order.series]
        if [each.order for each in queue.values() if each.series == order.series] == [order.id]:
            price = PRICES[-1 - ticks_better if order.side == "buy" else ticks_better] + shift
            contracts = queue[order.id].contracts
            responses = tuple(c.Response(member=member, contracts=contracts) for member in members)
            terms = {"order": order.id, "price": price, "contracts": contracts, "responses": responses}
            yield c.CrowdOrder(id=f"K{next(self._ids)}", option_class=symbol, rule="parity", by=f"S{symbol}", **terms)

    def _is_quoted(self, symbol, series):
        """And no member's quote is in the way of a ticket."""
        quote = self.listed(symbol).today.quotes.get(series)
        return bool(quote and quote.bid) and not self._is_booked(series)

    def _is_booked(self, series):
        return any(each.series == series for each in self.engine.ledger.floor.state.bookings.values())

    def _large_order(self, symbol):
        """The specialist takes it to the crowd, where a few bid beside them."""
        random = self.random
        order = self._sent("ROUTER", self.series(symbol), random.choice(SIDES), random.choice((60, 80, 100, 150)))
        if self._is_quoted(symbol, order.series):
            yield order
            yield from self._ticket(symbol, order, [f"S{symbol}", *random.sample(self.crowds[symbol], 2)], 0)
            if order.id in self.engine.ledger.floor.state.manual_queue:
                yield c.CancelOrder(id=order.id, reason="The customer would not wait.")

    def _improve(self, symbol):
        """A market maker offers inside our quote for some minutes."""
        series, member = self.series(symbol), self.random.choice(self.crowds[symbol])
        if not self._is_booked(series):
            terms = {"series": series, "side": "sell", "price": PRICES[-2] + self.shifts[series], "contracts": 10}
            ends = self.moment(self.seconds + 300)
            yield c.Book(
                id=f"B{next(self._ids)}", account="market_maker", member=member, by=member, good_till=ends, **terms
            )

    def _plan_without_a_wheel(self):
        for strike, side, member in product(STRIKES, SIDES, ("SP", "M01")):
            terms = {"series": f"P271217C{strike * 1000:08}", "side": side, "price": PRICES[-1 * (side == "sell")]}
            self.at(0, c.Book(id=f"B{next(self._ids)}", contracts=5000, account="market_maker", member=member, **terms))
        for seconds, *terms in self._arrivals("P"):
            self.at(seconds, self._sent(*terms, order_size(self.random)))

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

    def _order(self, symbol, sender, series, side):
        for cheat in self.cheats:
            yield from cheat.before_order(self, symbol)
        yield (order := self._sent(sender, series, side, self.coming[symbol].popleft()))
        if self.listed(symbol).today.stops and self._is_quoted(symbol, series):  # With AUTO-X off, the crowd fills it.
            yield from self._ticket(symbol, order, [f"S{symbol}", self.random.choice(self.crowds[symbol])], 1)
        for fill in self.listed(symbol).today.last_split:
            if (
                fill.contracts >= 20 and fill.turn and fill.member[0] == "M" and self.random.random() < 0.1
            ):  # To hedge it.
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
            by = f"S{symbol}" if member[0] == "M" and random.random() < 0.25 else broker
            self.at(seconds, trade, c.RejectTrade(id=trade.id, reason="Entered twice.", by=by))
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
