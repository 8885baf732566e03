"""Find fills a stretch of ids at a time, so that the first answer is quick however long the history."""

from collections.abc import Sequence

import msgspec

from terminal import queries as q
from terminal.floor.history import FillRecord
from terminal.host.asking import Reading, answers
from terminal.reports.logs import fill_range, parts_holding, seen_fill, where_fills

FIRST_STRETCH, STRETCH = 4000, 20_000


@answers(q.FindFills)
def find_fills(reading: Reading, query: q.FindFills) -> q.FoundFills:
    records = reading.records
    earliest, latest = fill_range(records, query.wanted)
    if query.after is not None:
        first, last = query.after + 1, min(latest, query.after + STRETCH)
        has_more = last < latest
    else:
        last = latest if query.before is None else min(latest, query.before - 1)
        first = max(earliest, last + 1 - (FIRST_STRETCH if query.before is None else STRETCH))
        has_more = first > earliest
    clause, values = where_fills(reading.scope, query.wanted)
    # SQLite gathers the ids, so that Python's lock stays free meanwhile.
    gather = f"SELECT json_group_array(id) FROM fills WHERE id BETWEEN ? AND ? AND {clause}"
    ids: list[int] = []
    for part in parts_holding(records, first, last):
        ids += msgspec.json.decode(part.value(gather, first, last, *values), type=list[int])
    ids.sort(reverse=True)
    return q.FoundFills(first, last, ids, _by_id(reading, ids[: query.rows]), has_more)


@answers(q.GetFills)
def get_fills(reading: Reading, query: q.GetFills) -> list[FillRecord]:
    return _by_id(reading, query.ids)


def _by_id(reading: Reading, ids: Sequence[int]) -> list[FillRecord]:
    if not ids:
        return []
    clause, values = where_fills(reading.scope, q.Filter())
    select = f"SELECT * FROM fills WHERE id IN ({','.join('?' * len(ids))}) AND {clause} ORDER BY id"
    parts = parts_holding(reading.records, min(ids), max(ids))
    return [seen_fill(row, reading.scope) for part in parts for row in part.rows(select, [*ids, *values])]


@answers(q.GetLastFill)
def get_last_fill(reading: Reading, query: q.GetLastFill) -> FillRecord | None:
    day = reading.inspect(lambda floor: floor.state.day)
    if day is None or reading.user is None:
        return None
    clause, values = reading.scope.where()
    select = f"SELECT * FROM fills WHERE id BETWEEN ? AND ? AND member = ? AND {clause} ORDER BY id DESC LIMIT 1"
    row = reading.records.of_day(day).row(
        select, *fill_range(reading.records, q.Filter(day, day)), reading.user, *values
    )
    return seen_fill(row, reading.scope) if row else None
