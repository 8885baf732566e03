"""One side of one series' book, kept by price level so that no step costs more as the book grows."""

from bisect import bisect_left, insort
from collections import OrderedDict
from collections.abc import Iterator
from decimal import Decimal
from itertools import chain

from terminal.floor.fields import MAX_CONTRACTS
from terminal.floor.orders.open_order import OpenOrder
from terminal.rules.nbbo import Side


class Entry:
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
        self.entries: dict[str | int, Entry] = {}  # By the quoting member, or by the order's arrival.
        self.ranked: list[Entry] = []
        self.size = 0

    def change(self, order: OpenOrder, contracts: int, *, is_gone: bool = False) -> None:
        key = order.quoted_by or order.arrival
        if entry := self.entries.get(key):
            del self.ranked[bisect_left(self.ranked, entry.rank(), key=Entry.rank)]
        else:
            entry = self.entries[key] = Entry()
        entry.size += contracts
        self.size += contracts
        if is_gone:
            del entry.orders[order.arrival]
        else:
            entry.orders[order.arrival] = order
        if entry.orders:
            insort(self.ranked, entry, key=Entry.rank)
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
