"""The book: an index of the open orders and bookings by series and price, made from the state and never stored.

Each side is kept by price level, so that no step costs more as the book grows.
"""

from bisect import bisect_left, insort
from collections import OrderedDict, defaultdict
from collections.abc import Iterable, Iterator
from decimal import Decimal
from itertools import chain
from operator import attrgetter

from terminal.floor.caches import Caches
from terminal.floor.fields import MAX_CONTRACTS
from terminal.floor.orders.open_order import OpenOrder, Rank
from terminal.rules.nbbo import SIDES, Side, reaches


class SizeEntry:
    """What ISE Rule 713 shares among: one order that is not a customer's, or all of one member's own quotes."""

    __slots__ = ("orders", "size")

    def __init__(self) -> None:
        self.orders: OrderedDict[int, OpenOrder] = OrderedDict()
        self.size = 0

    def rank(self) -> tuple[int, int]:
        """Largest first, and ties by the time of each one's first quote."""
        return -self.size, next(iter(self.orders))


class BySize:
    """A level's entries, largest first."""

    def __init__(self) -> None:
        self.entries: dict[str | int, SizeEntry] = {}  # By the quoting member, or by the order's arrival.
        self.ranked: list[SizeEntry] = []
        self.size = 0

    def change(self, order: OpenOrder, contracts: int, *, is_gone: bool = False) -> None:
        key = order.quoted_by or order.arrival
        if entry := self.entries.get(key):
            del self.ranked[bisect_left(self.ranked, entry.rank(), key=SizeEntry.rank)]
        else:
            entry = self.entries[key] = SizeEntry()
        entry.size += contracts
        self.size += contracts
        if is_gone:
            del entry.orders[order.arrival]
        else:
            entry.orders[order.arrival] = order
        if entry.orders:
            insort(self.ranked, entry, key=SizeEntry.rank)
        else:
            del self.entries[key]


class Level:
    """The orders at one price, by arrival. An OrderedDict finds its first at once, however many went before it."""

    __slots__ = ("_by_size", "bookings", "customers", "others", "price", "size", "smallest")

    def __init__(self, price: Decimal) -> None:
        self.price = price
        self.customers: OrderedDict[int, OpenOrder] = OrderedDict()
        self.others: OrderedDict[int, OpenOrder] = OrderedDict()
        self.size = 0
        self.bookings = 0
        self.smallest = MAX_CONTRACTS  # No customer's order here has a smaller `size`.
        self._by_size: BySize | None = None

    def __iter__(self) -> Iterator[OpenOrder]:
        """Customers first, then time."""
        return chain(self.customers.values(), self.others.values())

    @property
    def has_customer(self) -> bool:
        return bool(self.customers)

    @property
    def by_size(self) -> BySize:
        """Made when it is first wanted, so that a class with a wheel pays nothing for it."""
        if self._by_size is None:
            self._by_size = BySize()
            for order in self.others.values():
                self._by_size.change(order, order.contracts)
        return self._by_size

    def add(self, order: OpenOrder) -> None:
        self.size += order.contracts
        self.bookings += order.is_booking
        if order.account == "customer":
            self.customers[order.arrival] = order
            self.smallest = min(self.smallest, order.size)
        else:
            self.others[order.arrival] = order
            if self._by_size:
                self._by_size.change(order, order.contracts)

    def reduce(self, order: OpenOrder, contracts: int) -> None:
        """Call it before the order's own size changes."""
        left = order.contracts - contracts
        self.size -= contracts
        if order.account != "customer" and self._by_size:
            self._by_size.change(order, -contracts, is_gone=not left)
        if not left:
            del (self.customers if order.account == "customer" else self.others)[order.arrival]
            self.bookings -= order.is_booking
        elif order.account == "customer":
            self.smallest = min(self.smallest, order.size)

    def customers_within(self, size: int) -> Iterator[OpenOrder]:
        """In time order. A search that finds none is not made again until a smaller order comes."""
        if self.smallest <= size:
            yield from (order for order in self.customers.values() if order.size <= size)
            self.smallest = min((order.size for order in self.customers.values()), default=MAX_CONTRACTS)

    @property
    def first_arrival(self) -> int:
        return min(next(iter(orders)) for orders in (self.customers, self.others) if orders)


class Ladder:
    """Iterating gives the levels best first: the highest bid, or the lowest offer."""

    __slots__ = ("_is_bids", "_levels", "_prices", "best")

    def __init__(self, side: Side) -> None:
        self._is_bids = side == "buy"
        self._levels: dict[Decimal, Level] = {}
        self._prices: list[Decimal] = []
        self.best: Level | None = None

    def __iter__(self) -> Iterator[Level]:
        return map(self._levels.__getitem__, reversed(self._prices) if self._is_bids else self._prices)

    def at(self, price: Decimal) -> Level | None:
        return self._levels.get(price)

    def add(self, order: OpenOrder, price: Decimal) -> None:
        level = self._levels.get(price)
        if level is None:
            level = self._levels[price] = Level(price)
            insort(self._prices, price)
            self.best = next(iter(self))
        level.add(order)

    def reduce(self, order: OpenOrder, price: Decimal, contracts: int) -> None:
        level = self._levels[price]
        level.reduce(order, contracts)
        if not level.size:
            del self._levels[price], self._prices[bisect_left(self._prices, price)]
            self.best = next(iter(self), None)


