"""One CompID's orders, as its reports have left them, found by the floor's id or by any ClOrdID of their chain.

The cache is stored in the same commits as the reports. The record stands in for an order that is not in it: one that
was sent before the cache existed, or that has been pruned.
"""

from datetime import date
from typing import NamedTuple

from terminal.fix.order_fields import GOOD_TILL_CANCEL, GOOD_TILL_DATE
from terminal.fix.order_state import OrderState
from terminal.fix.store import MessageStore
from terminal.fix.tags import Tag
from terminal.journal.records import LAST

ORDERS, FORMAT_1_ECHOES = "order/", "echo/"


class _ClOrdID(NamedTuple):
    order_day: date
    order: str
    used_on: date | None  # None for a cancel request's, which does not use its ClOrdID up.


class OrderCache:
    def __init__(self, store: MessageStore) -> None:
        self._store = store

    def cached(self, day: date, id: str) -> OrderState | None:
        return self._store.read(f"{ORDERS}{day}/{id}", OrderState)

    def by_id(self, day: date, id: str, before: int = LAST) -> OrderState | None:
        """None for another source's order. `before` is the journal entry that is about to be reported."""
        if order := self.cached(day, id):
            return order
        records, query = self._store.records, "SELECT * FROM orders WHERE day = ? AND id = ? AND source = ?"
        if (row := records.of_day(day).row(query, str(day), id, self._store.comp_id)) is None:
            return None
        order = OrderState.recorded(records, row, before)
        symbol, account = self._store.read(f"{FORMAT_1_ECHOES}{day}/{id}", list[str | None]) or (None, None)
        order.symbol, order.echo = symbol, {Tag.Account: account} if account else {}
        return order

    def by_cl_ord_id(self, cl_ord_id: str) -> OrderState | None:
        """The latest, since a client may use a ClOrdID again on another day."""
        known = self._look_up(cl_ord_id)
        return self.by_id(known.order_day, known.order) if known else None

    def is_taken(self, cl_ord_id: str, today: date) -> bool:
        """Whether an order or a replacement has that ClOrdID today, or had it earlier and is still open."""
        known = self._look_up(cl_ord_id)
        if known is None or known.used_on is None:
            return False
        return known.used_on == today or bool((order := self.by_id(known.order_day, known.order)) and order.open)

    def save(self, order: OrderState) -> None:
        self._store.keep(f"{ORDERS}{order.day}/{order.id}", order)

    def name(self, order: OrderState, cl_ord_id: str, used_on: date | None) -> None:
        """Adds a ClOrdID to the order's chain. The caller then saves the order."""
        order.chain.append(cl_ord_id)
        self._store.keep(f"clordid/{cl_ord_id}", _ClOrdID(order.day, order.id, used_on))

    def forget(self, order: OrderState) -> None:
        self._store.keep(f"{ORDERS}{order.day}/{order.id}", None)
        for cl_ord_id in order.chain:
            known = self._store.read(f"clordid/{cl_ord_id}", _ClOrdID)
            if known and (known.order_day, known.order) == (order.day, order.id):
                self._store.keep(f"clordid/{cl_ord_id}", None)

    def forget_day_orders(self, day: str) -> None:
        """For a day whose reports are lost. Its close ended these orders, and nothing now says how."""
        for name in self._store.names(f"{ORDERS}{day}/"):
            order = self._store.read(name, OrderState)
            if order and order.open and order.echo.get(Tag.TimeInForce) not in (GOOD_TILL_CANCEL, GOOD_TILL_DATE):
                self.forget(order)

    def _look_up(self, cl_ord_id: str) -> _ClOrdID | None:
        if known := self._store.read(f"clordid/{cl_ord_id}", _ClOrdID):
            return known
        query = "SELECT day, id FROM orders WHERE source = ? AND reference = ? ORDER BY entry DESC"
        if row := self._store.records.execute(query, (self._store.comp_id, cl_ord_id)).fetchone():
            day = date.fromisoformat(row[0])
            return _ClOrdID(day, row[1], day)
        return None
