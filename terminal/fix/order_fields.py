"""Reads a NewOrderSingle as the floor's `order` command. Each condition is honoured or refused, and never ignored.

A malformed message raises Rejection. A valid one that asks for what the floor cannot do raises Refusal.
"""

from datetime import date, datetime
from decimal import Decimal

from terminal.fix.echo import ALL_OR_NONE
from terminal.fix.instruments import ClassOf, series_of
from terminal.fix.message import Message, Rejection
from terminal.fix.tags import FIX_42, RejectReason, Tag, label
from terminal.floor.calendar import stamp
from terminal.floor.fields import LATEST_DATE, Account
from terminal.floor.refusal import Refusal, quoted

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
DAY, GOOD_TILL_CANCEL, IMMEDIATE_OR_CANCEL, FILL_OR_KILL, GOOD_TILL_DATE = "0", "1", "3", "4", "6"  # TimeInForce.
_REINSTATE_ON_FAILURE, _CANCEL_ON_FAILURE = "H", "Q"
_ALWAYS_KEPT = frozenset("125BEFJNbc")
"""ExecInst values that ask for nothing but what the floor does with every order: not held, work, held, OK to cross,
do not increase, do not reduce, reinstate after a halt, non-negotiable, strict limit, and ignore price checks."""
_ONLY_ZERO = (Tag.StopPx, Tag.PegOffsetValue, Tag.DiscretionOffsetValue, Tag.NoLegs)
_ONLY_THESE = {
    Tag.DiscretionInst: (),
    Tag.TargetStrategy: (),
    Tag.Currency: ("USD",),
    Tag.PriceType: ("2",),  # Per unit.
    Tag.SettlType: ("0", "2"),  # Regular, which for options is the next day.
}
_CHECKED_TAGS = frozenset({*_ONLY_ZERO, *_ONLY_THESE, Tag.ExecInst, Tag.MaxFloor, Tag.MaxShow, Tag.EffectiveTime})
_CONDITION_TAGS = _CHECKED_TAGS | {Tag.MinQty, Tag.ExpireTime, Tag.ExpireDate}


def side_code(message: Message) -> str:
    """Any side that the version defines, since a reject must repeat it."""
    side = message.text(Tag.Side)
    if len(side) > 1 or side not in ("123456789" if message.version == FIX_42 else "123456789ABCDEFG"):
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


def unsupported(message: Message, tag: int, wanted: str = "the order without it") -> Refusal:
    return Refusal("unsupported", f"{label(tag)} {quoted(message.fields[tag])} is not supported. Send {wanted}.")


def has_conditions(message: Message) -> bool:
    """False for a plain day order, which most are."""
    return not _CONDITION_TAGS.isdisjoint(message.fields) or message.get(Tag.TimeInForce) not in (None, DAY)


def refuse_unsupported_conditions(message: Message, now: datetime, *, cancel_on_disconnect: bool) -> None:
    if _CHECKED_TAGS.isdisjoint(message.fields):
        return
    lasting = message.get(Tag.TimeInForce) in (GOOD_TILL_CANCEL, GOOD_TILL_DATE)
    on_failure = _CANCEL_ON_FAILURE if cancel_on_disconnect and not lasting else _REINSTATE_ON_FAILURE
    for code in message.codes(Tag.ExecInst):
        if code not in _ALWAYS_KEPT and code not in (ALL_OR_NONE, on_failure):
            raise unsupported(message, Tag.ExecInst, f"the order without {code}")
    for tag in _ONLY_ZERO:
        if message.decimal(tag):
            raise unsupported(message, tag)
    for tag, allowed in _ONLY_THESE.items():
        if message.get(tag) not in (None, *allowed):
            raise unsupported(message, tag)
    for tag in (Tag.MaxFloor, Tag.MaxShow):  # The book shows all of an order. Routers send 0 for no limit.
        if (shown := message.decimal(tag)) and shown < (message.decimal(Tag.OrderQty) or 0):
            raise unsupported(message, tag)
    if (effective := message.optional_time(Tag.EffectiveTime)) and effective > now:
        raise unsupported(message, Tag.EffectiveTime, "the order when it is to take effect")


def condition_fields(message: Message, now: datetime, today: date) -> dict[str, object]:
    """The conditions, as fields of the floor's `order` command. `now` is in the floor's time zone."""
    lasts, minimum = message.get(Tag.TimeInForce) or DAY, message.decimal(Tag.MinQty) or Decimal(0)
    if lasts not in (DAY, GOOD_TILL_CANCEL, IMMEDIATE_OR_CANCEL, FILL_OR_KILL, GOOD_TILL_DATE):
        raise unsupported(message, Tag.TimeInForce, "0, 1, 3, 4 or 6")
    if minimum != int(minimum) or minimum < 0:
        raise Refusal("bad_field", f"{label(Tag.MinQty)} must be a whole number of contracts.", "min_contracts")
    good_till = _good_till(message, lasts, now, today)
    return {
        "good_till": good_till,
        "good_till_cancelled": lasts == GOOD_TILL_CANCEL and good_till is None,
        "immediate_or_cancel": lasts in (IMMEDIATE_OR_CANCEL, FILL_OR_KILL),
        "all_or_none": lasts == FILL_OR_KILL or ALL_OR_NONE in message.codes(Tag.ExecInst),
        "min_contracts": min(int(minimum), 2**62) if minimum > 1 else None,
    }


def _good_till(message: Message, lasts: str, now: datetime, today: date) -> str | None:
    """Whichever comes first of ExpireTime and ExpireDate, unless the TimeInForce ends the order sooner."""
    moment, day = message.optional_time(Tag.ExpireTime), message.date(Tag.ExpireDate)
    if lasts == GOOD_TILL_DATE and not (moment or day):
        text = f"Good till date needs its {label(Tag.ExpireDate)} or {label(Tag.ExpireTime)}."
        raise Refusal("missing_field", text, "good_till")
    if moment and moment <= now:
        raise Refusal("too_late", f"{label(Tag.ExpireTime)} has passed. It is in UTC.")
    if day and day < today:
        raise Refusal("too_late", f"{label(Tag.ExpireDate)} is before the trading day, {today}.")
    if moment and moment.date() >= LATEST_DATE:  # Some routers say "never" with the year 9999.
        moment, day = None, day or LATEST_DATE
    moment_day = moment.astimezone(now.tzinfo).date() if moment else None
    if lasts in (GOOD_TILL_CANCEL, GOOD_TILL_DATE):
        if day and (moment_day is None or day < moment_day):
            return str(day)
        return stamp(moment) if moment else None
    return stamp(moment) if moment and lasts == DAY and moment_day == now.date() else None
