"""What one commit changed: which answers are out of date, and which events desks may be told of."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

from terminal.floor import events as e
from terminal.floor.outcome import Outcome
from terminal.views.queries import Subject, topic


class ChangeSummary(NamedTuple):
    topics: frozenset[str]
    everything: bool
    events: list[e.Event]  # Those that some desk may be sent.


class Changes:
    """What a commit changed.

    It is shared by every subscription, and summed up by the first that needs it, after the engine is let go.
    """

    def __init__(self, stored: Sequence[Outcome], unrecorded: Subject | None = None) -> None:
        self._stored = stored
        self._unrecorded = unrecorded  # What changed with no entry in the record.
        self.entry = stored[-1].entry if stored else 0
        self.size = len(stored) or 1

    @cached_property
    def summary(self) -> ChangeSummary:
        events = [event for outcome in self._stored for event in outcome.events]
        topics, everything = {topic(self._unrecorded)} if self._unrecorded else set(), False
        for kind, symbol in {(type(event), getattr(event, "option_class", None)) for event in events}:
            subjects = kind.outdates
            everything = everything or subjects is None
            topics.update(topic(subject, where) for subject in subjects or () for where in (symbol, None))
        told = [event for event in events if type(event) is e.Fill or event.is_told_to(None)]
        return ChangeSummary(frozenset(topics), everything, told)
