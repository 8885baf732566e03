"""Compare a stored table with the one that `verify` made from the journal."""

from collections.abc import Callable
from itertools import zip_longest
from typing import Any, NamedTuple

import msgspec

from terminal.floor.entry_notes import EDITION
from terminal.journal.entries import decode_event
from terminal.journal.records import Records
from terminal.journal.schema import LAST
from terminal.rules.review import Review

Row = tuple[Any, ...]
_JSON_CELLS: dict[str, Callable[[str], object]] = {
    "details": decode_event,
    "review": msgspec.json.Decoder(Review).decode,
}


class Problem(NamedTuple):
    entry: int  # 0 where the file itself is at fault.
    message: str


def _same_in_fewer_fields(scratch: Records, columns: list[str], found: Row | None, right: Row | None) -> bool:
    """An earlier release wrote its JSON cells without the fields that were added since."""
    if found is None or right is None or scratch.edition_at(right[columns.index("entry")]) == EDITION:
        return False
    try:
        return all(
            was == should_be or (column in _JSON_CELLS and _JSON_CELLS[column](was) == _JSON_CELLS[column](should_be))
            for column, was, should_be in zip(columns, found, right, strict=True)
        )
    except (msgspec.DecodeError, TypeError):
        return False


def first_wrong_row(records: Records, scratch: Records, table: str, after_key: int = -LAST) -> Problem | None:
    """A table's first column is its integer key."""
    key = scratch.execute(f"SELECT * FROM {table} LIMIT 0").description[0][0]
    query = f'SELECT * FROM {table} WHERE "{key}" > ? ORDER BY 1'
    stored, wanted = records.execute(query, [after_key]), scratch.execute(query, [after_key])
    if stored.description != wanted.description:
        return Problem(0, f"the columns of {table} were changed")
    columns = [column[0] for column in wanted.description]
    entry = columns.index("entry")
    for found, right in zip_longest(stored, wanted):
        if found == right or _same_in_fewer_fields(scratch, columns, found, right):
            continue
        if right is None or (found and isinstance(found[0], int) and found[0] < right[0]):
            claimed = found[entry] if isinstance(found[entry], int) else 0
            return Problem(claimed, f"row {found[0]} of {table} is not in the journal")
        if found is None or found[0] != right[0]:
            return Problem(right[entry], f"row {right[0]} of {table} is missing")
        column, was, should_be = next(cell for cell in zip(columns, found, right, strict=True) if cell[1] != cell[2])
        detail = f"has {column} {was!r:.200}, but the journal gives {should_be!r:.200}"
        return Problem(right[entry], f"row {right[0]} of {table} {detail}")
    return None
