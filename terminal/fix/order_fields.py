"""Reads a NewOrderSingle as the floor's `order` command.

A malformed message raises Rejection. A valid one that asks for what the floor cannot do raises Refusal.
"""

from decimal import Decimal

from terminal.fix.conditions import unsupported
from terminal.fix.instruments import ClassOf, series_of
from terminal.fix.message import Message, Rejection
from terminal.fix.tags import FIX_42, RejectReason, Tag, label
from terminal.floor.fields import Account
from terminal.floor.refusal import Refusal

SIDES = {"1": "buy", "2": "sell"}
_MARKET, _LIMIT = "1", "2"
_CUSTOMER_CODES = {
    Tag.CustomerOrFirm: ("0",),
    Tag.OrderCapacity: ("A", "I"),
    Tag.Rule80A: ("A", "I"),
    Tag.AccountType: ("1",),
    Tag.CustOrderCapacity: ("4",),
}
_MARKET_MAKER_RESTRICTIONS = frozenset("456")
CAPACITY_TAGS = frozenset({*_CUSTOMER_CODES, Tag.OrderRestrictions})


def side_code(message: Message) -> str:
    """Any side that the version defines, since a reject must repeat it."""
    side = message.text(Tag.Side)
    if side not in set("123456789" if message.version == FIX_42 else "123456789ABCDEFG"):
        raise Rejection(RejectReason.WrongValue, Tag.Side, f"{label(Tag.Side)} must be 1 (buy) or 2 (sell).")
    return side


def order_fields(message: Message, class_of: ClassOf, *, has_customers: bool) -> dict[str, object]:
    """All but the id, the source and the conditions."""
    side, (contracts, limit), series = side_code(message), size_and_limit(message), series_of(message, class_of)
    if side not in SIDES:
        raise unsupported(message, Tag.Side, "1 (buy) or 2 (sell)")
    return {
        "series": series.symbol,
        "side": SIDES[side],
        "contracts": contracts,
        "limit": limit,
        "account": account_of(message, has_customers=has_customers),
    }


def size_and_limit(message: Message) -> tuple[int, Decimal | None]:
    kind, _ = message.text(Tag.OrdType), message.text(Tag.OrderQty)
    quantity, price = message.decimal(Tag.OrderQty) or Decimal(0), message.decimal(Tag.Price)
    if kind not in (_MARKET, _LIMIT):
        raise unsupported(message, Tag.OrdType, "1 (market) or 2 (limit)")
    if kind == _LIMIT and price is None:
        raise Refusal("missing_field", f"A limit order needs its {label(Tag.Price)}.", "limit")
    if quantity != int(quantity):
        raise Refusal("bad_field", f"{label(Tag.OrderQty)} must be a whole number of contracts.", "contracts")
    return max(0, min(int(quantity), 2**62)), price if kind == _LIMIT else None


def account_of(message: Message, *, has_customers: bool) -> Account:
    """Only a public customer may have the wheel, so any tag that says otherwise decides."""
    if CAPACITY_TAGS.isdisjoint(message.fields):
        return "customer" if has_customers else "broker_dealer"
    customer = all(message.get(tag) in (None, *codes) for tag, codes in _CUSTOMER_CODES.items())
    market_maker = _MARKET_MAKER_RESTRICTIONS.intersection(message.codes(Tag.OrderRestrictions))
    return "customer" if has_customers and customer and not market_maker else "broker_dealer"
