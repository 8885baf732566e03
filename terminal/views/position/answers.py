"""Answer with a position. Each is kept, so that asking again after a fill reads only the new fills."""

import threading
from collections.abc import Sequence
from copy import copy
from operator import attrgetter

import msgspec
from cachetools import LRUCache

from terminal.floor.floor import Floor
from terminal.floor.scope import Scope
from terminal.journal.records import Records
from terminal.views import queries as q
from terminal.views.chain.series_index import read_search
from terminal.views.position.holdings import PositionTally
from terminal.views.reading import Reading, answers

POSITIONS_KEPT = 128
"""Two for each member of a large floor."""

Kept = tuple[PositionTally, threading.Lock]


@answers(q.GetPosition)
def get_position(reading: Reading, query: q.GetPosition) -> q.AddedUp:
    tally, lock = reading.inspect(lambda floor: _tally_for(floor, reading.scope, query.wanted))
    with lock:
        records = reading.records  # Opened only now, so that it is no older than what another desk has added.
        try:
            percent = tally.catch_up(records)
        except BaseException:
            tally.start_again()  # It may have stopped half way, as at an archive that is missing.
            raise
        if percent < 100:
            return q.AddedUp(None, percent)
        found = [each for each in tally.traded_series() if query.option_class in (None, each.option_class)]
        found = _in_order(_matching(records, found, query.words), query.by, query.descending)
        page = q.Page(tuple(map(copy, found[query.start : query.start + query.count])), query.start, len(found))
        classes = tuple(copy(holding) for _, holding in sorted(tally.classes.items()))
        return q.AddedUp(q.Holdings(copy(tally.total), classes, page))


def _tallies() -> LRUCache[tuple[Scope, q.Filter], Kept]:
    return LRUCache(POSITIONS_KEPT)


def _tally_for(floor: Floor, scope: Scope, wanted: q.Filter) -> Kept:
    kept, key = floor.caches.get(_tallies), (scope, wanted)
    if key not in kept:
        kept[key] = PositionTally(scope, wanted), threading.Lock()
    return kept[key]


def _matching(records: Records, holdings: list[q.Holding], words: str) -> list[q.Holding]:
    if not words.strip():
        return holdings
    clause, values = read_search(words).where()
    select = f"SELECT key FROM (SELECT key, value AS series FROM json_each(?)) WHERE {clause}"
    symbols = msgspec.json.encode([each.series for each in holdings]).decode()
    return [holdings[place] for (place,) in records.execute(select, [symbols, *values])]


def _in_order(holdings: Sequence[q.Holding], by: q.HoldingKey, descending: bool) -> list[q.Holding]:
    """Equal ones stay in the order of their series."""
    ordered = sorted(holdings, key=attrgetter("option_class", "series"), reverse=descending and by == "series")
    if by == "buy_price":  # Rounding thousands of averages for each answer would cost more than all the rest.
        ordered.sort(key=lambda each: each.buy_value / (each.bought - each.unpriced_bought or 1), reverse=descending)
    elif by == "sell_price":
        ordered.sort(key=lambda each: each.sell_value / (each.sold - each.unpriced_sold or 1), reverse=descending)
    elif by != "series":
        ordered.sort(key=attrgetter(by), reverse=descending)
    return ordered
