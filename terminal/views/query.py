"""What all queries share: who may ask one, and what makes its answer out of date."""

from enum import Enum
from typing import Annotated, ClassVar, Generic, TypeVar

from msgspec import Meta, Struct

from terminal.floor.base_events import Subject as Subject
from terminal.floor.fields import snake_case
from terminal.progress import Progress as Progress
from terminal.progress import unwatched as unwatched

A = TypeVar("A")
R = TypeVar("R")
LARGEST_PAGE = 500

Position = Annotated[int, Meta(ge=0, le=2**62)]
PageSize = Annotated[int, Meta(ge=0, le=LARGEST_PAGE)]
Text = Annotated[str, Meta(max_length=200)]


def topic(subject: Subject, option_class: str | None = None) -> str:
    """Something that can change: a subject in one class, or anywhere on the floor.

    The subject "prices" changes with no entry in the record: it is a feed's prices, and quotes that grow stale.
    """
    return f"{subject}:{option_class}" if option_class else subject


class Audience(Enum):
    """Who may ask a query, and how much of the floor the host lets its answer draw on."""

    ANYONE = "anyone, though before a login the answer holds only what an away pass allows"
    MEMBERS = "any member, and the answer is the same for all"
    OWN_FIRM = "any member, and the answer is narrowed to their scope"
    OFFICIALS = "a supervisor or book official"
    SUPERVISORS = "a supervisor"


class Query(Struct, Generic[A], frozen=True, tag_field="query", tag=snake_case, forbid_unknown_fields=True):
    """A question whose answer is an `A`. It has no default audience: each query must name its own."""

    audience: ClassVar[Audience]
    heavy: ClassVar[bool] = False
    """A heavy query reads only the stored record, never the live floor. It tells its progress, and can be cancelled."""

    def topics(self) -> tuple[str, ...]:
        """What can change the answer, besides those rare events that may change any."""
        return ()


class Page(Struct, Generic[R], frozen=True):
    """Some rows of a list, from position `start`, and how many the whole list has."""

    rows: tuple[R, ...]
    start: int
    total: int
