"""Setting up a live floor: the steps from an empty file to an open day, and what each is for."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog, QGridLayout, QWidget

from terminal.desk.controls import SendBackupsTo
from terminal.floor.fields import SUPERVISORS, TRADERS, Role
from terminal.floor.refusal import Refusal
from terminal.ui.frame.command_forms import open_form
from terminal.ui.kit.forms import in_plain_words
from terminal.ui.kit.watch import Watch, refresh_while_visible
from terminal.ui.kit.widgets import Button, Card, Label, boxed, column, restyle, row, scrolling
from terminal.ui.shell import Shell
from terminal.views import queries as q

MOST_NAMED = 12
_SECOND_SUPERVISOR = "It takes two to reopen a day closed by mistake, and each can reset the other's passphrase."
_BROKER = "A trade earns units only once another firm confirms it. A broker in the crowd can do so on the spot."
_SECOND_DISK = "Each close is backed up. A backup on the floor's own disk would be lost with it."


class _SetUpStep(NamedTuple):
    title: str
    button: str
    act: Callable[[], object]
    is_allowed: bool
    is_done: bool
    detail: str
    is_needed: bool = True  # Otherwise the day can open without it.


class SetUp(QWidget):
    def __init__(self, shell: Shell) -> None:
        super().__init__()
        self._shell, self._client = shell, shell.client
        self._storage: q.Storage | None = None
        self._disk_problem = ""
        self._rows: list[tuple[Label, Label, Button]] = []
        grid = QGridLayout()
        grid.setHorizontalSpacing(16)
        grid.setVerticalSpacing(10)
        grid.setColumnStretch(1, 1)
        for number, step in enumerate(self._steps()):
            mark, detail = Label(scale=1.4, bold=True), Label(look="muted", wrap=True)
            self._rows.append((mark, detail, Button(step.button, step.act)))
            grid.addWidget(mark, number, 0)
            grid.addLayout(column(Label(step.title, scale=1.1, bold=True), detail, gap=2), number, 1)
            grid.addWidget(self._rows[-1][2], number, 2)
        more = Label("Have members or past trades in a spreadsheet? Drop the file on this window.", "muted", wrap=True)
        card = Card("A live floor").fill(column(Label("The steps to the first order", scale=1.6), grid, more, gap=14))
        card.setContentsMargins(16, 12, 16, 12)
        card.setFixedWidth(96 * self.fontMetrics().horizontalAdvance("0"))
        self.setLayout(column(scrolling(boxed(column(None, row(None, card, None), None, None)))))
        refresh_while_visible(self, self._refresh, self._client.board_changed, self._client.link_changed)
        Watch(self, self._client, lambda: q.GetStorage() if self._may_choose_disk() else None, self._show_storage)

    def _may_choose_disk(self) -> bool:
        board = self._client.board
        return self._client.desk.file is not None and board.user is not None and board.user.role in SUPERVISORS

    def _steps(self) -> list[_SetUpStep]:
        shell, board, may = self._shell, self._client.board, self._client.may

        def badges(*roles: Role) -> list[str]:
            return [member.id for member in board.present(*roles)]

        def adding(role: Role | None = None) -> Callable[[], None]:
            return lambda: open_form(shell, "add_member", {"role": role} if role else {})

        supervisors, traders, brokers = badges(*SUPERVISORS), badges(*TRADERS), badges("floor_broker")
        may_add, storage = bool(board.members) and may("add_member"), self._storage
        disk = _SECOND_DISK
        if storage and storage.is_on_second_disk:
            disk = f"Each close is backed up to {storage.backup_folder}."
        return [
            _SetUpStep(
                "Create the first supervisor",
                "Create…",
                adding(),
                not board.members and may("add_member"),
                bool(board.members),
                _listed(supervisors[:1]) or "That is you. You add everyone else, and log decisions.",
            ),
            _SetUpStep(
                "Add the members",
                "Add members…",
                adding(),
                may_add,
                bool(board.classes or (badges("specialist") and badges("market_maker"))),
                _listed(traders) or "A specialist and the market makers, in one grid.",
            ),
            _SetUpStep(
                "Add a second supervisor",
                "Add a supervisor…",
                adding("floor_official"),
                may_add,
                len(supervisors) > 1,
                _listed(supervisors[1:]) or _SECOND_SUPERVISOR,
                is_needed=False,
            ),
            _SetUpStep(
                "Add a floor broker",
                "Add a broker…",
                adding("floor_broker"),
                may_add,
                bool(brokers),
                _listed(brokers) or _BROKER,
                is_needed=False,
            ),
            _SetUpStep(
                "Send backups to a second disk",
                "Choose a folder…",
                self._choose_disk,
                self._may_choose_disk(),
                bool(storage and storage.is_on_second_disk),
                self._disk_problem or disk,
                is_needed=False,
            ),
            _SetUpStep(
                "List a class",
                "List a class…",
                lambda: open_form(shell, "list_class"),
                bool(badges("specialist")) and may("list_class"),
                bool(board.classes),
                _listed(list(board.classes)) or "Its specialist, its market makers and its method.",
            ),
            _SetUpStep(
                "Open the day",
                "Open the day…",
                lambda: open_form(shell, "open_day"),
                bool(board.classes) and board.first_to_open is not None and may("open_day"),
                board.day is not None,
                "Then people sign on, and the wheel turns.",
            ),
        ]

    def _refresh(self) -> None:
        """The keyboard goes to the first step that is left, but never back to one that was passed over."""
        steps = self._steps()
        last_done = max((number for number, step in enumerate(steps) if step.is_done), default=-1)
        left = (n for n, step in enumerate(steps) if not step.is_done and (step.is_needed or n > last_done))
        current = next((n for n in left if steps[n].is_needed or steps[n].is_allowed), None)
        for number, (step, (mark, detail, button)) in enumerate(zip(steps, self._rows, strict=True)):
            is_passed_over = not step.is_done and number < last_done
            look = "accent" if number == current else "warn" if is_passed_over else "muted"
            mark.say(*(("✓", "good") if step.is_done else (str(number + 1), look)))
            detail.say(step.detail, "warn" if step.detail == self._disk_problem else "muted")
            button.setEnabled(step.is_allowed)
            if number == current and button.property("look") != "primary":
                button.setFocus()
            restyle(button, look="primary" if number == current else "")

    def _show_storage(self, storage: q.Storage | None) -> None:
        self._storage = storage
        self._refresh()

    def _choose_disk(self) -> None:
        def chosen(storage: q.Storage) -> None:
            same = f"{storage.backup_folder} is on the floor's own disk, and would be lost with it."
            self._disk_problem = "" if storage.is_on_second_disk else same
            self._show_storage(storage)

        def refused(refusal: Refusal) -> None:
            self._disk_problem = in_plain_words(refusal)
            self._refresh()

        chooser = QFileDialog(self, "A folder on a second disk", str(Path.home()))
        chooser.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        chooser.setFileMode(QFileDialog.FileMode.Directory)
        chooser.fileSelected.connect(lambda name: self._client.control(self, SendBackupsTo(name), chosen, refused))
        chooser.open()


def _listed(names: list[str]) -> str:
    return ", ".join(names[:MOST_NAMED]) + ", …" * (len(names) > MOST_NAMED)
