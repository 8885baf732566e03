"""One day's orders, fills and crowd trades, counted by class."""

from collections import Counter, defaultdict

from terminal.journal.records import Day, Records
from terminal.views.position.holdings import MADE_NO_FILLS, WAY

_ORDERS = "SELECT class, count(*), sum(contracts) FROM orders WHERE day = ? GROUP BY 1"
_FILLS = (
    f"SELECT class, iif(bust_entry, 'busted', {WAY}), count(*), sum(contracts) FROM fills "
    "WHERE id BETWEEN ? AND ? GROUP BY 1, 2"
)
_TRADES = (
    "SELECT class, void_entry IS NOT NULL, count(*), sum(contracts) FROM trades "
    f"WHERE date = ? AND {MADE_NO_FILLS} GROUP BY 1, 2"
)


def class_totals(records: Records, day: Day) -> dict[str, Counter[str]]:
    """`orders`, `fills`, `busts`, `trades` and `voids` are counts. The other keys are contracts."""
    part, on = records.of_day(day.date), [str(day.date)]
    totals: defaultdict[str, Counter[str]] = defaultdict(Counter)
    for symbol, count, contracts in part.execute(_ORDERS, on):
        totals[symbol].update(orders=count, ordered=contracts)
    for symbol, way, count, contracts in part.execute(_FILLS, (day.first_fill, day.last_fill)):
        totals[symbol].update({"busts" if way == "busted" else "fills": count, way: contracts})
    for symbol, is_void, count, contracts in records.execute(_TRADES, on):
        totals[symbol].update({"voids": count} if is_void else {"trades": count, "traded": contracts})
    return totals
