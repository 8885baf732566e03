"""Put the log of fills in another order."""

from array import array
from operator import itemgetter

from terminal.views import queries as q
from terminal.views.fills.answers import ONE_ORDER
from terminal.views.logs.filtering import fill_range, parts_holding, where_fills
from terminal.views.reading import Reading, answers

_KEYS: dict[q.FillKey, str] = {
    "number": "id",
    "series": "series",
    "side": "iif(arrived, side = 'sell', side = 'buy')",
    "contracts": "contracts",
    "way": "iif(sees_taker AND turn, 'wheel', "
    "iif(sees_taker AND against IS NOT NULL OR origin = 'booking', 'book', 'crowd'))",
    "price": "CAST(price AS REAL)",
    "member": "iif(arrived, order_member, coalesce(member, holder, ''))",
    "firm": "iif(arrived, order_firm, coalesce(firm, ''))",
    "order": '"order"',
    "turn": "iif(sees_taker, coalesce(revolution * 1000000 + turn, 0), 0)",
}
"""Each gives what the log shows, so that the order tells nothing of a side that the member may not see."""
_TOTALS: dict[q.FillKey, str] = {
    "contracts": "sum(contracts)",
    "price": "sum(CAST(price AS REAL) * contracts) / sum(contracts)",
}


@answers(q.SortFills)
def sort_fills(reading: Reading, query: q.SortFills) -> q.SortedFills:
    records, scope = reading.records, reading.scope
    earliest, last = fill_range(records, query.wanted)
    first = max(earliest, last + 1 - q.MOST_SORTED)
    (matches, match_values), (seen, seen_values) = where_fills(scope, query.wanted), scope.where()
    sees_taker, sees_order = f"coalesce({seen}, 0)", seen.replace("firm =", "order_firm =")
    arrived = f"order_firm IS NOT NULL AND {sees_order} AND (order_member IS ? OR member IS NULL OR NOT {sees_taker})"
    fills = (
        f"SELECT *, {sees_taker} AS sees_taker, {arrived} AS arrived FROM fills WHERE id BETWEEN ? AND ? AND {matches}"
    )
    values = [*seen_values, *seen_values, query.wanted.member or reading.user, *seen_values, first, last, *match_values]
    select = f"SELECT {_KEYS[query.by]}, id FROM ({fills}) ORDER BY id"
    if query.by_order:
        key = _TOTALS.get(query.by, f"min({_KEYS[query.by]})")
        select = f"SELECT {key}, min(id) FROM ({fills}) GROUP BY {ONE_ORDER} ORDER BY 2"
    rows = []
    for part in parts_holding(records, first, last):
        reading.source.step("Sorting the fills", 0, 0)
        rows += part.execute(select, values).fetchall()
    rows.reverse()  # Equal ones stay newest first.
    rows.sort(key=itemgetter(0), reverse=query.descending)
    return q.SortedFills(array("q", map(itemgetter(1), rows)).tobytes(), last, first > earliest)
