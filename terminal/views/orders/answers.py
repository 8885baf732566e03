"""Read a page of the day's orders, with what became of each."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Any

import msgspec

from terminal.floor import commands as c
from terminal.floor.access import is_permitted
from terminal.floor.calendar import stamp
from terminal.floor.floor import Floor
from terminal.floor.orders.attention import needs_a_person, why_it_waits
from terminal.floor.orders.open_order import OpenOrder
from terminal.floor.quotes.market import market_of
from terminal.journal.records import Records
from terminal.views import queries as q
from terminal.views.orders.order_index import OrderIndex, OrderSearch, index_for
from terminal.views.reading import Reading, answers

Facts = dict[str, Any]
"""The fields of an `OrderLine`, as they are gathered."""

_AMONG = "IN (SELECT value FROM json_each(?2))"
_FILL = "fills.contracts, price, iif(turn, 'wheel', iif(against IS NULL, 'crowd', 'book')), bust_entry"
_FILLS = (
    f"SELECT orders.id, {_FILL} FROM orders JOIN fills ON fills.id BETWEEN first_fill AND "
    "first_fill + orders.contracts AND fills.entry = orders.entry AND NOT manual "
    f"WHERE orders.day = ?1 AND orders.id {_AMONG} "
    f'UNION ALL SELECT "order", {_FILL} FROM fills WHERE manual AND day = ?1 AND "order" {_AMONG} AND origin IS NULL '
    f"UNION ALL SELECT against, {_FILL} FROM fills WHERE against_order AND against {_AMONG} AND day = ?1"
)


@answers(q.ListOrders)
def list_orders(reading: Reading, query: q.ListOrders) -> q.OrderList:
    index = reading.inspect(lambda floor: _index(floor, reading, query))
    if index is None:
        return q.OrderList(q.Page((), query.start, 0), 0, 0)
    with index.lock:
        index.catch_up(reading)
        through = index.through if query.through is None else min(query.through, index.through)
        count, carried = index.count_through(through), index.carried or []
        newer, first, last = len(index.today) - count, query.start, query.start + query.count
        entries = index.today[max(0, count - last) : max(0, count - first)]
        earlier = carried[::-1][max(0, first - count) : max(0, last - count)]
    day = index.search.day
    records = reading.records.of_day(day)
    lines = _arrived(records, entries) | {order.order: _of_earlier_day(order) for order in earlier}
    add_outcomes(records, day, lines)
    reading.inspect(lambda floor: _add_what_is_open(floor, lines, stamp(reading.now), reading.user))
    rows = msgspec.convert(list(lines.values()), tuple[q.OrderLine, ...])
    return q.OrderList(q.Page(rows, first, count + len(carried)), through, newer)


def _index(floor: Floor, reading: Reading, query: q.ListOrders) -> OrderIndex | None:
    state, scope = floor.state, reading.scope
    if state.day is None:
        return None
    colleagues = frozenset(id for id, member in state.members.items() if member.firm == scope.firm)
    classes = None if scope.everything else scope.classes
    return index_for(
        floor, OrderSearch(state.day, classes, colleagues, query.option_class, query.words.strip(), query.open_only)
    )


def _arrived(records: Records, entries: Sequence[int]) -> dict[str, Facts]:
    select = (
        'SELECT day, id, at, class AS option_class, series, side, contracts, "limit", account, good_till, '
        "coalesce(by, source) AS sender FROM orders WHERE entry IN (SELECT value FROM json_each(?)) ORDER BY entry DESC"
    )
    return {row["id"]: row for row in records.rows(select, [msgspec.json.encode(entries).decode()])}


def _of_earlier_day(order: OpenOrder) -> Facts:
    same = ("at", "option_class", "series", "side", "limit", "account", "good_till")
    named = {"day": str(order.day), "id": order.order, "contracts": order.order_contracts}
    return {name: getattr(order, name) for name in same} | named | {"sender": order.by or order.source}


def add_outcomes(records: Records, day: date, lines: dict[str, Facts]) -> None:
    """An id names one order within a day, even one that has rested since an earlier day."""
    values = [str(day), msgspec.json.encode(list(lines)).decode()]
    ways: defaultdict[str, dict[str, None]] = defaultdict(dict)
    for id, contracts, price, way, bust_entry in records.execute(_FILLS, values):
        line = lines[id]
        if bust_entry:
            line["busted"] = line.get("busted", 0) + contracts
        else:
            line["filled"] = line.get("filled", 0) + contracts
            line["premium"] = line.get("premium", 0) + contracts * Decimal(price)
            ways[id][way] = None
    for id, taken in ways.items():
        lines[id]["ways"] = tuple(taken)
    of_these = f'WHERE day = ?1 AND "order" {_AMONG} ORDER BY +n'
    for id, contracts, reason in records.execute(
        f'SELECT "order", contracts, reason FROM cancellations {of_these}', values
    ):
        lines[id] |= {"cancelled": contracts, "cancel_reason": reason}
    for id, limit in records.execute(f'SELECT "order", "limit" FROM replacements {of_these}', values):
        lines[id] |= {"limit": limit, "replacements": lines[id].get("replacements", 0) + 1}


def commands_for(floor: Floor, user: str | None, order: OpenOrder) -> tuple[str, ...]:
    """The ways of changing this order or booking that the floor would take from the user."""
    id, member = order.order, floor.state.members.get(user or "")
    ways = (c.Unbook(id=id),) if order.is_booking else (c.ReplaceOrder(id=id), c.CancelOrder(id=id, reason="Asked"))
    return tuple(c.name_of(way) for way in ways if member is None or is_permitted(floor, member, way))


def _add_what_is_open(floor: Floor, lines: dict[str, Facts], at: str, user: str | None) -> None:
    for id, line in lines.items():
        order = floor.state.manual_queue.get(id)
        if order is not None and str(order.day) == line["day"]:
            listed = floor.state.classes[order.option_class]
            market = market_of(floor, listed, order.series, at)
            line |= {"open": order.contracts, "limit": order.limit, "may": commands_for(floor, user, order)}
            if needs_a_person(floor, listed, order, market):
                line["waits_for"] = why_it_waits(floor, listed, order, market) or order.reason
