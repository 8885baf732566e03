"""Paired bars, painted alike on screen and on paper."""

from collections.abc import Sequence
from typing import NamedTuple

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QSizePolicy, QWidget

from terminal.ui.kit.theme import Colors, colors
from terminal.views.document import Bars, Chart, cell_text

HEAD_LINES, LINES_A_PAIR = 1.8, 2.3
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


def chart_height(font: QFont, pairs: int) -> float:
    return QFontMetricsF(font).height() * (HEAD_LINES + LINES_A_PAIR * pairs)


class Plot(NamedTuple):
    """Some of a chart's bars, on the scale of them all, so that it can run over several pages."""

    area: QRectF
    chart: Chart
    bars: Sequence[Bars]
    font: QFont
    theme: Colors

    def paint(self, painter: QPainter) -> None:
        painter.setFont(self.font)
        metrics, area = QFontMetricsF(self.font), self.area
        line = metrics.height()
        self._head(painter, metrics)
        largest = max((max(each.first, each.second) for each in self.chart.bars), default=0) or 1
        widest = max((metrics.horizontalAdvance(each.label) for each in self.chart.bars), default=0)
        labels = min(widest + 2, area.width() / 3)
        zero = area.left() + labels + line / 2
        room = area.right() - zero - metrics.horizontalAdvance(cell_text(largest)) - line
        for place, (label, *values) in enumerate((each.label, each.first, each.second) for each in self.bars):
            top = area.top() + line * (HEAD_LINES + LINES_A_PAIR * place)
            painter.setPen(self.theme.tone("text"))
            name = metrics.elidedText(label, Qt.TextElideMode.ElideMiddle, labels)
            painter.drawText(QRectF(area.left(), top, labels, 2 * line), _RIGHT, name)
            for series, value in enumerate(values):
                length, y = room * float(value) / float(largest), top + series * line
                self._bar(painter, QRectF(zero, y + line * 0.1, length, line * 0.8), series)
                painter.setPen(self.theme.tone("text" if series else "muted"))
                painter.drawText(QRectF(zero + length + line / 3, y, area.width(), line), _LEFT, cell_text(value))

    def _head(self, painter: QPainter, metrics: QFontMetricsF) -> None:
        line, top, right = metrics.height(), self.area.top(), self.area.right()
        for series in (1, 0):
            name = self.chart.legend[series]
            right -= metrics.horizontalAdvance(name) + 2 * line
            self._bar(painter, QRectF(right, top + line * 0.15, line * 0.7, line * 0.7), series)
            painter.setPen(self.theme.tone("muted"))
            painter.drawText(QRectF(right + line, top, self.area.width(), line), _LEFT, name)
        room = right - self.area.left() - line / 2
        title = metrics.elidedText(self.chart.title, Qt.TextElideMode.ElideRight, room)
        painter.setPen(self.theme.tone("text"))
        painter.drawText(QRectF(self.area.left(), top, room, line), _LEFT, title)

    def _bar(self, painter: QPainter, area: QRectF, series: int) -> None:
        """One series is hollow and the other solid, so that they differ in grey print too."""
        painter.setPen(QPen(self.theme.tone("accent" if series else "faint"), 1))
        painter.setBrush(QColor(self.theme.accent if series else self.theme.raised))
        painter.drawRect(area)


class ChartView(QWidget):
    def __init__(self, chart: Chart) -> None:
        super().__init__()
        self.chart = chart
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.setFixedHeight(round(chart_height(self.font(), len(chart.bars))))
        self.setAccessibleName(f"Chart: {chart.title}")
        first, second = chart.legend
        self.setAccessibleDescription(
            "; ".join(f"{b.label}: {first} {b.first}, {second} {b.second}" for b in chart.bars)
        )

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            Plot(QRectF(self.rect()), self.chart, self.chart.bars, self.font(), colors()).paint(painter)
