"""Add up a position from the record, and keep it up to date by reading only what is new."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from itertools import chain

from terminal.floor.scope import Scope
from terminal.journal.records import Records
from terminal.views.logs import filtering as logs
from terminal.views.queries import Filter, Holding

FILLS_AT_A_TIME = 30_000
Deal = tuple[str, str | None, str | None, str | None, str, int]
"""Class, series, the member's side, price, where it came from, and contracts."""

WAY = "iif(turn, 'wheel', iif(against IS NULL, 'crowd', 'book'))"
MADE_NO_FILLS = (
    "NOT EXISTS (SELECT 1 FROM tickets WHERE tickets.date = trades.date AND tickets.id = trades.ticket "
    "AND json_array_length(details, '$.fills'))"
)
"""A share of a priced ticket is both a trade and fills. The fills are counted, because they have each leg."""

# Each gives deals, grouped `by` two columns.
_TAKING = (
    f"SELECT {{by}}, iif(side = 'buy', 'sell', 'buy'), price, {WAY}, sum(contracts) FROM fills "
    "WHERE id BETWEEN ? AND ? AND member IS NOT NULL AND {test} GROUP BY 1, 2, 3, 4, 5"
)
_ARRIVING = (
    "SELECT {by}, side, price, iif(origin = 'ticket' AND against IS NULL, 'crowd', 'book'), sum(contracts) "
    "FROM fills WHERE id BETWEEN ? AND ? AND order_member IS NOT NULL AND {test} GROUP BY 1, 2, 3, 4, 5"
)
_TRADES = (
    "SELECT {by}, side, price, 'crowd', sum(contracts) FROM trades {index} "
    f"WHERE {{test}} AND {MADE_NO_FILLS} GROUP BY 1, 2, 3, 4"
)
_BY_SERIES = "class, series"
_BUSTED = (
    "SELECT json_extract(details, '$.fill.id') AS id FROM decisions "
    "WHERE kind = 'fill_busted' AND entry > ? AND id BETWEEN ? AND ?"
)
_ADJUSTED = (
    "SELECT 1 FROM decisions WHERE kind = 'fill_adjusted' AND entry > ? "
    "AND json_extract(details, '$.id') BETWEEN ? AND ?"
)


class PositionTally:
    """Each `catch_up` must be given a record that is no older than the last."""

    def __init__(self, scope: Scope, wanted: Filter) -> None:
        self._scope, self._wanted = scope, wanted
        self.start_again()

    def start_again(self) -> None:
        self.total = Holding()
        self.classes: dict[str, Holding] = {}
        self._series: dict[tuple[str, str], Holding] = {}
        self._entry = self._last_fill = self._last_trade = 0

    def catch_up(self, records: Records) -> int:
        """Read the next stretch, and say what percentage has now been read."""
        first, last = logs.fill_range(records, self._wanted)
        if records.value(_ADJUSTED, self._entry, first, self._last_fill):  # Too rare to be worth a short cut.
            self.start_again()
        for (id,) in records.execute(_BUSTED, (self._entry, first, self._last_fill)).fetchall():
            self._add(self._fills(records, id, id, "1"), -1)
        self._follow_trades(records)
        self._entry, start = records.head()[0], max(first, self._last_fill + 1)
        end = min(last, start + FILLS_AT_A_TIME - 1)
        if start <= end:
            self._add(self._fills(records, start, end, "bust_entry IS NULL"))
            self._last_fill = end
        return 100 if end == last else 100 * (end - first) // (last - first)

    def traded_series(self) -> list[Holding]:
        """It leaves out those that have only trades with no side."""
        return [holding for holding in self._series.values() if holding.bought or holding.sold]

    def _fills(self, records: Records, first: int, last: int, standing: str) -> list[Deal]:
        taking, values = logs.where(self._scope, self._wanted, "day")
        arriving = logs.of_arriving(taking)
        selects = (
            _TAKING.format(by=_BY_SERIES, test=f"{standing} AND {taking}"),
            _ARRIVING.format(by=_BY_SERIES, test=f"{standing} AND {arriving}"),
        )
        parts = logs.parts_holding(records, first, last)
        return [deal for part in parts for select in selects for deal in part.execute(select, [first, last, *values])]

    def _follow_trades(self, records: Records) -> None:
        clause, values = logs.where(self._scope, self._wanted, "date")
        voided = _TRADES.format(
            by=_BY_SERIES, index="INDEXED BY idx_trades_void", test=f"void_entry > ? AND n <= ? AND {clause}"
        )
        self._add(records.execute(voided, [self._entry, self._last_trade, *values]), -1)
        new = _TRADES.format(by=_BY_SERIES, index="NOT INDEXED", test=f"n > ? AND void_entry IS NULL AND {clause}")
        self._add(records.execute(new, [self._last_trade, *values]))
        self._last_trade = records.value("SELECT max(n) FROM trades") or 0

    def _add(self, deals: Iterable[Deal], sign: int = 1) -> None:
        for symbol, named, side, price, way, contracts in deals:
            series = named or ""
            of_series = self._series.get((symbol, series)) or Holding(symbol, series)
            of_class = self.classes.get(symbol) or Holding(symbol)
            self._series[symbol, series], self.classes[symbol] = of_series, of_class
            value = None if price is None else Decimal(price) * contracts * sign
            for holding in (of_series, of_class, self.total):
                _add_to(holding, series[-9:-8], side, value, way, contracts * sign)
            if of_series.is_empty:
                del self._series[symbol, series]
            if of_class.is_empty:
                del self.classes[symbol]


def add_up_by_member(records: Records, day: date) -> tuple[dict[str | None, Holding], dict[tuple[str, str], Holding]]:
    """Everyone's totals of one day: by firm, with None for all firms, and by member and firm."""
    part, ids, standing = records.of_day(day), logs.fill_range(records, Filter(day, day)), "bust_entry IS NULL"
    trades = _TRADES.format(by="member, firm", index="", test="date = ? AND void_entry IS NULL")
    firms: defaultdict[str | None, Holding] = defaultdict(Holding)
    members: defaultdict[tuple[str, str], Holding] = defaultdict(Holding)
    for member, firm, side, price, way, contracts in chain(
        part.execute(_TAKING.format(by="member, firm", test=standing), ids),
        part.execute(_ARRIVING.format(by="order_member, order_firm", test=standing), ids),
        records.execute(trades, [str(day)]),
    ):
        value = None if price is None else Decimal(price) * contracts
        for holding in (members[member, firm], firms[firm], firms[None]):
            _add_to(holding, "", side, value, way, contracts)
    return firms, members


def _add_to(holding: Holding, right: str, side: str | None, value: Decimal | None, way: str, contracts: int) -> None:
    if side is None:
        holding.no_side += contracts
        return
    if side == "buy":
        holding.bought += contracts
        holding.buy_value += value or 0
        holding.unpriced_bought += contracts * (value is None)
    else:
        holding.sold += contracts
        holding.sell_value += value or 0
        holding.unpriced_sold += contracts * (value is None)
    net = contracts if side == "buy" else -contracts
    holding.net_calls += net * (right == "C")
    holding.net_puts += net * (right == "P")
    setattr(holding, way, getattr(holding, way) + contracts)
