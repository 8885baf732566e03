"""Builds the messages that reject something: Reject, BusinessMessageReject, and rejects of orders and cancels."""

import re
from datetime import UTC, datetime
from uuid import uuid4

from terminal.fix.codec import timestamp
from terminal.fix.echo import echo_of, echoed_fields
from terminal.fix.execution_reports import execution_fields, status_fields, total_fields
from terminal.fix.message import Draft, Message, Rejection
from terminal.fix.order_state import REJECTED, OrderState
from terminal.fix.tags import DEFINED_TYPES, FIX_42, MsgType, RejectReason, Tag, label
from terminal.floor.refusal import Refusal

NO_ORDER = "NONE"
_TAGS_BY_FIELD = {
    "id": Tag.ClOrdID,
    "reference": Tag.ClOrdID,
    "contracts": Tag.OrderQty,
    "limit": Tag.Price,
    "series": Tag.Symbol,
    "bid": Tag.BidPx,
    "ask": Tag.OfferPx,
    "market": Tag.SecurityExchange,
    "class": Tag.Symbol,
    "reason": Tag.Text,
    "min_contracts": Tag.MinQty,
    "valid_until": Tag.ValidUntilTime,
    "max_contracts": Tag.MaxContracts,
    "limit_contracts": Tag.LimitContracts,
    "limit_seconds": Tag.LimitSeconds,
}
_FIELD = re.compile(f"`({'|'.join(_TAGS_BY_FIELD)})`")
UNKNOWN_SERIES = ("unknown_class", "bad_series", "expired_series")
_ORDER_CODES = dict.fromkeys(UNKNOWN_SERIES, 1) | {
    "day_not_open": 2,
    "day_over": 2,
    "outside_hours": 2,
    "too_late": 4,
    "already_expired": 4,
    "unknown_order": 5,
    "repeated": 6,
    "stale": 8,
}
_BUSINESS_CODES = dict.fromkeys(UNKNOWN_SERIES, 2) | {
    "unsupported": 3,
    "day_not_open": 4,
    "day_over": 4,
    "missing_field": 5,
}
_TOO_LATE, _UNKNOWN_ORDER, _OUR_CHOICE, _REPEATED_ID = 0, 1, 2, 6  # CxlRejReason.


def fix_text(refusal: Refusal) -> str:
    """The floor's own words, with its fields under their FIX names."""
    text = refusal.message.removeprefix("`quotes[0]`: ")
    return _FIELD.sub(lambda found: label(_TAGS_BY_FIELD[found[1]]), text)


def session_reject(message: Message, number: int, rejection: Rejection) -> Draft:
    is_defined = message.version != FIX_42 or rejection.reason <= RejectReason.InvalidMsgType
    fields = {
        Tag.RefSeqNum: number,
        Tag.RefTagID: rejection.tag,
        Tag.RefMsgType: message.type if message.type in DEFINED_TYPES.get(message.version, ()) else None,
        Tag.SessionRejectReason: int(rejection.reason) if is_defined else None,
        Tag.Text: rejection,
    }
    return Draft(MsgType.Reject, fields)


def business_reject(message: Message, refusal: Refusal) -> Draft:
    not_authorized = refusal.reason == "not_permitted" and message.version != FIX_42
    fields = {
        Tag.RefSeqNum: message.whole(Tag.MsgSeqNum),
        Tag.RefMsgType: message.type,
        Tag.BusinessRejectRefID: message.fields.get(Tag.ClOrdID) or message.fields.get(Tag.QuoteID),
        Tag.BusinessRejectReason: 6 if not_authorized else _BUSINESS_CODES.get(refusal.reason, 0),
        Tag.Text: fix_text(refusal),
    }
    return Draft(MsgType.BusinessMessageReject, fields)


def order_reject(message: Message, refusal: Refusal, original: OrderState | None = None) -> Draft:
    """Rejects a new order, or a request for the status of an unknown one.

    `original` is the order that already has the ClOrdID. The reject carries its state, or a client would think it dead.
    """
    version, given, is_new = message.version, message.fields, message.type == MsgType.NewOrderSingle
    code = _ORDER_CODES.get(refusal.reason, 0)
    if version != FIX_42 and not code:
        code = 11 if refusal.reason == "unsupported" else 13 if refusal.field == "contracts" else 99
    execution = execution_fields(version, f"R{uuid4().hex}", REJECTED) if is_new else status_fields(version, REJECTED)
    fields = {
        Tag.OrderID: NO_ORDER,
        Tag.ClOrdID: given.get(Tag.ClOrdID),
        **execution,
        Tag.OrdStatus: original.status if original else REJECTED,
        Tag.OrdRejReason: code,
        **(echoed_fields(version, echo_of(message)) if is_new else {Tag.Account: given.get(Tag.Account)}),
        Tag.Symbol: given.get(Tag.Symbol, "[N/A]"),
        Tag.Side: given[Tag.Side],
        Tag.OrderQty: original.contracts if original else given[Tag.OrderQty] if is_new else None,
        **(total_fields(original) if original else {Tag.LeavesQty: 0, Tag.CumQty: 0, Tag.AvgPx: 0}),
        Tag.TransactTime: timestamp(datetime.now(UTC)),
        Tag.Text: fix_text(refusal),
    }
    return Draft(MsgType.ExecutionReport, fields)


def cancel_reject(message: Message, order: OrderState | None, refusal: Refusal) -> Draft:
    if refusal.reason == "repeated" and message.version != FIX_42:
        code = _REPEATED_ID
    elif order is None:
        code = _UNKNOWN_ORDER if Tag.OrigClOrdID in message.fields or refusal.reason == "unknown_order" else _OUR_CHOICE
    else:
        code = _OUR_CHOICE if order.open else _TOO_LATE
    fields = {
        Tag.OrderID: order.id if order else NO_ORDER,
        Tag.ClOrdID: message.fields[Tag.ClOrdID],
        Tag.OrigClOrdID: message.fields.get(Tag.OrigClOrdID, NO_ORDER),
        Tag.OrdStatus: order.status if order else REJECTED,
        Tag.CxlRejResponseTo: 2 if message.type == MsgType.OrderCancelReplaceRequest else 1,
        Tag.CxlRejReason: code,
        Tag.Text: "Too late: none of the order is open." if code == _TOO_LATE else fix_text(refusal),
    }
    return Draft(MsgType.OrderCancelReject, fields)
