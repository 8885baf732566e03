"""Labels, buttons, cards and layouts. Whatever text they are given stays plain text."""

from collections.abc import Callable
from typing import Literal, TypeVar

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import (
    QBoxLayout,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLayout,
    QPushButton,
    QScrollArea,
    QSplitter,
    QVBoxLayout,
    QWidget,
)

from terminal.ui.kit.speech import name_with_text, set_tip, tooltip
from terminal.ui.kit.theme import font

GAP = 8
Look = Literal["", "muted", "caption", "accent", "good", "warn", "bad", "buy", "sell"]
ButtonLook = Literal["", "primary", "quiet"]
Part = QWidget | QLayout | tuple[QWidget | QLayout, int] | None
"""In a row or column: a widget or layout, one with its stretch, or None for stretchy space."""
B = TypeVar("B", bound=QBoxLayout)


def restyle(widget: QWidget, **properties: object) -> None:
    """Set properties that the style sheet selects on."""
    if any(widget.property(name) != value for name, value in properties.items()):
        for name, value in properties.items():
            widget.setProperty(name, value)
        widget.style().unpolish(widget)
        widget.style().polish(widget)
        widget.update()


def literal(text: str) -> str:
    """For a button, tab or menu, where & would mark a shortcut."""
    return text.replace("&", "&&")


class Label(QLabel):
    def __init__(
        self, text: str = "", look: Look = "", *, wrap: bool = False, scale: float = 1.0, bold: bool = False
    ) -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setText(text)
        self.setWordWrap(wrap)
        self.setProperty("look", look)
        if look == "caption":
            scale, bold = 0.92, True
        if bold or scale != 1.0:
            self.setFont(font(scale, bold=bold))

    def setAccessibleName(self, name: str) -> None:
        self.setProperty("purpose", name)
        name_with_text(self, self.text())

    def setText(self, text: str) -> None:
        super().setText(text)
        name_with_text(self, text)

    def _say_nothing(self) -> None:
        self.setText("")

    clear = _say_nothing  # Under the name of Qt's own slot, a signal would go on calling it once the label is deleted.

    def say(self, text: str, look: Look = "") -> None:
        self.setText(text)
        restyle(self, look=look)


class Paragraph(Label):
    """Wrapped text that keeps the height it needs inside a splitter, which would otherwise clip it."""

    def __init__(self, look: Look = "") -> None:
        super().__init__(look=look, wrap=True)

    def setText(self, text: str) -> None:
        super().setText(text)
        self._claim_height()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._claim_height()

    def _claim_height(self) -> None:
        room = self.contentsRect().adjusted(0, 0, 0, 1000)
        self.setMinimumHeight(self.fontMetrics().boundingRect(room, Qt.TextFlag.TextWordWrap, self.text()).height())


class Line(Label):
    """One line that gives way when room is short, with the whole text as its tooltip."""

    def setText(self, text: str) -> None:
        if text != self.text():
            super().setText(text)
            self.setToolTip(tooltip(text))
            self.setAccessibleDescription(" ")  # Its name has the text. An empty one would give way to the markup.

    def minimumSizeHint(self) -> QSize:
        return QSize(0, super().minimumSizeHint().height())

    def paintEvent(self, event: QPaintEvent) -> None:
        area = self.contentsRect()
        text = self.fontMetrics().elidedText(
            self.text().replace("\n", " "), Qt.TextElideMode.ElideRight, area.width() + 1
        )
        with QPainter(self) as painter:
            painter.drawText(area, int(self.alignment()), text)


class Chip(Line):
    """A short state, on a wash of its colour. Hidden while it has nothing to say."""

    def __init__(self, text: str = "", wash: str = "plain") -> None:
        super().__init__(text)
        self.setProperty("chip", wash)
        self.setAlignment(Qt.AlignmentFlag.AlignCenter)

    def state(self, text: str, wash: str = "plain") -> None:
        self.setText(text)
        restyle(self, chip=wash)
        self.setVisible(bool(text))


def is_enter(event: QKeyEvent) -> bool:
    return event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter)


class Button(QPushButton):
    """A click leaves the focus where it was, so that a later Enter does not press the button again."""

    def __init__(
        self, text: str, act: Callable[[], object] | None = None, look: ButtonLook = "", tip: str = ""
    ) -> None:
        super().__init__(text)
        self.setProperty("look", look)
        self.setAutoDefault(False)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        set_tip(self, tip)
        if act:
            self.clicked.connect(lambda: act())

    def setAccessibleName(self, name: str) -> None:
        self.setProperty("purpose", name)
        name_with_text(self, self.text())

    def setText(self, text: str) -> None:
        super().setText(text)
        name_with_text(self, text)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Qt would pass Enter on to the dialog's default button, even from Cancel."""
        if not is_enter(event) or event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            super().keyPressEvent(event)
        elif not event.isAutoRepeat():
            self.click()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        """A double click is one press."""


def _filled(layout: B, parts: tuple[Part, ...], gap: int, margin: int) -> B:
    layout.setSpacing(gap)
    layout.setContentsMargins(margin, margin, margin, margin)
    for part in parts:
        item, stretch = part if isinstance(part, tuple) else (part, 0)
        if item is None:
            layout.addStretch(1)
        elif isinstance(item, QLayout):
            layout.addLayout(item, stretch)
        else:
            layout.addWidget(item, stretch)
    return layout


def row(*parts: Part, gap: int = GAP, margin: int = 0) -> QHBoxLayout:
    return _filled(QHBoxLayout(), parts, gap, margin)


def column(*parts: Part, gap: int = GAP, margin: int = 0) -> QVBoxLayout:
    return _filled(QVBoxLayout(), parts, gap, margin)


def boxed(layout: QLayout) -> QWidget:
    widget = QWidget()
    widget.setLayout(layout)
    return widget


def scrolling(widget: QWidget) -> QScrollArea:
    """On a screen too small for it, the widget scrolls and is never clipped."""
    area = QScrollArea()
    area.setWidgetResizable(True)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    area.setWidget(widget)
    area.viewport().setAutoFillBackground(False)
    widget.setAutoFillBackground(False)
    return area


class Card(QFrame):
    """A titled panel. Give `fill` its contents, and the controls that stand beside the title."""

    def __init__(self, title: str) -> None:
        super().__init__()
        self.setProperty("look", "card")
        self.setAccessibleName(title)
        self.title = Label(title.upper(), "caption")

    def fill(self, *body: Part, beside_title: tuple[Part, ...] = (None,)) -> "Card":
        self._head = row(self.title, *beside_title)
        self.setLayout(column(self._head, *body, gap=6, margin=GAP))
        return self

    def head_with(self, choice: QWidget) -> None:
        """Put a choice of what the card shows in its title's place."""
        self.title.hide()
        self._head.insertWidget(0, choice)
        choice.show()


class Split(QSplitter):
    """Panes with their weights. The shell saves its sizes under its name, and can reset them."""

    def __init__(self, name: str, *panes: tuple[QWidget, int], stacked: bool = False) -> None:
        super().__init__(Qt.Orientation.Vertical if stacked else Qt.Orientation.Horizontal)
        self.setObjectName(name)
        self.setHandleWidth(GAP)
        self.setChildrenCollapsible(False)
        self._weights = [weight for _, weight in panes]
        for pane, _ in panes:
            self.addWidget(pane)
        self.reset()

    def reset(self) -> None:
        self.setSizes([weight * 100 for weight in self._weights])
