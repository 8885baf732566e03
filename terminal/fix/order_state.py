"""An order's OrdStatus, CumQty, LeavesQty and AvgPx, as its events change them."""

from datetime import date
from decimal import ROUND_HALF_UP, Decimal
from typing import Self

from msgspec import Struct

from terminal.fix.echo import Echo
from terminal.fix.message import Route
from terminal.floor import events as e
from terminal.floor.fields import Account
from terminal.floor.orders.fills import BY_RULING
from terminal.journal.records import LAST, Records, Row
from terminal.rules.nbbo import Side

NEW, PARTLY_FILLED, FILLED, CANCELLED, REPLACED, REJECTED, EXPIRED = "0", "1", "2", "4", "5", "8", "C"
REPLACED_DOWN = "Its sender replaced it down to what had traded."
"""The reason of the cancellation that such a replace is to the floor. It is stored, so its words never change."""
_OF_ORDER = '"order" = ?2 AND (order_day = ?1 OR (day = ?1 AND order_day IS NULL)) AND entry < ?3'
_WAS_BUSTED = "SELECT bust_entry < ? FROM fills WHERE id = ?"
_AVERAGE_STEP = Decimal("0.000001")


class OrderState(Struct, omit_defaults=True):
    """It is stored, so it is part of the file format: add fields only with defaults."""

    day: date
    id: str
    cl_ord_id: str  # The latest of its chain.
    series: str
    side: Side
    limit: Decimal | None
    contracts: int
    open: int
    account: Account = "customer"
    filled: int = 0
    cost: Decimal = Decimal(0)
    expired: bool = False
    chain: list[str] = []  # Every ClOrdID that finds it.
    reported_on: date | None = None  # The trading day of its last report, if later than its own.
    symbol: str | None = None  # As the client spelled it, if not as the class.
    echo: Echo = {}
    route: Route = {}

    @classmethod
    def on_arrival(cls, order: e.OrderReceived) -> Self:
        size, reference = order.contracts, order.reference or order.order
        return cls(order.day, order.order, reference, order.series, order.side, order.limit, size, size, order.account)

    @classmethod
    def recorded(cls, records: Records, order: Row, before: int = LAST) -> Self:
        """A row of `orders`, as it stood just before that journal entry."""
        day, id, size = date.fromisoformat(order["day"]), order["id"], order["contracts"]
        cancel_reason, limit = None, order["limit"] and Decimal(order["limit"])
        state = cls(
            day, id, order["reference"] or id, order["series"], order["side"], limit, size, size, order["account"]
        )
        for part in records.parts_of_order(day, id):
            values = (str(day), id, before)
            for row in part.rows(f"SELECT entry FROM replacements WHERE {_OF_ORDER} ORDER BY entry", values):
                change = next(event for event in records.events_of(row["entry"]) if isinstance(event, e.OrderReplaced))
                state.replace(change)
                state.cl_ord_id = change.reference or state.cl_ord_id
            cancel_reason = cancel_reason or part.value(f"SELECT reason FROM cancellations WHERE {_OF_ORDER}", *values)
        for fill, bust_reason, entry in records.fills_of_order(day, id):
            later = (each for at_entry, each in records.decisions(e.FillAdjusted, fill.id) if at_entry >= before)
            fill.price = next((each.former_price for each in later), fill.price)
            if entry < before:
                state.fill(fill)
            if bust_reason and records.of_fill(fill.id).value(_WAS_BUSTED, before, fill.id):
                state.bust(fill)
        if cancel_reason == REPLACED_DOWN:
            state.replace_down()
        elif cancel_reason is not None:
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

    def adjust(self, adjusted: e.FillAdjusted) -> None:
        self.cost += adjusted.fill.contracts * (adjusted.price - adjusted.former_price)

    def replace(self, change: e.OrderReplaced) -> None:
        added = change.contracts - change.former_contracts
        self.contracts += added
        self.open += added
        self.limit = change.limit

    def replace_down(self) -> None:
        self.contracts, self.open = self.contracts - self.open, 0

    @property
    def status(self) -> str:
        if self.open:
            return PARTLY_FILLED if self.filled else NEW
        return FILLED if self.filled == self.contracts else EXPIRED if self.expired else CANCELLED

    @property
    def average_price(self) -> str:
        average = (self.cost / self.filled).quantize(_AVERAGE_STEP, ROUND_HALF_UP) if self.filled else Decimal(0)
        return f"{average.normalize():f}"
