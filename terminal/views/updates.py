"""What a subscription tells a desk."""

from functools import reduce
from operator import or_
from typing import TYPE_CHECKING, Any

from msgspec import Struct

from terminal.floor.events import EVENTS, Decision, Event
from terminal.views.query import Query

if TYPE_CHECKING:
    AnyEvent = Event
    AnyDecision = Decision
else:  # msgspec needs the union to know which class to decode into.
    AnyEvent = reduce(or_, EVENTS.values())
    AnyDecision = reduce(or_, (kind for kind in EVENTS.values() if issubclass(kind, Decision)))

MOST_EVENTS = 2000


class Update(Struct, frozen=True, omit_defaults=True):
    """All that happened since the last update, as one member may know it.

    `events` leaves out the flow of orders and quotes, but for the fills of the member's own firm.
    `missed` says that some events are lacking, because the desk fell behind or was cut off.
    """

    entry: int = 0  # The latest entry of the record that it covers; 0 if it covers none.
    topics: frozenset[str] = frozenset()
    everything: bool = False  # Any answer may have changed.
    events: tuple[AnyEvent, ...] = ()
    missed: bool = False

    def affects(self, query: Query[Any]) -> bool:
        return self.everything or not self.topics.isdisjoint(query.topics())

    def followed_by(self, later: "Update") -> "Update":
        events = self.events + later.events
        missed = self.missed or later.missed or len(events) > MOST_EVENTS
        everything = missed or self.everything or later.everything
        return Update(
            max(self.entry, later.entry), self.topics | later.topics, everything, events[-MOST_EVENTS:], missed
        )
