"""A class with no wheel: the depth at each price, and how the last order was split."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from terminal.floor.events import Fill
from terminal.floor.scope import OTHER_FIRMS
from terminal.floor.wording import BASES
from terminal.ui.kit.client import DeskClient
from terminal.ui.kit.table_view import Table
from terminal.ui.kit.tables import Column
from terminal.ui.kit.widgets import Card, Line, column
from terminal.ui.kit.words import series_text, side_text
from terminal.ui.orders.fields import SeriesField
from terminal.views import queries as q
from terminal.views.queries import ClassView, DepthLine

_LEVEL_COLUMNS: list[Column[DepthLine]] = [
    Column("", lambda level: "Bid" if level.side == "buy" else "Offer", 4, tone=lambda level: level.side),
    Column("Price", lambda level: level.price, 5, True, tone=lambda level: level.side),
    Column("Customers", lambda level: level.customers or None, 6, True),
    Column("Specialist", lambda level: level.specialist or None, 6, True),
    Column("Others", lambda level: level.others or None, 6, True),
    Column("All", lambda level: level.customers + level.specialist + level.others, 6, True),
]


class DepthLadder(QWidget):
    series_chosen = Signal()

    def __init__(self, client: DeskClient) -> None:
        super().__init__()
        self._series = SeriesField(client, "Series on show").edit
        self._levels = Table("Depth", _LEVEL_COLUMNS, lambda level: level[:2], "Nothing is booked.")
        self._series.series_changed.connect(lambda: self.series_chosen.emit() if self.series else None)
        client.class_chosen.connect(lambda: self._series.show_series(None))
        self.setLayout(column(self._series, (self._levels, 1), gap=4))

    def claim_width(self, claimed: bool) -> None:
        """A size cut short would read as a smaller one. Behind a ring, it leaves the room to the holders."""
        self._levels.setMinimumWidth(self._levels.width_wanted() if claimed else 0)

    @property
    def series(self) -> str | None:
        return self._series.series

    def present(self, depth: q.Depth | None) -> None:
        """While a search is being typed, the first series' depth would be taken for another's, so none is shown."""
        self._series.nearby = depth.nearby if depth else ()
        if depth and not (self._series.hasFocus() and self._series.isModified()):
            self._series.show_series(depth.series)
        self._levels.set_rows(depth.levels if depth and depth.series == self.series else ())


class LastSplit(Card):
    def __init__(self, client: DeskClient) -> None:
        super().__init__("Last order's split")
        columns: list[Column[Fill]] = [
            Column("To", lambda fill: "Others" if fill.firm == OTHER_FIRMS else fill.taker, 12),
            Column("Contracts", lambda fill: fill.contracts, 9, True),
            Column("Price", lambda fill: fill.price, 7, True),
            Column("Why", lambda fill: BASES.get(fill.basis, fill.basis), 30, stretch=True),
        ]
        self._fills = Table("Last split", columns, lambda fill: fill.id, "No order has met the book today.")
        self._order, self._quarter = Line(look="muted"), Line()
        self._quarter.setAccessibleName("Small-order share")
        self.fill((self._fills, 1), self._quarter, beside_title=(self._order, None))
        client.user_changed.connect(lambda: self._fills.set_rows([]))

    def present(self, view: ClassView) -> None:
        fills = view.last_split
        self._fills.set_rows(fills)
        size = sum(fill.contracts for fill in fills)
        self._order.setText(
            f"The order: {side_text(fills[0].side)} {size:,} {series_text(fills[0].series)}" if fills else ""
        )
        self._quarter.say(view.small_orders.sentence, "bad" if view.small_orders.is_over else "muted")
