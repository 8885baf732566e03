"""Reports of what members traded: a firm's drop copy, and the fills and sign-ons of a member's own logon.

Each fill is reported as a whole trade on the member's side, since the rest of the order is other firms' business.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from msgspec.structs import replace

from terminal.fix.echo import EXECUTING_FIRM, party
from terminal.fix.execution_reports import (
    CANCEL_TRANSACTION,
    SIDE_CODES,
    TRADE,
    TRADE_CANCEL,
    ReportBuilder,
    execution_fields,
    transact_time,
)
from terminal.fix.instruments import instrument_fields
from terminal.fix.member_quotes import quote_id_in
from terminal.fix.message import Draft, Fields
from terminal.fix.order_state import CANCELLED, FILLED, OrderState
from terminal.fix.store import MessageStore
from terminal.fix.tags import FIX_42, MsgType, Tag
from terminal.floor import events as e
from terminal.floor.orders.fills import BY_RULING
from terminal.rules.nbbo import Side, opposite
from terminal.rules.series import parse_series

SIGNED_ON, SIGNED_OFF = "17", "18"  # SecurityTradingStatus: ready to trade, and not available for trading.
_PENDING = "A"  # ExecType and OrdStatus.
_SignOnEvent = e.SignedOn | e.SignedOff | e.SignOnUnchanged | e.EarlySignOn
_CANCELLED_FOR_SYMBOL, _REMOVED_FROM_MARKET = 1, 6  # QuoteStatus, in 4.2 and in 4.4.
_WHY_REMOVED = {"halt": "The class was halted", "self_trade": "It would have traded with its own firm's quote"}
_TradeEvent = e.TradeRecorded | e.TradeConfirmed | e.TradeVoided


class _MemberSide(NamedTuple):
    exec_id: str
    member: str
    firm: str
    side: Side
    booking: str | None


def drop_copy_reports(
    store: MessageStore, firm: str, events: Sequence[e.Event], *, with_trades: bool
) -> Iterator[Draft]:
    for event in events:
        if isinstance(event, e.Fill | e.FillChanged):
            fill = event.fill if isinstance(event, e.FillChanged) else event
            for side in _member_sides(fill):
                if side.firm == firm:
                    yield _fill_report(store, event, side, fill.order)
        elif with_trades and isinstance(event, _TradeEvent) and event.firm == firm:
            record = store.records.trade(event.id)
            if record and not _was_reported_as_fill(store, record.trade):
                yield from _trade_reports(store, record.trade, event)


def member_reports(store: MessageStore, member: str, events: Sequence[e.Event], *, solicited: bool) -> Iterator[Draft]:
    for event in events:
        if isinstance(event, e.Fill | e.FillChanged):
            fill = event.fill if isinstance(event, e.FillChanged) else event
            for side in _member_sides(fill):
                if side.member == member:
                    # The same logon may have sent the order too, and each report needs an ExecID of its own.
                    own = side._replace(exec_id=f"M{side.exec_id}")
                    yield _fill_report(store, event, own, quote_id_in(side.booking or "") or fill.order)
        elif isinstance(event, _SignOnEvent):
            is_news = solicited or not isinstance(event, e.SignOnUnchanged)
            if event.member == member and is_news:
                yield _sign_on_report(store.state.version, event, solicited)
        elif isinstance(event, e.Unbooked) and event.member == member and event.cause in _WHY_REMOVED:
            yield _removal_report(store.state.version, event)


def _member_sides(fill: e.Fill) -> Iterator[_MemberSide]:
    if fill.member and fill.firm:
        yield _MemberSide(str(fill.id), fill.member, fill.firm, opposite(fill.side), fill.against)
    if fill.order_member and fill.order_firm:  # The member's booking traded as an order does.
        yield _MemberSide(f"A{fill.id}", fill.order_member, fill.order_firm, fill.side, fill.order)


def _executing_firm(version: str, firm: str) -> Fields:
    return {Tag.ExecBroker: firm} if version == FIX_42 else party(firm, EXECUTING_FIRM)


def _fill_report(store: MessageStore, event: e.Fill | e.FillChanged, side: _MemberSide, cl_ord_id: str) -> Draft:
    fill = event.fill if isinstance(event, e.FillChanged) else event
    version, ending = store.state.version, store.restores.of_fill(fill.id)
    size, open = fill.contracts, 0 if fill.basis == BY_RULING else fill.contracts
    trade = OrderState(fill.day, f"F{side.exec_id}{ending}", cl_ord_id, fill.series, side.side, fill.price, size, open)
    trade.echo = {Tag.Account: side.member}
    builder, firm = ReportBuilder(version, trade), _executing_firm(version, side.firm)
    until_now = replace(fill, price=event.former_price) if isinstance(event, e.FillAdjusted) else fill
    report = builder.filled(side.exec_id, until_now, firm)
    return builder.changed(store, side.exec_id, event, firm) if isinstance(event, e.FillChanged) else report


def _was_reported_as_fill(store: MessageStore, trade: e.TradeRecorded) -> bool:
    """A ticket for a queued order makes both a fill and a trade of each share."""
    record = store.records.ticket(trade.date, trade.ticket) if trade.ticket else None
    return record is not None and bool(record.ticket.fills)


def _trade_reports(store: MessageStore, trade: e.TradeRecorded, event: _TradeEvent) -> Iterator[Draft]:
    """A pending trade is reported as filled only once a witness has confirmed it."""
    version, id, note = store.state.version, f"T{trade.id}", f"pending/{trade.id}"
    if was_pending := store.read(note, bool):
        store.keep(note, None)
    if isinstance(event, e.TradeRecorded) and event.pending:
        store.keep(note, True)
        execution, status, text = (
            execution_fields(version, f"N{id}", _PENDING),
            _PENDING,
            "Crowd trade awaits a witness",
        )
    elif isinstance(event, e.TradeVoided) and was_pending:
        execution, status, text = (
            execution_fields(version, f"C{id}", CANCELLED),
            CANCELLED,
            "Pending crowd trade voided",
        )
    elif isinstance(event, e.TradeVoided):
        kind = CANCELLED if version == FIX_42 else TRADE_CANCEL
        filled_at = store.records.value("SELECT coalesce(confirm_entry, entry) FROM trades WHERE id = ?", trade.id)
        execution = execution_fields(version, f"B{id}", kind, CANCEL_TRANSACTION)
        execution = {**execution, Tag.ExecRefID: id + store.restores.of_entry(filled_at)}
        status, text = CANCELLED, "Crowd trade voided"
    elif isinstance(event, e.TradeRecorded) or was_pending:
        execution, status, text = (
            execution_fields(version, id, FILLED if version == FIX_42 else TRADE),
            FILLED,
            "Crowd trade",
        )
    else:
        return  # It was entered before this drop copy began, or has been reported as filled already.
    price = None if trade.price is None else f"{trade.price:f}"
    if trade.side is None:  # An ExecutionReport must have a side, and a guess would be booked.
        what = f"{trade.member} traded {trade.contracts} {trade.series or trade.option_class} on {trade.date}"
        line = f"{what}{f' at {price}' if price else ''}, and gave no side."
        yield Draft(MsgType.News, {Tag.Headline: f"{text}: {id}", Tag.LinesOfText: [{Tag.Text: line}]})
        return
    whole_class: Fields = {Tag.Symbol: trade.option_class, Tag.SecurityType: "OPT"}
    has_traded = status == FILLED or Tag.ExecRefID in execution
    fields = {
        Tag.OrderID: id,
        **execution,
        Tag.OrdStatus: status,
        Tag.Account: trade.member,
        **(instrument_fields(version, parse_series(trade.series)) if trade.series else whole_class),
        Tag.Side: SIDE_CODES[trade.side],
        Tag.OrderQty: trade.contracts,
        Tag.Price: price,
        Tag.TradeDate: f"{trade.date:%Y%m%d}",
        Tag.LeavesQty: trade.contracts if status == _PENDING else 0,
        Tag.CumQty: trade.contracts if status == FILLED else 0,
        Tag.AvgPx: price or 0 if status == FILLED else 0,
        **({Tag.LastQty: trade.contracts, Tag.LastPx: price} if has_traded else {}),
        Tag.TransactTime: transact_time(event),
        **_executing_firm(version, trade.firm),
        Tag.Text: text,
    }
    yield Draft(MsgType.ExecutionReport, fields)


def _removal_report(version: str, event: e.Unbooked) -> Draft:
    is_42, series = version == FIX_42, parse_series(event.series)
    fields = {
        Tag.QuoteID: quote_id_in(event.id) or event.id,
        **({} if is_42 else instrument_fields(version, series)),
        Tag.QuoteStatus: _CANCELLED_FOR_SYMBOL if is_42 else _REMOVED_FROM_MARKET,
        Tag.Text: f"{_WHY_REMOVED[event.cause]}, so a side of {event.contracts} in {series.symbol} was withdrawn.",
    }
    return Draft(MsgType.QuoteAcknowledgement if is_42 else MsgType.QuoteStatusReport, fields)


def _sign_on_report(version: str, event: _SignOnEvent, solicited: bool) -> Draft:
    is_on = isinstance(event, e.SignedOn) if isinstance(event, e.SignedOn | e.SignedOff) else event.signed_on
    text = event.reason if isinstance(event, e.SignedOff) else "From the open" if type(event) is e.EarlySignOn else None
    fields = {
        Tag.Symbol: event.option_class,
        Tag.UnsolicitedIndicator: "N" if solicited else "Y",
        Tag.SecurityTradingStatus: SIGNED_ON if is_on else SIGNED_OFF,
        Tag.TransactTime: transact_time(event),
        Tag.Text: None if version == FIX_42 else text,
    }
    return Draft(MsgType.SecurityStatus, fields)
