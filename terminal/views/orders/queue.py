"""Read the manual queue: the orders that need a person.

Whether a limit order needs one depends on its series' prices, and a busy floor has thousands of such series. So what
was found in each is kept, and each asking looks again at a bounded number: first those with a new order, then the
others in turn. On a floor with few, that is all of them. An order that has gone is left out at once.
"""

from collections import OrderedDict, defaultdict
from itertools import chain, filterfalse, islice, takewhile
from operator import attrgetter

from msgspec.structs import replace

from terminal.floor.calendar import stamp
from terminal.floor.floor import Floor
from terminal.floor.orders.attention import marketable_orders, why_it_waits
from terminal.floor.orders.by_hand import is_wheel_order
from terminal.floor.orders.open_order import OpenOrder
from terminal.floor.quotes.market import market_for, market_of
from terminal.rules.nbbo import SIDES, opposite
from terminal.views import queries as q
from terminal.views.chain.answers import touch
from terminal.views.orders.answers import commands_for
from terminal.views.reading import Reading, answers

SERIES_AT_A_TIME = 60
NEWEST_ORDERS = 500
_is_open = attrgetter("contracts")


class _Marketable:
    """The limit orders that need a person, as last found."""

    def __init__(self) -> None:
        self.found: defaultdict[str, dict[str, list[OpenOrder]]] = defaultdict(dict)  # By class, then series.
        self._in_turn: OrderedDict[str, str] = OrderedDict()  # Series and their classes, the next to look at first.
        self._last_arrival = 0

    def look_again(self, floor: Floor, at: str) -> None:
        in_turn, book, state = self._in_turn, floor.book, floor.state
        for series in list(filterfalse(book.held.__contains__, in_turn)):
            self.found[in_turn.pop(series)].pop(series, None)
        newest = islice(reversed(state.manual_queue.values()), NEWEST_ORDERS)
        arrived = [order.series for order in takewhile(lambda order: order.arrival > self._last_arrival, newest)]
        self._last_arrival = state.arrivals
        for series in [*filterfalse(in_turn.__contains__, book.held), *filter(book.held.__contains__, arrived)]:
            in_turn[series] = book.series[series].option_class
            in_turn.move_to_end(series, last=False)
        for series, symbol in list(islice(in_turn.items(), SERIES_AT_A_TIME)):
            if orders := marketable_orders(floor, series, at):
                self.found[symbol][series] = orders
            else:
                self.found[symbol].pop(series, None)
            in_turn.move_to_end(series)


def visible_queue(reading: Reading) -> dict[str, list[OpenOrder]]:
    """By class. These are the floor's own objects, so copy any that goes into an answer while the engine is held.

    Customers' open orders are for those who handle them. A market maker enters none, so has none to look for.
    """
    scope, at = reading.scope, stamp(reading.now)

    def look(floor: Floor) -> dict[str, list[OpenOrder]]:
        members, book, user = floor.state.members, floor.book, floor.state.members.get(reading.user or "")
        if user and user.role == "market_maker":
            return {}
        marketable = book.caches.get(_Marketable)
        marketable.look_again(floor, at)
        colleagues.update(id for id, member in members.items() if member.firm == scope.firm)
        limits = {symbol: chain.from_iterable(marketable.found[symbol].values()) for symbol in floor.state.classes}
        return {symbol: [*book.unpriced[symbol].values(), *filter(_is_open, limits[symbol])] for symbol in limits}

    colleagues: set[str] = set()
    return {
        symbol: orders if scope.covers(symbol, None) else [order for order in orders if order.by in colleagues]
        for symbol, orders in reading.inspect(look).items()
    }


@answers(q.ListQueue)
def list_queue(reading: Reading, query: q.ListQueue) -> q.Queue:
    by_class, at, start = visible_queue(reading), stamp(reading.now), query.start
    asked_for = (orders for symbol, orders in by_class.items() if query.option_class in (None, symbol))
    wanted = sorted(chain.from_iterable(asked_for), key=attrgetter("arrival"))

    def look(floor: Floor) -> tuple[q.Waiting, ...]:
        on_page = wanted[start : start + query.count]
        return tuple(_waiting(floor, reading.user, order, at) for order in on_page if order.contracts)

    return q.Queue(q.Page(reading.inspect(look), start, len(wanted)), sum(map(len, by_class.values())) - len(wanted))


def _waiting(floor: Floor, user: str | None, order: OpenOrder, at: str) -> q.Waiting:
    listed = floor.state.classes[order.option_class]
    live = market_of(floor, listed, order.series, at)
    market = market_for(floor, listed, order, live)
    lost = (market.away_market(side) for side in SIDES if market.away(side) != live.away(side))
    return q.Waiting(
        order=replace(order),
        facing=touch(floor, listed, order.series, order.side, market),
        held_by=why_it_waits(floor, listed, order, live),
        other_side=touch(floor, listed, order.series, opposite(order.side), market),
        is_wheel_order=is_wheel_order(listed, order),
        lost_market=next(lost, None),
        may=commands_for(floor, user, order),
    )


@answers(q.GetTotals)
def get_totals(reading: Reading, query: q.GetTotals) -> q.Totals:
    return q.Totals(reading.inspect(lambda floor: floor.state.fills), sum(map(len, visible_queue(reading).values())))
