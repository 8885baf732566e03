"""ExecutionReports on orders that the floor has. No tag comes twice, so a client needs no dictionary to read them."""

from datetime import date, datetime
from functools import lru_cache

from terminal.fix.codec import timestamp
from terminal.fix.echo import CONTRA_FIRM, echoed_fields, party
from terminal.fix.instruments import instrument_fields, yyyymmdd
from terminal.fix.message import Draft, Fields
from terminal.fix.order_state import CANCELLED, EXPIRED, FILLED, NEW, PARTLY_FILLED, REPLACED, OrderState
from terminal.fix.store import MessageStore
from terminal.fix.tags import FIX_42, MsgType, Tag
from terminal.floor import events as e
from terminal.rules.series import parse_series

NEW_TRANSACTION, CANCEL_TRANSACTION, _CORRECT_TRANSACTION, _STATUS_TRANSACTION = "0", "1", "2", "3"
"""ExecTransType, in 4.2."""
TRADE, _TRADE_CORRECT, TRADE_CANCEL, _ORDER_STATUS = "F", "G", "H", "I"  # ExecType, in 4.4.
_RESTATED, _BROKER_OPTION = "D", 4
SIDE_CODES = {"buy": "1", "sell": "2"}


def execution_fields(version: str, exec_id: object, exec_type: str, transaction: str = NEW_TRANSACTION) -> Fields:
    return {Tag.ExecID: exec_id, Tag.ExecTransType: transaction if version == FIX_42 else None, Tag.ExecType: exec_type}


def status_fields(version: str, status: str) -> Fields:
    return execution_fields(version, 0, status if version == FIX_42 else _ORDER_STATUS, _STATUS_TRANSACTION)


def total_fields(order: OrderState) -> Fields:
    return {Tag.LeavesQty: order.open, Tag.CumQty: order.filled, Tag.AvgPx: order.average_price}


def transact_time(event: e.Event) -> str:
    return _timestamp_of(event.at)


@lru_cache(maxsize=64)
def _timestamp_of(at: str) -> str:
    return timestamp(datetime.fromisoformat(at))


class ReportBuilder:
    """Each method moves the order on by one event, and returns the report of it."""

    def __init__(self, version: str, order: OrderState) -> None:
        self._version = version
        self.order = order
        self._instrument = instrument_fields(version, parse_series(order.series), order.symbol)

    def acknowledged(self, exec_id: str, event: e.Event, text: str) -> Draft:
        return self._report(execution_fields(self._version, exec_id, NEW), event, {Tag.Text: text})

    def filled(self, exec_id: str, fill: e.Fill, parties: Fields) -> Draft:
        self.order.fill(fill)
        exec_type = TRADE if self._version != FIX_42 else FILLED if self.order.status == FILLED else PARTLY_FILLED
        return self._report(execution_fields(self._version, exec_id, exec_type), fill, _last(fill, parties))

    def changed(self, store: MessageStore, exec_id: str, change: e.FillChanged, parties: Fields) -> Draft:
        """A bust or a correction of the fill that was reported as `exec_id`. It refers to the fill's latest report."""
        latest, corrections = exec_id + store.restores.of_fill(change.fill.id), 0
        for entry, earlier in store.records.decisions(e.FillAdjusted, change.fill.id):
            if earlier == change:
                break
            corrections += 1
            latest = f"K{corrections}-{exec_id}{store.restores.of_entry(entry)}"
        if isinstance(change, e.FillAdjusted):
            self.order.adjust(change)
            id, exec_type, transaction = f"K{corrections + 1}-{exec_id}", _TRADE_CORRECT, _CORRECT_TRANSACTION
            text = f"Price adjusted from {change.former_price:f}"
        else:
            self.order.bust(change.fill)
            id, exec_type, transaction, text = f"B{exec_id}", TRADE_CANCEL, CANCEL_TRANSACTION, "Fill busted"
        exec_type = self.order.status if self._version == FIX_42 else exec_type
        # The official's reason stays on the floor: it may speak of other firms.
        more = {Tag.ExecRefID: latest, **_last(change.fill, parties), Tag.Text: text}
        return self._report(execution_fields(self._version, id, exec_type, transaction), change, more)

    def cancelled(self, exec_id: str, event: e.OrderCancelled, cl_ord_id: str | None) -> Draft:
        """`cl_ord_id` is that of the client's own request, if that was the cause."""
        order = self.order
        # To the floor, an order that is good till its own day is a day order.
        order.open, order.expired = (
            0,
            event.cause == "expired" or (event.cause == "close" and _ends_on(order, event.day)),
        )
        ids: Fields = {Tag.ClOrdID: cl_ord_id, Tag.OrigClOrdID: order.cl_ord_id} if cl_ord_id else {}
        execution = execution_fields(self._version, exec_id, EXPIRED if order.expired else CANCELLED)
        return self._report(execution, event, {**ids, Tag.Text: event.reason})

    def replaced(self, exec_id: str, event: e.OrderReplaced | e.OrderCancelled, cl_ord_id: str | None) -> Draft:
        """With no `cl_ord_id`, someone on the floor changed the order, and the report restates it."""
        order = self.order
        if isinstance(event, e.OrderReplaced):
            order.replace(event)
        else:
            order.replace_down()
        if cl_ord_id is None:
            execution = execution_fields(self._version, exec_id, _RESTATED)
            return self._report(execution, event, {Tag.ExecRestatementReason: _BROKER_OPTION})
        status = REPLACED if self._version == FIX_42 and order.status == NEW else order.status
        more: Fields = {Tag.OrigClOrdID: order.cl_ord_id, Tag.OrdStatus: status}
        order.cl_ord_id = cl_ord_id
        return self._report(execution_fields(self._version, exec_id, REPLACED), event, more)

    def status(self) -> Draft:
        return self._report(status_fields(self._version, self.order.status), None, {})

    def contra(self, firm: str, member: str | None) -> Fields:
        """A report has one party at most, so a clearing firm takes the contra firm's place in that group."""
        fields: Fields = {Tag.NoContraBrokers: 1, Tag.ContraBroker: firm, Tag.ContraTrader: member}
        if self._version == FIX_42 or self.order.echo.keys() & {Tag.ClearingFirm, Tag.ClearingAccount}:
            return fields
        return {**fields, **party(firm, CONTRA_FIRM)}

    def _report(self, execution: Fields, event: e.Event | None, more: Fields) -> Draft:
        order = self.order
        fields = {
            **order.route,
            Tag.OrderID: order.id,
            Tag.ClOrdID: order.cl_ord_id,
            **execution,
            Tag.OrdStatus: order.status,
            **echoed_fields(self._version, order.echo),
            **self._instrument,
            Tag.Side: SIDE_CODES[order.side],
            Tag.OrderQty: order.contracts,
            Tag.OrdType: 1 if order.limit is None else 2,
            Tag.Price: None if order.limit is None else f"{order.limit:f}",
            Tag.TradeDate: yyyymmdd(order.reported_on or order.day),
            **total_fields(order),
            Tag.TransactTime: event and transact_time(event),
            **more,
        }
        return Draft(MsgType.ExecutionReport, fields)


def _ends_on(order: OrderState, day: date) -> bool:
    return order.echo.get(Tag.ExpireDate) == yyyymmdd(day)


def _last(fill: e.Fill, parties: Fields) -> Fields:
    return {Tag.LastQty: fill.contracts, Tag.LastPx: f"{fill.price:f}", **parties}
