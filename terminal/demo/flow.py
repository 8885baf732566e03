"""Simulated flow for any classes: a day's quotes, orders, sign-ons and crowd trades, as ordinary commands.

It keeps its own prices and sees no fills, so it needs no floor, and the same seed gives the same commands.
"""

from bisect import bisect
from calendar import FRIDAY
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from decimal import Decimal
from itertools import accumulate
from random import Random
from typing import NamedTuple

from terminal.floor import commands as c
from terminal.floor.calendar import months_later
from terminal.rules.crowd_split import CrowdRule
from terminal.rules.methods import METHODS
from terminal.rules.nbbo import SIDES, Side, opposite
from terminal.rules.series import osi_symbol
from terminal.rules.settings import Settings

TOO_LATE = frozenset({"unknown_order", "unknown_booking", "crossed_book"})
"""The refusals that come of not seeing fills. It cancels and replaces some orders that have just traded, and now and
then a member books a quote before another has taken out one that the market has left behind."""

LADDER = tuple(Decimal(cents).scaleb(-2) for cents in (*range(5, 300, 5), *range(300, 3000, 10)))
"""Every price on the standard ticks, which are on any class's ticks too. Prices are counted in steps of it."""
LOWEST_BID, WIDEST_DRIFT = 12, 6
AWAY_MARKETS = ("EAST", "NORTH", "WEST")
OPENING_BATCH = 1000
RULES: tuple[CrowdRule, ...] = ("sequence", "parity", "collective")
MARKET_ORDERS, BROKER_DEALERS = 0.3, 0.04
BEHIND = 0.05  # Of limit orders. The rest are inside our quote, or reach it.
REPLACED, CANCELLED, GOOD_TILL_CANCELLED = 0.3, 0.7, 0.1  # Of those that rest.
PATIENCE = 40  # How many other orders arrive, on average, before a resting one is changed.

# How many steps another market stands behind our bid or ask. About one national best in ten is not ours.
_BEHIND = (-1,) + (0,) * 15 + (1,) * 12 + (2,) * 4
# The largest size of each band, and the share of orders up to it. The median is 4.
_SIZES, _SHARES = (1, 2, 3, 4, 5, 9, 10, 20, 50, 150, 1000), (0.27, 0.4, 0.46, 0.52, 0.61, 0.66, 0.75, 0.85, 0.95, 0.99)


class Mix(NamedTuple):
    """What the flow is made of. The defaults are a real floor's."""

    inside: float = 0.5  # Of limit orders, those that are priced inside our quote.
    for_a_person: float = 1  # Of orders that are too large for the wheel or no customer's, those that stay so.
    crowd_trades: float = 0.02  # For each order, at the least.


def order_size(random: Random) -> int:
    """75% are up to 10 contracts, 95% up to 50 and 99% up to 150."""
    band = bisect(_SHARES, random.random())
    return random.randint(_SIZES[band - 1] + 1 if band else 1, _SIZES[band])


def monthly_expiry(day: date, months: int) -> date:
    """The third Friday, so many months after this day's."""
    fifteenth = months_later(day, months).replace(day=15)
    return fifteenth + timedelta(days=(FRIDAY - fifteenth.weekday()) % 7)


@dataclass(eq=False)
class SimulatedClass:
    """What the flow knows of a class. Whoever follows a running floor keeps it up to date."""

    symbol: str
    settings: Settings
    specialist: str
    market_makers: Sequence[str]  # Those whom the flow signs on and off.
    crowd: Sequence[str]  # The market makers for whom it trades.
    signed_on: set[str] = field(default_factory=set)
    series: list["SimulatedSeries"] = field(default_factory=list)  # Those that trade, the busiest first.
    quiet: list["SimulatedSeries"] = field(default_factory=list)  # Those that only we quote, and nobody trades.
    quoted_by_hand: Collection[str] = ()  # The flow leaves these series' prices as a person gave them.
    is_specialist_played: bool = False  # Then orders that need a person wait for that person.
    has_crowd_trades: bool = True

    @property
    def has_wheel(self) -> bool:
        return METHODS[self.settings.method].wheel is not None


