"""Executing an order against the book."""

from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple, Protocol

from terminal.floor import events as e
from terminal.floor.context import Context
from terminal.floor.orders.bookings import levels_facing
from terminal.floor.state import Booking, ListedClass, quarter_of
from terminal.rules.arithmetic import divide_up
from terminal.rules.nbbo import Side, is_better
from terminal.rules.size_pro_rata import Interest, in_time_order, small_orders_are_over_limit, split_at_price

BOOK_METHOD = "book"


class OrderFacts(Protocol):
    """What a fill repeats of its order. A queued order has it, and so has an earlier fill."""

    order: str
    option_class: str
    series: str
    side: Side
    facilitation: bool


class Match(NamedTuple):
    booking: Booking
    contracts: int
    basis: str


def matches(listed: ListedClass, order: e.Manual, contracts: int, bounds: Sequence[Decimal | None]) -> list[Match]:
    """How the book would fill up to `contracts`, at no price worse than any of `bounds`.

    A class with a wheel has no rule for sizes: customers go first, then time.
    """
    found: list[Match] = []
    for price, entries in levels_facing(listed, order.series, order.side):
        if not contracts or any(bound is not None and is_better(order.side, bound, price) for bound in bounds):
            break
        resting = [_interest(listed, entry) for entry in entries]
        if listed.method.wheel:
            allotments = in_time_order(contracts, sorted(resting, key=lambda entry: not entry.customer), "time")
        else:
            allotments = split_at_price(contracts, resting, order.order_contracts <= listed.settings.small_order)
        by_id = {entry.id: entry for entry in entries}
        found += [Match(by_id[id], share, basis) for id, share, basis in allotments]
        contracts -= sum(allotment.contracts for allotment in allotments)
    return found


def _interest(listed: ListedClass, entry: Booking) -> Interest:
    return Interest(entry.id, entry.contracts, entry.account == "customer", entry.is_quote_of(listed.specialist))


def order_fill(floor: Context, order: OrderFacts, member: str | None, contracts: int, price: Decimal) -> e.Fill:
    """A fill made off the wheel, for the caller to complete and emit."""
    return e.Fill(
        id=floor.state.fills + 1,
        order=order.order,
        option_class=order.option_class,
        series=order.series,
        side=order.side,
        contracts=contracts,
        price=price,
        member=member,
        firm=floor.state.members[member].firm if member else None,
        method=BOOK_METHOD,
        basis="",
        manual=True,
        facilitation=order.facilitation,
    )


def fill_from_book(floor: Context, listed: ListedClass, order: OrderFacts, found: list[Match], *, manual: bool) -> None:
    for booking, contracts, basis in found:
        fill = order_fill(floor, order, booking.member, contracts, booking.price)
        fill.basis, fill.against, fill.manual = basis, booking.id, manual
        if listed.method.wheel is None:
            fill.method = listed.method.name
        floor.emit(fill)
    quarter = quarter_of(floor.today)
    volume = floor.state.quarters.get(quarter)
    if (
        volume
        and volume.last_alert != floor.today
        and small_orders_are_over_limit(volume.small_orders, volume.contracts)
    ):
        facts = {"quarter": quarter, "percent": str(divide_up(volume.small_orders * 100, volume.contracts))}
        floor.emit(e.Notice(code="small_orders_over", option_class=None, facts=facts))
