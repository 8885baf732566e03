"""Search the record a day at a time, newest first, in the live file and in its archives."""

import json
import re
from bisect import bisect_left
from collections.abc import Iterator
from datetime import date
from heapq import nlargest
from operator import attrgetter
from typing import NamedTuple, get_args

from terminal.floor.refusal import Refusal
from terminal.journal.errors import ArchiveError
from terminal.journal.records import LAST, Records, Row
from terminal.views import queries as q
from terminal.views.chain.series_index import SeriesSearch, read_search
from terminal.views.logs.filtering import of_arriving, seen_fill, where_fills
from terminal.views.reading import Reading, answers
from terminal.views.search.rows import fill_match, order_matches, trade_match

FILLS_AT_A_TIME = 100_000
"""An asking begins no further day after so many, so that the newest matches show while older days are read."""

_KINDS: tuple[q.MatchKind, ...] = get_args(q.MatchKind)
_KEYS = {"order": "entry", "trade": "n", "fill": "id"}
_IDS = {"order": ("id", "reference"), "trade": ("id", "ticket"), "fill": ('"order"', "against")}
_MEMBERS = {"order": ("by",), "trade": ("member",), "fill": ("member", "order_member", "order_by", "against_by")}
_SIDE_OF = dict.fromkeys(("member", "against", "against_by"), "taker") | {"order_member": "order", "order_by": "order"}
_FILL_NUMBER = re.compile(r"\d{1,15}|\d{1,3}(,\d{3}){1,4}", re.ASCII)


class _Stretch(NamedTuple):
    """What was entered from one open until the next. The first also has all that came before any open."""

    day: date | None
    entries: tuple[int, int]
    fills: tuple[int, int]


@answers(q.SearchRecord)
def search_record(reading: Reading, query: q.SearchRecord) -> q.SearchHits:
    if query.first and query.last and query.first > query.last:
        raise Refusal("bad_date", f"{query.first} is after {query.last}. Give the earlier date first.", "first")
    search, stretches = _Search(reading, query), _stretches(reading.records)
    named = search.named_fill() if query.before is None else []
    found: list[q.SearchHit] = []
    older = reached = None
    for done, stretch in enumerate(stretches):
        if stretch.entries[0] > search.before.entry or q.SearchPlace(stretch.entries[0]) == search.before:
            continue
        reading.source.step(f"Searching {stretch.day or 'the record'}", done, len(stretches))
        found += search.within(stretch, query.count - len(found))
        reached = stretch.day
        if len(found) == query.count:
            older = found[-1].place
            break
        if search.fills_passed >= FILLS_AT_A_TIME and stretch is not stretches[-1]:
            older = q.SearchPlace(stretch.entries[0])
            break
    return q.SearchHits((*named, *found), older, reached, tuple(search.unread))


def _stretches(records: Records) -> list[_Stretch]:
    """Newest first."""
    stretches, last_entry, last_fill = [], LAST, records.last_fill_id()
    days = records.days()
    for day in reversed(days):
        first_entry, first_fill = (0, 1) if day is days[0] else (day.entry, day.first_fill)
        stretches.append(_Stretch(day.date, (first_entry, last_entry), (first_fill, last_fill)))
        last_entry, last_fill = first_entry - 1, first_fill - 1
    return stretches or [_Stretch(None, (0, LAST), (1, last_fill))]


