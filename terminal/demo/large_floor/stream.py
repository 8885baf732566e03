"""The large floor's set-up and its days, in the order in which a floor would take them."""

from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from itertools import accumulate
from random import Random

from terminal.demo.large_floor.crowd import Crowds
from terminal.demo.large_floor.orders import Orders
from terminal.demo.large_floor.prices import QuotedSeries, list_series, move, quotes
from terminal.demo.large_floor.roster import AWAY_MARKETS, MEMBERS, listing
from terminal.demo.large_floor.scale import FULL, Scale
from terminal.floor import commands as c
from terminal.floor.calendar import next_trading_day, trading_days_before

TOO_LATE = frozenset({"unknown_order", "unknown_booking", "crossed_book"})
"""The only refusals that the stream meets. It does not see fills, so it cancels and replaces some orders that have
just traded. Now and then a member books a quote before another has taken out one that the market has left behind."""

OPENS, SECONDS_OPEN = time(9, 30), 6.5 * 3600
BURST_ORDERS, BURST_GAP_SECONDS = 500, 1 / 2000
MARKETS = 1 + len(AWAY_MARKETS)
OPENING_BATCH = 1000
HISTORY_DAYS, HISTORY_TRADES = 3, 15  # Before the first day, and in each class on each of them.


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
        self.classes = tuple(listing(random, rank) for rank in range(scale.classes))
        self._series_counts = (scale.largest_class, *(random.randint(*scale.series) for _ in self.classes[1:]))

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
            crowds = Crowds(Random(f"{self.seed} {day}"), day)
            yield from (crowds.trade(listed) for listed in self.classes for _ in range(HISTORY_TRADES))

    def day(self, day: date, *, close: bool = True) -> Iterator[c.Command]:
        """The open, with its sign-ons and a quote in every series, then the day's flow, then the close."""
        for at, commands in self._moments(day, close):
            for command in commands:
                command.at = at if self.timed else None
                yield command

    def _moments(self, day: date, close: bool) -> Iterator[tuple[str, list[c.Command]]]:
        random, scale, opens = Random(f"{self.seed} {day}"), self.scale, datetime.combine(day, OPENS)
        by_class = [list_series(random, *each, day) for each in zip(self.classes, self._series_counts, strict=True)]
        listed = [series for its_series in by_class for series in its_series]
        crowds = Crowds(random, day)
        yield opens.isoformat(), [c.OpenDay(date=day, seed=random.getrandbits(48)), *crowds.at_the_open(self.classes)]
        for first in range(0, len(listed), OPENING_BATCH):
            yield opens.isoformat(), list(quotes(random, listed[first : first + OPENING_BATCH]))
        orders, volume = Orders(random, day, crowds), list(accumulate(_shares_of_volume(by_class)))
        for sent, seconds in enumerate(_arrivals(random, scale.orders)):
            series, other = random.choices(listed, cum_weights=volume, k=2)
            commands: list[c.Command] = []
            # One move in each batch is of a series that trades, since that is where orders rest.
            if moves := _share(scale.quotes_per_order, MARKETS, sent):
                moving = list(dict.fromkeys([other, *random.choices(listed, k=moves - 1)]))
                move(random, moving)
                commands += quotes(random, moving)
            commands += (crowds.change(other.listing) for _ in range(_share(scale.crowd_changes, scale.orders, sent)))
            for _ in range(_share(scale.crowd_trades, scale.orders, sent)):
                commands += crowds.in_person(other)
            commands += orders.next_order(series)
            yield (opens + timedelta(seconds=seconds)).isoformat(timespec="milliseconds"), commands
        if close:
            yield (opens + timedelta(seconds=SECONDS_OPEN)).isoformat(), [c.CloseDay()]


def _shares_of_volume(by_class: list[list[QuotedSeries]]) -> Iterator[float]:
    """Volume falls off with rank, among classes and among a class's series, so that more are listed than trade."""
    for class_rank, its_series in enumerate(by_class, start=1):
        weights = [1 / (rank + 4) ** 1.3 for rank in range(len(its_series))]
        whole = class_rank * sum(weights)
        yield from (weight / whole for weight in weights)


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
