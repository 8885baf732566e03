"""Our quote and the other markets' around a challenged fill."""

from datetime import datetime
from decimal import Decimal
from itertools import zip_longest

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QSizePolicy, QWidget

from terminal.floor.calendar import local_time
from terminal.ui.kit.theme import Tone, colors
from terminal.views import queries as q

LINES_HIGH = 9
_MIDDLE = Qt.AlignmentFlag.AlignVCenter
_KEYS: tuple[tuple[str, Tone, Qt.PenStyle], ...] = (
    ("Ours", "accent", Qt.PenStyle.SolidLine),
    ("Other markets", "muted", Qt.PenStyle.DashLine),
    ("Theoretical", "good", Qt.PenStyle.DotLine),
)


def _seconds(at: str) -> float:
    return datetime.fromisoformat(at).timestamp()


class QuoteChart(QWidget):
    """Draws the quotes around a challenged fill.

    Each quote is a band from its bid to its offer. The challenge's own fills are solid dots, and others hollow.
    """

    def __init__(self, file: q.ChallengeFile, time_zone: str) -> None:
        super().__init__()
        self._file, self._time_zone = file, time_zone
        self._theoretical: Decimal | None = None
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.setFixedHeight(LINES_HIGH * self.fontMetrics().height())
        self.setAccessibleName("Chart of the quotes around the fill")
        self.setAccessibleDescription(
            "; ".join(
                f"{self._clock(at)}: ours {bid} to {ask}, other markets {away_bid} to {away_ask}"
                for at, bid, ask, away_bid, away_ask in file.quotes[:20]
            )
        )

    def show_theoretical(self, price: Decimal | None) -> None:
        self._theoretical = price
        self.update()

    def _clock(self, at: str) -> str:
        return f"{local_time(at, self._time_zone):%H:%M:%S}"

    def paintEvent(self, event: QPaintEvent) -> None:
        file, theme, metrics = self._file, colors(), self.fontMetrics()
        prices = [price for point in file.quotes for price in point[1:] if isinstance(price, Decimal)]
        prices += filter(None, (self._theoretical, *(fill.first_price for fill in file.fills)))
        low, high, line = min(prices), max(prices), metrics.height()
        margin = metrics.horizontalAdvance(str(high)) + line / 2
        area = QRectF(self.rect()).adjusted(margin, 1.5 * line, -1, -1.3 * line)
        start, end = map(_seconds, file.chart_span)

        def x(at: str) -> float:
            return area.left() + area.width() * min(1, max(0, (_seconds(at) - start) / (end - start)))

        def y(price: Decimal) -> float:
            share = float((price - low) / (high - low)) if high > low else 0.5
            return area.bottom() - line / 2 - (area.height() - line) * share

        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.fillRect(area, theme.field)
            ours, away, theoretical = pens = [QPen(theme.tone(tone), 1.5, style) for _, tone, style in _KEYS]
            for point, following in zip_longest(file.quotes, file.quotes[1:]):
                left, right = x(point.at), x(following.at if following else file.chart_span[1])
                for pen, bid, ask in ((away, point.away_bid, point.away_ask), (ours, point.bid, point.ask)):
                    if bid and ask:
                        wash = pen.color()
                        wash.setAlpha(45)
                        painter.fillRect(QRectF(QPointF(left, y(ask)), QPointF(right, y(bid))), wash)
                    painter.setPen(pen)
                    painter.drawLines([QLineF(left, y(price), right, y(price)) for price in (bid, ask) if price])
            if self._theoretical:
                painter.setPen(theoretical)
                painter.drawLine(QLineF(area.left(), y(self._theoretical), area.right(), y(self._theoretical)))
            painter.setPen(QPen(theme.tone("bad"), 1.5))
            for fill in reversed(file.fills):
                painter.setBrush(theme.tone("bad") if fill.standing == "in this challenge" else Qt.BrushStyle.NoBrush)
                painter.drawEllipse(QPointF(x(fill.at), y(fill.first_price)), line / 4, line / 4)
            painter.setPen(theme.tone("muted"))
            labelled: list[float] = []
            for price in filter(None, (file.fills[0].first_price, self._theoretical, low, high)):
                if all(abs(y(price) - other) >= line for other in labelled):
                    labelled.append(y(price))
                    box = QRectF(0, y(price) - line / 2, margin - line / 3, line)
                    painter.drawText(box, Qt.AlignmentFlag.AlignRight | _MIDDLE, str(price))
            below = QRectF(area.left(), area.bottom(), area.width(), 1.3 * line)
            aligns = (Qt.AlignmentFlag.AlignLeft, Qt.AlignmentFlag.AlignRight)
            for at, align in zip(file.chart_span, aligns, strict=True):
                painter.drawText(below, align | _MIDDLE, self._clock(at))
            self._legend(painter, pens, area.left())

    def _legend(self, painter: QPainter, pens: list[QPen], left: float) -> None:
        metrics = self.fontMetrics()
        line = metrics.height()
        for (name, _, _), pen in zip(_KEYS, pens, strict=True):
            painter.setPen(pen)
            painter.drawLine(QLineF(left, line / 2, left + line, line / 2))
            painter.setPen(colors().tone("muted"))
            painter.drawText(QRectF(left + 1.3 * line, 0, self.width(), line), _MIDDLE, name)
            left += metrics.horizontalAdvance(name) + 2.2 * line
