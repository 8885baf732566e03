"""Find the fills that match a filter a stretch at a time, newest first, so that the first answer is quick."""

from array import array
from collections.abc import Sequence
from datetime import date

import msgspec

from terminal.desk.logs import Filter, fill_range, where
from terminal.desk.scope import Scope
from terminal.floor.history import FillRecord
from terminal.journal.records import Records, fill_record

FIRST_STRETCH, STRETCH = 4000, 20_000


def matching_ids(records: Records, scope: Scope, wanted: Filter, first: int, last: int) -> "array[int]":
    """From `last` down to `first`. SQLite gathers them, so that Python's lock stays free meanwhile."""
    clause, values = where(scope, wanted._replace(first=None, last=None), "day")
    query = f"SELECT json_group_array(id) FROM fills WHERE id BETWEEN ? AND ? AND {clause}"
    ids = msgspec.json.decode(records.value(query, first, last, *values), type=list[int])
    return array("q", sorted(ids, reverse=True))


def last_fill_id(records: Records) -> int:
    return int(records.value("SELECT coalesce(max(id), 0) FROM fills"))


def last_fill_of(records: Records, member: str, day: date) -> FillRecord | None:
    query = "SELECT * FROM fills WHERE id BETWEEN ? AND ? AND member = ? ORDER BY id DESC LIMIT 1"
    row = records.row(query, *fill_range(records, Filter(day, day)), member)
    return fill_record(row) if row else None


def fills_by_id(records: Records, ids: Sequence[int]) -> list[FillRecord]:
    rows = records.rows(f"SELECT * FROM fills WHERE id IN ({','.join('?' * len(ids))})", ids)
    return [fill_record(row) for row in rows]
