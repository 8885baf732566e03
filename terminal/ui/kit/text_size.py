"""The size of all text, changed while the window is open."""

from PySide6.QtCore import QSize
from PySide6.QtGui import QFont, QFontMetricsF
from PySide6.QtWidgets import QApplication, QTableView, QWidget

from terminal.ui.kit.theme import font

PERCENTS = (80, 90, 100, 110, 125, 150, 175, 200)
_UNBOUNDED = 16_777_215
_SAVED_FONT = "_q_styleSheetWidgetFont"
"""Where a style sheet keeps a widget's font. It puts that one back whenever the widget's look or the theme changes."""
_percent = 100


def text_percent() -> int:
    return _percent


def set_text_percent(percent: int) -> None:
    """Sizes that widgets took from the font when they were made grow with it."""
    global _percent
    if percent == _percent:
        return
    scale, _percent = percent / _percent, percent
    application = QApplication.instance()
    assert isinstance(application, QApplication)
    fonts = [(widget, QFont(widget.font())) for widget in application.allWidgets()]
    growth = QFontMetricsF(font(scale)).height() / QFontMetricsF(font()).height()
    application.setFont(font(scale))
    for widget, own in fonts:  # Under a style sheet, the application's font reaches only widgets made later.
        own.setPointSizeF(own.pointSizeF() * scale)
        if widget.property(_SAVED_FONT) is not None:
            widget.setProperty(_SAVED_FONT, own)
        widget.setFont(own)
        _resize(widget, growth)


def _resize(widget: QWidget, growth: float) -> None:
    if isinstance(widget, QTableView):
        rows = widget.verticalHeader()
        rows.setDefaultSectionSize(round(rows.defaultSectionSize() * growth))
    if not widget.isWindow():
        least, most = widget.minimumSize(), widget.maximumSize()
        sides = (side if side == _UNBOUNDED else round(side * growth) for side in (most.width(), most.height()))
        widget.setMaximumSize(QSize(*sides))
        widget.setMinimumSize(least * growth)
