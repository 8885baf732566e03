"""The tables of a position."""

from decimal import Decimal

from PySide6.QtCore import Signal

from terminal.ui.kit.paged_table import PagedTable
from terminal.ui.kit.tables import Column, SortOrder, next_order
from terminal.ui.kit.theme import Tone
from terminal.ui.kit.words import series_text
from terminal.views.queries import MULTIPLIER, Holding, HoldingKey

PREMIUM_TIP = f"Dollars received less dollars paid, at {MULTIPLIER} times the price. It is not a profit."


def signed(number: int | Decimal) -> str:
    return f"{number:+,}".replace("-", "\N{MINUS SIGN}") if number else f"{abs(number):,}"


def net_tone(net: int) -> Tone:
    return "buy" if net > 0 else "sell" if net < 0 else "muted"


def _price(price: Decimal | None) -> str:
    return "" if price is None else f"{price:,.4f}"


def _net(title: str, name: str, tip: str, spare: int = 0) -> Column[Holding]:
    return Column(
        title,
        lambda h: getattr(h, name),
        7,
        True,
        text=lambda h: signed(getattr(h, name)),
        tone=lambda h: net_tone(getattr(h, name)),
        tip=tip,
        spare=spare,
    )


def _source(name: str, where: str) -> Column[Holding]:
    tip = f"Contracts bought and sold {where}"
    return Column(name.title(), lambda h: getattr(h, name) or None, 6, True, tone=lambda h: "muted", tip=tip, spare=2)


_FIGURES: dict[HoldingKey, Column[Holding]] = {
    "net": _net("Net", "net", "Bought less sold: + is long, and \N{MINUS SIGN} is short"),
    "bought": Column("Bought", lambda h: h.bought or None, 7, True),
    "buy_price": Column("Avg paid", lambda h: h.buy_price, 8, True, text=lambda h: _price(h.buy_price)),
    "sold": Column("Sold", lambda h: h.sold or None, 7, True),
    "sell_price": Column("Avg received", lambda h: h.sell_price, 8, True, text=lambda h: _price(h.sell_price)),
    "premium": Column("Premium $", lambda h: h.premium, 13, True, text=lambda h: signed(h.premium), tip=PREMIUM_TIP),
    "wheel": _source("wheel", "on the wheel"),
    "book": _source("book", "in the book"),
    "crowd": _source("crowd", "in the crowd"),
}
CLASS_COLUMNS: list[Column[Holding]] = [
    Column("Class", lambda h: h.option_class, 7),
    _net("Calls", "net_calls", "Calls bought less calls sold", 1),
    _net("Puts", "net_puts", "Puts bought less puts sold", 1),
    *_FIGURES.values(),
]
_SERIES_KEYS: tuple[HoldingKey, ...] = ("series", *_FIGURES)


def _series_name(holding: Holding) -> str:
    if holding.series:
        return series_text(holding.series)
    return f"{holding.option_class}, no series given"


class SeriesTable(PagedTable[Holding]):
    """A position by series. The host sorts it, since it holds only the rows on show."""

    order_changed = Signal()
    _order: SortOrder | None = None

    def __init__(self) -> None:
        name: Column[Holding] = Column("Series", _series_name, 25, tone=lambda h: None if h.series else "muted")
        super().__init__("Position by series", [name, *_FIGURES.values()], lambda h: (h.option_class, h.series))
        self.horizontalHeader().sectionClicked.disconnect()
        self.horizontalHeader().sectionClicked.connect(self._order_by)

    @property
    def order(self) -> tuple[HoldingKey, bool]:
        return (_SERIES_KEYS[self._order.column], self._order.descending) if self._order else ("series", False)

    def show_order(self, order: SortOrder | None) -> None:
        super().show_order(self._order)

    def _order_by(self, column: int) -> None:
        self._order = next_order(self._order, column)
        self.show_order(self._order)
        self.scrollToTop()
        self.order_changed.emit()
