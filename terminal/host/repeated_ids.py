"""Lead the sender of a repeated id to what became of the original, since its answer may have been lost."""

from collections.abc import Mapping, Sequence
from contextlib import suppress

from terminal.errors import FloorFileError
from terminal.floor.member import Member
from terminal.floor.outcome import Outcome
from terminal.floor.scope import Scope
from terminal.host.engine import Engine
from terminal.views.narrowing import narrowed


def add_originals(engine: Engine, outcomes: Sequence[Outcome], scope: Scope, members: Mapping[str, Member]) -> None:
    """All firms share one space of ids, so only the firm that entered the original is told of it."""
    repeats = [outcome.refusal for outcome in outcomes if outcome.refusal and outcome.refusal.entry]
    if not repeats:
        return
    with suppress(FloorFileError), engine.records() as records:  # The refusals stand without them.
        for refusal in repeats:
            entry = records.entry(refusal.entry or 0)
            if entry is None:
                continue
            command = entry.decoded_command()
            sender = members.get(command.by or "")
            if scope.everything or (sender and sender.firm == scope.firm):
                refusal.original = narrowed(Outcome(entry.decoded_events()), command, scope, members).events
            else:
                refusal.entry = None
