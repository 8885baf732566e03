"""A floor of real size, with invented members and classes, as a seeded stream of commands for benchmarks and tests."""

from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from itertools import count, cycle
from random import Random
from typing import NamedTuple

from msgspec.structs import replace

from terminal.demo.flow import AWAY_MARKETS, LOWEST_BID, Flow, SimulatedClass, SimulatedSeries, monthly_expiry
from terminal.demo.flow import TOO_LATE as TOO_LATE
from terminal.floor import commands as c
from terminal.floor.calendar import next_trading_day, trading_days_before
from terminal.floor.classes.settings import given_settings
from terminal.rules.settings import new_settings

OPENS, SECONDS_OPEN = time(9, 30), 6.5 * 3600
BURST_ORDERS, BURST_GAP_SECONDS = 500, 1 / 2000
MARKETS, MONTHS, ON_AT_THE_OPEN = 1 + len(AWAY_MARKETS), 10, 0.7
HISTORY_DAYS, HISTORY_TRADES = 3, 15  # Before the first day, and in each class on each of them.

TRADING_FIRMS = tuple(f"Firm {letter}" for letter in "ABCDEFGHIJKLMNOPQR")
SPECIALISTS = tuple(f"SP{number:02}" for number in range(1, 9))
MARKET_MAKERS = tuple(f"MM{number:02}" for number in range(1, 45))
BROKERS = ("FB01", "FB02", "FB03")

_FIRMS = dict(zip(SPECIALISTS + MARKET_MAKERS, cycle(TRADING_FIRMS)))
MEMBERS = (
    *(c.AddMember(id=id, firm=_FIRMS[id], role="specialist") for id in SPECIALISTS),
    *(c.AddMember(id=id, firm=_FIRMS[id], role="market_maker") for id in MARKET_MAKERS),
    *(c.AddMember(id=id, firm="Brokerage", role="floor_broker") for id in BROKERS),
    c.AddMember(id="OB01", firm="Exchange", role="book_official"),
    c.AddMember(id="FO01", firm="Exchange", role="floor_official"),
    c.AddMember(id="FO02", firm="Exchange", role="floor_official"),
    c.AddMember(id="CM01", firm="Exchange", role="committee_member"),
    c.AddMember(id="CH01", firm="Exchange", role="committee_chair"),
)

_METHODS = ("model", "model", "classic", "spoke", "model", "size_pro_rata", "rotation", "model", "classic", "model")


