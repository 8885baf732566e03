"""A class with no wheel: the depth at each price, and how the last order was split."""

from collections import Counter
from decimal import Decimal
from typing import NamedTuple

from PySide6.QtWidgets import QWidget

from terminal.desk.class_view import ClassView
from terminal.desk.markets import Market
from terminal.desk.sentences import BASES, taker
from terminal.floor.events import Fill
from terminal.rules.nbbo import Side
from terminal.ui.kit.client import DeskClient
from terminal.ui.kit.fields import Choice
from terminal.ui.kit.table_view import Table
from terminal.ui.kit.tables import Column
from terminal.ui.kit.widgets import Card, Line, column
from terminal.ui.kit.words import series_text


class Level(NamedTuple):
    side: Side
    price: Decimal
    customers: int
    specialist: int
    others: int


def levels_of(market: Market, specialist: str) -> list[Level]:
    """Offers above bids, as on a ladder."""
    sizes: dict[tuple[Decimal, Side], Counter[str]] = {}
    for entry in market.book:
        group = (
            "customers" if entry.account == "customer" else "specialist" if entry.is_quote_of(specialist) else "others"
        )
        sizes.setdefault((entry.price, entry.side), Counter())[group] += entry.contracts
    return [
        Level(side, price, size["customers"], size["specialist"], size["others"])
        for (price, side), size in sorted(sizes.items(), key=lambda item: item[0], reverse=True)
    ]


_LEVEL_COLUMNS: list[Column[Level]] = [
    Column("", lambda level: "Bid" if level.side == "buy" else "Offer", 4, tone=lambda level: "muted"),
    Column("Price", lambda level: level.price, 5, True, tone=lambda level: "accent" if level.side == "buy" else "warn"),
    Column("Customers", lambda level: level.customers or None, 6, True),
    Column("Specialist", lambda level: level.specialist or None, 6, True),
    Column("Others", lambda level: level.others or None, 6, True),
    Column("All", lambda level: level.customers + level.specialist + level.others, 6, True),
]


class Depth(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._view: ClassView | None = None
        self._series = Choice("series", "Series on show", {})
        self._levels = Table("Depth", _LEVEL_COLUMNS, lambda level: level[:2], "Nothing is booked.")
        self._series.changed.connect(self._show_levels)
        self.setLayout(column(self._series.box, (self._levels, 1), gap=4))

    def claim_width(self, claimed: bool) -> None:
        """A size cut short would read as a smaller one. Behind a ring, it leaves the room to the holders."""
        self._levels.setMinimumWidth(self._levels.width_wanted() if claimed else 0)

    def present(self, view: ClassView) -> None:
        self._view = view
        self._series.offer({market.series: series_text(market.series) for market in view.markets})
        self._show_levels()

    def _show_levels(self) -> None:
        if view := self._view:
            market = next((market for market in view.markets if market.series == self._series.value()), None)
            self._levels.set_rows(levels_of(market, view.line.specialist) if market else [])


class LastSplit(Card):
    def __init__(self, client: DeskClient) -> None:
        super().__init__("Last order's split")
        self._client = client
        columns: list[Column[Fill]] = [
            Column("To", self._taker, 12),
            Column("Contracts", lambda fill: fill.contracts, 9, True),
            Column("Price", lambda fill: fill.price, 7, True),
            Column("Why", lambda fill: BASES.get(fill.basis, fill.basis), 30, stretch=True),
        ]
        self._fills = Table("Last split", columns, lambda fill: fill.id, "No order has met the book today.")
        self._order, self._quarter = Line(look="muted"), Line()
        self._quarter.setAccessibleName("Small-order share")
        self.fill((self._fills, 1), self._quarter, beside_title=(self._order, None))
        client.user_changed.connect(lambda: self._fills.set_rows([]))

    def _taker(self, fill: Fill) -> str:
        """The split is open to all, but not whose each share is."""
        if self._client.board.scope.covers(fill.option_class, fill.firm):
            return taker(fill)
        return "Another firm" if fill.firm else "The book"

    def present(self, view: ClassView) -> None:
        fills = view.last_split
        self._fills.set_rows(fills)
        size = sum(fill.contracts for fill in fills)
        self._order.setText(f"{fills[0].side} {size:,} {series_text(fills[0].series)}" if fills else "")
        self._quarter.say(view.small_orders.sentence, "bad" if view.small_orders.is_over else "muted")
