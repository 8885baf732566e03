"""Choose the sample floor's next commands, both to build its history and to simulate live flow."""

from collections.abc import Collection, Iterable, Iterator
from enum import Enum, auto

from msgspec.structs import replace

from terminal.demo import crowd, market, tickets
from terminal.demo.dice import Dice
from terminal.demo.view import ClassView, FloorView
from terminal.floor import commands as c
from terminal.floor.calendar import seconds_after
from terminal.floor.fields import MAX_CONTRACTS

ORDER_SIZES = (1, 1, 2, 2, 3, 4, 5, 5, 5, 6, 8, 10, 10, 10, 12, 15, 20, 20)
QUEUE_LENGTH, MOST_RESTING = 4, 8
TICKETS_A_STEP = 2
HALT_REASON, HALT_SECONDS = "The stock is halted on its own market.", 30
TOO_LATE = frozenset({"unknown_order", "unknown_booking", "through_book", "trade_through"})
"""A step is planned from one view of the floor, so a few of its commands meet an order or a price that has changed."""


class Happening(Enum):
    DRIFT = auto()
    TRADE = auto()
    TICKET = auto()
    MANUAL_ORDER = auto()
    BOOK = auto()
    UNBOOK = auto()
    STEP_AWAY = auto()
    COME_BACK = auto()
    RESTING_ORDER = auto()
    BURST = auto()
    HALT = auto()


ODDS = {
    Happening.DRIFT: 24,
    Happening.TRADE: 30,
    Happening.TICKET: 3,
    Happening.MANUAL_ORDER: 4,
    Happening.BOOK: 3,
    Happening.UNBOOK: 18,
    Happening.STEP_AWAY: 3,
    Happening.COME_BACK: 15,
    Happening.RESTING_ORDER: 8,
    Happening.BURST: 3,
    Happening.HALT: 0.5,
}
REPEATABLE = (Happening.TRADE, Happening.TICKET, Happening.MANUAL_ORDER, Happening.RESTING_ORDER)
"""The others depend on the view, which is out of date once one of them has happened in the class."""