class SeriesBook:
    __slots__ = ("at_market", "conditional", "count", "option_class", "resting")

    def __init__(self, option_class: str) -> None:
        self.option_class = option_class
        self.resting = {side: Ladder(side) for side in SIDES}
        self.conditional: dict[Side, Ladder] = {}  # Limit orders with a least size. They wake, but are not protected.
        self.at_market: dict[Side, Level] = {}  # Market orders do the same, in a class with a wheel.
        self.count = 0

    def facing(self, side: Side) -> Ladder:
        """What an order on this side would meet."""
        return self.resting["sell" if side == "buy" else "buy"]

    def ladders(self) -> Iterator[tuple[Side, Ladder]]:
        yield from self.resting.items()
        yield from self.conditional.items()

    def orders(self) -> Iterator[OpenOrder]:
        return (order for _, ladder in self.ladders() for level in ladder for order in level)

    def reaches(self, side: Side, price: Decimal) -> bool:
        """Whether any order on this side would trade at the price."""
        if side in self.at_market:
            return True
        best, conditional = self.resting[side].best, self.conditional.get(side)
        if best and reaches(side, best.price, price):
            return True
        return bool(conditional and conditional.best and reaches(side, conditional.best.price, price))

    def ladder_of(self, order: OpenOrder) -> Ladder:
        if order.rests:
            return self.resting[order.side]
        return self.conditional.setdefault(order.side, Ladder(order.side))


class BookIndex:
    def __init__(self, orders: Iterable[OpenOrder] = ()) -> None:
        self.caches = Caches()
        self.series: dict[str, SeriesBook] = {}
        self.of_class: defaultdict[str, dict[str, SeriesBook]] = defaultdict(dict)
        self.unpriced: defaultdict[str, dict[str, OpenOrder]] = defaultdict(dict)
        """By class, the orders that need a person whatever the prices: market orders, and all that 1.0 queued."""
        self.held: dict[str, bool] = {}
        """The series in which an order may be marketable, and for each whether time alone could let it execute.

        It may name too many and never too few. Most series are not here, and other markets' quotes cost nothing there.
        """
        self.recheck: set[str] = set()
        """The series that the command in hand has changed."""
        for order in sorted(orders, key=attrgetter("arrival")):
            self.add(order)

    def best_facing(self, series: str, side: Side) -> Level | None:
        book = self.series.get(series)
        return book.facing(side).best if book else None

    def order_ahead(
        self, series: str, side: Side, rank: Rank, price: Decimal, at: str, *, even_at_market: bool = False
    ) -> OpenOrder | None:
        """The order that a trade at this price would go ahead of, by an order of this rank on the same side.

        The book, `execute_order` and tickets are all held to it. A market order does not rest, so it is protected
        only from a person who could have executed it instead.
        """
        if (book := self.series.get(series)) is None:
            return None
        at_market = book.at_market.get(side, ()) if even_at_market else ()
        for order in chain(at_market, chain.from_iterable(book.resting[side])):
            if order.rank >= rank or not reaches(side, order.limit, price):
                break
            if reaches(side, order.worst_price, price) and not (order.least or order.has_expired(at)):
                return order
        return None

    def note_change(self, series: str) -> None:
        if series in self.series:
            self.held[series] = True
            self.recheck.add(series)

    def add(self, order: OpenOrder) -> None:
        if order.limit is None or not (order.rests or order.least):
            self.unpriced[order.option_class][order.order] = order
            if order.limit is not None:
                return
        book = self.series.get(order.series)
        if book is None:
            book = SeriesBook(order.option_class)
            self.series[order.series] = self.of_class[order.option_class][order.series] = book
        if order.limit is None:
            book.at_market.setdefault(order.side, Level(Decimal(0))).add(order)
        else:
            book.ladder_of(order).add(order, order.limit)
        book.count += 1
        self.note_change(order.series)

    def reduce(self, order: OpenOrder, contracts: int) -> None:
        """Take contracts off the order, and take it out when it has none left."""
        is_gone = contracts == order.contracts
        if is_gone and not order.is_booking:
            self.unpriced[order.option_class].pop(order.order, None)
        if order.limit is None or order.rests or order.least:
            book = self.series[order.series]
            if order.limit is not None:
                book.ladder_of(order).reduce(order, order.limit, contracts)
            else:
                book.at_market[order.side].reduce(order, contracts)
                if not book.at_market[order.side].size:
                    del book.at_market[order.side]
            book.count -= is_gone
            if not book.count:
                del self.series[order.series], self.of_class[order.option_class][order.series]
                self.held.pop(order.series, None)
        order.contracts -= contracts
