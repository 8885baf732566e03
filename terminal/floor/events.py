"""An index of every event. Recorded events are facts, so a released one gains fields only with defaults."""

from terminal.floor.base_events import *
from terminal.floor.challenges.events import *
from terminal.floor.classes.events import *
from terminal.floor.crowd.events import *
from terminal.floor.days.events import *
from terminal.floor.decisions.events import *
from terminal.floor.fields import snake_case
from terminal.floor.findings.events import *
from terminal.floor.orders.events import *
from terminal.floor.quotes.events import *
from terminal.floor.roster.events import *
from terminal.floor.signing.events import *
from terminal.floor.trades.events import *

EVENTS: dict[str, type[Event]] = {
    snake_case(name): kind
    for name, kind in sorted(globals().items())
    if isinstance(kind, type) and issubclass(kind, Event) and kind not in (Event, Decision, ClassDecision, FillChanged)
}


def name_of(event: Event) -> str:
    return snake_case(type(event).__name__)
