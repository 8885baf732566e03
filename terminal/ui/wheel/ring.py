"""The wheel, drawn: a ring of turns by holder, with the pointer where the next contract goes."""

from collections.abc import Sequence
from math import cos, radians, sin
from typing import NamedTuple

from PySide6.QtCore import QPointF, QRectF, QSize, Qt, QTimer
from PySide6.QtGui import QColor, QFocusEvent, QFont, QFontMetrics, QPainter, QPainterPath, QPaintEvent, QPen, QPolygonF
from PySide6.QtWidgets import QWidget

from terminal.rules.wheel import Picture
from terminal.ui.kit.speech import SPOKEN_GAP_MS
from terminal.ui.kit.theme import Tone, colors, font

THICKNESS = 0.25
SERVED_OPACITY = 0.3
SMALLEST_NAME = 0.8
AFTER_TABLES_MS = 12
"""Painted in one pass with the tables beside it, the ring would hold the window up for over a frame."""


class Caption(NamedTuple):
    text: str
    scale: float = 1.0
    tone: Tone = "text"
    bold: bool = False


class Ring(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("The wheel")
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self._picture: Picture | None = None
        self._colors: dict[str, int] = {}
        self._captions: Sequence[Caption] = ()
        self._own: str | None = None
        self._seats = self._stopped = False
        self._repaint = QTimer(self, singleShot=True, interval=AFTER_TABLES_MS)
        self._repaint.timeout.connect(self.update)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self._position = ""
        self.rest = QTimer(self, singleShot=True, interval=SPOKEN_GAP_MS)
        self.rest.timeout.connect(self._describe)

    def set_position(self, words: str) -> None:
        """A screen reader speaks each change while the ring has the focus, so then it changes only now and again."""
        self._position = words
        if not (self.hasFocus() and self.rest.isActive()):
            self._describe()

    def _describe(self) -> None:
        if self._position != self.accessibleDescription():
            self.setAccessibleDescription(self._position)
            if self.hasFocus():
                self.rest.start()

    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        self._describe()

    def draw(
        self,
        picture: Picture | None,
        holder_colors: dict[str, int],
        captions: Sequence[Caption],
        *,
        own: str | None,
        seats: bool,
        stopped: bool,
    ) -> None:
        """`seats` are served over and over, so none is dimmed and the pointer rests on the middle of one."""
        drawing = (picture, holder_colors, captions, own, seats, stopped)
        if drawing != (self._picture, self._colors, self._captions, self._own, self._seats, self._stopped):
            self._picture, self._colors, self._captions, self._own, self._seats, self._stopped = drawing
            if not self._repaint.isActive():
                self._repaint.start()

    def minimumSizeHint(self) -> QSize:
        return QSize(12, 9) * self.fontMetrics().height()

    def paintEvent(self, event: QPaintEvent) -> None:
        radius = min(self.width(), self.height()) / 2 - 12
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(colors().panel))
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            if self.hasFocus():
                painter.setPen(colors().tone("accent"))
                painter.drawRoundedRect(QRectF(self.rect()).adjusted(0.5, 0.5, -0.5, -0.5), 4, 4)
            painter.translate(self.width() / 2, self.height() / 2)
            if self._picture:
                self._paint_turns(painter, self._picture, radius)
            else:
                painter.fillPath(_band(radius, radius * (1 - THICKNESS), 0, 360), QColor(colors().raised))
            self._paint_captions(painter, radius * (1 - THICKNESS))

    def _paint_turns(self, painter: QPainter, picture: Picture, radius: float) -> None:
        theme, inner = colors(), radius * (1 - THICKNESS)
        degrees = 360 / sum(size for _, size in picture.segments)
        gap = min(0.6, degrees * min(size for _, size in picture.segments) / 5)
        label_font = font(min(1.0, max(0.75, radius / 150)), bold=True)
        start = pointer = 0.0
        amended = {each.index for each in picture.amendments}
        for index, (holder, size) in enumerate(picture.segments):
            end, color = start + size * degrees, theme.holder(self._colors.get(holder, 0))
            if index == picture.index:
                pointer = start + (size / 2 if self._seats else picture.used) * degrees
            served_to = start if self._seats or index > picture.index else end if index < picture.index else pointer
            for a, b, dim in (
                (start + gap, min(served_to, end - gap), True),
                (max(served_to, start + gap), end - gap, False),
            ):
                if b > a:
                    painter.setOpacity(SERVED_OPACITY if dim or self._stopped else 1)
                    painter.fillPath(_band(radius, inner, a, b), color)
            painter.setOpacity(1)
            if holder in picture.held_back:
                painter.fillPath(_band(radius + 5, radius + 2, start + gap, end - gap), theme.tone("warn"))
            if index in amended:
                _paint_diamond(painter, radius + 7, start)
            if holder == self._own:
                painter.fillPath(_band(inner - 3, inner - 6, start + gap, end - gap), theme.tone("text"))
            is_served = served_to > (start + end) / 2  # The name keeps to the larger side of the pointer.
            painter.setPen(QColor(theme.text if is_served or self._stopped else theme.on_holder))
            _paint_name(painter, label_font, holder, radius, *((start, served_to) if is_served else (served_to, end)))
            start = end
        self._paint_pointer(painter, radius, pointer)

    def _paint_pointer(self, painter: QPainter, radius: float, angle: float) -> None:
        color = colors().tone("bad" if self._stopped else "text")
        painter.save()
        painter.rotate(angle)
        if not self._seats:
            painter.setPen(QPen(color, 2.5))
            painter.drawLine(QPointF(0, -radius), QPointF(0, -radius * (1 - THICKNESS)))
        painter.setPen(QPen(QColor(colors().panel), 1.5))
        painter.setBrush(color)
        painter.drawPolygon(QPolygonF([QPointF(0, 5 - radius), QPointF(-9, -11 - radius), QPointF(9, -11 - radius)]))
        painter.restore()

    def _paint_captions(self, painter: QPainter, inner: float) -> None:
        zoom = min(1.25, max(0.72, inner / (7 * self.fontMetrics().height())))
        fonts = [font(max(0.85, caption.scale * zoom), bold=caption.bold) for caption in self._captions]
        heights = [QFontMetrics(each).height() + 1 for each in fonts]
        top = -sum(heights) / 2
        for caption, each, height in zip(self._captions, fonts, heights, strict=True):
            if (width := QFontMetrics(each).horizontalAdvance(caption.text)) > inner * 1.75:
                each.setPointSizeF(max(font(0.85).pointSizeF(), each.pointSizeF() * inner * 1.75 / width))
            painter.setFont(each)
            painter.setPen(colors().tone(caption.tone))
            text = QFontMetrics(each).elidedText(caption.text, Qt.TextElideMode.ElideRight, int(inner * 1.8))
            painter.drawText(QRectF(-inner, top, 2 * inner, height), Qt.AlignmentFlag.AlignCenter, text)
            top += height


