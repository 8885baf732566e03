"""Forms and dialogs. A refusal appears beside its field, and what was typed stays."""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import QFormLayout, QWidget

from terminal.floor.events import Event
from terminal.floor.refusal import Refusal
from terminal.ui.kit.checks import Typed, check_size
from terminal.ui.kit.client import Commands, DeskClient
from terminal.ui.kit.dialog import Dialog as Dialog
from terminal.ui.kit.fields import Check, Choice, Field
from terminal.ui.kit.speech import announce
from terminal.ui.kit.widgets import Button, Label, column, restyle
from terminal.ui.kit.words import capitalized, series_text

Values = dict[str, Any]
_OSI_SYMBOL = re.compile(r"\b[A-Z0-9]{1,6}\d{6}[CP]\d{8}\b")


def _spoken(symbol: re.Match[str]) -> str:
    try:
        return series_text(symbol[0])
    except ValueError:
        return symbol[0]


def in_plain_words(refusal: Refusal, titles: Mapping[str, str] | None = None) -> str:
    """The floor names fields as a feed spells them, and the window as they are labelled."""

    def title(match: re.Match[str]) -> str:
        name = (titles or {}).get(match[1]) or match[1].replace("_", " ")
        return name if match.start() == 0 else f"“{name}”"

    # The field's name is dropped from the front, since the message stands beside the field.
    text = re.sub(r"`([^`]+)`", title, re.sub(r"^`[^`]+`: ", "", refusal.message))
    return capitalized(_OSI_SYMBOL.sub(_spoken, text))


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
        announce(self, self.problem.text())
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


class CommandDialog(Dialog):
    """A form that becomes commands. `build` may raise Refusal. It closes only once they are stored.

    A `Typed` field must have its word, and a huge number of contracts is asked for again.
    """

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
        above: Sequence[QWidget] = (),
        below: Sequence[QWidget] = (),
    ) -> None:
        super().__init__(parent, title, width_digits)
        self._client, self._build, self._is_sending = client, build, False
        self.form = Form(fields)
        self.confirm = Button(confirm, self._submit, "primary")
        self.confirm.setDefault(True)
        self.fill(
            Label(about, "muted", wrap=True),
            *above,
            self.form,
            *below,
            None,
            buttons=(None, Button("Cancel", self.reject), self.confirm),
        )
        (fields[0].widget if fields else self.confirm).setFocus()

    def _submit(self) -> None:
        if self._is_sending:  # To disable the button instead would hand the next Enter to Cancel.
            return
        try:
            for field in self.form.fields.values():
                if isinstance(field, Typed) and field.edit.isVisibleTo(self):
                    field.require()
            values = self.form.values()
            commands = self._build(dict(values))
        except Refusal as refusal:
            self._refused(refusal)
            return
        check_size(self, values.get("contracts"), f"{self.windowTitle()}.", lambda: self._send(commands))

    def _send(self, commands: Commands) -> None:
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
