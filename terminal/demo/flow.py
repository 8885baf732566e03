"""Choose the sample floor's next commands, both to build its history and to simulate live flow."""

from collections.abc import Collection, Iterable, Iterator
from enum import Enum, auto

from msgspec.structs import replace

from terminal.demo import crowd, market
from terminal.demo.dice import Dice
from terminal.demo.view import ClassView, FloorView
from terminal.floor import commands as c
from terminal.floor.fields import MAX_CONTRACTS

ORDER_SIZES = (1, 1, 2, 2, 3, 4, 5, 5, 5, 6, 8, 10, 10, 10, 12, 15, 20, 20)
QUEUE_LENGTH = 5
TICKETS_A_STEP = 2


class Happening(Enum):
    DRIFT = auto()
    TRADE = auto()
    TICKET = auto()
    MANUAL_ORDER = auto()
    BOOK = auto()
    UNBOOK = auto()
    STEP_AWAY = auto()
    COME_BACK = auto()


ODDS = {
    Happening.DRIFT: 24,
    Happening.TRADE: 30,
    Happening.TICKET: 3,
    Happening.MANUAL_ORDER: 4,
    Happening.BOOK: 3,
    Happening.UNBOOK: 18,
    Happening.STEP_AWAY: 3,
    Happening.COME_BACK: 15,
}
REPEATABLE = (Happening.TRADE, Happening.TICKET, Happening.MANUAL_ORDER)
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
            if not listed.has_wheel:
                commands += market.tend_book(self.dice, listed)
        scenes: list[list[c.Command]] = [[self._order(listed)] for listed in self._draw_classes(view, orders)]
        scenes += self._happenings(view, happenings)
        self.dice.shuffle(scenes)
        return commands + [command for scene in scenes for command in scene]

    def gather(self, listed: ClassView) -> Iterator[c.Command]:
        """Sign on everyone who is away."""
        return crowd.come_back(listed, self._free(listed))

    def _free(self, listed: ClassView) -> list[str]:
        return [member for member in listed.market_makers if member not in self.left_alone]

    def _opening(self, listed: ClassView) -> list[c.Command]:
        quotes = list(market.first_quotes(self.dice, listed))
        return [*quotes, *self.gather(listed)] if quotes else []

    def _draw_classes(self, view: FloorView, count: int) -> list[ClassView]:
        """Chooses a class at random. The first is chosen half of the time."""
        first, *others = view.classes.values()
        return self.dice.choices([first, *others], [len(others) or 1] + [1] * len(others), k=count)

    def _work_queue(self, view: FloorView) -> Iterator[c.Command]:
        """Clears the oldest from the queue. If there are many, the crowd takes a few and the rest are cancelled."""
        for number, order in enumerate(view.queue[:-QUEUE_LENGTH]):
            listed = view.classes[order.option_class]
            is_taken = number < TICKETS_A_STEP and listed.has_wheel and listed.symbol not in self.without_trades
            # A ticket would fill booked orders first, behind the back of whatever unbooks them in this step.
            is_booked = any(booking.series == order.series for booking in listed.bookings)
            yield crowd.work_off(self.dice, listed, order) if is_taken and not is_booked else crowd.withdraw(order)

    def _order(self, listed: ClassView) -> c.Order:
        dice = self.dice
        return c.Order(
            id=dice.new_id(),
            series=market.any_series(dice, listed),
            side=dice.choice(market.SIDES),
            contracts=min(dice.choice(ORDER_SIZES), listed.guarantee),
        )

    def _manual_order(self, listed: ClassView) -> c.Order:
        """Makes an order that no wheel will take: too large, not a customer's, or with a limit short of the market."""
        order = self._order(listed)
        return self.dice.choice(
            (
                replace(order, contracts=min(listed.guarantee + self.dice.choice((10, 25, 50)), MAX_CONTRACTS)),
                replace(order, account="broker_dealer"),
                replace(order, limit=market.behind(listed, order.series, order.side, 0)),
            )
        )

    def _happenings(self, view: FloorView, count: int) -> Iterator[list[c.Command]]:
        drawn = self.dice.choices(list(ODDS), list(ODDS.values()), k=count)
        done: set[tuple[Happening, str]] = set()
        for happening, listed in zip(drawn, self._draw_classes(view, count), strict=True):
            if happening in REPEATABLE or (happening, listed.symbol) not in done:
                done.add((happening, listed.symbol))
                yield list(self._happen(happening, listed, is_first=listed.symbol == next(iter(view.classes))))

    def _happen(self, happening: Happening, listed: ClassView, *, is_first: bool) -> Iterable[c.Command]:
        dice, has_crowd_trades = self.dice, listed.has_wheel and listed.symbol not in self.without_trades
        match happening:
            case Happening.DRIFT:
                return market.drift(dice, listed)
            case Happening.TRADE if has_crowd_trades:
                return crowd.trade(dice, listed)
            case Happening.TICKET if has_crowd_trades:
                return [crowd.ticket(dice, listed)]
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
        return ()
