"""What the log of fills is asked to show, and the queries that find it."""

from collections.abc import Sequence
from typing import NamedTuple

from terminal.floor.history import FillRecord
from terminal.ui.fills.columns import SORT_KEYS, Row
from terminal.ui.kit.tables import Order
from terminal.views import queries as q

Found = q.FoundFills | q.FoundOrders


class Search(NamedTuple):
    wanted: q.Filter = q.Filter()
    by_order: bool = False
    order: Order | None = None

    def find(self, rows: int, *, after: int | None = None, before: int | None = None) -> q.FindFills | q.FindOrderFills:
        return (q.FindOrderFills if self.by_order else q.FindFills)(self.wanted, after, before, rows)

    def get(self, ids: Sequence[int]) -> q.GetFills | q.GetOrderFills:
        return q.GetOrderFills(tuple(ids), self.wanted) if self.by_order else q.GetFills(tuple(ids))

    def sort(self, order: Order) -> q.SortFills:
        return q.SortFills(self.wanted, SORT_KEYS[order.column], order.descending, self.by_order)


def as_rows(found: Sequence[FillRecord] | Sequence[list[FillRecord]]) -> list[Row]:
    return [each if isinstance(each, list) else [each] for each in found]
