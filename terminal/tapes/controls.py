"""The controls of a tape that plays on a sample floor, and the choices that such a floor is made with."""

from datetime import datetime

from msgspec import Struct

from terminal.desk.desk import Control
from terminal.views.document import Document
from terminal.views.queries import Audience

TIME_ZONE = "America/New_York"
USUAL_METHOD, USUAL_GUARANTEE = "model", 50
WHEEL_METHODS = ("model", "classic", "spoke", "rotation")
SPECIALIST = "HS01"


class TapeState(Struct, frozen=True, kw_only=True):
    name: str
    prints: int
    played: int
    clock: datetime
    speed: float  # Seconds of the tape in one second.
    paused: bool
    is_over: bool
    problem: str | None  # Why it stopped early.


class GetTape(Control[TapeState], frozen=True):
    audience = Audience.ANYONE
    local = True


class StartTape(Control[TapeState], frozen=True):
    audience = Audience.ANYONE
    local = True


class SetTape(Control[TapeState], frozen=True):
    """Change what is given, and leave the rest."""

    audience = Audience.ANYONE
    local = True
    speed: float | None = None
    paused: bool | None = None


class GetTapeResult(Control[Document], frozen=True):
    """What has become of the tape's orders so far. The tape waits meanwhile."""

    audience = Audience.ANYONE
    local = True
    heavy = True
    compared: bool = False  # Under each method.
