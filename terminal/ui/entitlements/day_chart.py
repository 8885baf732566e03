"""Charts with a place for each trading day: units as a stepped line, and got against due as paired bars."""

from collections.abc import Sequence
from math import ceil
from typing import NamedTuple

from PySide6.QtCore import QEvent, QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QHelpEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QToolTip, QWidget

from terminal.ui.kit.speech import tooltip
from terminal.ui.kit.theme import colors

_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
WIDEST_BAR_LINES = 1.6


class Point(NamedTuple):
    """One day of a chart. The values only place the marks. `words` has the exact figures."""

    label: str
    words: str
    value: float | None
    beside: float = 0  # The hollow bar.
    is_projected: bool = False


def scale_steps(largest: float) -> list[int]:
    """From zero to just past the largest, in a few round steps."""
    step = next(s for power in range(20) for lead in (1, 2, 5) if 4 * (s := lead * 10**power) >= largest)
    return [step * n for n in range(max(1, ceil(largest / step)) + 1)]


class DayChart(QWidget):
    def __init__(self, name: str) -> None:
        super().__init__()
        self.points: Sequence[Point] = ()
        self.empty_text = ""
        self.setAccessibleName(name)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)

    def present(self, points: Sequence[Point], empty_text: str) -> None:
        if (points, empty_text) != (self.points, self.empty_text):
            self.points, self.empty_text = points, empty_text
            self.setAccessibleDescription("; ".join(point.words for point in points) or empty_text)
            self.update()

    def minimumSizeHint(self) -> QSize:
        return QSize(120, 4 * self.fontMetrics().height())

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip and self.points:
            plot = self._plot(self._steps())
            place = int((event.x() - plot.left()) / plot.width() * len(self.points))
            point = self.points[max(0, min(place, len(self.points) - 1))]
            QToolTip.showText(event.globalPos(), tooltip(point.words), self)
            return True
        return super().event(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(colors().panel))
            if not self.points:
                painter.setPen(colors().tone("muted"))
                painter.drawText(self.rect(), Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap, self.empty_text)
                return
            steps = self._steps()
            plot = self._plot(steps)
            width = plot.width() / len(self.points)
            slots = [QRectF(plot.left() + n * width, plot.top(), width, plot.height()) for n in range(len(self.points))]
            self._paint_scale(painter, plot, steps)
            self._paint_days(painter, slots)
            self.paint_marks(painter, slots, plot.height() / steps[-1])

    def paint_marks(self, painter: QPainter, slots: Sequence[QRectF], scale: float) -> None:
        """Each point has a slot, with zero at its foot. `scale` is the height of 1."""
        raise NotImplementedError

    def _steps(self) -> list[int]:
        return scale_steps(max(max(point.value or 0, point.beside) for point in self.points))

    def _plot(self, steps: Sequence[int]) -> QRectF:
        metrics = self.fontMetrics()
        line = metrics.height()
        return QRectF(self.rect()).adjusted(metrics.horizontalAdvance(f"{steps[-1]:,}") + 8, line, -4, -line - 4)

    def _paint_scale(self, painter: QPainter, plot: QRectF, steps: Sequence[int]) -> None:
        line = self.fontMetrics().height()
        for step in steps if plot.height() > line * len(steps) else (0, steps[-1]):
            y = round(plot.bottom() - plot.height() * step / steps[-1])
            painter.setPen(QColor(colors().line))
            painter.drawLine(QPointF(plot.left(), y), QPointF(plot.right(), y))
            painter.setPen(colors().tone("muted"))
            painter.drawText(QRectF(0, y - line / 2, plot.left() - 6, line), _RIGHT, f"{step:,}")

    def _paint_days(self, painter: QPainter, slots: Sequence[QRectF]) -> None:
        """As many as fit, counted back from the last."""
        metrics, free_until = self.fontMetrics(), float(self.width())
        painter.setPen(colors().tone("muted"))
        for slot, point in zip(reversed(slots), reversed(self.points), strict=True):
            width = metrics.horizontalAdvance(point.label)
            left = min(slot.center().x() - width / 2, self.width() - width)
            if left >= 0 and left + width <= free_until:
                painter.drawText(QPointF(left, slot.bottom() + 4 + metrics.ascent()), point.label)
                free_until = left - metrics.height()


class StepChart(DayChart):
    """Units hold for a whole day, so the line steps. What is only projected is dashed."""

    def paint_marks(self, painter: QPainter, slots: Sequence[QRectF], scale: float) -> None:
        theme, metrics = colors(), self.fontMetrics()
        wash, before = theme.tone("accent"), None
        wash.setAlphaF(0.14)
        has_room = slots[0].width() > metrics.horizontalAdvance("000")
        for slot, point in zip(slots, self.points, strict=True):
            y = None if point.value is None else round(slot.bottom() - point.value * scale)
            if y is not None:
                left, right = round(slot.left()), round(slot.right())
                if not point.is_projected:
                    painter.fillRect(QRectF(left, y, right - left, slot.bottom() - y), wash)
                style = Qt.PenStyle.DotLine if point.is_projected else Qt.PenStyle.SolidLine
                painter.setPen(QPen(theme.tone("accent"), 2, style))
                painter.drawPolyline(
                    [QPointF(left, y if before is None else before), QPointF(left, y), QPointF(right, y)]
                )
                if (has_room and y != before) or slot is slots[-1]:
                    text = f"{point.value:,.0f}"
                    width = metrics.horizontalAdvance(text)
                    painter.setPen(theme.tone("text"))
                    painter.drawText(QPointF(min(slot.center().x() - width / 2, self.width() - width), y - 4), text)
            before = y


class PairChart(DayChart):
    """Due is hollow and got is solid, as in the reports."""

    def paint_marks(self, painter: QPainter, slots: Sequence[QRectF], scale: float) -> None:
        theme = colors()
        width = max(1.0, min(slots[0].width() * 0.38, WIDEST_BAR_LINES * self.fontMetrics().height()))
        solid = theme.tone("accent")
        painter.setPen(theme.tone("muted"))
        painter.setBrush(QColor(theme.raised))
        for slot, point in zip(slots, self.points, strict=True):
            middle, foot = slot.center().x(), slot.bottom()
            if point.beside:
                painter.drawRect(QRectF(middle - width, foot, width - 1, -point.beside * scale).normalized())
            if point.value:
                painter.fillRect(QRectF(middle + 1, foot, width, -point.value * scale).normalized(), solid)
