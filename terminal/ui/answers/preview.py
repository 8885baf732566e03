"""A report's pages on screen, as they will print."""

from collections.abc import Sequence

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QKeyEvent, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QAbstractScrollArea

from terminal.ui.answers.paper import LETTER, Page, Paper
from terminal.ui.kit.theme import colors

_GAP = 20
_LARGEST_SCALE = 0.85


class Preview(QAbstractScrollArea):
    """Shows a report's pages as they will print.

    It scrolls in the paper's own dots, and paints only the pages in sight.
    """

    def __init__(self) -> None:
        super().__init__()
        self.pages: Sequence[Page] = ()
        self.paper = LETTER
        self.setAccessibleName("Preview")
        self.setFrameShape(QAbstractScrollArea.Shape.NoFrame)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        self.verticalScrollBar().setSingleStep(40)

    def show_pages(self, pages: Sequence[Page], paper: Paper = LETTER) -> None:
        self.pages, self.paper = pages, paper
        self._fit()
        self.verticalScrollBar().setValue(0)
        self.viewport().update()

    @property
    def _pitch(self) -> int:
        return self.paper.height + _GAP

    @property
    def _scale(self) -> float:
        return min(_LARGEST_SCALE, max(1, self.viewport().width()) / (self.paper.width + 2 * _GAP))

    def _fit(self) -> None:
        in_sight = round(self.viewport().height() / self._scale)
        self.verticalScrollBar().setPageStep(in_sight)
        self.verticalScrollBar().setRange(0, max(0, len(self.pages) * self._pitch + _GAP - in_sight))

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        bar = self.verticalScrollBar()
        if event.key() in (Qt.Key.Key_Home, Qt.Key.Key_End):
            bar.setValue(bar.maximum() * (event.key() == Qt.Key.Key_End))
        else:
            super().keyPressEvent(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        bar, scale = self.verticalScrollBar(), self._scale
        left = (self.viewport().width() / scale - self.paper.width) / 2
        with QPainter(self.viewport()) as painter:
            painter.fillRect(event.rect(), colors().line if self.pages else colors().panel)
            for number in range(
                bar.value() // self._pitch, min(len(self.pages), (bar.value() + bar.pageStep()) // self._pitch + 1)
            ):
                painter.save()
                painter.scale(scale, scale)
                painter.translate(left, _GAP + number * self._pitch - bar.value())
                painter.fillRect(QRectF(0, 0, self.paper.width, self.paper.height), Qt.GlobalColor.white)
                for mark in self.pages[number]:
                    mark.paint(painter)
                painter.restore()
