"""What the simulated crowd sees of the floor: a copy, so that it can think without holding up the wheel."""

from datetime import date
from decimal import Decimal
from typing import NamedTuple

from msgspec.structs import replace

from terminal.floor.floor import Floor
from terminal.floor.orders.open_order import OpenOrder
from terminal.floor.state import ListedClass
from terminal.rules.nbbo import Quote

ID_PREFIX = "SIM"


def is_simulated(id: str) -> bool:
    """The simulator takes away only the orders that it entered, never the user's."""
    return id.startswith(ID_PREFIX)


class ClassView(NamedTuple):
    symbol: str
    day: date
    specialist: str
    market_makers: tuple[str, ...]
    guarantee: int
    step_up: Decimal | None
    has_wheel: bool
    takes_max_contracts: bool
    is_compelled: bool
    signed_on: frozenset[str]
    quotes: dict[str, Quote]
    not_firm: frozenset[str]  # The series in which another market's quote is not firm.
    bookings: list[OpenOrder]


class FloorView(NamedTuple):
    classes: dict[str, ClassView]
    queue: list[OpenOrder]  # Oldest first.


def view_of(floor: Floor) -> FloorView:
    """The view is empty while no day is open."""
    state, day = floor.state, floor.state.day
    if not state.is_open or day is None:
        return FloorView({}, [])
    return FloorView(
        {symbol: _class_view(floor, listed, day) for symbol, listed in state.classes.items()},
        [replace(order) for order in state.manual_queue.values() if is_simulated(order.order)],
    )


def _class_view(floor: Floor, listed: ListedClass, day: date) -> ClassView:
    today = listed.today
    return ClassView(
        symbol=listed.symbol,
        day=day,
        specialist=listed.specialist,
        market_makers=tuple(listed.market_makers),
        guarantee=listed.settings.guarantee,
        step_up=listed.settings.step_up,
        has_wheel=today.wheel is not None,
        takes_max_contracts=listed.method.takes_max_contracts,
        is_compelled=today.compelled is not None,
        signed_on=frozenset(today.signed_on),
        quotes=dict(today.quotes),
        not_firm=frozenset(
            series for series, quotes in today.away_quotes.items() if not all(quote.firm for quote in quotes.values())
        ),
        bookings=[
            replace(each)
            for each in floor.state.bookings.values()
            if each.option_class == listed.symbol and is_simulated(each.order)
        ],
    )
