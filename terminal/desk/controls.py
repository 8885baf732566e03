"""The controls that any desk can send to its host. Those of the gateway and of a tape are with their subjects."""

from datetime import date
from pathlib import Path
from typing import Annotated, Any

from msgspec import UNSET, Meta, Struct, UnsetType

from terminal.desk.desk import Control, Desk
from terminal.views.queries import Audience, Storage, Text

Place = Annotated[str, Meta(max_length=4096)]


class BackUp(Control[str], frozen=True):
    """Copy the floor file on the host, and answer with the copy's path.

    A copy holds passphrases' hashes and the open day's seed, so it never travels to a desk. Only someone at the host
    may choose `target`. Without one, the copy goes where each close's backup does.
    """

    audience = Audience.OFFICIALS
    heavy = True
    target: Place | None = None


class StartArchiving(Control[Storage], frozen=True):
    """Have the host archive its closed days before this date. It answers at once."""

    audience = Audience.OFFICIALS
    before: date


class StopArchiving(Control[Storage], frozen=True):
    """Stop archiving once the day in hand is finished."""

    audience = Audience.OFFICIALS


class SendBackupsTo(Control[Storage], frozen=True):
    """Choose the folder for each close's backup. Only someone at the host may."""

    audience = Audience.OFFICIALS
    folder: Place


class HostOnNetwork(Control[Desk], frozen=True):
    """Put the floor on a network, and answer with the desk that takes this one's place."""

    audience = Audience.OFFICIALS  # It hands over the whole record.
    local = True
    credentials: Path


class FlowState(Struct, frozen=True):
    cast: tuple[str, ...]  # A member of each role, for a person to try.
    played: str | None  # The member whom the flow leaves to that person.
    orders_per_second: float
    paused: bool


class GetFlow(Control[FlowState], frozen=True):
    """Read how the simulated flow is set. Only a simulated floor offers the flow's controls."""

    audience = Audience.ANYONE


class StartFlow(Control[FlowState], frozen=True):
    audience = Audience.ANYONE


class SetFlow(Control[FlowState], frozen=True):
    """Change what is given, and leave the rest."""

    audience = Audience.ANYONE
    orders_per_second: Annotated[float, Meta(gt=0, le=100_000)] | None = None
    paused: bool | None = None
    played: Text | UnsetType | None = UNSET


class DayTurned(Struct, frozen=True):
    day: date
    units: dict[str, tuple[int, int]]  # The played member's in each class, before and after.


class NextDay(Control[DayTurned], frozen=True):
    """Close a practice floor's day, move its clock on, and open the next trading day."""

    audience = Audience.MEMBERS


class Learner(Struct, frozen=True):
    """The person for whom a new practice floor is made, and their first class."""

    badge: str
    firm: str
    symbol: str
    method: str


NETWORK_CONTROLS: tuple[type[Control[Any]], ...] = tuple(
    kind
    for kind in list(globals().values())
    if isinstance(kind, type) and issubclass(kind, Control) and kind is not Control and not kind.local
)
