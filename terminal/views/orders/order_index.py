"""Which of the day's orders match a search. Each search is kept, so that asking again reads only the new orders."""

import threading
from bisect import bisect_right
from datetime import date
from functools import partial
from typing import NamedTuple

import msgspec
from cachetools import LRUCache

from terminal.floor.floor import Floor
from terminal.floor.orders.open_order import OpenOrder
from terminal.journal.records import Records
from terminal.views.chain.series_index import read_search
from terminal.views.reading import Reading

SEARCHES_KEPT = 32
CHECKED_AT_A_TIME = 1500


class OrderSearch(NamedTuple):
    day: date
    classes: frozenset[str] | None  # Those in which every order may be seen. None is all.
    colleagues: frozenset[str]  # The members whose orders may be seen anywhere.
    option_class: str | None
    words: str
    open_only: bool

    def where(self) -> tuple[str, list[object]]:
        tests, values = ["1"], list[object]()
        if self.classes is not None:
            tests.append("(class IN (SELECT value FROM json_each(?)) OR by IN (SELECT value FROM json_each(?)))")
            values += [msgspec.json.encode(each).decode() for each in (self.classes, self.colleagues)]
        if self.option_class:
            tests.append("class = ?")
            values.append(self.option_class)
        if self.words:
            of_series, series_values = read_search(self.words).where()
            tests.append(f"(instr(upper(id), ?) = 1 OR instr(upper(reference), ?) = 1 OR {of_series})")
            values += [self.words.upper(), self.words.upper(), *series_values]
        return " AND ".join(tests), values


class OrderIndex:
    """Hold `lock` while using it. Orders are oldest first."""

    def __init__(self, search: OrderSearch) -> None:
        self.search, self.lock = search, threading.Lock()
        self.today: list[int] = []  # Their entries in the record.
        self._ids: dict[int, str] = {}  # By entry, and only where the search is for open orders.
        self.carried: list[OpenOrder] | None = None  # The floor's own objects, for earlier days' open orders.
        self.through = 0
        self._unchecked = 0

    def catch_up(self, reading: Reading) -> None:
        search, records = self.search, reading.records.of_day(self.search.day)
        first = self.through or reading.records.value("SELECT entry FROM days WHERE date = ?", str(search.day)) or 0
        last = max(first, reading.records.head()[0])
        clause, values = search.where()
        # SQLite gathers the rows, so that Python's lock stays free meanwhile.
        gather = "SELECT {} FROM orders NOT INDEXED WHERE entry > ? AND entry <= ? AND day = ? AND " + clause
        values = [first, last, str(search.day), *values]
        if search.open_only:
            ids = msgspec.json.decode(
                records.value(gather.format("json_group_object('' || entry, id)"), *values), type=dict[int, str]
            )
            self._ids |= ids
            self._drop_closed(reading)
            new = self._still_open(reading, sorted(ids))
        else:
            new = sorted(
                msgspec.json.decode(records.value(gather.format("json_group_array(entry)"), *values), type=list[int])
            )
        self.today += new
        self.through = last
        if self.carried is None:
            self.carried = _carried(reading, records, search)
        self.carried = [order for order in self.carried if order.contracts]

    def count_through(self, entry: int) -> int:
        return bisect_right(self.today, entry)

    def _drop_closed(self, reading: Reading) -> None:
        """A stretch at a time, from the newest back and then round again."""
        last = self._unchecked or len(self.today)
        first = self._unchecked = max(0, last - CHECKED_AT_A_TIME)
        self.today[first:last] = self._still_open(reading, self.today[first:last])

    def _still_open(self, reading: Reading, entries: list[int]) -> list[int]:
        def among(some: list[int], floor: Floor) -> list[int]:
            ids, open_orders = self._ids, floor.state.manual_queue
            return [entry for entry in some if ids[entry] in open_orders]

        stretches = (entries[first : first + CHECKED_AT_A_TIME] for first in range(0, len(entries), CHECKED_AT_A_TIME))
        return [entry for stretch in stretches for entry in reading.inspect(partial(among, stretch))]


class _Earlier(dict[date, list[OpenOrder]]):
    """The orders that were carried into a day."""


def _of_earlier_days(reading: Reading, day: date) -> list[OpenOrder]:
    """No order joins these during a day, so they are looked for once."""
    known = reading.inspect(lambda floor: floor.book.caches.get(_Earlier))
    if (earlier := known.get(day)) is None:
        every = reading.inspect(lambda floor: list(floor.state.manual_queue.values()))
        earlier = sorted((order for order in every if order.day < day), key=lambda order: (order.day, order.at))
        known[day] = earlier
    return earlier


def _carried(reading: Reading, records: Records, search: OrderSearch) -> list[OpenOrder]:
    """SQLite applies the same test to them as to today's."""
    earlier = _of_earlier_days(reading, search.day)
    rows = msgspec.json.encode([(each.order, each.option_class, each.series, each.by) for each in earlier]).decode()
    columns = ", ".join(
        f"json_extract(value, '$[{place}]') AS {name}" for place, name in enumerate(("id", "class", "series", "by"))
    )
    clause, values = search.where()
    select = f"SELECT key FROM (SELECT key, {columns}, NULL AS reference FROM json_each(?)) WHERE {clause} ORDER BY 1"
    return [earlier[place] for (place,) in records.execute(select, [rows, *values])]


def _indexes() -> LRUCache[OrderSearch, OrderIndex]:
    return LRUCache(SEARCHES_KEPT)


def index_for(floor: Floor, search: OrderSearch) -> OrderIndex:
    """Call it while the engine is held."""
    return floor.book.caches.get(_indexes).setdefault(search, OrderIndex(search))
