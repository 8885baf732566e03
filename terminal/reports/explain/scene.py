"""The floor at the instant before one recorded event."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeVar

from terminal.floor import events as e
from terminal.floor.floor import Floor
from terminal.floor.state import ListedClass
from terminal.journal.errors import DamagedFile
from terminal.reports.source import Source

E = TypeVar("E", bound=e.Event)


class Scene(NamedTuple):
    floor: Floor
    listed: ListedClass
    entry: int
    events: Sequence[e.Event]  # All that the command led to.
    earlier_fills: Sequence[e.Fill]  # Those among them that the floor has already made.

    def all(self, kind: type[E]) -> list[E]:
        return [event for event in self.events if isinstance(event, kind)]

    @property
    def filled(self) -> int:
        return sum(fill.contracts for fill in self.earlier_fills)


def scene_before(source: Source, entry: int, kind: type[E], is_it: Callable[[E], bool]) -> tuple[Scene, E]:
    """The event comes from the journal, not from the table that pointed to it."""
    stored = source.records.entry(entry)
    events = stored.decoded() if stored else []
    for index, event in enumerate(events):
        if isinstance(event, kind) and is_it(event):
            floor, earlier = source.floor_before(entry), events[:index]
            floor.follow(earlier)
            listed = floor.state.classes[getattr(event, "option_class")]  # noqa: B009  (every kind asked for has one)
            return Scene(floor, listed, entry, events, [each for each in earlier if isinstance(each, e.Fill)]), event
    raise DamagedFile("The floor file", f"its tables do not agree with journal entry {entry}")
