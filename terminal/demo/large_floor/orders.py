"""The large floor's orders, and what their senders do with those that rest."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from itertools import count
from random import Random

from terminal.demo.large_floor.crowd import Crowds
from terminal.demo.large_floor.prices import LADDER, QuotedSeries
from terminal.demo.large_floor.scale import order_size
from terminal.floor import commands as c
from terminal.rules.nbbo import SIDES, Side, opposite

MARKET_ORDERS, BROKER_DEALERS = 0.3, 0.04
INSIDE, BEHIND = 0.5, 0.05  # Of limit orders. The rest reach our quote.
REPLACED, CANCELLED, GOOD_TILL_CANCELLED = 0.3, 0.7, 0.1  # Of those that rest.
PATIENCE = 40  # How many other orders arrive, on average, before a resting one is changed.


class Orders:
    """One day's orders."""

    def __init__(self, random: Random, day: date, crowds: Crowds) -> None:
        self._random, self._crowds = random, crowds
        self._prefix = f"O{day:%y%m%d}"  # An order that outlasts the close keeps its id.
        self._sent = 0
        self._later: dict[int, list[c.Command]] = defaultdict(list)  # By the number of orders sent before them.
        self._series_of: dict[str, QuotedSeries] = {}  # For the orders that are unwakeable there.
        self._booking_numbers = count(1)

    def next_order(self, series: QuotedSeries) -> Iterator[c.Command]:
        """An order, with what it brings about and what has fallen due from earlier ones."""
        random, listing = self._random, series.listing
        for command in self._later.pop(self._sent, ()):
            if isinstance(command, c.CancelOrder) and command.id in self._series_of:
                self._series_of.pop(command.id).unwakeable.remove(command.id)
            yield command
        self._sent += 1
        side = random.choice(SIDES)
        order = c.Order(
            id=f"{self._prefix}-{self._sent:06}", series=series.symbol, side=side, contracts=order_size(random)
        )
        if random.random() < BROKER_DEALERS:
            order.account = "broker_dealer"
        short_by = 0
        if random.random() >= MARKET_ORDERS:
            short_by = self._short_by(series)
            order.limit = LADDER[series.step(side, short_by)]
        is_for_wheel = order.contracts <= listing.guarantee and order.account == "customer"
        if short_by:
            order.good_till_cancelled = is_for_wheel and random.random() < GOOD_TILL_CANCELLED
            if not is_for_wheel:
                series.unwakeable.add(order.id)
                self._series_of[order.id] = series
            yield order
            self._change_later(order, series.step(side, short_by))
        elif listing.method == "size_pro_rata":
            order.immediate_or_cancel = order.limit is None  # With no wheel, a market order does not wake.
            yield from self._members_quotes(series, side)
            yield order
        elif is_for_wheel:
            yield order
        else:
            order.limit = None  # So that it does not rest, and all of it is still there for the crowd.
            yield order
            if series.takes_tickets:
                yield from self._crowds.fill(order, series)
            else:
                self._cancel_later(order, self._sent)

    def _short_by(self, series: QuotedSeries) -> int:
        """How many steps a limit falls short of our quote."""
        kind = self._random.random()
        if kind < INSIDE:
            return self._random.randint(1, series.spread - 1)
        return series.spread + self._random.randint(0, 3) if kind < INSIDE + BEHIND else 0

    def _change_later(self, order: c.Order, step: int) -> None:
        """A replacement moves the limit a step towards the market, or makes the order smaller."""
        random, when = self._random, self._sent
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
        return sent + int(self._random.expovariate(1 / PATIENCE))

    def _members_quotes(self, series: QuotedSeries, side: Side) -> Iterator[c.Command]:
        """In a class with no wheel, members quote in the book, and soon take out what is left."""
        random, listing = self._random, series.listing
        for member in (listing.specialist, *random.sample(listing.market_makers, 2)):
            id = f"B{next(self._booking_numbers):07}"
            yield c.Book(
                id=id,
                series=series.symbol,
                side=opposite(side),
                price=LADDER[series.step(side)],
                contracts=random.choice((10, 20, 25, 50)),
                account="market_maker",
                member=member,
            )
            self._later[self._after(self._sent)].append(c.Unbook(id=id))
