"""What a user may say about a file, how large it may be, and how a long import is watched."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import NamedTuple, TypeVar

from terminal.errors import Cancelled
from terminal.floor.refusal import Refusal

T = TypeVar("T")
MAX_FILE_MB = 100
MAX_UNZIPPED_MB = 250
MAX_ROWS = 500_000
MAX_CELLS = 15_000_000
MAX_MEMBERS = 10_000
MEGABYTE = 1_000_000

PROGRESS_STEP = 1000
Progress = Callable[[str, int, int], bool]
"""Told the stage, how much of it is done, and of how much. False calls the import off."""


class Choices(NamedTuple):
    """Whatever is left as it is here is worked out from the file, and the report says how."""

    columns: Mapping[str, str | int | None] = {}  # By field: a heading, a position from 0, or None for no column.
    defaults: Mapping[str, str] = {}  # By field: the value where a row has none.
    date_order: str | None = None
    decimal_mark: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    order_tried: str | None = None  # Not the user's: the order for dates whose own column does not show one.


def unwatched(stage: str, done: int, total: int) -> bool:
    return True


def watched(items: Iterable[T], total: int, stage: str, progress: Progress) -> Iterator[T]:
    """`total` is 0 where it is not known."""
    for done, item in enumerate(items):
        if not done % PROGRESS_STEP and not progress(stage, done, total):
            raise Cancelled
        yield item


def too_large(measure: str) -> Refusal:
    return Refusal("file_too_large", f"The file is too large: {measure}. Split it, and import each part.")


def unreadable(message: str) -> Refusal:
    return Refusal("unreadable_file", message)
