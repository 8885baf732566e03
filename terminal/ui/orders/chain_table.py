"""The chain's table. Its cursor is on one side of our quote in one series."""

from PySide6.QtCore import QRect, Qt, Signal
from PySide6.QtGui import QColor, QKeyEvent, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QAbstractItemView

from terminal.ui.kit.client import DeskClient
from terminal.ui.kit.paged_table import PagedTable
from terminal.ui.kit.row_painter import PADDING
from terminal.ui.kit.tables import Index
from terminal.ui.kit.theme import colors
from terminal.ui.orders.chain_columns import (
    EXPIRY,
    OUR_COLUMNS,
    PLACES,
    STRIKE,
    ChainHeader,
    Place,
    QuoteSide,
    Right,
    chain_columns,
)
from terminal.ui.orders.chain_painter import ChainPainter
from terminal.views.queries import ChainRow, Page, SeriesMarket

LEAST_PRICE, LEAST_STRIKE = "00.00", "000.0"
_Hint = QAbstractItemView.ScrollHint
_ARROWS = {Qt.Key.Key_Left: -1, Qt.Key.Key_Right: 1}


class ChainTable(PagedTable[ChainRow]):
    moved = Signal()  # The member moved the cursor to another series.
    typed = Signal(str)  # On our quote: a digit or a point, + or -, or "" for Delete.

    def __init__(self, client: DeskClient) -> None:
        self._client = client
        self._widest = {"price": LEAST_PRICE, "strike": LEAST_STRIKE, "root": ""}
        super().__init__("Chain", chain_columns(lambda: client.symbol), lambda row: row.call.series)
        self.setHorizontalHeader(ChainHeader(self))
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._painter = ChainPainter(self, self._model)
        self.series: str | None = None
        self.place = Place("call", "ours", "bid")
        self.picked.connect(self._follow_selection)

    def market(self) -> SeriesMarket | None:
        """The series under the cursor, while its row is at hand."""
        return next((each for row in self.rows for each in (row.call, row.put) if each.series == self.series), None)

    def put_cursor(self, series: str | None) -> bool:
        """Says whether the series' row is at hand."""
        row = next((row for row in self.rows if series in (row.call.series, row.put.series)), None)
        self.series = series
        if row:
            self.place = self.place._replace(right="call" if series == row.call.series else "put")
        self.pick(row.call.series if row else None)
        self.viewport().update()
        return row is not None

    def quote_area(self) -> QRect:
        """Our bid and ask in the series under the cursor. It is empty while that row is out of reach."""
        selected = self.selected_rows()
        if not selected or self.market() is None:
            return QRect()
        bid = PLACES.index(self.place._replace(side="bid"))
        first, second = (self.visualRect(self._model.index(selected[0][0], column)) for column in (bid, bid + 1))
        return first.united(second)

    def start_afresh(self) -> None:
        self._widest = {"price": LEAST_PRICE, "strike": LEAST_STRIKE, "root": ""}
        self.set_page(None)
        self.scrollToTop()

    def set_page(self, page: Page[ChainRow] | None) -> None:
        """Columns grow to hold the longest price yet seen in the class, so that none is ever cut short."""
        rows = page.rows if page else ()
        touches = (touch for row in rows for market in (row.call, row.put) for touch in (market.bid, market.ask))
        found = {
            "price": map(str, {price for touch in touches for price in (touch.ours, touch.best, touch.booked)}),
            "strike": (f"{strike.normalize():f}" for strike in {row.strike for row in rows}),
            "root": (f"{root} " for root in {row.root for row in rows} if root != self._client.symbol),
        }
        self._widest = {name: max([self._widest[name], *texts], key=len) for name, texts in found.items()}
        self.fit_columns()
        super().set_page(page)

    def fit_columns(self) -> None:
        """Where room is short the book's columns go, and then the national best's."""
        measure, widest, room = self.fontMetrics().horizontalAdvance, self._widest, self.viewport().width()
        price = measure("0" * (len(widest["price"]) - 1) + ".") + 2 * PADDING
        widths = {"ours": price, "best": price, "book": price + measure("0000×") - PADDING}
        middle = {
            EXPIRY: measure(f"{widest['root']}00May00") + PADDING,
            STRIKE: measure("0" * len(widest["strike"])) + 2 * PADDING,
        }
        for group in ("book", "best"):
            if 4 * sum(widths.values()) + sum(middle.values()) > room:
                widths[group] = 0
        spare = max(0, room - 4 * sum(widths.values()) - sum(middle.values()))
        if widths["best"] and spare >= 4 * (name := measure("WEST ")):
            widths["best"], spare = widths["best"] + name, spare - 4 * name
        extra = spare // (4 * sum(map(bool, widths.values())) + len(middle))
        for number, place in enumerate(PLACES):
            width = widths[place.group] if place else middle[number]
            self.setColumnHidden(number, not width)
            self.setColumnWidth(number, width + extra)

    def _follow_selection(self) -> None:
        if (row := self.current()) and (series := self.place.market(row).series) != self.series:
            self.series = series
            self.moved.emit()
        self.viewport().update()

    def move_to(self, right: Right, side: QuoteSide) -> None:
        self.place = Place(right, "ours", side)
        self._follow_selection()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        text = event.text()
        if step := _ARROWS.get(Qt.Key(event.key())):
            number = max(0, min(len(OUR_COLUMNS) - 1, OUR_COLUMNS.index(PLACES.index(self.place)) + step))
            if place := PLACES[OUR_COLUMNS[number]]:
                self.move_to(place.right, place.side)
        elif event.key() in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace):
            self.typed.emit("")
        elif text and text in "0123456789.+-" and not event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            self.typed.emit(text)
        else:
            super().keyPressEvent(event)

    def scrollTo(self, index: Index, hint: _Hint = _Hint.EnsureVisible) -> None:
        """Qt does not scroll to a cell of a column that is left out, and the strike never is."""
        super().scrollTo(self._model.index(index.row(), STRIKE), hint)

    def keyboardSearch(self, search: str) -> None:
        """Qt would look through every row."""

    def mousePressEvent(self, event: QMouseEvent) -> None:
        column = self.columnAt(int(event.position().x()))
        if column >= 0 and (place := PLACES[column]):
            self.place = place._replace(group="ours")
        super().mousePressEvent(event)
        self._follow_selection()

    def paintEvent(self, event: QPaintEvent) -> None:
        if not self._model.rowCount():
            super().paintEvent(event)
            return
        with QPainter(self.viewport()) as painter:
            painter.fillRect(event.rect(), QColor(colors().panel))
            self._painter.paint(painter, event.rect(), self.series, PLACES.index(self.place))
