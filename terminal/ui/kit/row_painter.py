"""Paint a table's rows in one pass. Qt's own way asks Python seven questions of each cell, and misses frames."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import QRect, Qt
from PySide6.QtGui import QColor, QPainter
from PySide6.QtWidgets import QTableView

from terminal.ui.kit.tables import CellModel
from terminal.ui.kit.theme import colors

PADDING, SWATCH = 6, 10
_ONE_LINE = Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextSingleLine
_LEFT, _RIGHT = (int(_ONE_LINE | side) for side in (Qt.AlignmentFlag.AlignLeft, Qt.AlignmentFlag.AlignRight))


def paint_rows(
    painter: QPainter, view: QTableView, model: CellModel[Any], selected: Sequence[range], area: QRect
) -> None:
    first, last = view.rowAt(area.top()), view.rowAt(area.bottom())
    if first < 0:
        return
    theme, metrics, height = colors(), view.fontMetrics(), view.rowHeight(first)
    places = [
        (i, view.columnViewportPosition(i) + PADDING, view.columnWidth(i) - 2 * PADDING, column.numeric)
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
        for i, left, width, numeric in places if cells else ():
            text, tone, swatch = cells[i]
            if swatch is not None:
                painter.fillRect(left, top + (height - SWATCH) // 2, SWATCH, SWATCH, theme.holder(swatch))
                left, width = left + SWATCH + PADDING, width - SWATCH - PADDING
            if not text:
                continue
            if (tone := "muted" if is_selected and tone == "faint" else tone or "text") != pen:
                pen = tone
                painter.setPen(theme.tone(tone))
            shown = metrics.elidedText(text.replace("\n", " "), Qt.TextElideMode.ElideRight, width + 2)
            painter.drawText(left - 2 * numeric, top, width + 2, height, _RIGHT if numeric else _LEFT, shown)
        top += height
