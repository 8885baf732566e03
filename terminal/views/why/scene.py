"""The floor at the instant before one recorded event."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeVar

from terminal.floor import events as e
from terminal.floor.entry_notes import FIRST_EDITION
from terminal.floor.floor import Floor
from terminal.floor.orders.grouping import Execution, by_order
from terminal.floor.quotes.market import market_of
from terminal.floor.state import ListedClass
from terminal.journal.errors import DamagedFile
from terminal.rules.nbbo import Market
from terminal.views.source import Source

E = TypeVar("E", bound=e.Event)


class Scene(NamedTuple):
    floor: Floor
    listed: ListedClass
    entry: int
    events: Sequence[e.Event]  # What the command led to for this one order or ticket.
    earlier_fills: Sequence[e.Fill]  # Those among them that the floor has already made.

    def all(self, kind: type[E]) -> list[E]:
        return [event for event in self.events if isinstance(event, kind)]

    @property
    def execution(self) -> Execution | None:
        """The order that arrived or woke, unless a person made these fills."""
        return first if isinstance(first := self.events[0], Execution) else None

    def market(self, series: str) -> Market:
        return market_of(self.floor, self.listed, series)

    @property
    def is_after_release_1(self) -> bool:
        return self.floor.state.edition > FIRST_EDITION

    @property
    def filled(self) -> int:
        return sum(fill.contracts for fill in self.earlier_fills)


def scene_before(source: Source, entry: int, kind: type[E], is_it: Callable[[E], bool]) -> tuple[Scene, E]:
    """The event comes from the journal, not from the table that pointed to it."""
    stored = source.records.entry(entry)
    recorded, passed = stored.decoded() if stored else [], 0
    for events in by_order(recorded):
        for index, event in enumerate(events):
            if isinstance(event, kind) and is_it(event):
                floor = source.floor_before(entry)
                floor.follow(recorded[: passed + index])
                floor.recall_feed(recorded)
                floor.at = event.at
                listed = floor.state.classes[getattr(event, "option_class")]  # noqa: B009  (every kind has one)
                fills = [each for each in events[:index] if isinstance(each, e.Fill)]
                return Scene(floor, listed, entry, events, fills), event
        passed += len(events)
    raise DamagedFile("The floor file", f"its tables do not agree with journal entry {entry}")
