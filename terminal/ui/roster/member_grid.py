"""Add any number of members as one grid. They are stored together, or not at all."""

from collections.abc import Sequence

from PySide6.QtCore import QEvent, QObject, Qt, QTimer
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QApplication, QGridLayout, QLineEdit, QWidget

from terminal.floor import events as e
from terminal.floor.commands import Command
from terminal.floor.fields import SHORTEST_PASSPHRASE, Role, role_title
from terminal.floor.parsing import parse_fields
from terminal.floor.refusal import Refusal
from terminal.ui.kit.dialog import Dialog
from terminal.ui.kit.fields import Check, Choice, Field, Passphrase, Text
from terminal.ui.kit.forms import Values, in_plain_words
from terminal.ui.kit.widgets import Button, Label, is_enter, restyle
from terminal.ui.kit.words import ROLES
from terminal.ui.shell import Shell

FIRST_ROWS = 6
_TITLES = {"id": "Badge id", "firm": "Firm", "role": "Role", "passphrase": "Passphrase", "name": "Name"}
_ABOUT = (
    "Tab moves along a row and Enter to the next. Enter on an empty row adds them all. Rows can be pasted from a "
    "spreadsheet. Members of one firm pool their trades under the Model."
)


class _MemberRow:
    def __init__(self, number: int, role: Role, keys: Sequence[str]) -> None:
        titles = {key: f"{title} {number}" for key, title in _TITLES.items()}
        self.badge, self.role = Text("id", titles["id"]), Choice("role", titles["role"], ROLES, role)
        self.secret = Passphrase("passphrase", titles["passphrase"], f"{SHORTEST_PASSPHRASE}+ characters")
        every = (self.badge, Text("firm", titles["firm"]), self.role, self.secret, Text("name", titles["name"]))
        self.fields: dict[str, Field] = {field.key: field for field in every if field.key in keys}

    def values(self) -> Values:
        return {key: value for field in self.fields.values() for key, value in field.entries().items()}

    @property
    def is_empty(self) -> bool:
        return self.values().keys() == {"role"}


