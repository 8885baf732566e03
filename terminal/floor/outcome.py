"""The answer to a command."""

from collections.abc import Sequence

from msgspec import Struct

from terminal.floor.events import DayClosed, Event
from terminal.floor.refusal import Refusal


class Outcome(Struct, gc=False):
    """What became of one command. `entry` is 0 where nothing was stored."""

    events: Sequence[Event] = ()
    refusal: Refusal | None = None
    entry: int = 0
    repeated: bool = False
    hash: str = ""  # A submission whose progress is watched, as an import's is, gets it only for a close.

    @property
    def close(self) -> DayClosed | None:
        """The close of a day, if that is what this was."""
        return self.events[-1] if self.events and type(self.events[-1]) is DayClosed else None
