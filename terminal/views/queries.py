"""Internal. An index of every query that a desk can ask, with the plain data that answers each."""

from typing import Any

from terminal.floor.fields import snake_case
from terminal.views.away.queries import *
from terminal.views.board.queries import *
from terminal.views.chain.queries import *
from terminal.views.challenges.queries import *
from terminal.views.decisions.queries import *
from terminal.views.entitlements.queries import *
from terminal.views.fills.queries import *
from terminal.views.logs.queries import *
from terminal.views.orders.queries import *
from terminal.views.position.queries import *
from terminal.views.query import *
from terminal.views.record.queries import *
from terminal.views.reports.queries import *
from terminal.views.search.queries import *
from terminal.views.surveillance.queries import *
from terminal.views.trades.queries import *
from terminal.views.what_if.queries import *
from terminal.views.wheel.queries import *
from terminal.views.why.queries import *

QUERIES: dict[str, type[Query[Any]]] = {
    snake_case(name): kind
    for name, kind in sorted(globals().items())
    if isinstance(kind, type) and issubclass(kind, Query) and kind is not Query
}
