"""Builds the messages that reject something: Reject, BusinessMessageReject, and rejects of orders and quotes."""

import re
from datetime import UTC, datetime
from uuid import uuid4

from terminal.fix.codec import timestamp
from terminal.fix.execution_reports import execution_fields, status_fields
from terminal.fix.message import Draft, Fields, Message, Rejection
from terminal.fix.order_state import REJECTED, OrderState
from terminal.fix.tags import DEFINED_TYPES, FIX_42, MsgType, RejectReason, Tag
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
}
_FIELD = re.compile(f"`({'|'.join(_TAGS_BY_FIELD)})`")
_UNKNOWN_SERIES = ("unknown_class", "bad_series", "expired_series")
_ORDER_CODES = dict.fromkeys(_UNKNOWN_SERIES, 1) | {"day_not_open": 2, "unknown_order": 5, "repeated": 6}
_BUSINESS_CODES = dict.fromkeys(_UNKNOWN_SERIES, 2) | {"unsupported": 3, "day_not_open": 4, "missing_field": 5}
_TOO_LATE, _UNKNOWN_ORDER, _OUR_CHOICE = 0, 1, 2  # CxlRejReason.


def _text(refusal: Refusal) -> str:
    """The floor's own words, with its fields under their FIX names."""
    return _FIELD.sub(lambda found: _TAGS_BY_FIELD[found[1]].label, refusal.message)


def session_reject(message: Message, number: int, rejection: Rejection) -> Draft:
    is_defined = message.version != FIX_42 or rejection.reason <= RejectReason.InvalidMsgType
    fields = {
        Tag.RefSeqNum: number,
        Tag.RefTagID: rejection.tag and int(rejection.tag),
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
        Tag.Text: _text(refusal),
    }
    return Draft(MsgType.BusinessMessageReject, fields)


def order_reject(message: Message, refusal: Refusal) -> Draft:
    """Of a new order, or of a request for the status of one that is not known."""
    version, given, is_new = message.version, message.fields, message.type == MsgType.NewOrderSingle
    code = _ORDER_CODES.get(refusal.reason, 0)
    if version != FIX_42 and not code:
        code = 11 if refusal.reason == "unsupported" else 13 if refusal.field == "contracts" else 99
    execution = execution_fields(version, f"R{uuid4().hex}", REJECTED) if is_new else status_fields(version, REJECTED)
    fields = {
        Tag.OrderID: NO_ORDER,
        Tag.ClOrdID: given.get(Tag.ClOrdID),
        **execution,
        Tag.OrdStatus: REJECTED,
        Tag.OrdRejReason: code,
        Tag.Account: given.get(Tag.Account),
        Tag.Symbol: given.get(Tag.Symbol, "[N/A]"),
        Tag.Side: given[Tag.Side],
        Tag.OrderQty: given[Tag.OrderQty] if is_new else None,
        Tag.LeavesQty: 0,
        Tag.CumQty: 0,
        Tag.AvgPx: 0,
        Tag.TransactTime: timestamp(datetime.now(UTC)),
        Tag.Text: _text(refusal),
    }
    return Draft(MsgType.ExecutionReport, fields)


def cancel_reject(message: Message, order: OrderState | None, refusal: Refusal) -> Draft:
    fields = {
        Tag.OrderID: order.id if order else NO_ORDER,
        Tag.ClOrdID: message.fields[Tag.ClOrdID],
        Tag.OrigClOrdID: message.fields[Tag.OrigClOrdID],
        Tag.OrdStatus: order.status if order else REJECTED,
        Tag.CxlRejResponseTo: 1 if message.type == MsgType.OrderCancelRequest else 2,
        Tag.CxlRejReason: _UNKNOWN_ORDER if order is None else _OUR_CHOICE if order.open else _TOO_LATE,
        Tag.Text: "Too late: none of the order is open." if order and not order.open else _text(refusal),
    }
    return Draft(MsgType.OrderCancelReject, fields)


def quote_answer(message: Message, refusal: Refusal | None) -> Draft | None:
    """QuoteResponseLevel 1 asks for an answer to each refused quote, and 2 to every one."""
    level = message.fields.get(Tag.QuoteResponseLevel)
    if level != "2" and not (level == "1" and refusal):
        return business_reject(message, refusal) if refusal else None
    fields: Fields = {
        Tag.QuoteID: message.fields[Tag.QuoteID],
        Tag.Symbol: None if message.version == FIX_42 else message.fields.get(Tag.Symbol, "[N/A]"),
        Tag.QuoteStatus: 5 if refusal else 0,
        Tag.Text: refusal and _text(refusal),
    }
    return Draft(MsgType.QuoteAcknowledgement if message.version == FIX_42 else MsgType.QuoteStatusReport, fields)
