"""An index of the open orders and bookings by series and price. It is made from the state, and is never stored."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from decimal import Decimal
from itertools import chain
from operator import attrgetter

from terminal.floor.orders.levels import Ladder, Level
from terminal.floor.orders.open_order import OpenOrder, Rank
from terminal.rules.nbbo import SIDES, Side, reaches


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


class Book:
    def __init__(self, orders: Iterable[OpenOrder] = ()) -> None:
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
