"""The size of all text, changed while the window is open."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QFont, QFontMetricsF
from PySide6.QtWidgets import QApplication, QTableView, QWidget

from terminal.ui.kit.theme import every_widget_kept, font

PERCENTS = (80, 90, 100, 110, 125, 150, 175, 200)
_UNBOUNDED = 16_777_215
_percent = 100


def text_percent() -> int:
    return _percent


def set_text_percent(percent: int) -> None:
    """Sizes that widgets took from the font when they were made grow with it."""
    global _percent
    if percent != _percent:
        with every_widget_kept():
            _scale_text(percent / _percent)
        _percent = percent


def _scale_text(scale: float) -> None:
    application = QApplication.instance()
    assert isinstance(application, QApplication)
    widgets = application.allWidgets()
    own_fonts = [(each, QFont(each.font())) for each in widgets if each.testAttribute(Qt.WidgetAttribute.WA_SetFont)]
    grown = font(scale)
    growth = QFontMetricsF(grown).height() / QFontMetricsF(font()).height()
    sheet = application.styleSheet()
    application.setStyleSheet("")  # While a style sheet is set, the application's font reaches no widget.
    application.setFont(grown)
    application.setStyleSheet(sheet)
    for widget, own in own_fonts:
        own.setPointSizeF(own.pointSizeF() * scale)
        widget.setFont(own)
    for widget in widgets:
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