class SimulatedSeries:
    """One series, with our quote as steps of the ladder."""

    __slots__ = ("best_ask", "best_bid", "bid", "fair_bid", "listed", "spread", "symbol", "unwakeable")

    def __init__(self, symbol: str, listed: SimulatedClass, spread: int, bid: int) -> None:
        self.symbol, self.listed, self.spread = symbol, listed, spread
        self.bid = self.fair_bid = max(bid, LOWEST_BID)
        self.best_bid, self.best_ask = self.bid, self.bid + spread  # The national best, ours included.
        self.unwakeable: set[str] = set()  # The limit orders, not yet cancelled, that the wheel will never take.

    @property
    def takes_tickets(self) -> bool:
        """Elsewhere an order that only a person can execute may be waiting, and a ticket must not pass it."""
        listed = self.listed
        is_ours = listed.has_crowd_trades and self.symbol not in listed.quoted_by_hand
        return is_ours and listed.has_wheel and listed.settings.book_match

    def match_other_markets(self) -> Iterator[c.Command]:
        """The specialist brings our quote up to the national best, so that a ticket there trades through nobody."""
        if (self.best_bid, self.best_ask) != (self.bid, self.bid + self.spread):
            yield c.FeedQuotes(quotes=((self.symbol, LADDER[self.best_bid], LADDER[self.best_ask]),))

    def best(self, side: Side) -> Decimal:
        return LADDER[self.best_ask if side == "buy" else self.best_bid]

    def step(self, side: Side, short_by: int = 0) -> int:
        """What an order on this side pays or gets at our quote, or a limit so many steps short of that."""
        return self.bid + self.spread - short_by if side == "buy" else self.bid + short_by

    def price(self, side: Side, short_by: int = 0) -> Decimal:
        return LADDER[self.step(side, short_by)]


def list_chain(listed: SimulatedClass, day: date) -> None:
    """Give the class the next two expiries with nine strikes, priced as a chain is. The nearest six series trade."""
    middle, chain = 25 + 5 * (sum(listed.symbol.encode()) % 13), []
    root = (*listed.settings.roots, listed.symbol)[0]
    expiries = [expiry for months in range(3) if (expiry := monthly_expiry(day, months)) >= day]
    for months, expiry in enumerate(expiries[:2]):
        for away in sorted(range(-4, 5), key=abs):
            strike, premium = middle + away * Decimal("2.5"), Decimal(2 + months) * Decimal("0.7") ** abs(away)
            for right, worth in (("C", middle - strike), ("P", strike - middle)):
                symbol = osi_symbol(root if right == "P" else listed.symbol, expiry, right, strike)
                chain.append(SimulatedSeries(symbol, listed, 3, bisect(LADDER, max(worth, Decimal(0)) + premium)))
    listed.series, listed.quiet = chain[:6], chain[6:]


def our_quotes(quoted: Sequence[SimulatedSeries]) -> c.FeedQuotes:
    return c.FeedQuotes(quotes=tuple((s.symbol, LADDER[s.bid], LADDER[s.bid + s.spread]) for s in quoted))


