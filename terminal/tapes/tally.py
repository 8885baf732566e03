"""Count what became of a replay's orders, from the events that they caused."""

from collections import Counter

from terminal.floor import commands as c
from terminal.floor import events as e
from terminal.floor.outcome import Outcome

WHEEL, BOOK, RESTED, PERSON, REFUSED = FATES = ("wheel", "book", "rested", "person", "refused")


class TapeTally:
    """An order counts once, under the fate of its last contracts on arrival. Each contract counts under its own."""

    def __init__(self) -> None:
        self.orders: Counter[str] = Counter()
        self.contracts: Counter[str] = Counter()
        self.later: Counter[str] = Counter()  # Contracts that rested, and then traded on the wheel or in the book.
        self.reasons: Counter[str] = Counter()  # Of the orders that needed a person.
        self.refusals: dict[str, tuple[int, str]] = {}  # By reason: how many commands, and the first message.
        self._resting: set[str] = set()

    def add(self, command: c.Command, outcome: Outcome) -> None:
        order = command if isinstance(command, c.Order) else None
        if refusal := outcome.refusal:
            if not isinstance(command, c.CancelOrder):  # Its order was refused, or had already traded.
                count, message = self.refusals.get(refusal.reason, (0, refusal.message))
                self.refusals[refusal.reason] = (count + 1, message)
            if order:
                self.orders[REFUSED] += 1
                self.contracts[REFUSED] += order.contracts
            return
        fate = None
        for event in outcome.events:
            if isinstance(event, e.Fill):
                where = WHEEL if event.against is None else BOOK
                ours = {event.order if event.origin is None else None, event.against if event.against_order else None}
                self.later[where] += event.contracts * len(self._resting & ours)
                if order and order.id == event.order and not event.manual:
                    fate = where
                    self.contracts[where] += event.contracts
            elif isinstance(event, e.Manual) and order and event.order == order.id:
                fate = RESTED if event.reason in ("not_marketable", "no_quote") else PERSON
                self.contracts[fate] += event.contracts
                if fate == RESTED:
                    self._resting.add(order.id)
                else:
                    self.reasons[event.reason] += 1
        if fate:
            self.orders[fate] += 1
