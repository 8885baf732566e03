"""The chain's table: its columns, how it is painted, and its cursor."""

from collections.abc import Callable
from typing import Literal, NamedTuple

from PySide6.QtCore import QRect, QSize, Qt, Signal
from PySide6.QtGui import QColor, QFont, QFontMetrics, QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QStaticText
from PySide6.QtWidgets import QAbstractItemView, QHeaderView, QTableView, QWidget

from terminal.rules.series import expiry_text
from terminal.ui.kit.client import DeskClient
from terminal.ui.kit.paged_table import PagedTable
from terminal.ui.kit.row_painter import PADDING
from terminal.ui.kit.tables import Column, Index, RowsModel
from terminal.ui.kit.theme import Tone, colors
from terminal.ui.orders.words import best_text, booked_text
from terminal.views.queries import ChainRow, Page, SeriesMarket, Touch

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
    """The chain's two lines of headings. The upper line names each pair of columns."""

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


MOST_TEXTS = 20_000


class _Texts(dict[str, tuple[QStaticText, int]]):
    def __init__(self, font: QFont) -> None:
        super().__init__()
        self.font, self._metrics = font, QFontMetrics(font)

    def __missing__(self, text: str) -> tuple[QStaticText, int]:
        if len(self) > MOST_TEXTS:
            self.clear()
        laid_out = QStaticText(text)
        laid_out.setTextFormat(Qt.TextFormat.PlainText)
        self[text] = (laid_out, self._metrics.horizontalAdvance(text))
        return self[text]


class ChainPainter:
    def __init__(self, view: QTableView, model: RowsModel[ChainRow]) -> None:
        self._view, self._model = view, model
        self._plain = self._bold = _Texts(QFont())

    def paint(self, painter: QPainter, area: QRect, series: str | None, cursor: int) -> None:
        """`cursor` is the column that is marked in the row of `series`."""
        view, model, theme = self._view, self._model, colors()
        if self._plain is self._bold or view.font() != self._plain.font:
            bold = view.font()
            bold.setBold(True)
            self._plain, self._bold = _Texts(view.font()), _Texts(bold)
        first, last = view.rowAt(area.top()), view.rowAt(area.bottom())
        if first < 0:
            return
        shown = [number for number in range(len(PLACES)) if not view.isColumnHidden(number)]
        lefts = {number: view.columnViewportPosition(number) for number in shown}
        rights = {number: lefts[number] + view.columnWidth(number) for number in shown}
        height, top, whole = view.rowHeight(first), view.rowViewportPosition(first), rights[shown[-1]]
        drop, top_row = (height - view.fontMetrics().height()) // 2, view.rowAt(0)
        stripe, band, warn_wash = QColor(theme.stripe), QColor(theme.raised), QColor(theme.warn_wash)
        rule, marked = QColor(theme.line), None
        edges = [lefts[n] for n in shown[1:] if (place := PLACES[n]) and place.side == "bid" and n != STRIKE + 1]
        by_pen: dict[tuple[Tone, bool], list[tuple[int, int, QStaticText]]] = {}

        def write(text: str, right: int, tone: Tone, is_bold: bool = False, room: int = 10_000) -> int:
            """Says where the text begins. It is left out if it has no room."""
            laid_out, width = (self._bold if is_bold else self._plain)[text]
            if width <= room:
                by_pen.setdefault((tone, is_bold), []).append((right - width, top + drop, laid_out))
            return right - width

        for number in range(first, model.rowCount() if last < 0 else last + 1):
            if number % 2:
                painter.fillRect(0, top, whole, height, stripe)
            painter.fillRect(lefts[EXPIRY], top, rights[STRIKE] - lefts[EXPIRY], height, band)
            row, cells, above = model.row_at(number), model.cells(number), model.row_at(number - 1)
            if row is not None and cells is not None:
                is_chosen = series in (row.call.series, row.put.series)
                if is_chosen:
                    start, end = (0, rights[STRIKE]) if series == row.call.series else (lefts[EXPIRY], whole)
                    painter.fillRect(start, top, end - start, height, QColor(theme.selection))
                is_new_expiry = above is not None and above.expiry != row.expiry
                if is_new_expiry:
                    painter.fillRect(0, top, whole, 1, theme.tone("faint"))
                for column in shown:
                    text, tone, _ = cells[column][:3]
                    if column == EXPIRY:
                        stands_out = is_new_expiry or is_chosen or number == top_row
                        write(text, lefts[column] + PADDING + self._plain[text][1], "text" if stands_out else "muted")
                    elif text:
                        is_ours, (note, _, price) = column in OUR_COLUMNS, text.rpartition(" ")
                        if is_ours and tone == "warn" and not is_chosen:
                            box = (lefts[column] + 1, top + 2, rights[column] - lefts[column] - 2, height - 3)
                            painter.fillRect(*box, warn_wash)
                        begins = write(price, rights[column] - PADDING, tone or "text", column == STRIKE) - 3
                        if note:
                            write(note, begins, "muted", room=begins - lefts[column])
                if is_chosen:
                    marked = QRect(lefts[cursor], top, rights[cursor] - lefts[cursor] - 1, height - 1)
            top += height
        for edge in edges:
            painter.fillRect(edge, area.top(), 1, top - area.top(), rule)
        if marked:
            painter.setPen(theme.tone("accent" if view.hasFocus() else "faint"))
            painter.drawRect(marked)
        for (tone, is_bold), texts in by_pen.items():
            painter.setPen(theme.tone(tone))
            painter.setFont((self._bold if is_bold else self._plain).font)
            for left, y, laid_out in texts:
                painter.drawStaticText(left, y, laid_out)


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
