"""The paper, its type, and the marks that can be made on it. Text is only ever drawn, never read as markup."""

from functools import lru_cache
from typing import NamedTuple, Protocol

from msgspec import Struct
from PySide6.QtCore import QLocale, QPointF, QRectF, QSettings
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPageSize, QPainter, QTextLayout, QTextOption

from terminal.ui.kit.theme import Tone, colors_of, font

DOTS_PER_INCH = 144
MARGIN = 90


class Paper(NamedTuple):
    title: str
    size: QPageSize.PageSizeId
    width: int  # In dots.
    height: int

    @property
    def text_width(self) -> int:
        return self.width - 2 * MARGIN


PAPERS = {
    "letter": Paper("US Letter", QPageSize.PageSizeId.Letter, 1224, 1584),
    "a4": Paper("A4", QPageSize.PageSizeId.A4, 1190, 1684),
}
LETTER = PAPERS["letter"]
_ON_LETTER = (QLocale.Country.UnitedStates, QLocale.Country.Canada, QLocale.Country.Mexico, QLocale.Country.AnyCountry)


def chosen_paper(settings: QSettings) -> str:
    """The one last chosen at this desk or, at first, the one that is usual in its country."""
    name = settings.value("paper")
    return str(name) if name in PAPERS else "letter" if QLocale.system().territory() in _ON_LETTER else "a4"


class Mark(Protocol):
    def paint(self, painter: QPainter) -> None: ...


Page = list[Mark]


class Style:
    """A font sized in dots and not hinted, so that the preview and the PDF break lines alike."""

    def __init__(self, dots: int, tone: Tone = "text", *, bold: bool = False) -> None:
        self.font = font(bold=bold)
        self.font.setPixelSize(dots)
        self.font.setFeature(QFont.Tag("liga"), 0)  # The ff in a hash must copy as two letters.
        self.font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
        self.color = colors_of("light").tone(tone)
        metrics = QFontMetricsF(self.font)
        self.line = metrics.height() * 1.2
        self.baseline = metrics.ascent() + metrics.height() * 0.1
        self.width_of = lru_cache(4096)(metrics.horizontalAdvance)

    def wrapped(self, text: str, width: float) -> list[str]:
        text = " ".join(text.split())
        if self.width_of(text) <= width:
            return [text]
        layout, option = QTextLayout(text, self.font), QTextOption()
        option.setWrapMode(QTextOption.WrapMode.WrapAtWordBoundaryOrAnywhere)
        layout.setTextOption(option)
        layout.beginLayout()
        units, lines = text.encode("utf-16-le"), []  # Qt counts in UTF-16.
        while (line := layout.createLine()).isValid():
            line.setLineWidth(width)
            start = 2 * line.textStart()
            lines.append(units[start : start + 2 * line.textLength()].decode("utf-16-le").rstrip())
        layout.endLayout()
        return lines


class Words(Struct, frozen=True, gc=False):
    """A long report has so many that the garbage collector would stall the window by looking at them."""

    left: float
    top: float
    text: str
    style: Style

    def paint(self, painter: QPainter) -> None:
        painter.setFont(self.style.font)
        painter.setPen(self.style.color)
        painter.drawText(QPointF(self.left, self.top + self.style.baseline), self.text)


class Band(Struct, frozen=True, gc=False):
    """A wash behind a row or, if thin, a rule."""

    top: float
    width: float
    height: float
    color: str

    def paint(self, painter: QPainter) -> None:
        painter.fillRect(QRectF(MARGIN, self.top, self.width, self.height), QColor(self.color))