class Scale(NamedTuple):
    classes: int = 40
    series: tuple[int, int] = (100, 600)  # The fewest and the most in an ordinary class.
    largest_class: int = 5_000  # The series of the first class.
    orders: int = 100_000  # In a day, as are the sign-ons and the trades.
    quotes_per_order: int = 100
    crowd_changes: int = 2_000
    crowd_trades: int = 2_000

    def with_orders(self, orders: int) -> "Scale":
        """A longer or shorter day, with sign-ons and crowd trades in proportion."""
        changes, trades = (count * orders // self.orders for count in (self.crowd_changes, self.crowd_trades))
        return self._replace(orders=orders, crowd_changes=changes, crowd_trades=trades)


FULL = Scale()
SMALL = Scale(
    classes=8, series=(4, 12), largest_class=40, orders=1_000, quotes_per_order=8, crowd_changes=100, crowd_trades=40
)
"""Every method and every kind of command, in a day that a test can afford."""


class LargeFloor:
    """The same arguments always give the same commands, and each day depends only on the seed and its date.

    Commands carry the simulated time of day in `at`, unless `timed` is false.
    """

    def __init__(
        self, scale: Scale = FULL, seed: int = 1, first_day: date = date(2026, 3, 16), *, timed: bool = True
    ) -> None:
        self.scale, self.seed, self.first_day, self.timed = scale, seed, first_day, timed
        random = Random(f"{seed} classes")
        self.members = MEMBERS
        self.classes = tuple(_listing(random, rank) for rank in range(scale.classes))
        sizes = (scale.largest_class, *(random.randint(*scale.series) for _ in self.classes[1:]))
        self._series_counts = {each.option_class: size for each, size in zip(self.classes, sizes, strict=True)}

    def commands(self, days: int = 1) -> Iterator[c.Command]:
        """The set-up, and then so many whole days."""
        yield from self.set_up()
        for day in self.dates(days):
            yield from self.day(day)

    def dates(self, days: int) -> Iterator[date]:
        day = self.first_day
        for _ in range(days):
            yield day
            day = next_trading_day(day)

    def set_up(self) -> Iterator[c.Command]:
        """The members, the classes, and the earlier trades that earn the first day's units."""
        yield from self.members
        yield from self.classes
        for back in range(HISTORY_DAYS, 0, -1):
            day = trading_days_before(self.first_day, back)
            flow = Flow(Random(f"{self.seed} {day}"), day, self._simulated(), BROKERS, _ids(day))
            yield from (flow.trade(listed) for listed in flow.classes for _ in range(HISTORY_TRADES))

    def day(self, day: date, *, close: bool = True) -> Iterator[c.Command]:
        """The open, with its sign-ons and a quote in every series, then the day's flow, then the close."""
        for at, commands in self._moments(day, close):
            for command in commands:
                command.at = at if self.timed else None
                yield command

    def list_series(self, listed: SimulatedClass, day: date, random: Random) -> None:
        """Give the class calls and puts for the third Fridays of the coming months, at any prices."""
        expiries = [f"{monthly_expiry(day, ahead + 1):%y%m%d}" for ahead in range(MONTHS)]
        for n in range(self._series_counts.get(listed.symbol, self.scale.series[0])):
            symbol = f"{listed.symbol}{expiries[n // 2 % MONTHS]}{'CP'[n % 2]}{(50 + n // (2 * MONTHS)) * 1000:08}"
            spread, bid = random.randint(3, 5), LOWEST_BID + min(int(random.expovariate(1 / 40)), 280)
            listed.series.append(SimulatedSeries(symbol, listed, spread, bid))

    def _simulated(self) -> list[SimulatedClass]:
        return [
            SimulatedClass(
                each.option_class,
                replace(new_settings(each.method, each.guarantee), **given_settings(each)),
                each.specialist,
                market_makers=each.market_makers,
                crowd=each.market_makers,
            )
            for each in self.classes
        ]

    def _moments(self, day: date, close: bool) -> Iterator[tuple[str, list[c.Command]]]:
        random, scale, opens = Random(f"{self.seed} {day}"), self.scale, datetime.combine(day, OPENS)
        for listed in (classes := self._simulated()):
            self.list_series(listed, day, random)
        flow = Flow(random, day, classes, BROKERS, _ids(day))
        yield opens.isoformat(), [c.OpenDay(date=day, seed=random.getrandbits(48)), *flow.sign_ons(ON_AT_THE_OPEN)]
        yield opens.isoformat(), list(flow.all_quotes(classes))
        for sent, seconds in enumerate(_arrivals(random, scale.orders)):
            changes, trades = (_share(each, scale.orders, sent) for each in (scale.crowd_changes, scale.crowd_trades))
            commands = list(flow.moment(_share(scale.quotes_per_order, MARKETS, sent), changes, trades))
            yield (opens + timedelta(seconds=seconds)).isoformat(timespec="milliseconds"), commands
        if close:
            yield (opens + timedelta(seconds=SECONDS_OPEN)).isoformat(), [c.CloseDay()]


def _ids(day: date) -> Iterator[str]:
    """They carry the date, since a trade's id is for good, and an order that outlasts the close keeps its own."""
    return map(f"O{day:%y%m%d}-{{:06}}".format, count(1))


def _listing(random: Random, rank: int) -> c.ListClass:
    """The class of this rank in trading volume. The first is the busiest, and has the largest crowd."""
    makers = sorted(random.sample(MARKET_MAKERS, 30 if rank == 0 else random.randint(4, 16)))
    listed = c.ListClass(
        option_class=f"L{chr(ord('A') + rank // 26)}{chr(ord('A') + rank % 26)}",
        specialist=SPECIALISTS[rank % len(SPECIALISTS)],
        market_makers=tuple(makers),
        method=_METHODS[rank % len(_METHODS)],
        guarantee=20 if rank % 5 == 2 else 50,
        book_match=rank % 8 != 4,
        ticks="standard",
    )
    if rank % 3 == 1:
        listed.step_up = Decimal("0.05")
    return listed


def _share(count: int, orders: int, sent: int) -> int:
    """How many of `count` things, spread evenly over so many orders, go with the next order."""
    return count * (sent + 1) // orders - count * sent // orders


def _arrivals(random: Random, orders: int) -> Iterator[float]:
    """Each order's seconds after the open. One stretch in ten is a burst of 2,000 orders a second."""
    seconds = 0.0
    for sent in range(orders):
        in_burst = sent // min(BURST_ORDERS, 1 + orders // 20) % 10 == 1
        usual_gap = (SECONDS_OPEN - seconds) / (orders - sent + 1)
        seconds += min(BURST_GAP_SECONDS, usual_gap) if in_burst else usual_gap * 2 * random.random()
        yield seconds