class MemberGrid(Dialog):
    def __init__(self, shell: Shell, first_role: Role | None = None) -> None:
        super().__init__(shell, "Add members", 96)
        self._client, board = shell.client, shell.client.board
        self._keys = [key for key in _TITLES if key != "passphrase" or board.has_passphrases]
        self._rows: list[_MemberRow] = []
        self._is_sending = False
        self._grid = QGridLayout()
        self._grid.setSpacing(4)
        for place, key in enumerate(self._keys):
            is_optional = key in ("passphrase", "name")
            self._grid.addWidget(Label(_TITLES[key] + " (optional)" * is_optional, "muted"), 0, place)
            self._grid.setColumnStretch(place, 2 if key == "id" else 3)
        self._problem = Label(look="bad", wrap=True)
        self._problem.setAccessibleName("What is wrong")
        self._show = Check("show", "Show passphrases")
        self._show.box.setVisible(False)
        self._show.changed.connect(self._show_passphrases)
        buttons = (self._show.box, None, Button("Cancel", self.reject), Button("Add", self._submit, "primary"))
        about = _ABOUT + " Each needs a passphrase to log in." * board.has_passphrases
        self.fill(Label(about, "muted", wrap=True), self._grid, self._problem, None, buttons=buttons)
        self._show.box.setVisible(board.has_passphrases)
        self._add_row(first_role or ("market_maker" if board.present("specialist") else "specialist"))
        for _ in range(1, 2 if first_role else FIRST_ROWS):
            self._add_row()
        self.fit()
        self._rows[0].badge.edit.setFocus()

    def _add_row(self, role: Role = "market_maker") -> None:
        row = _MemberRow(len(self._rows) + 1, role, self._keys)
        before = self._rows[-1].fields[self._keys[-1]].widget if self._rows else None
        self._rows.append(row)
        for place, field in enumerate(row.fields.values()):
            self._grid.addWidget(field.widget, len(self._rows), place)
            field.widget.show()
            field.widget.installEventFilter(self)
            field.changed.connect(self._edited)
            if before:
                QWidget.setTabOrder(before, field.widget)
            before = field.widget
        self._show_passphrases()

    def _show_passphrases(self) -> None:
        for row in self._rows:
            row.secret.edit.setEchoMode(
                QLineEdit.EchoMode.Normal if self._show.value() else QLineEdit.EchoMode.Password
            )

    def _edited(self) -> None:
        if self._problem.text():
            self._problem.clear()
            for field in (field for row in self._rows for field in row.fields.values()):
                restyle(field.widget, wrong=False)
        if not self._rows[-1].is_empty:
            self._add_row()
            self.fit()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() != QEvent.Type.KeyPress or not isinstance(event, QKeyEvent):
            return False
        number, place = next(
            (number, place)
            for number, row in enumerate(self._rows)
            for place, field in enumerate(row.fields.values())
            if field.widget is watched
        )
        if event.matches(QKeySequence.StandardKey.Paste):
            return self._paste(number, place)
        if is_enter(event) and not event.isAutoRepeat():
            if self._rows[number].is_empty or event.modifiers() & Qt.KeyboardModifier.ControlModifier:
                self._submit()
            else:
                self._focus(self._rows[number + 1].badge.edit)
        return is_enter(event)

    def _focus(self, widget: QWidget) -> None:
        widget.setFocus()
        QTimer.singleShot(0, self, lambda: self._area.ensureWidgetVisible(widget))

    def _paste(self, first_row: int, first_place: int) -> bool:
        text = QApplication.clipboard().text().rstrip("\r\n")
        if "\t" not in text and "\n" not in text:
            return False
        unknown = []
        for number, line in enumerate(filter(str.strip, text.splitlines()), first_row):
            if number == len(self._rows):
                self._add_row()
            for field, cell in zip(
                list(self._rows[number].fields.values())[first_place:], line.split("\t"), strict=False
            ):
                if isinstance(field, Text):
                    field.edit.setText(cell)
                elif role := next((r for r in ROLES if cell.strip().casefold() in (r, role_title(r).casefold())), None):
                    self._rows[number].role.choose(role)
                elif cell.strip():
                    unknown.append(number + 1)
        if unknown:
            self._problem.setText(f"Check the role in row {', '.join(map(str, unknown))}: what was pasted is no role.")
        return True

    def _submit(self) -> None:
        commands: list[tuple[_MemberRow, Values]] = []
        for row in (row for row in self._rows if not row.is_empty):
            values = row.values()
            passphrase = values.pop("passphrase", None)
            commands.append((row, {"do": "add_member", **values}))
            if passphrase:
                commands.append((row, {"do": "set_passphrase", "member": values.get("id"), "passphrase": passphrase}))
        if self._is_sending or not commands:
            return

        def store() -> list[e.Event] | tuple[_MemberRow, Refusal]:
            outcomes = self._client.desk.submit_all([_parsed(each) for _, each in commands], all_or_nothing=True)
            refused = ((row, each.refusal) for (row, _), each in zip(commands, outcomes, strict=False) if each.refusal)
            return next(refused, None) or [event for outcome in outcomes for event in outcome.events]

        self._is_sending = True
        self._client.act(self, store, self._stored, lambda refusal: self._stored((commands[0][0], refusal)))

    def _stored(self, result: list[e.Event] | tuple[_MemberRow, Refusal]) -> None:
        self._is_sending = False
        if isinstance(result, list):
            self._client.done_here.emit(result)
            self.accept()
            return
        row, refusal = result
        field = row.fields.get(refusal.field or "", row.badge)
        self._problem.setText(f"Row {self._rows.index(row) + 1}: {in_plain_words(refusal, _TITLES)} Nobody was added.")
        restyle(field.widget, wrong=True)
        self.fit()
        self._focus(field.widget)


def _parsed(fields: Values) -> Command | Refusal:
    try:
        return parse_fields(fields)
    except Refusal as refusal:
        return refusal
