"""ExecutionReports on orders that the floor has. No tag comes twice, so a client needs no dictionary to read them."""

from datetime import datetime

from terminal.fix.codec import timestamp
from terminal.fix.instruments import instrument_fields
from terminal.fix.message import Draft, Fields
from terminal.fix.order_state import CANCELLED, FILLED, NEW, PARTLY_FILLED, OrderState
from terminal.fix.store import Echo
from terminal.fix.tags import FIX_42, MsgType, Tag
from terminal.floor import events as e
from terminal.floor.orders.fills import BY_RULING
from terminal.rules.nbbo import opposite
from terminal.rules.series import parse_series

_NEW_TRANSACTION, _CANCEL_TRANSACTION, _STATUS_TRANSACTION = "0", "1", "3"  # ExecTransType, in 4.2.
_TRADE, _TRADE_CANCEL, _ORDER_STATUS = "F", "H", "I"  # ExecType, in 4.4.
_PROPRIETARY_ID, _EXECUTING_FIRM, _CONTRA_FIRM = "D", 1, 17


def execution_fields(version: str, exec_id: object, exec_type: str, transaction: str = _NEW_TRANSACTION) -> Fields:
    return {Tag.ExecID: exec_id, Tag.ExecTransType: transaction if version == FIX_42 else None, Tag.ExecType: exec_type}


def status_fields(version: str, status: str) -> Fields:
    return execution_fields(version, 0, status if version == FIX_42 else _ORDER_STATUS, _STATUS_TRANSACTION)


def _party(firm: str | None, role: int) -> Fields:
    return {Tag.NoPartyIDs: 1, Tag.PartyID: firm, Tag.PartyIDSource: _PROPRIETARY_ID, Tag.PartyRole: role}


class ReportBuilder:
    """Each method moves the order on by one event, and returns the report of it."""

    def __init__(self, version: str, order: OrderState, echo: Echo, parties: Fields | None = None) -> None:
        self._version = version
        self._order = order
        self._parties = parties
        self._terms: Fields = {
            Tag.Account: echo.account,
            **instrument_fields(version, parse_series(order.series), echo.symbol),
            Tag.Side: 1 if order.side == "buy" else 2,
            Tag.OrderQty: order.contracts,
            Tag.OrdType: 1 if order.limit is None else 2,
            Tag.Price: None if order.limit is None else f"{order.limit:f}",
            Tag.TradeDate: f"{order.day:%Y%m%d}",
        }

    def acknowledged(self, entry: int, queued: e.Manual) -> Draft:
        text = f"In the manual queue until the close: {queued.reason}"
        return self._report(execution_fields(self._version, f"N{entry}", NEW), queued, {Tag.Text: text})

    def filled(self, fill: e.Fill) -> Draft:
        self._order.fill(fill)
        exec_type = _TRADE if self._version != FIX_42 else FILLED if self._order.status == FILLED else PARTLY_FILLED
        return self._report(execution_fields(self._version, fill.id, exec_type), fill, self._trade(fill))

    def busted(self, bust: e.FillBusted) -> Draft:
        fill = bust.fill
        self._order.bust(fill)
        exec_type = self._order.status if self._version == FIX_42 else _TRADE_CANCEL
        execution = execution_fields(self._version, f"B{fill.id}", exec_type, _CANCEL_TRANSACTION)
        # The supervisor's reason stays on the floor: it may speak of other firms.
        return self._report(execution, bust, {Tag.ExecRefID: fill.id, **self._trade(fill), Tag.Text: "Fill busted"})

    def cancelled(self, exec_id: str, event: e.OrderCancelled, request_id: str | None) -> Draft:
        """`request_id` is the ClOrdID of the client's own request, if that was the cause."""
        self._order.open = 0
        ids: Fields = {Tag.ClOrdID: request_id, Tag.OrigClOrdID: self._order.reference} if request_id else {}
        return self._report(execution_fields(self._version, exec_id, CANCELLED), event, {**ids, Tag.Text: event.reason})

    def status(self) -> Draft:
        return self._report(status_fields(self._version, self._order.status), None, {})

    def _trade(self, fill: e.Fill) -> Fields:
        firm = fill.firm or ("BOOK" if fill.against else "CUSTOMER")
        parties = self._parties or {
            Tag.NoContraBrokers: 1,
            Tag.ContraBroker: firm,
            Tag.ContraTrader: fill.member,
            **({} if self._version == FIX_42 else _party(firm, _CONTRA_FIRM)),
        }
        return {Tag.LastQty: fill.contracts, Tag.LastPx: f"{fill.price:f}", **parties}

    def _report(self, execution: Fields, event: e.Event | None, more: Fields) -> Draft:
        order = self._order
        fields = {
            Tag.OrderID: order.id,
            Tag.ClOrdID: order.reference,
            **execution,
            Tag.OrdStatus: order.status,
            **self._terms,
            Tag.LeavesQty: order.open,
            Tag.CumQty: order.filled,
            Tag.AvgPx: order.average_price,
            Tag.TransactTime: event and timestamp(datetime.fromisoformat(event.at)),
            **more,
        }
        return Draft(MsgType.ExecutionReport, fields)


def drop_copy(version: str, event: e.Fill | e.FillBusted) -> Draft:
    """The member's own side, as a trade whole in itself: the rest of the order is other firms' business."""
    fill = event.fill if isinstance(event, e.FillBusted) else event
    size = fill.contracts
    trade = OrderState(fill.day, f"F{fill.id}", fill.order, fill.series, opposite(fill.side), fill.price, size, size)
    firm: Fields = {Tag.ExecBroker: fill.firm} if version == FIX_42 else _party(fill.firm, _EXECUTING_FIRM)
    reporter = ReportBuilder(version, trade, Echo(account=fill.member), firm)
    if fill.basis == BY_RULING:
        trade.open = 0
    report = reporter.filled(fill)
    return reporter.busted(event) if isinstance(event, e.FillBusted) else report