class Flow:
    """Nobody in `left_alone` is signed on or off, and no class in `without_trades` gets a crowd trade."""

    def __init__(self, dice: Dice) -> None:
        self.dice = dice
        self.left_alone: Collection[str | None] = ()
        self.without_trades: Collection[str] = ()

    def step(self, view: FloorView, orders: int, happenings: int) -> list[c.Command]:
        """Gives the commands that keep quotes, book and queue in order, then orders mixed with other happenings."""
        if not view.classes:
            return []
        if opening := [command for listed in view.classes.values() for command in self._opening(listed)]:
            return opening
        commands = list(self._work_queue(view))
        for listed in view.classes.values():
            commands += (*market.fresh_quotes(listed, view.now), *self._resumption(listed, view.now))
            if not listed.has_wheel:
                commands += market.tend_book(self.dice, listed)
        scenes: list[list[c.Command]] = [[self._order(listed)] for listed in self._draw_classes(view, orders)]
        scenes += self._happenings(view, happenings)
        self.dice.shuffle(scenes)
        scenes.sort(key=_place)
        return commands + [command for scene in scenes for command in scene]

    def gather(self, listed: ClassView) -> Iterator[c.Command]:
        """Sign on everyone who is away."""
        return crowd.come_back(listed, self._free(listed))

    def _free(self, listed: ClassView) -> list[str]:
        return [member for member in listed.market_makers if member not in (*self.left_alone, *listed.at_other_posts)]

    def _opening(self, listed: ClassView) -> list[c.Command]:
        quotes = list(market.first_quotes(self.dice, listed))
        return [*quotes, *self.gather(listed)] if quotes else []

    def _resumption(self, listed: ClassView, now: str) -> Iterator[c.Command]:
        """The user's own halt is theirs to end."""
        if listed.halt and listed.halt.reason == HALT_REASON and listed.halt.at <= seconds_after(now, -HALT_SECONDS):
            yield c.Resume(option_class=listed.symbol, reason="The stock is trading again.", by="OB20")

    def _draw_classes(self, view: FloorView, count: int) -> list[ClassView]:
        """Chooses a class at random. The first is chosen half of the time."""
        first, *others = view.classes.values()
        return self.dice.choices([first, *others], [len(others) or 1] + [1] * len(others), k=count)

    def _work_queue(self, view: FloorView) -> Iterator[c.Command]:
        """Clears the oldest from the queue. If there are many, the crowd takes a few and the rest are cancelled."""
        yield from map(tickets.withdraw, [order for order in view.queue if order.rests][:-MOST_RESTING])
        for number, order in enumerate([order for order in view.queue if not order.rests][:-QUEUE_LENGTH]):
            listed = view.classes[order.option_class]
            is_taken = number < TICKETS_A_STEP and self._has_crowd_trades(listed)
            # A ticket would fill booked orders first, behind the back of whatever unbooks them in this step.
            is_booked = any(booking.series == order.series for booking in listed.bookings)
            yield tickets.work_off(self.dice, listed, order) if is_taken and not is_booked else tickets.withdraw(order)

    def _has_crowd_trades(self, listed: ClassView) -> bool:
        return listed.has_wheel and not listed.halt and listed.symbol not in self.without_trades

    def _order(self, listed: ClassView) -> c.Order:
        dice = self.dice
        return c.Order(
            id=dice.new_id(),
            series=market.any_series(dice, listed),
            side=dice.choice(market.SIDES),
            contracts=min(dice.choice(ORDER_SIZES), listed.guarantee),
            immediate_or_cancel=not listed.has_wheel,  # There, what is left of a market order would not wake.
        )

    def _manual_order(self, listed: ClassView) -> c.Order:
        """Makes an order that no wheel will take: too large, or not a customer's."""
        order = self._order(listed)
        return self.dice.choice(
            (
                replace(order, contracts=min(listed.guarantee + self.dice.choice((10, 25, 50)), MAX_CONTRACTS)),
                replace(order, account="broker_dealer"),
            )
        )

    def _resting_order(self, listed: ClassView) -> c.Order:
        """Inside our quote, at it or behind it."""
        order = self._order(listed)
        order.limit = market.behind(listed, order.series, order.side, self.dice.randint(-1, 2))
        return order

    def _happenings(self, view: FloorView, count: int) -> Iterator[list[c.Command]]:
        drawn = self.dice.choices(list(ODDS), list(ODDS.values()), k=count)
        done: set[tuple[Happening, str]] = set()
        for happening, listed in zip(drawn, self._draw_classes(view, count), strict=True):
            if happening in REPEATABLE or (happening, listed.symbol) not in done:
                done.add((happening, listed.symbol))
                yield list(self._happen(happening, listed, is_first=listed.symbol == next(iter(view.classes))))

    def _happen(self, happening: Happening, listed: ClassView, *, is_first: bool) -> Iterable[c.Command]:
        dice, has_crowd_trades = self.dice, self._has_crowd_trades(listed)
        match happening:
            case Happening.DRIFT:
                return market.drift(dice, listed)
            case Happening.TRADE if has_crowd_trades:
                return crowd.trade(dice, listed)
            case Happening.TICKET if has_crowd_trades:
                return tickets.for_a_broker(dice, listed)
            case Happening.MANUAL_ORDER:
                return [self._manual_order(listed)]
            case Happening.TRADE if not listed.has_wheel:
                return market.book_customer(dice, listed, dice.randrange(market.BOOK_LEVELS))
            case Happening.BOOK if listed.has_wheel and not listed.bookings:
                return market.book_customer(dice, listed, 2 if is_first else 0)  # The first class's wheel never stops.
            case Happening.UNBOOK if listed.has_wheel:
                return market.unbook_oldest(listed)
            case Happening.STEP_AWAY:
                return crowd.step_away(dice, listed, self._free(listed))
            case Happening.COME_BACK:
                return self.gather(listed)
            case Happening.RESTING_ORDER if listed.has_wheel:
                return [self._resting_order(listed)]
            case Happening.BURST if listed.disengage_size:
                return market.burst(dice, listed)
            case Happening.HALT if not (is_first or listed.halt):
                return [c.Halt(option_class=listed.symbol, reason=HALT_REASON, by="OB20")]
        return ()


def _place(scene: list[c.Command]) -> int:
    """What depends on the view comes before the orders and quotes that would change it, and a halt after all."""
    kinds = set(map(type, scene))
    return 0 if c.Unbook in kinds else 1 if c.CrowdOrder in kinds else 3 if c.Halt in kinds else 2
