"""An index of the open orders and bookings by series and price. It is made from the state, and is never stored."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from operator import attrgetter

from terminal.floor.orders.levels import Ladder, Level
from terminal.floor.orders.open_order import OpenOrder
from terminal.rules.nbbo import SIDES, Side


class SeriesBook:
    __slots__ = ("conditional", "count", "option_class", "resting")

    def __init__(self, option_class: str) -> None:
        self.option_class = option_class
        self.resting = {side: Ladder(side) for side in SIDES}
        self.conditional: dict[Side, Ladder] = {}  # Limit orders with a least size. They wake, but are not protected.
        self.count = 0

    def facing(self, side: Side) -> Ladder:
        """What an order on this side would meet."""
        return self.resting["sell" if side == "buy" else "buy"]

    def ladders(self) -> Iterator[tuple[Side, Ladder]]:
        yield from self.resting.items()
        yield from self.conditional.items()

    def orders(self) -> Iterator[OpenOrder]:
        return (order for _, ladder in self.ladders() for level in ladder for order in level)

    def ladder_of(self, order: OpenOrder) -> Ladder:
        if order.rests:
            return self.resting[order.side]
        return self.conditional.setdefault(order.side, Ladder(order.side))


class Book:
    def __init__(self, orders: Iterable[OpenOrder] = ()) -> None:
        self.series: dict[str, SeriesBook] = {}
        self.of_class: defaultdict[str, dict[str, SeriesBook]] = defaultdict(dict)
        self.unpriced: defaultdict[str, dict[str, OpenOrder]] = defaultdict(dict)
        """By class, the orders that only a person can execute: market orders, and all that 1.0 queued."""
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

    def note_change(self, series: str) -> None:
        if series in self.series:
            self.held[series] = True
            self.recheck.add(series)

    def add(self, order: OpenOrder) -> None:
        if order.limit is None or not (order.rests or order.least):
            self.unpriced[order.option_class][order.order] = order
            return
        book = self.series.get(order.series)
        if book is None:
            book = SeriesBook(order.option_class)
            self.series[order.series] = self.of_class[order.option_class][order.series] = book
        book.ladder_of(order).add(order, order.limit)
        book.count += 1
        self.note_change(order.series)

    def reduce(self, order: OpenOrder, contracts: int) -> None:
        """Take contracts off the order, and take it out when it has none left."""
        is_gone = contracts == order.contracts
        if order.limit is None or not (order.rests or order.least):
            if is_gone:
                del self.unpriced[order.option_class][order.order]
        else:
            book = self.series[order.series]
            book.ladder_of(order).reduce(order, order.limit, contracts)
            book.count -= is_gone
            if not book.count:
                del self.series[order.series], self.of_class[order.option_class][order.series]
                self.held.pop(order.series, None)
        order.contracts -= contracts
