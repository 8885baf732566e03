"""The fields of a form. Each gives the value of one field of a command; the floor is what checks it."""

import re
from collections.abc import Iterable, Mapping
from datetime import date
from typing import Any

from PySide6.QtCore import QDate, QSize, Qt, SignalInstance
from PySide6.QtWidgets import QCheckBox, QComboBox, QDateEdit, QLineEdit, QListWidget, QListWidgetItem, QWidget

from terminal.ui.kit.speech import set_tip
from terminal.ui.kit.widgets import literal

LEFT_OUT: Any = object()
"""The value of a field that adds nothing to the command."""


def whole_number(text: str) -> int | str:
    """The number, or else the text itself, for the floor to refuse in its own words."""
    return int(text.replace(",", "")) if re.fullmatch(r"\d{1,15}|\d{1,3}(,\d{3}){1,4}", text, re.ASCII) else text


class Field:
    def __init__(self, key: str, title: str, widget: QWidget, changed: SignalInstance, tip: str = "") -> None:
        self.key, self.title, self.widget, self.changed = key, title, widget, changed
        widget.setObjectName(key)
        widget.setAccessibleName(title)
        set_tip(widget, tip)

    def value(self) -> Any:
        raise NotImplementedError

    def reset(self) -> None:
        """Forget what was entered, in the kinds of field that stay on a page."""

    def entries(self) -> dict[str, Any]:
        value = self.value()
        return {} if value is LEFT_OUT else {self.key: value}


class Text(Field):
    """Left empty, its value is `blank`."""

    def __init__(
        self, key: str, title: str, initial: object = None, hint: str = "", *, blank: Any = LEFT_OUT, tip: str = ""
    ) -> None:
        self.edit = QLineEdit("" if initial is None else str(initial))
        self.edit.setPlaceholderText(hint)
        self._initial, self._blank = self.edit.text(), blank
        super().__init__(key, title, self.edit, self.edit.textChanged, tip)

    def value(self) -> Any:
        text = self.edit.text().strip()
        return self.read(text) if text else self._blank

    def reset(self) -> None:
        self.edit.setText(self._initial)  # Unlike `clear`, this cannot be undone.

    def read(self, text: str) -> Any:
        return text


class Capitals(Text):
    def read(self, text: str) -> str:
        return text.upper()


class Number(Text):
    def read(self, text: str) -> int | str:
        return whole_number(text)


class Passphrase(Text):
    def __init__(self, key: str, title: str, hint: str = "") -> None:
        super().__init__(key, title, hint=hint)
        self.edit.setEchoMode(QLineEdit.EchoMode.Password)

    def value(self) -> Any:
        return self.edit.text() or LEFT_OUT


class _YieldingBox(QComboBox):
    """As wide as its options where there is room, but never what keeps a panel from shrinking."""

    def sizeHint(self) -> QSize:
        return self._no_wider_than(super().sizeHint(), 30)

    def minimumSizeHint(self) -> QSize:
        return self._no_wider_than(super().sizeHint(), 11)  # Qt's least size does not follow a change of font.

    def _no_wider_than(self, size: QSize, digits: int) -> QSize:
        return size.boundedTo(QSize(digits * self.fontMetrics().horizontalAdvance("0"), size.height()))


class Choice(Field):
    """`options` gives each value's wording."""

    def __init__(self, key: str, title: str, options: Mapping[Any, str], initial: Any = None, tip: str = "") -> None:
        self.box: QComboBox = _YieldingBox()
        self.box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.box.setMaxVisibleItems(16)
        self._options: dict[Any, str] = {}
        super().__init__(key, title, self.box, self.box.currentIndexChanged, tip)
        self.box.setAccessibleDescription(f"{title}. {tip}".strip())  # On Linux, Qt gives its choice as its name.
        self.offer(options)
        self.choose(initial)

    def offer(self, options: Mapping[Any, str]) -> None:
        """Replace the options, keeping the choice if it is still among them."""
        if list(options.items()) == list(self._options.items()):
            return
        chosen = self.value()
        self.box.blockSignals(True)
        self._options = dict(options)
        self.box.clear()
        self.box.addItems(list(options.values()))
        self.choose(chosen)
        self.box.blockSignals(False)
        self.box.view().setMinimumWidth(min(480, self.box.view().sizeHintForColumn(0) + 24))
        if self.value() != chosen:
            self.changed.emit(self.box.currentIndex())

    def reset(self) -> None:
        self.box.setCurrentIndex(0)

    def choose(self, value: Any) -> None:
        if value in self._options:
            self.box.setCurrentIndex(list(self._options).index(value))

    def value(self) -> Any:
        return list(self._options)[self.box.currentIndex()] if self._options else LEFT_OUT


class Check(Field):
    def __init__(self, key: str, text: str, initial: bool = False, tip: str = "") -> None:
        self.box = QCheckBox(literal(text))
        self._initial = initial
        self.reset()
        super().__init__(key, text, self.box, self.box.toggled, tip)

    def reset(self) -> None:
        self.box.setChecked(self._initial)

    def value(self) -> bool:
        return self.box.isChecked()


class Day(Field):
    def __init__(self, key: str, title: str, initial: date) -> None:
        self.edit = QDateEdit()
        self.edit.setDisplayFormat("yyyy-MM-dd")
        self.edit.setCalendarPopup(True)
        self.choose(initial)
        super().__init__(key, title, self.edit, self.edit.dateChanged)

    def choose(self, day: date) -> None:
        self.edit.setDate(QDate(day.year, day.month, day.day))

    def value(self) -> date:
        chosen = self.edit.date()
        return date(chosen.year(), chosen.month(), chosen.day())


class Several(Field):
    """Any number of the options."""

    def __init__(self, key: str, title: str, options: Mapping[str, str], initial: Iterable[str] = ()) -> None:
        self.list = QListWidget()
        self._values, chosen = list(options), set(initial)
        for value, text in options.items():
            state = Qt.CheckState.Checked if value in chosen else Qt.CheckState.Unchecked
            QListWidgetItem(text, self.list).setCheckState(state)
        self.list.ensurePolished()  # The style sheet decides how high a tick box and the frame are.
        line = max(self.list.sizeHintForRow(0), self.list.fontMetrics().height()) + 4
        for index in range(self.list.count()):
            self.list.item(index).setSizeHint(QSize(0, line))
        self.list.setFixedHeight(min(6, max(2, len(options))) * line + 2 * self.list.frameWidth())
        super().__init__(key, title, self.list, self.list.itemChanged)

    def value(self) -> list[str]:
        states = (self.list.item(i).checkState() for i in range(self.list.count()))
        return [value for value, state in zip(self._values, states, strict=True) if state == Qt.CheckState.Checked]
