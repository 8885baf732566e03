"""The Administration dialog: the floor's settings, its classes and its members, and the upkeep of its record."""

from collections.abc import Callable

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QGridLayout, QWidget

from terminal.floor.member import Member
from terminal.floor.wording import counted, method_title, setting_phrase
from terminal.ui.frame.command_forms import CommandButton, open_form, refresh_all
from terminal.ui.kit.forms import Values
from terminal.ui.kit.table_view import Table
from terminal.ui.kit.tables import Column
from terminal.ui.kit.watch import refresh_while_visible
from terminal.ui.kit.widgets import GAP, Button, Card, Line, Paragraph, Split, boxed, column
from terminal.ui.kit.words import ROLES, capitalized
from terminal.ui.roster.class_settings import settings_in_words
from terminal.ui.roster.floor_forms import hours_text
from terminal.ui.shell import Shell
from terminal.views.queries import ClassLine

TITLE = "Administration"


class Members(Card):
    def __init__(self, shell: Shell) -> None:
        super().__init__("Members")
        self._client = shell.client
        self._classes: dict[str, list[str]] = {}
        columns: list[Column[Member]] = [
            Column("Badge", lambda member: member.id, 8, tone=lambda member: "faint" if member.left else None),
            Column("Name", lambda member: member.name, 22, stretch=True),
            Column("Firm", lambda member: member.firm, 14, stretch=True),
            Column("Role", self._role, 26, stretch=True),
            Column(
                "Classes", lambda m: ", ".join(self._classes.get(m.id, ())), 30, stretch=True, tone=lambda m: "muted"
            ),
            Column("Passphrase", lambda member: "Set" if member.has_passphrase else "None", 9, tone=lambda m: "muted"),
        ]
        self._table = Table("Members", columns, lambda member: member.id, "No members yet. Add the first.")
        self._buttons = (
            CommandButton(shell, "add_member", "Add…"),
            CommandButton(shell, "change_member", "Change…", self._chosen),
            CommandButton(shell, "set_passphrase", "Passphrase…", self._chosen),
            CommandButton(shell, "remove_member", "Leaves…", self._chosen),
        )
        self.fill((self._table, 1), beside_title=(None, *self._buttons))
        self._table.picked.connect(lambda: refresh_all(self._buttons))
        self._table.opened.connect(self._buttons[1].click)
        refresh_while_visible(self, self._refresh, self._client.board_changed)

    def choose(self, member: str) -> None:
        self._refresh()
        self._table.pick(member)
        self._table.setFocus()

    def _role(self, member: Member) -> str:
        note = " (left)" if member.left else ", designee" if member.id == self._client.board.designee else ""
        return ROLES[member.role] + note

    def _chosen(self) -> Values | None:
        member = self._table.current()
        return (
            {"member": member.id} if member and not member.left and self._client.board.may_act_for(member.id) else None
        )

    def _refresh(self) -> None:
        self._classes = {}
        for line in self._client.board.classes.values():
            for seat in line.seats:
                self._classes.setdefault(seat, []).append(line.symbol)
        self._table.set_rows(sorted(self._client.board.members.values(), key=lambda member: member.left))
        refresh_all(self._buttons)


def _pending(line: ClassLine) -> str:
    now, upcoming = line.settings, line.next_settings
    changed = (name for name in now.__struct_fields__ if getattr(now, name) != getattr(upcoming, name))
    return capitalized(" · ".join(setting_phrase(name, getattr(upcoming, name)) for name in changed))


_CLASS_COLUMNS: list[Column[ClassLine]] = [
    Column("Class", lambda line: line.symbol, 7),
    Column("Method", lambda line: method_title(line.settings.method), 16),
    Column("Guarantee", lambda line: line.settings.guarantee, 9, True),
    Column("Step-up", lambda line: line.settings.step_up, 7, True),
    Column("Specialist", lambda line: line.specialist, 9),
    Column("Market makers", lambda line: ", ".join(line.market_makers), 36, stretch=True),
    Column("From the next open", _pending, 20, stretch=True, tone=lambda line: "accent"),
]


