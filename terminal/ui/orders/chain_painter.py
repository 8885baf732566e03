"""Paint the chain's rows. It has hundreds of cells and few different prices, so each text is laid out only once."""

from PySide6.QtCore import QRect, Qt
from PySide6.QtGui import QColor, QFont, QFontMetrics, QPainter, QStaticText
from PySide6.QtWidgets import QTableView

from terminal.ui.kit.row_painter import PADDING
from terminal.ui.kit.tables import RowsModel
from terminal.ui.kit.theme import Tone, colors
from terminal.ui.orders.chain_columns import EXPIRY, OUR_COLUMNS, PLACES, STRIKE
from terminal.views.queries import ChainRow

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
