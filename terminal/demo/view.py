"""What the simulated crowd sees of the floor: a copy, so that it can think without holding up the wheel."""

from datetime import date
from decimal import Decimal
from typing import NamedTuple

from msgspec.structs import replace

from terminal.floor.events import Halted
from terminal.floor.floor import Floor
from terminal.floor.orders.open_order import OpenOrder
from terminal.floor.quotes.market import market_of
from terminal.floor.signing.sign_ons import at_other_posts
from terminal.floor.state import ListedClass
from terminal.rules.crowd_split import CrowdRule
from terminal.rules.nbbo import Market, MarketQuote

ID_PREFIX = "SIM"


def is_simulated(id: str) -> bool:
    """The simulator takes away only the orders that it entered, never the user's."""
    return id.startswith(ID_PREFIX) or f"/{ID_PREFIX}" in id  # The second is a share of its ticket.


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
    quotes: dict[str, MarketQuote]
    not_firm: frozenset[str]  # The series in which another market's quote is not firm.
    bookings: list[OpenOrder]
    markets: dict[str, Market]  # Of the series that we quote.
    at_other_posts: frozenset[str]  # Its market makers who stand at another post.
    crowd_rule: CrowdRule | None
    quote_seconds: int | None
    disengage_size: int | None
    halt: Halted | None

    @property
    def present(self) -> list[str]:
        """The specialist, and then the market makers who are signed on."""
        return [self.specialist, *(member for member in self.market_makers if member in self.signed_on)]


class FloorView(NamedTuple):
    classes: dict[str, ClassView]
    queue: list[OpenOrder]  # Oldest first.
    now: str


def view_of(floor: Floor, now: str) -> FloorView:
    """The view is empty while no day is open."""
    state, day = floor.state, floor.state.day
    if not state.is_open or day is None:
        return FloorView({}, [], now)
    return FloorView(
        {symbol: _class_view(floor, listed, day, now) for symbol, listed in state.classes.items()},
        [replace(order) for order in state.manual_queue.values() if is_simulated(order.order)],
        now,
    )


def _class_view(floor: Floor, listed: ListedClass, day: date, now: str) -> ClassView:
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
        markets={series: market_of(floor, listed, series, now) for series in today.quotes},
        at_other_posts=frozenset(each for each in listed.market_makers if _stands_elsewhere(floor, listed, each)),
        crowd_rule=listed.settings.crowd_rule,
        quote_seconds=listed.settings.quote_seconds,
        disengage_size=listed.settings.disengage_size,
        halt=today.halt,
    )


def _stands_elsewhere(floor: Floor, listed: ListedClass, member: str) -> bool:
    """A member who is on at no post goes to that of their first class."""
    if listed.settings.post is None or member in listed.today.signed_on:
        return False
    posts = (each.settings.post for each in floor.state.classes.values() if member in each.market_makers)
    return next(filter(None, posts)) != listed.settings.post or bool(at_other_posts(floor, listed, member))
