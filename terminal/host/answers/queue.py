"""Read the manual queue: the orders that need a person.

Whether a limit order needs one depends on its series' prices, and a busy floor has thousands of such series. So what
was found in each is kept, and each asking looks again at a bounded number: first those with a new order, then the
others in turn. On a floor with few, that is all of them. An order that has gone is left out at once.
"""

from collections import OrderedDict
from itertools import chain, islice, takewhile
from operator import attrgetter
from weakref import WeakKeyDictionary

from msgspec.structs import replace

from terminal import queries as q
from terminal.floor.calendar import stamp
from terminal.floor.floor import Floor
from terminal.floor.orders.attention import marketable_orders, why_it_waits
from terminal.floor.orders.book import Book
from terminal.floor.orders.open_order import OpenOrder
from terminal.floor.public import Member
from terminal.floor.quotes.market import market_of
from terminal.host.answers.markets import touch
from terminal.host.asking import Reading, answers

SERIES_AT_A_TIME = 100
NEWEST_ORDERS = 500


class _Marketable:
    """By series, the limit orders that need a person. The series that is next to be looked at comes first."""

    def __init__(self) -> None:
        self.found: OrderedDict[str, list[OpenOrder]] = OrderedDict()
        self.last_arrival = 0

    def look_again(self, floor: Floor, at: str) -> None:
        found, held, state = self.found, floor.book.held, floor.state
        for series in found.keys() - held.keys():
            del found[series]
        newest = islice(reversed(state.manual_queue.values()), NEWEST_ORDERS)
        arrived = [order.series for order in takewhile(lambda order: order.arrival > self.last_arrival, newest)]
        self.last_arrival = state.arrivals
        for series in chain(held.keys() - found.keys(), filter(held.__contains__, arrived)):
            found.setdefault(series, [])
            found.move_to_end(series, last=False)
        for series in list(islice(found, SERIES_AT_A_TIME)):
            found[series] = marketable_orders(floor, series, at)
            found.move_to_end(series)


_marketable: WeakKeyDictionary[Book, _Marketable] = WeakKeyDictionary()


def visible_queue(reading: Reading) -> list[OpenOrder]:
    """In no order. These are the floor's own objects, so copy any that goes into an answer while the engine is held.

    Customers' open orders are for those who handle them. A market maker enters none, so has none to look for.
    """
    scope, at = reading.scope, stamp(reading.now)

    def look(floor: Floor) -> tuple[list[OpenOrder], dict[str, Member]]:
        members, user = floor.state.members, floor.state.members.get(reading.user or "")
        if user and user.role == "market_maker":
            return [], {}
        marketable = _marketable.get(floor.book) or _marketable.setdefault(floor.book, _Marketable())
        marketable.look_again(floor, at)
        unpriced = (orders.values() for orders in floor.book.unpriced.values())
        return list(chain.from_iterable(chain(unpriced, marketable.found.values()))), dict(members)

    found, members = reading.inspect(look)
    still_open = filter(attrgetter("contracts"), found)
    if scope.everything:
        return list(still_open)
    classes, colleagues = scope.classes, {id for id, member in members.items() if member.firm == scope.firm}
    return [order for order in still_open if order.option_class in classes or order.by in colleagues]


@answers(q.ListQueue)
def list_queue(reading: Reading, query: q.ListQueue) -> q.Queue:
    everywhere, symbol, at = visible_queue(reading), query.option_class, stamp(reading.now)
    wanted = [order for order in everywhere if order.option_class == symbol] if symbol else everywhere
    wanted.sort(key=attrgetter("arrival"))
    start = query.start

    def look(floor: Floor) -> tuple[q.Waiting, ...]:
        return tuple(_waiting(floor, order, at) for order in wanted[start : start + query.count] if order.contracts)

    return q.Queue(q.Page(reading.inspect(look), start, len(wanted)), len(everywhere) - len(wanted))


def _waiting(floor: Floor, order: OpenOrder, at: str) -> q.Waiting:
    listed = floor.state.classes[order.option_class]
    market = market_of(floor, listed, order.series, at)
    copied = replace(order, reason=why_it_waits(floor, listed, order, market))
    return q.Waiting(copied, touch(floor, listed, order.series, order.side, market))


@answers(q.GetTotals)
def get_totals(reading: Reading, query: q.GetTotals) -> q.Totals:
    return q.Totals(reading.inspect(lambda floor: floor.state.fills), len(visible_queue(reading)))
