"""What `run` prints and the Python API returns: a command's events, and those that the journal cannot hold."""

from collections.abc import Sequence

from msgspec.structs import replace

from terminal.floor.events import DayClosed, DayOpened
from terminal.floor.outcome import Outcome
from terminal.floor.refusal import Refusal


def told(outcome: Outcome) -> Sequence[object]:
    """A close is followed by the day's last hash, which cannot be inside the entry that it is the hash of."""
    events = outcome.events
    if not events:
        return events
    if type(close := events[-1]) is DayClosed:
        return [
            *events,
            {"event": "day_sealed", "date": close.date, "entry": outcome.entry, "hash": outcome.hash},
        ]
    if type(opened := events[0]) is DayOpened and opened.seed_given:
        # The same commands and seed must print the same events, and these two differ from floor to floor.
        return [replace(opened, commitment=None, new_key=None), *events[1:]]
    return events


def refused(line: int, refusal: Refusal) -> dict[str, object]:
    printed: dict[str, object] = {
        "event": "refused",
        "line": line,
        "reason": refusal.reason,
        "message": refusal.message,
        "field": refusal.field,
    }
    if refusal.entry:
        printed |= {"entry": refusal.entry, "original": refusal.original}
    return printed