class _Search:
    def __init__(self, reading: Reading, query: q.SearchRecord) -> None:
        self._records, self._scope, self._query = reading.records, reading.scope, query
        self._members = {} if reading.scope.everything else reading.source.floor.state.members
        self._number = number = query.number.strip()
        self._fill_id = int(number.replace(",", "")) if _FILL_NUMBER.fullmatch(number) else 0
        self._kinds = [query.kind] if query.kind else _KINDS
        self._series = read_search(query.series)
        self.before = query.before or q.SearchPlace(LAST)
        self.fills_passed = 0
        self.unread: dict[str, None] = {}

    def named_fill(self) -> list[q.SearchHit]:
        """It is looked up at once, however old it is."""
        if not (self._fill_id and "fill" in self._kinds):
            return []
        clause, values = self._where("fill", by_number=False)
        try:
            part = self._records.of_fill(self._fill_id)
        except ArchiveError as error:
            self.unread[str(error)] = None
            return []
        return self._fills(part.rows(f"SELECT * FROM fills WHERE id = ? AND {clause}", [self._fill_id, *values]))

    def within(self, stretch: _Stretch, count: int) -> list[q.SearchHit]:
        """A trade may be entered on any day, whatever its date. Trades are never archived."""
        query, found = self._query, []
        if "trade" in self._kinds:
            rows = self._newest(self._records, "trade", _trade_keys(self._records, stretch), count)
            found += [trade_match(row, _place("trade", row)) for row in rows]
        day = stretch.day
        if day and query.kind != "trade" and (query.first or day) <= day <= (query.last or day):
            self.fills_passed += stretch.fills[1] - stretch.fills[0] + 1
            try:
                found += self._fills_and_orders(self._records.of_day(day), day, stretch, count)
            except ArchiveError as error:
                self.unread[str(error)] = None
        return nlargest(count, found, key=attrgetter("place"))

    def _fills_and_orders(self, part: Records, day: date, stretch: _Stretch, count: int) -> list[q.SearchHit]:
        found = []
        if "fill" in self._kinds:
            found += self._fills(self._newest(part, "fill", stretch.fills, count))
        if "order" in self._kinds:
            rows = self._newest(part, "order", stretch.entries, count, day)
            found += order_matches(part, day, {_place("order", row): row for row in rows})
        return found

    def _fills(self, rows: Iterator[Row]) -> list[q.SearchHit]:
        return [fill_match(seen_fill(row, self._scope), _place("fill", row), self._query.member) for row in rows]

    def _newest(
        self, part: Records, kind: q.MatchKind, keys: tuple[int, int], count: int, day: date | None = None
    ) -> Iterator[Row]:
        key, (clause, values) = _KEYS[kind], self._where(kind, day)
        return part.rows(
            f"SELECT * FROM {kind}s NOT INDEXED WHERE {key} BETWEEN ? AND ? AND {clause} "
            f"AND (+entry, ?, {key}) < (?, ?, ?) ORDER BY {key} DESC LIMIT ?",
            [*keys, *values, _KINDS.index(kind), *self.before, count],
        )

    def _in_scope(self, kind: q.MatchKind, day: date | None) -> tuple[str, list[object]]:
        scope = self._scope
        if kind == "trade" or scope.everything:
            return scope.where()
        if kind == "fill":
            return where_fills(scope, q.Filter())
        colleagues = [id for id, member in self._members.items() if day and member.firm_on(day) == scope.firm]
        among = "IN (SELECT value FROM json_each(?))"
        return f"class {among} OR by {among}", [json.dumps(sorted(scope.classes)), json.dumps(colleagues)]

    def _any_of(self, columns: tuple[str, ...], test: str, value: str) -> tuple[str, list[object]]:
        """Test some columns for a value. One side of a fill matches only for those who may see that side."""
        seen, scope_values = self._scope.where()
        clauses, values = [], list[object]()
        for column in columns:
            guard = {"taker": seen, "order": of_arriving(seen), None: "1"}[_SIDE_OF.get(column)]
            clauses.append(f"{column} {test} AND {guard}")
            values += [value, *(scope_values if column in _SIDE_OF else ())]
        return " OR ".join(clauses), values

    def _where(self, kind: q.MatchKind, day: date | None = None, *, by_number: bool = True) -> tuple[str, list[object]]:
        query, tests = self._query, [self._in_scope(kind, day)]
        if self._number and by_number:
            pattern = re.sub(r"[%_\\]", r"\\\g<0>", self._number).replace("*", "%")
            tests.append(self._any_of(_IDS[kind], "LIKE ? ESCAPE '\\'", pattern))
            if kind == "fill":
                tests.append(("id != ?", [self._fill_id]))  # That one came first.
        if query.member is not None:
            tests.append(self._any_of(_MEMBERS[kind], "= ?", query.member))
        if query.option_class is not None:
            tests.append(("class = ?", [query.option_class]))
        if query.first or query.last:
            dates: list[object] = [str(query.first or date.min), str(query.last or date.max)]
            tests.append((f"{'date' if kind == 'trade' else 'day'} BETWEEN ? AND ?", dates))
        clause, values = self._series.where()
        if kind == "trade" and self._series.root and self._series == SeriesSearch(self._series.root):
            clause += " OR series IS NULL AND instr(replace(class, '.', ''), ?) = 1"
            values.append(self._series.root)
        tests.append((clause, values))
        return " AND ".join(f"({test})" for test, _ in tests), [value for _, each in tests for value in each]


def _place(kind: q.MatchKind, row: Row) -> q.SearchPlace:
    return q.SearchPlace(row["entry"], _KINDS.index(kind), row[_KEYS[kind]])


def _trade_keys(records: Records, stretch: _Stretch) -> tuple[int, int]:
    """Keys rise with entries, so no other day's trades are read."""
    keys = range(1, (records.value("SELECT max(n) FROM trades") or 0) + 1)

    def entry_of(key: int) -> int:
        return int(records.value("SELECT entry FROM trades WHERE n >= ? ORDER BY n LIMIT 1", key))

    first, last = stretch.entries
    return bisect_left(keys, first, key=entry_of) + 1, bisect_left(keys, last + 1, key=entry_of)
