"""The one way from a query to its answer. The query's audience is applied here, before anything is read."""

from typing import TypeVar, cast

import terminal.views
from terminal.errors import Cancelled
from terminal.floor.subjects import import_subjects
from terminal.views.document import Document
from terminal.views.queries import Compared, Explanation
from terminal.views.query import Progress, Query
from terminal.views.reading import ANSWERERS, Reading, Store
from terminal.views.viewer import Viewer, admitted

T = TypeVar("T")

import_subjects(terminal.views)


def answer(store: Store, viewer: Viewer, query: Query[T], progress: Progress) -> T:
    """Raises Refusal, FloorFileError or Cancelled."""
    viewer = admitted(viewer, query.audience)
    if query.heavy and not progress("Reading the record", 0, 0):
        raise Cancelled
    with Reading(store, viewer, progress) as reading:
        result: T = ANSWERERS[type(query)](reading, query)
    return cast(T, _marked(result)) if viewer.is_practice else result


def _marked(result: object) -> object:
    """A practice floor's documents are marked here, so that no report can forget it."""
    if isinstance(result, Explanation | Compared):
        return result._replace(document=result.document.as_practice())
    return result.as_practice() if isinstance(result, Document) else result
