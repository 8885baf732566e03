"""The large floor's series, and the quotes of four markets in them."""

from calendar import FRIDAY
from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from decimal import Decimal
from random import Random

from terminal.demo.large_floor.roster import AWAY_MARKETS
from terminal.floor import commands as c
from terminal.floor.calendar import months_later
from terminal.rules.nbbo import Side

LADDER = tuple(Decimal(cents).scaleb(-2) for cents in (*range(5, 300, 5), *range(300, 3000, 10)))
"""Every price on the standard ticks. The generator counts in steps of it."""
WIDEST_DRIFT = 6
MONTHS = 10

# How many steps another market stands behind our bid or ask. About one national best in ten is not ours.
_BEHIND = (-1,) + (0,) * 15 + (1,) * 12 + (2,) * 4


class QuotedSeries:
    """One series, with our quote as steps of the ladder."""

    __slots__ = ("best_ask", "best_bid", "bid", "fair_bid", "listing", "spread", "symbol", "unwakeable")

    def __init__(self, symbol: str, listing: c.ListClass, random: Random) -> None:
        self.symbol, self.listing, self.spread = symbol, listing, random.randint(3, 5)
        self.bid = self.fair_bid = 12 + min(int(random.expovariate(1 / 40)), 280)
        self.best_bid, self.best_ask = self.bid, self.bid + self.spread  # The national best, ours included.
        self.unwakeable: set[str] = set()  # The limit orders, not yet cancelled, that the wheel will never take.

    @property
    def takes_tickets(self) -> bool:
        """Elsewhere an order that only a person can execute may be waiting, and a ticket must not pass it."""
        return self.listing.method != "size_pro_rata" and self.listing.book_match is True

    def match_other_markets(self) -> Iterator[c.Command]:
        """The specialist brings our quote up to the national best, so that a ticket there trades through nobody."""
        if (self.best_bid, self.best_ask) != (self.bid, self.bid + self.spread):
            yield c.FeedQuotes(quotes=((self.symbol, LADDER[self.best_bid], LADDER[self.best_ask]),))

    def best(self, side: Side) -> Decimal:
        return LADDER[self.best_ask if side == "buy" else self.best_bid]

    def step(self, side: Side, short_by: int = 0) -> int:
        """What an order on this side pays or gets at our quote, or a limit so many steps short of that."""
        return self.bid + self.spread - short_by if side == "buy" else self.bid + short_by


def list_series(random: Random, listing: c.ListClass, count: int, day: date) -> list[QuotedSeries]:
    """Calls and puts for the third Fridays of the coming months, the most traded first."""
    fifteenths = (months_later(day, ahead + 1).replace(day=15) for ahead in range(MONTHS))
    expiries = [f"{each + timedelta(days=(FRIDAY - each.weekday()) % 7):%y%m%d}" for each in fifteenths]
    symbols = (
        f"{listing.option_class}{expiries[n // 2 % MONTHS]}{'CP'[n % 2]}{(50 + n // (2 * MONTHS)) * 1000:08}"
        for n in range(count)
    )
    return [QuotedSeries(symbol, listing, random) for symbol in symbols]


def move(random: Random, moving: Sequence[QuotedSeries]) -> None:
    """Half stay where they are, since many a quote changes only in another market."""
    for series in moving:
        bid = series.bid + (-1, 0, 0, 1)[random.getrandbits(2)]
        if abs(bid - series.fair_bid) <= WIDEST_DRIFT:
            series.bid = bid


def quotes(random: Random, quoted: Sequence[QuotedSeries]) -> Iterator[c.Command]:
    """Our quote in each of these series, and then each other market's."""
    bits = random.getrandbits
    yield c.FeedQuotes(quotes=tuple((s.symbol, LADDER[s.bid], LADDER[s.bid + s.spread]) for s in quoted))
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
