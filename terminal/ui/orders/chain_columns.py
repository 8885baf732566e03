"""The chain's columns, and its heading of two lines."""

from collections.abc import Callable
from typing import Literal, NamedTuple

from PySide6.QtCore import QRect, QSize, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QHeaderView, QWidget

from terminal.rules.series import expiry_text
from terminal.ui.kit.row_painter import PADDING
from terminal.ui.kit.tables import Column
from terminal.ui.kit.theme import Tone, colors
from terminal.ui.orders.words import best_text, booked_text
from terminal.views.queries import ChainRow, SeriesMarket, Touch

Right = Literal["call", "put"]
Group = Literal["book", "best", "ours"]
QuoteSide = Literal["bid", "ask"]
QUOTE_SIDES: tuple[QuoteSide, QuoteSide] = ("bid", "ask")


class Place(NamedTuple):
    right: Right
    group: Group
    side: QuoteSide

    def market(self, row: ChainRow) -> SeriesMarket:
        return row.call if self.right == "call" else row.put

    def touch(self, row: ChainRow) -> Touch:
        market = self.market(row)
        return market.bid if self.side == "bid" else market.ask


def _half(right: Right, *groups: Group) -> list[Place]:
    return [Place(right, group, side) for group in groups for side in QUOTE_SIDES]


PLACES: list[Place | None] = [*_half("call", "book", "best", "ours"), None, None, *_half("put", "ours", "best", "book")]
EXPIRY, STRIKE = (number for number, place in enumerate(PLACES) if place is None)
OUR_COLUMNS = [number for number, place in enumerate(PLACES) if place and place.group == "ours"]


def _column(place: Place) -> Column[ChainRow]:
    def ours(row: ChainRow) -> str:
        return str(getattr(place.market(row).quote, place.side, None) or "")

    def our_tone(row: ChainRow) -> Tone:
        touch = place.touch(row)
        return (
            "faint"
            if touch.ours is None
            else "warn"
            if touch.stopped_by in ("away_better", "book_priority")
            else "text"
        )

    kinds: dict[Group, tuple[Callable[[ChainRow], str], Callable[[ChainRow], Tone]]] = {
        "ours": (ours, our_tone),
        "best": (
            lambda row: best_text(place.touch(row)),
            lambda row: "warn" if place.touch(row).best_market else "muted",
        ),
        "book": (lambda row: booked_text(place.touch(row)), lambda row: "buy" if place.side == "bid" else "sell"),
    }
    text, tone = kinds[place.group]
    whose = {"ours": "our", "best": "national best", "book": "book"}[place.group]
    return Column(f"{place.right.capitalize()}: {whose} {place.side}", text, 0, True, text=text, tone=tone)


def chain_columns(symbol: Callable[[], str | None]) -> list[Column[ChainRow]]:
    def expiry(row: ChainRow) -> str:
        return expiry_text(row.expiry) if row.root == symbol() else f"{row.root} {expiry_text(row.expiry)}"

    middle: dict[int, Column[ChainRow]] = {
        EXPIRY: Column("Expiry", expiry, text=expiry),
        STRIKE: Column("Strike", lambda row: row.strike, numeric=True, text=lambda row: f"{row.strike.normalize():f}"),
    }
    return [_column(place) if place else middle[number] for number, place in enumerate(PLACES)]


class ChainHeader(QHeaderView):
    """The upper line names each pair of columns."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(Qt.Orientation.Horizontal, parent)
        self.setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.setMinimumSectionSize(8)

    def sizeHint(self) -> QSize:
        return QSize(0, 2 * self.fontMetrics().height() + 8)

    def paintEvent(self, event: QPaintEvent) -> None:
        theme, line, bold = colors(), self.fontMetrics().height() + 2, self.font()
        bold.setBold(True)
        right_aligned = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
        with QPainter(self.viewport()) as painter:
            painter.fillRect(event.rect(), QColor(theme.panel))
            rule = QColor(theme.accent if self.property("lit") else theme.line)
            painter.fillRect(0, self.height() - 1, self.width(), 1, rule)
            for number, place in enumerate(PLACES):
                if self.isSectionHidden(number):
                    continue
                left, width = self.sectionViewportPosition(number), self.sectionSize(number)
                lower = QRect(left + PADDING, line, width - 2 * PADDING, line)
                painter.setFont(self.font())
                painter.setPen(theme.tone("muted"))
                if place is None:
                    side = Qt.AlignmentFlag.AlignVCenter if number == EXPIRY else right_aligned
                    painter.drawText(lower, side | Qt.TextFlag.TextDontClip, "Expiry" if number == EXPIRY else "Strike")
                    continue
                painter.drawText(lower, right_aligned, place.side.capitalize())
                if place.side == "bid":
                    title = {"ours": f"Our {place.right}s", "best": "National best", "book": "Book"}[place.group]
                    if place.group == "ours":
                        painter.setFont(bold)
                        painter.setPen(theme.tone("accent"))
                    upper = QRect(left, 0, width + self.sectionSize(number + 1), line)
                    painter.drawText(upper, Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextDontClip, title)