def _band(outer: float, inner: float, start: float, end: float) -> QPainterPath:
    """Angles are clockwise from twelve o'clock, and Qt's the other way from three."""
    path, outside = QPainterPath(), QRectF(-outer, -outer, 2 * outer, 2 * outer)
    path.arcMoveTo(outside, 90 - start)
    path.arcTo(outside, 90 - start, start - end)
    path.arcTo(QRectF(-inner, -inner, 2 * inner, 2 * inner), 90 - end, end - start)
    path.closeSubpath()
    return path


def _paint_diamond(painter: QPainter, radius: float, angle: float) -> None:
    """Where the revolution departs from the ring, to make up a gap or to keep the wedge."""
    x, y, path = radius * sin(radians(angle)), -radius * cos(radians(angle)), QPainterPath()
    path.addPolygon(QPolygonF([QPointF(x - 4, y), QPointF(x, y - 4), QPointF(x + 4, y), QPointF(x, y + 4)]))
    painter.fillPath(path, colors().tone("muted"))


def _paint_name(painter: QPainter, label_font: QFont, name: str, radius: float, start: float, end: float) -> None:
    """Along the ring where there is room, else across it, so that colour is never the only sign of a holder."""
    metrics, middle, angle = QFontMetrics(label_font), radius * (1 - THICKNESS / 2), (start + end) / 2
    along, across = radians(end - start) * middle - 6, radius * THICKNESS - 2
    width = max(1, metrics.horizontalAdvance(name))
    lengthwise = along >= min(width, across)
    if not lengthwise and along < metrics.capHeight() - 3:
        return
    room = along if lengthwise else across - 2
    if room / width < SMALLEST_NAME and " " in name:  # Cut short, firms whose names begin alike would look the same.
        name = "".join(word[0] for word in name.split())
        width = max(1, metrics.horizontalAdvance(name))
    squeeze = min(1.0, max(SMALLEST_NAME, room / width))
    text = metrics.elidedText(name, Qt.TextElideMode.ElideRight, int(room / squeeze) + 2)
    turn = angle if lengthwise else angle - 90
    painter.save()
    painter.setFont(label_font)
    painter.translate(middle * sin(radians(angle)), -middle * cos(radians(angle)))
    painter.rotate(turn + 180 * (90 < turn % 360 < 270))
    painter.scale(squeeze, squeeze)
    painter.drawText(QRectF(-radius, -20, 2 * radius, 40), Qt.AlignmentFlag.AlignCenter, text)
    painter.restore()
