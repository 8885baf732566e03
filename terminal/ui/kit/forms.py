"""Forms and dialogs. A refusal appears beside its field, and what was typed stays."""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from PySide6.QtCore import QSize, Qt, QTimer, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QDialog, QFormLayout, QLayout, QWidget

from terminal.floor.events import Event
from terminal.floor.refusal import Refusal
from terminal.ui.kit.client import Commands, DeskClient
from terminal.ui.kit.fields import Check, Choice, Field
from terminal.ui.kit.widgets import Button, Label, Part, boxed, column, is_enter, restyle, row, scrolling
from terminal.ui.kit.words import capitalized

Values = dict[str, Any]


def in_plain_words(refusal: Refusal, titles: Mapping[str, str] | None = None) -> str:
    """The floor names fields as a feed spells them, and the window as they are labelled."""

    def title(match: re.Match[str]) -> str:
        name = (titles or {}).get(match[1]) or match[1].replace("_", " ")
        return name if match.start() == 0 else f"“{name}”"

    # The field's name is dropped from the front, since the message stands beside the field.
    text = re.sub(r"`([^`]+)`", title, re.sub(r"^`[^`]+`: ", "", refusal.message))
    return capitalized(text)


class Form(QWidget):
    changed = Signal()

    def __init__(self, fields: Sequence[Field]) -> None:
        super().__init__()
        self.fields = {field.key: field for field in fields}
        self.problem = Label(look="bad", wrap=True)
        self.problem.setAccessibleName("What is wrong")
        self._layout = QFormLayout(self)
        self._layout.setContentsMargins(0, 0, 0, 0)
        self._layout.setVerticalSpacing(6)
        self._layout.setHorizontalSpacing(12)
        self._layout.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        self._slots = {field.key: column(field.widget, gap=3) for field in fields}
        for field in fields:
            title = Label("" if isinstance(field, Check) else field.title, "muted")
            title.setFixedHeight(min(field.widget.sizeHint().height(), 2 * title.sizeHint().height() - 4))
            self._layout.addRow(title, self._slots[field.key])
            field.changed.connect(self._edited)
        self._last_slot = column()
        self._layout.addRow(self._last_slot)
        self._last_slot.addWidget(self.problem)
        self.problem.hide()

    def values(self) -> Values:
        """Of the fields on show."""
        shown = (field for key, field in self.fields.items() if self._layout.isRowVisible(self._slots[key]))
        return {key: value for field in shown for key, value in field.entries().items()}

    def show_field(self, key: str, shown: bool) -> None:
        self._layout.setRowVisible(self._slots[key], shown)
        self.clear_problem()

    def refuse(self, refusal: Refusal) -> None:
        self.clear_problem()
        key = re.split(r"[\[.]", refusal.field or "")[0]
        field = self.fields.get(key) if key in self._slots and self._layout.isRowVisible(self._slots[key]) else None
        self.problem.setText(in_plain_words(refusal, {key: field.title for key, field in self.fields.items()}))
        if isinstance(field, Choice) and not field.box.count():
            self.problem.setText("There is nobody to choose from.")
        (self._slots[key] if field else self._last_slot).addWidget(self.problem)
        self.problem.show()
        if field:
            restyle(field.widget, wrong=True)
            field.widget.setFocus()

    def clear_problem(self) -> None:
        self.problem.hide()
        self.problem.clear()
        for field in self.fields.values():
            if field.widget.property("wrong"):
                restyle(field.widget, wrong=False)

    def reset(self) -> None:
        for field in self.fields.values():
            field.reset()
        self.clear_problem()

    def _edited(self) -> None:
        self.clear_problem()
        self.changed.emit()


class Dialog(QDialog):
    """Shown with `open()`, gone when closed, and never larger than the screen."""

    def __init__(self, parent: QWidget, title: str, width_digits: int = 62) -> None:
        super().__init__(parent.window())
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._width = width_digits * self.fontMetrics().horizontalAdvance("0")
        self._body = QWidget(self)

    def fill(self, *body: Part, buttons: Sequence[Part]) -> None:
        self._body.deleteLater()
        self._body = boxed(column(Label(self.windowTitle(), scale=1.25, bold=True, wrap=True), *body, gap=10))
        self._area = scrolling(self._body)
        self.setLayout(column((self._area, 1), row(*buttons), gap=12, margin=16))
        self.fit()

    def fit(self) -> None:
        """Call after the contents have grown or shrunk."""
        layout = self._body.layout()
        assert layout is not None
        for part in reversed(self._body.findChildren(QLayout)):
            part.invalidate()  # Qt would work their sizes out again only after this has returned.
        for widget in self._body.findChildren(QWidget):
            widget.updateGeometry()
        width = max(self._width, layout.minimumSize().width())
        height = max(layout.totalHeightForWidth(width), layout.minimumSize().height())
        wanted = QSize(width + 32, height + 3 * self.fontMetrics().height() + 32)
        room = self.screen().availableGeometry()
        self.resize(wanted.boundedTo(room.size() - QSize(20, 50)))
        if self.isVisible() and (below := self.geometry().bottom() - room.bottom()) > 0:
            self.move(self.x(), self.y() - below)  # It grows downward, and would take its buttons off the screen.

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """The Enter that opened the dialog may still be held down."""
        if not (is_enter(event) and event.isAutoRepeat()):
            super().keyPressEvent(event)


class CommandDialog(Dialog):
    """A form that becomes commands. `build` may raise Refusal. It closes only once they are stored."""

    def __init__(
        self,
        parent: QWidget,
        client: DeskClient,
        title: str,
        about: str,
        fields: Sequence[Field],
        build: Callable[[Values], Commands],
        *,
        confirm: str,
        width_digits: int = 62,
    ) -> None:
        super().__init__(parent, title, width_digits)
        self._client, self._build, self._is_sending = client, build, False
        self.form = Form(fields)
        self.confirm = Button(confirm, self._submit, "primary")
        self.confirm.setDefault(True)
        self.fill(
            Label(about, "muted", wrap=True),
            self.form,
            None,
            buttons=(None, Button("Cancel", self.reject), self.confirm),
        )
        (fields[0].widget if fields else self.confirm).setFocus()

    def _submit(self) -> None:
        if self._is_sending:  # To disable the button instead would hand the next Enter to Cancel.
            return
        try:
            commands = self._build(self.form.values())
        except Refusal as refusal:
            self._refused(refusal)
            return
        self._is_sending = True
        self._client.submit(self, commands, self._stored, self._refused)

    def _stored(self, events: Sequence[Event]) -> None:
        self.accept()

    def _refused(self, refusal: Refusal) -> None:
        self._is_sending = False
        self.form.refuse(refusal)
        self.fit()
        # On a low screen the form scrolls. It is laid out again only after this has returned.
        QTimer.singleShot(0, self, lambda: self._area.ensureWidgetVisible(self.form.problem))
