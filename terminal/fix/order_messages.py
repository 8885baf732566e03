"""Orders and quotes, from FIX messages to the floor's commands.

A malformed message raises Rejection. A sound one that asks what the floor cannot do raises Refusal.
"""

from decimal import Decimal

from terminal.fix.instruments import series_of
from terminal.fix.message import Message, Rejection
from terminal.fix.tags import FIX_42, OUR_COMP_ID, RejectReason, Tag
from terminal.floor import commands as c
from terminal.floor.fields import Account
from terminal.floor.parsing import parse_fields
from terminal.floor.refusal import Refusal, quoted

SIDES = {"1": "buy", "2": "sell"}
IMMEDIATE_OR_CANCEL = "3"
_MARKET, _LIMIT = "1", "2"
_TAKEN_AS_DAY = (None, "0", "1", "6")  # Day, good till cancel and good till date: nothing outlasts the close.
_CUSTOMER_CODES = {Tag.CustomerOrFirm: ("0",), Tag.OrderCapacity: ("A", "I"), Tag.Rule80A: ("A", "I")}


def side_code(message: Message) -> str:
    """Any side that the version defines, since a refusal must repeat it."""
    side = message.text(Tag.Side)
    if side not in set("123456789" if message.version == FIX_42 else "123456789ABCDEFG"):
        raise Rejection(RejectReason.WrongValue, Tag.Side, f"{Tag.Side.label} must be 1 (buy) or 2 (sell).")
    return side


def order_of(message: Message, source: str) -> c.Order:
    reference, side, kind = message.text(Tag.ClOrdID), side_code(message), message.text(Tag.OrdType)
    message.text(Tag.OrderQty)
    quantity, price = message.decimal(Tag.OrderQty) or Decimal(0), message.decimal(Tag.Price)
    series = series_of(message)
    if side not in SIDES:
        raise _unsupported(message, Tag.Side, "1 (buy) or 2 (sell)")
    if kind not in (_MARKET, _LIMIT):
        raise _unsupported(message, Tag.OrdType, "1 (market) or 2 (limit)")
    if kind == _LIMIT and price is None:
        raise Refusal("missing_field", f"A limit order needs its {Tag.Price.label}.", "limit")
    if quantity != int(quantity):
        raise Refusal("bad_field", f"{Tag.OrderQty.label} must be a whole number of contracts.", "contracts")
    _check_conditions(message)
    order = parse_fields(
        {
            "do": "order",
            "id": reference,
            "series": series.symbol,
            "side": SIDES[side],
            "contracts": min(int(quantity), 2**62) if quantity > 0 else 0,
            "limit": price if kind == _LIMIT else None,
            "account": _account(message),
            "source": source,
            "reference": reference,
        }
    )
    assert isinstance(order, c.Order)
    return order


def _unsupported(message: Message, tag: Tag, wanted: str) -> Refusal:
    return Refusal("unsupported", f"{tag.label} {quoted(message.fields[tag])} is not supported. Send {wanted}.")


def _check_conditions(message: Message) -> None:
    """A condition that the floor cannot keep is refused: passing over it could make a fill that nobody wanted."""
    if message.get(Tag.TimeInForce) not in (*_TAKEN_AS_DAY, IMMEDIATE_OR_CANCEL):
        raise _unsupported(message, Tag.TimeInForce, "0 (day) or 3 (immediate or cancel)")
    if "G" in (message.get(Tag.ExecInst) or "").split():
        raise _unsupported(message, Tag.ExecInst, "the order without G (all or none)")
    if (message.decimal(Tag.MinQty) or 0) > 1:
        raise _unsupported(message, Tag.MinQty, "the order without it")


def _account(message: Message) -> Account:
    """Only a public customer may have the wheel, so any tag that says otherwise decides."""
    customer = all(message.get(tag) in (None, *codes) for tag, codes in _CUSTOMER_CODES.items())
    return "customer" if customer else "broker_dealer"


def quote_of(message: Message) -> c.Command:
    message.text(Tag.QuoteID)
    bid, ask = _quoted(message, Tag.BidPx, Tag.BidSize), _quoted(message, Tag.OfferPx, Tag.OfferSize)
    series, market = series_of(message), message.get(Tag.SecurityExchange)
    if Tag.BidPx not in message.fields and Tag.OfferPx not in message.fields:
        raise Refusal("missing_field", f"Give {Tag.BidPx.label}, {Tag.OfferPx.label} or both. 0 withdraws a side.")
    indicative = message.get(Tag.QuoteType) == "0" or "I" in (message.get(Tag.QuoteCondition) or "").split()
    return parse_fields(
        {
            "do": "quote",
            "series": series.symbol,
            "bid": bid,
            "ask": ask,
            "market": None if market is None or market.upper() == OUR_COMP_ID else market,
            "firm": not indicative,
        }
    )


def _quoted(message: Message, price: Tag, size: Tag) -> Decimal | None:
    return None if message.decimal(size) == 0 else message.decimal(price) or None
