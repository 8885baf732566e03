"""An order's OrdStatus, CumQty, LeavesQty and AvgPx, worked out from the record alone."""

from dataclasses import dataclass
from datetime import date
from decimal import ROUND_HALF_UP, Decimal
from typing import Self

from terminal.floor import events as e
from terminal.floor.orders.fills import BY_RULING
from terminal.journal.records import LAST, Records, Row
from terminal.rules.nbbo import Side

NEW, PARTLY_FILLED, FILLED, CANCELLED, REJECTED = "0", "1", "2", "4", "8"
_AVERAGE_STEP = Decimal("0.000001")


@dataclass(slots=True)
class OrderState:
    day: date
    id: str
    reference: str
    series: str
    side: Side
    limit: Decimal | None
    contracts: int
    open: int
    filled: int = 0
    cost: Decimal = Decimal(0)

    @classmethod
    def on_arrival(cls, order: e.OrderReceived) -> Self:
        size, reference = order.contracts, order.reference or order.order
        return cls(order.day, order.order, reference, order.series, order.side, order.limit, size, size)

    @classmethod
    def recorded(cls, records: Records, order: Row, before: int = LAST) -> Self:
        """A row of `orders`, as it stood just before that journal entry."""
        day, id, size = date.fromisoformat(order["day"]), order["id"], order["contracts"]
        limit = order["limit"] and Decimal(order["limit"])
        state = cls(day, id, order["reference"] or id, order["series"], order["side"], limit, size, size)
        for fill, bust_reason, entry in records.fills_of_order(day, id):
            if entry < before:
                state.fill(fill)
            if bust_reason and records.value("SELECT bust_entry < ? FROM fills WHERE id = ?", before, fill.id):
                state.bust(fill)
        if records.value('SELECT entry < ? FROM cancellations WHERE day = ? AND "order" = ?', before, str(day), id):
            state.open = 0
        return state

    def fill(self, fill: e.Fill) -> None:
        self.filled += fill.contracts
        self.cost += fill.contracts * fill.price
        if fill.basis != BY_RULING:  # A ruling's fills take the place of busted ones.
            self.open -= fill.contracts

    def bust(self, fill: e.Fill) -> None:
        """The floor does not restore the order, so no more of it is open than before."""
        self.filled -= fill.contracts
        self.cost -= fill.contracts * fill.price

    @property
    def status(self) -> str:
        if self.open:
            return PARTLY_FILLED if self.filled else NEW
        return FILLED if self.filled == self.contracts else CANCELLED

    @property
    def average_price(self) -> str:
        average = (self.cost / self.filled).quantize(_AVERAGE_STEP, ROUND_HALF_UP) if self.filled else Decimal(0)
        return f"{average.normalize():f}"


def order_by_id(records: Records, source: str, day: date, id: str) -> Row | None:
    return records.row("SELECT * FROM orders WHERE day = ? AND id = ? AND source = ?", str(day), id, source)


def order_by_reference(records: Records, source: str, reference: str) -> Row | None:
    """The latest, since a client may use a ClOrdID again on another day."""
    return records.row("SELECT * FROM orders WHERE source = ? AND reference = ? ORDER BY entry DESC", source, reference)
