"""Paint a table's rows in one pass. Qt's own way asks Python seven questions of each cell, and misses frames."""

from collections.abc import Callable, Sequence
from functools import cache, lru_cache
from typing import Any

from PySide6.QtCore import QRect, Qt
from PySide6.QtGui import QColor, QFont, QFontMetrics, QPainter, QPen, QStaticText
from PySide6.QtWidgets import QTableView

from terminal.ui.kit.tables import CellModel
from terminal.ui.kit.theme import colors

PADDING, SWATCH = 6, 10
KEPT_TEXTS = 4096


@lru_cache(maxsize=8)
def _typesetter(font: QFont) -> Callable[[str, int, bool], tuple[QStaticText, int]]:
    """For one font, gives a text cut to a width, and how wide it then is. Laying it out is most of a paint's cost."""
    metrics = QFontMetrics(font)

    @lru_cache(maxsize=KEPT_TEXTS)
    def laid_out(text: str, width: int, keeps_end: bool) -> tuple[QStaticText, int]:
        shown = " ".join(text.splitlines()).replace("\t", " ")
        if (wide := metrics.horizontalAdvance(shown)) > width:
            side = Qt.TextElideMode.ElideLeft if keeps_end else Qt.TextElideMode.ElideRight
            shown = metrics.elidedText(shown, side, width)
            wide = metrics.horizontalAdvance(shown)
        static = QStaticText(shown)
        static.setTextFormat(Qt.TextFormat.PlainText)
        return static, wide

    return laid_out


@cache
def _pen(color: str) -> QPen:
    return QPen(QColor(color))


def paint_rows(
    painter: QPainter, view: QTableView, model: CellModel[Any], selected: Sequence[range], area: QRect
) -> None:
    first, last = view.rowAt(area.top()), view.rowAt(area.bottom())
    if first < 0:
        return
    theme, metrics, height = colors(), view.fontMetrics(), view.rowHeight(first)
    laid_out, drop = _typesetter(view.font()), (height - metrics.height()) // 2
    places = [
        (
            i,
            view.columnViewportPosition(i) + PADDING,
            view.columnWidth(i) - 2 * PADDING,
            column.numeric,
            column.keeps_end,
        )
        for i, column in enumerate(model.columns)
        if not view.isColumnHidden(i)
    ]
    top, right, pen = view.rowViewportPosition(first), view.horizontalHeader().length(), None
    for row in range(first, model.rowCount() if last < 0 else last + 1):
        is_selected = any(row in rows for rows in selected)
        if is_selected or row % 2:
            wash = QColor(theme.selection if is_selected else theme.stripe)
            painter.fillRect(0, top, right, height, wash)
        cells = model.cells(row) or ()
        for i, left, width, numeric, keeps_end in places if cells else ():
            text, tone, swatch = cells[i]
            if swatch is not None:
                painter.fillRect(left, top + (height - SWATCH) // 2, SWATCH, SWATCH, theme.holder(swatch))
                left, width = left + SWATCH + PADDING, width - SWATCH - PADDING
            if not text:
                continue
            if (tone := "muted" if is_selected and tone == "faint" else tone or "text") != pen:
                pen = tone
                painter.setPen(_pen(getattr(theme, tone)))
            static, wide = laid_out(text, width + 2, keeps_end)
            painter.drawStaticText(left + (width - wide) * numeric, top + drop, static)
        top += height
