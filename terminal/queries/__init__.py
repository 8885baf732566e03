"""Internal. An index of every query that a desk can ask, with the plain data that answers each."""

from typing import Any

from terminal.floor.fields import snake_case
from terminal.queries.away import *
from terminal.queries.base import *
from terminal.queries.board import *
from terminal.queries.classes import *
from terminal.queries.entitlements import *
from terminal.queries.fills import *
from terminal.queries.logs import *
from terminal.queries.markets import *
from terminal.queries.orders import *
from terminal.queries.past import *
from terminal.queries.pending import *
from terminal.queries.position import *
from terminal.queries.record import *
from terminal.queries.reports import *
from terminal.queries.search import *
from terminal.queries.surveillance import *

QUERIES: dict[str, type[Query[Any]]] = {
    snake_case(name): kind
    for name, kind in sorted(globals().items())
    if isinstance(kind, type) and issubclass(kind, Query) and kind is not Query
}
