"""The large floor's crowds: who is signed on, and what they trade in person."""

from collections.abc import Iterator, Sequence
from datetime import date
from itertools import count
from random import Random

from terminal.demo.large_floor.prices import QuotedSeries
from terminal.demo.large_floor.roster import BROKERS
from terminal.demo.large_floor.scale import order_size
from terminal.floor import commands as c
from terminal.rules.crowd_split import CrowdRule
from terminal.rules.nbbo import SIDES

RULES: tuple[CrowdRule, ...] = ("sequence", "parity", "collective")
ON_AT_THE_OPEN = 0.7


class Crowds:
    """One day's sign-ons, crowd trades and tickets."""

    def __init__(self, random: Random, day: date) -> None:
        self._random, self._day = random, day
        self._signed_on: set[tuple[str, str]] = set()
        self._numbers = count(1)

    def at_the_open(self, listings: Sequence[c.ListClass]) -> Iterator[c.Command]:
        for listing in listings:
            for member in listing.market_makers:
                if self._random.random() < ON_AT_THE_OPEN:
                    yield self._sign(listing, member)

    def change(self, listing: c.ListClass) -> c.Command:
        """One market maker signs on or off. More come than go, so that most stay on."""
        member = self._random.choice(listing.market_makers)
        if (listing.option_class, member) in self._signed_on:
            member = self._random.choice(listing.market_makers)
        return self._sign(listing, member)

    def _sign(self, listing: c.ListClass, member: str) -> c.Command:
        symbol = listing.option_class
        self._signed_on ^= {(symbol, member)}
        if (symbol, member) not in self._signed_on:
            return c.SignOff(option_class=symbol, member=member)
        limited = listing.method == "rotation" and self._random.random() < 0.3
        return c.SignOn(option_class=symbol, member=member, max_contracts=10 if limited else None)

    def trade(self, listing: c.ListClass) -> c.Trade:
        """The first seats trade the most, so that units are unequal and the last seats may have none."""
        seats = (listing.specialist, *listing.market_makers)
        return c.Trade(
            id=f"T{self._day:%y%m%d}-{next(self._numbers)}",
            option_class=listing.option_class,
            member=seats[int(len(seats) * self._random.random() ** 2)],
            contracts=5 * order_size(self._random),
            date=self._day,
            kind="market_maker" if self._random.random() < 0.1 else "agency",
        )

    def in_person(self, series: QuotedSeries) -> Iterator[c.Command]:
        """A trade that is keyed in, or a broker's order that the crowd shares."""
        if self._random.random() < 0.7 or series.unwakeable or not series.takes_tickets:
            yield self.trade(series.listing)
            return
        ticket = self._ticket(series.listing, 5 * order_size(self._random), self._random.choice(BROKERS))
        ticket.series, ticket.side = series.symbol, self._random.choice(SIDES)
        ticket.price = series.best(ticket.side)
        yield from series.match_other_markets()
        yield ticket

    def fill(self, order: c.Order, series: QuotedSeries) -> Iterator[c.Command]:
        """The specialist takes an order that the wheel will not to the crowd, which answers at the national best."""
        ticket = self._ticket(series.listing, order.contracts, series.listing.specialist)
        ticket.order, ticket.price = order.id, series.best(order.side)
        yield from series.match_other_markets()
        yield ticket

    def _ticket(self, listing: c.ListClass, contracts: int, by: str) -> c.CrowdOrder:
        random = self._random
        members = (listing.specialist, *random.sample(listing.market_makers, random.randint(1, 4)))
        sizes = {member: random.randint(1 + contracts // 3, contracts + 1) for member in members}
        sizes[listing.specialist] = contracts  # So that none is left over.
        responses = tuple(
            c.Response(member=member, contracts=sizes[member], place=place)
            for place, member in enumerate(random.sample(members, len(members)), start=1)
        )
        return c.CrowdOrder(
            id=f"K{next(self._numbers):06}",
            option_class=listing.option_class,
            contracts=contracts,
            rule=random.choice(RULES),
            responses=responses,
            by=by,
        )