class Classes(Card):
    def __init__(self, shell: Shell) -> None:
        super().__init__("Classes")
        self._client = client = shell.client
        self._table = Table(
            "Listed classes", _CLASS_COLUMNS, lambda line: line.symbol, "No classes yet. List the first."
        )
        self._buttons = (
            CommandButton(shell, "list_class", "List…"),
            CommandButton(shell, "change_class", "Settings…", self._chosen),
            CommandButton(shell, "assign_member", "Assign…", self._chosen),
            CommandButton(shell, "unassign_member", "Unassign…", self._chosen),
            CommandButton(shell, "change_specialist", "Specialist…", self._chosen),
        )
        self._settings = Paragraph("muted")
        self.fill((self._table, 1), self._settings, beside_title=(None, *self._buttons))
        self._table.picked.connect(self._picked)
        self._table.opened.connect(self._buttons[1].click)
        refresh_while_visible(self, self._refresh, client.board_changed, client.class_chosen)

    def _chosen(self) -> Values | None:
        return {"class": self._client.symbol} if self._client.symbol else None

    def _picked(self) -> None:
        if line := self._table.current():
            self._client.choose_class(line.symbol)

    def _refresh(self) -> None:
        classes, symbol = self._client.board.classes, self._client.symbol
        self._table.pick(symbol)  # First too, or new rows would choose the class that was selected before.
        self._table.set_rows(list(classes.values()))
        self._table.pick(symbol)
        self._settings.setText(settings_in_words(classes[symbol].settings) if symbol in classes else "")
        refresh_all(self._buttons)


class FloorSettings(Card):
    def __init__(self, shell: Shell) -> None:
        super().__init__("Floor settings")
        self._client, self._words = shell.client, Line(look="muted")
        self._change = CommandButton(shell, "set_floor", "Floor settings…")
        self.title.setText("FLOOR")
        self.fill(UpkeepButtons(shell), beside_title=((self._words, 1), self._change))
        refresh_while_visible(self, self._refresh, self._client.board_changed)

    def _refresh(self) -> None:
        board = self._client.board
        words = (
            f"Orders {hours_text(board) or 'at any hour'}",
            board.time_zone,
            f"archiving {'on' if board.is_archiving else 'off'}",
            f"locks after {counted(board.idle_lock_minutes, 'idle minute')}"
            if board.idle_lock_minutes
            else "no idle lock",
        )
        self._words.setText(" · ".join(words))
        self._change.refresh()


class UpkeepButtons(QWidget):
    """A button for each action that a subject has put in Administration, shown while the member may use it."""

    def __init__(self, shell: Shell) -> None:
        super().__init__()
        self._shell, self._buttons = shell, dict[QAction, Button]()
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        refresh_while_visible(self, self._refresh, shell.client.board_changed, shell.client.link_changed)

    def _refresh(self) -> None:
        for action, home in self._shell.homes.items():
            if home == TITLE and action not in self._buttons:
                self._buttons[action] = Button(action.text().replace("&", ""), action.trigger)
                self._buttons[action].setParent(self)
        offered = [button for action, button in self._buttons.items() if action.isEnabled()]
        for button in self._buttons.values():
            self._grid.removeWidget(button)
            button.hide()
        widths, room = [button.sizeHint().width() + GAP for button in offered], self.window().width() - 4 * GAP
        in_a_row = len(offered) if sum(widths) <= room else max(1, room // max(widths))
        for place, button in enumerate(offered):
            self._grid.addWidget(button, *divmod(place, in_a_row))
            button.show()
        self._grid.setColumnStretch(len(self._buttons), 1)


def install(shell: Shell) -> None:
    client, members = shell.client, Members(shell)

    def offer(text: str, command: str, when: Callable[[], bool] | None = None) -> None:
        shell.add_action("Administration", text, lambda: open_form(shell, command), enabled=when, command=command)

    def show_member(member: str) -> None:
        shell.show_page(TITLE)
        members.choose(member)

    offer("Name the chair's designee…", "name_designee")
    offer("Replace the floor's key…", "replace_key", lambda: client.board.public_key is not None)
    lists = Split("floor", (Classes(shell), 44), (members, 56), stacked=True)
    shell.add_page(TITLE, boxed(column(FloorSettings(shell), (lists, 1))), "Ctrl+7", tab_for=(), menu="File")
    shell.show_member.connect(show_member)
