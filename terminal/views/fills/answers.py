"""Find fills a stretch of ids at a time, so that the first answer is quick however long the history."""

from collections.abc import Sequence

import msgspec

from terminal.floor.history import FillRecord
from terminal.views import queries as q
from terminal.views.logs.filtering import fill_range, parts_holding, seen_fill, where_fills
from terminal.views.reading import Reading, answers

FIRST_STRETCH, STRETCH = 4000, 20_000
ONE_ORDER = 'entry, "order", series, side'
"""The columns in which the fills that one order got at one time agree."""


@answers(q.FindFills)
def find_fills(reading: Reading, query: q.FindFills) -> q.FoundFills:
    (first, last, has_more), (clause, values) = _stretch(reading, query), where_fills(reading.scope, query.wanted)
    # SQLite gathers the ids, so that Python's lock stays free meanwhile.
    gather = f"SELECT json_group_array(id) FROM fills WHERE id BETWEEN ? AND ? AND {clause}"
    ids = _gathered(reading, first, last, gather, [first, last, *values])
    return q.FoundFills(first, last, ids, _by_id(reading, ids[: query.rows]), has_more)


@answers(q.FindOrderFills)
def find_order_fills(reading: Reading, query: q.FindOrderFills) -> q.FoundOrders:
    (first, last, has_more), (clause, values) = _stretch(reading, query), where_fills(reading.scope, query.wanted)
    # An order that began before the stretch belongs to the stretch before.
    firsts = f"SELECT min(id) AS id FROM fills WHERE id BETWEEN ? AND ? AND {clause} GROUP BY {ONE_ORDER}"
    gather, start = f"SELECT json_group_array(id) FROM ({firsts}) WHERE id >= ?", _entry_of(reading, first)[0]
    ids = _gathered(reading, first, last, gather, [start, last, *values, first])
    return q.FoundOrders(first, last, ids, _orders_of(reading, ids[: query.rows], query.wanted), has_more)


def _stretch(reading: Reading, query: q.FindFills | q.FindOrderFills) -> tuple[int, int, bool]:
    """Its first and last ids, and whether there are more beyond it."""
    earliest, latest = fill_range(reading.records, query.wanted)
    if query.after is not None:
        last = min(latest, query.after + STRETCH)
        return query.after + 1, last, last < latest
    last = latest if query.before is None else min(latest, query.before - 1)
    first = max(earliest, last + 1 - (FIRST_STRETCH if query.before is None else STRETCH))
    return first, last, first > earliest


def _gathered(reading: Reading, first: int, last: int, select: str, values: Sequence[object]) -> list[int]:
    ids: list[int] = []
    for part in parts_holding(reading.records, first, last):
        ids += msgspec.json.decode(part.value(select, *values), type=list[int])
    return sorted(ids, reverse=True)


def _entry_of(reading: Reading, id: int) -> tuple[int, int]:
    """The first and last fills of the entry that made this one. Fills have no index by entry, but are in its order."""
    other = "SELECT id FROM fills WHERE id {} own.id AND entry != own.entry ORDER BY id {} LIMIT 1"
    select = (
        f"SELECT coalesce(({other.format('<', 'DESC')}) + 1, (SELECT min(id) FROM fills)), "
        f"coalesce(({other.format('>', 'ASC')}) - 1, (SELECT max(id) FROM fills)) FROM fills AS own WHERE id = ?"
    )
    found = (part.execute(select, [id]).fetchone() for part in parts_holding(reading.records, id, id))
    first, last = next(found, None) or (id, id)
    return first, last


@answers(q.GetOrderFills)
def get_order_fills(reading: Reading, query: q.GetOrderFills) -> list[list[FillRecord]]:
    return _orders_of(reading, query.ids, query.wanted)


def _orders_of(reading: Reading, ids: Sequence[int], wanted: q.Filter) -> list[list[FillRecord]]:
    clause, values = where_fills(reading.scope, wanted)
    same = f"({ONE_ORDER}) = (SELECT {ONE_ORDER} FROM fills WHERE id = ? AND {clause})"
    select = f"SELECT * FROM fills WHERE id BETWEEN ? AND ? AND {clause} AND {same} ORDER BY id"
    orders = (
        [seen_fill(row, reading.scope) for row in part.rows(select, [*_entry_of(reading, id), *values, id, *values])]
        for id in sorted(set(ids))
        for part in parts_holding(reading.records, id, id)
    )
    return [order for order in orders if order]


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
    clause, values = where_fills(reading.scope, q.Filter(member=reading.user))
    select = f"SELECT * FROM fills WHERE id BETWEEN ? AND ? AND {clause} ORDER BY id DESC LIMIT 1"
    row = reading.records.of_day(day).row(select, *fill_range(reading.records, q.Filter(day, day)), *values)
    return seen_fill(row, reading.scope) if row else None