class Flow:
    """One day's flow. `ids` gives each order, trade, ticket and booking its own."""

    largest_trade = 5000
    mix = Mix()

    def __init__(
        self, random: Random, day: date, classes: Sequence[SimulatedClass], brokers: Sequence[str], ids: Iterator[str]
    ) -> None:
        self.random, self.day, self.classes, self.brokers, self.ids = random, day, classes, brokers, ids
        self._series = [series for listed in classes for series in listed.series]
        self._volume = list(accumulate(_shares_of_volume(classes)))
        self._sent = 0
        self._later: dict[int, list[c.Command]] = defaultdict(list)  # By the number of orders sent before them.
        self._series_of: dict[str, SimulatedSeries] = {}  # For the orders that are unwakeable there.

    def sign_ons(self, attendance: float) -> Iterator[c.Command]:
        """Sign on about this share of those who are away."""
        for listed in self.classes:
            for member in listed.market_makers:
                if self.random.random() < attendance and member not in listed.signed_on:
                    yield self._sign(listed, member)

    def all_quotes(self, classes: Sequence[SimulatedClass]) -> Iterator[c.Command]:
        busy = [series for listed in classes for series in listed.series]
        for first in range(0, len(busy), OPENING_BATCH):
            yield from self._quotes(busy[first : first + OPENING_BATCH])
        if quiet := [each for listed in classes for each in listed.quiet if each.symbol not in listed.quoted_by_hand]:
            yield our_quotes(quiet)

    def moment(self, moves: int, changes: int, trades: int) -> Iterator[c.Command]:
        """One order, after new quotes in so many series, so many sign-ons or sign-offs, and so many crowd trades."""
        random = self.random
        series, other = random.choices(self._series, cum_weights=self._volume, k=2)
        if moves:  # One of the series that move is one that trades, since that is where orders rest.
            moving = list(dict.fromkeys([other, *random.choices(self._series, k=moves - 1)]))
            for each in moving:  # Half stay where they are, since many a quote changes only in another market.
                bid = each.bid + (-1, 0, 0, 1)[random.getrandbits(2)]
                if abs(bid - each.fair_bid) <= WIDEST_DRIFT:
                    each.bid = bid
            yield from self._quotes(moving)
        for _ in range(changes if other.listed.market_makers else 0):
            yield self._sign(other.listed, self.mover(other.listed))
        for _ in range(trades if other.listed.has_crowd_trades else 0):
            yield from self._in_person(other)
        yield from self._order(series)

    def _quotes(self, quoted: Sequence[SimulatedSeries]) -> Iterator[c.Command]:
        """Our quote in each of these series, and then each other market's."""
        bits, quoted = self.random.getrandbits, [s for s in quoted if s.symbol not in s.listed.quoted_by_hand]
        if not quoted:
            return
        yield our_quotes(quoted)
        for series in quoted:
            series.best_bid, series.best_ask = series.bid, series.bid + series.spread
        for market in AWAY_MARKETS:
            rows = []
            for series in quoted:
                bid, ask = series.bid - _BEHIND[bits(5)], series.bid + series.spread + _BEHIND[bits(5)]
                if bid > series.best_bid:
                    series.best_bid = bid
                if ask < series.best_ask:
                    series.best_ask = ask
                rows.append((series.symbol, LADDER[bid], LADDER[ask]))
            yield c.FeedQuotes(market=market, quotes=tuple(rows))

    def mover(self, listed: SimulatedClass) -> str:
        """Who signs on or off next. More come than go, so that most stay on."""
        member = self.random.choice(listed.market_makers)
        return self.random.choice(listed.market_makers) if member in listed.signed_on else member

    def _sign(self, listed: SimulatedClass, member: str) -> c.Command:
        listed.signed_on ^= {member}
        if member not in listed.signed_on:
            return c.SignOff(option_class=listed.symbol, member=member)
        is_limited = METHODS[listed.settings.method].takes_max_contracts and self.random.random() < 0.3
        return c.SignOn(option_class=listed.symbol, member=member, max_contracts=10 if is_limited else None)

    def trade(self, listed: SimulatedClass) -> c.Trade:
        """The first seats trade the most, so that units are unequal and the last seats may have none."""
        seats = (listed.specialist, *listed.crowd)
        return c.Trade(
            id=next(self.ids),
            option_class=listed.symbol,
            member=seats[int(len(seats) * self.random.random() ** 2)],
            contracts=min(5 * order_size(self.random), self.largest_trade),
            date=self.day,
            kind="market_maker" if self.random.random() < 0.1 else "agency",
        )

    def _in_person(self, series: SimulatedSeries) -> Iterator[c.Command]:
        """A trade that is keyed in, or a broker's order that the crowd shares."""
        random = self.random
        if random.random() < 0.7 or series.unwakeable or not (series.takes_tickets and self.brokers):
            yield self.trade(series.listed)
            return
        contracts = min(5 * order_size(random), self.largest_trade)
        ticket = self._ticket(series.listed, contracts, random.choice(self.brokers))
        ticket.series, ticket.side = series.symbol, random.choice(SIDES)
        ticket.price = series.best(ticket.side)
        yield from series.match_other_markets()
        yield ticket

    def _ticket(self, listed: SimulatedClass, contracts: int, by: str) -> c.CrowdOrder:
        random = self.random
        members = (listed.specialist, *random.sample(listed.crowd, min(random.randint(1, 4), len(listed.crowd))))
        sizes = {member: random.randint(1 + contracts // 3, contracts + 1) for member in members}
        sizes[listed.specialist] = contracts  # So that none is left over.
        responses = tuple(
            c.Response(member=member, contracts=sizes[member], place=place)
            for place, member in enumerate(random.sample(members, len(members)), start=1)
        )
        rule = listed.settings.crowd_rule or random.choice(RULES)
        return c.CrowdOrder(
            id=next(self.ids), option_class=listed.symbol, contracts=contracts, rule=rule, responses=responses, by=by
        )

    def _order(self, series: SimulatedSeries) -> Iterator[c.Command]:
        """An order, with what it brings about and what has fallen due from earlier ones."""
        random, listed = self.random, series.listed
        for command in self._later.pop(self._sent, ()):
            if isinstance(command, c.CancelOrder) and command.id in self._series_of:
                self._series_of.pop(command.id).unwakeable.remove(command.id)
            yield command
        self._sent += 1
        side, short_by = random.choice(SIDES), 0
        order = c.Order(id=next(self.ids), series=series.symbol, side=side, contracts=order_size(random))
        if random.random() < BROKER_DEALERS:
            order.account = "broker_dealer"
        if self.mix.for_a_person < 1 and not listed.is_specialist_played and random.random() > self.mix.for_a_person:
            order.account, order.contracts = "customer", min(order.contracts, listed.settings.guarantee)
        if random.random() >= MARKET_ORDERS:
            short_by = self._short_by(series)
            order.limit = series.price(side, short_by)
        is_for_wheel = order.contracts <= listed.settings.guarantee and order.account == "customer"
        if short_by:
            order.good_till_cancelled = is_for_wheel and random.random() < GOOD_TILL_CANCELLED
            if not is_for_wheel:
                series.unwakeable.add(order.id)
                self._series_of[order.id] = series
            yield order
            self._change_later(order, series.step(side, short_by))
        elif not listed.has_wheel:
            order.immediate_or_cancel = order.limit is None  # With no wheel, a market order does not wake.
            yield from self._members_quotes(series, side)
            yield order
        elif is_for_wheel:
            yield order
        else:
            order.limit = None  # So that it does not rest, and all of it is still there for the crowd.
            yield order
            if series.takes_tickets and not listed.is_specialist_played:
                ticket = self._ticket(listed, order.contracts, listed.specialist)
                ticket.order, ticket.price = order.id, series.best(side)
                yield from (*series.match_other_markets(), ticket)
            else:
                self._cancel_later(order, self._sent)

    def _short_by(self, series: SimulatedSeries) -> int:
        """How many steps a limit falls short of our quote."""
        kind = self.random.random()
        if kind < self.mix.inside:
            return self.random.randint(1, series.spread - 1)
        return series.spread + self.random.randint(0, 3) if kind < self.mix.inside + BEHIND else 0

    def _change_later(self, order: c.Order, step: int) -> None:
        """A replacement moves the limit a step towards the market, or makes the order smaller."""
        random, when = self.random, self._sent
        if random.random() < REPLACED:
            change, when = c.ReplaceOrder(id=order.id), self._after(when)
            if order.contracts > 1 and random.random() < 0.3:
                change.contracts = order.contracts // 2
            else:
                change.limit = LADDER[step + (1 if order.side == "buy" else -1)]
            self._later[when].append(change)
        if random.random() < CANCELLED or order.id in self._series_of:
            self._cancel_later(order, when)

    def _cancel_later(self, order: c.Order, sent: int) -> None:
        self._later[self._after(sent)].append(c.CancelOrder(id=order.id, reason="The customer cancelled."))

    def _after(self, sent: int) -> int:
        return sent + int(self.random.expovariate(1 / PATIENCE))

    def _members_quotes(self, series: SimulatedSeries, side: Side) -> Iterator[c.Command]:
        """In a class with no wheel, members quote in the book, and soon take out what is left."""
        random, listed = self.random, series.listed
        for member in (listed.specialist, *random.sample(listed.crowd, min(2, len(listed.crowd)))):
            booking = c.Book(
                id=next(self.ids),
                series=series.symbol,
                side=opposite(side),
                price=series.price(side),
                contracts=random.choice((10, 20, 25, 50)),
                account="market_maker",
                member=member,
            )
            yield booking
            self._later[self._after(self._sent)].append(c.Unbook(id=booking.id))


def _shares_of_volume(classes: Sequence[SimulatedClass]) -> Iterator[float]:
    """Volume falls off with rank, among classes and among a class's series, so that more are listed than trade."""
    for class_rank, listed in enumerate(classes, start=1):
        weights = [1 / (rank + 4) ** 1.3 for rank in range(len(listed.series))]
        whole = class_rank * sum(weights)
        yield from (weight / whole for weight in weights)
