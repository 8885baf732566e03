"""What one commit changed: which answers are out of date, and which events desks may be told of."""

from collections.abc import Sequence
from functools import cache, cached_property
from typing import NamedTuple

from terminal.floor import events as e
from terminal.floor.outcome import Outcome
from terminal.queries import Subject, topic

_BY_KIND: dict[type[e.Event], tuple[Subject, ...]] = {
    e.Quoted: ("markets",),
    e.QuoteLapsed: ("markets",),
    e.QuoteLost: ("markets", "queue"),
    e.EarlySignOn: ("board", "class"),
    e.SnapshotTaken: (),
    e.TradeConfirmed: ("class", "trades"),
    e.Fill: ("class", "markets", "queue", "fills"),
    e.TradeRecorded: ("class", "trades"),
    e.CrowdTicket: ("tickets", "queue"),
    e.Share: ("tickets",),
    e.SignedOn: ("board", "class"),
    e.SignedOff: ("board", "class"),
    e.SignOnUnchanged: (),
    e.Notice: ("board", "decisions"),
}


@cache
def _is_flow(kind: type[e.Event]) -> bool:
    """Whether such events come too fast to tell one by one. Desks ask again for what they show instead."""
    return kind in (e.Quoted, e.QuoteLapsed, e.QuoteLost) or (
        kind.__module__ == e.Fill.__module__ and not issubclass(kind, e.Decision)
    )


def _is_told(event: e.Event) -> bool:
    kind = type(event)
    return kind is e.Fill or not _is_flow(kind) or (isinstance(event, e.Unbooked) and event.member is not None)


def _subjects(kind: type[e.Event]) -> tuple[Subject, ...] | None:
    """None for the rare events, such as decisions, after which every answer is asked for again."""
    return _BY_KIND.get(kind, ("class", "markets", "queue") if _is_flow(kind) else None)


class Summary(NamedTuple):
    topics: frozenset[str]
    everything: bool
    events: list[e.Event]  # Fills, quotes that were withdrawn unasked, and all that is not order flow.


class Changes:
    """Shared by every subscription, and summed up by the first that needs it, after the engine is let go."""

    def __init__(self, stored: Sequence[Outcome], unrecorded: Subject | None = None) -> None:
        self._stored = stored
        self._unrecorded = unrecorded  # What changed with no entry in the record.
        self.entry = stored[-1].entry if stored else 0
        self.size = len(stored) or 1

    @cached_property
    def summary(self) -> Summary:
        events = [event for outcome in self._stored for event in outcome.events]
        topics, everything = {topic(self._unrecorded)} if self._unrecorded else set(), False
        for kind, symbol in {(type(event), getattr(event, "option_class", None)) for event in events}:
            subjects = _subjects(kind)
            everything = everything or subjects is None
            topics.update(topic(subject, where) for subject in subjects or () for where in (symbol, None))
        told = [event for event in events if _is_told(event)]
        return Summary(frozenset(topics), everything, told)
