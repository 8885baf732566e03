"""Choose a credentials file, and reopen the window on the network."""

import os
from pathlib import Path
from typing import NamedTuple

from PySide6.QtWidgets import QFileDialog

from terminal.desk.controls import HostOnNetwork
from terminal.desk.desk import Desk
from terminal.errors import FloorFileError
from terminal.floor.refusal import Refusal
from terminal.network.credentials import Role, read_credentials
from terminal.network.extra import require_extra
from terminal.ui.kit.fields import Text
from terminal.ui.kit.forms import Dialog, Form
from terminal.ui.kit.widgets import Button, Label
from terminal.ui.shell import Shell

FIELD = "credentials"


class Purpose(NamedTuple):
    role: Role
    title: str
    about: str
    confirm: str


JOINING = Purpose(
    "desk",
    "Join a network",
    "Choose this desk's file, from whoever set the network up. The window then shows the network's floor. "
    "The floor that is open now stays as it is, in its own file.",
    "Join",
)
HOSTING = Purpose(
    "host",
    "Host this floor on a network",
    "Choose a host's file. This floor moves onto the network with its whole history, or stands by if the network "
    "already has it. From then on it takes commands only while connected, so host it again each time you open it. "
    "Its FIX gateway runs whenever this is the active host.",
    "Host",
)


class JoinDialog(Dialog):
    def __init__(self, shell: Shell, purpose: Purpose) -> None:
        super().__init__(shell, purpose.title)
        self._shell, self._role = shell, purpose.role
        self._setting = f"network/{purpose.role}"
        self._file = Text(FIELD, "Credentials file", shell.settings.value(self._setting), f"{purpose.role}-1.json")
        self._form = Form([self._file])
        self._progress = Label("Connecting…", "muted")
        self._confirm = Button(purpose.confirm, self._connect, "primary")
        self._confirm.setDefault(True)
        self._controls = (Button("Browse…", self._browse), Button("Cancel", self.reject), self._confirm)
        buttons = (self._controls[0], None, *self._controls[1:])
        self.fill(Label(purpose.about, "muted", wrap=True), self._form, self._progress, None, buttons=buttons)
        self._set_busy(False)
        self._file.edit.setFocus()

    def reject(self) -> None:
        if self._confirm.isEnabled():  # A desk that is being opened must have a window to go to.
            super().reject()

    def _browse(self) -> None:
        chooser = QFileDialog(self, "Credentials file", self._file.edit.text(), "Credentials (*.json)")
        chooser.setFileMode(QFileDialog.FileMode.ExistingFile)
        chooser.fileSelected.connect(self._file.edit.setText)
        chooser.finished.connect(chooser.deleteLater)
        chooser.open()

    def _connect(self) -> None:
        typed = self._file.edit.text().strip().strip('"')  # Windows copies a path with quotes.
        self._form.clear_problem()
        self._set_busy(True)
        self._shell.client.act(self, lambda: self._open_desk(typed), self._opened, self._refused)

    def _open_desk(self, typed: str) -> Desk:
        """Off the GUI thread."""
        if not typed:
            raise Refusal("missing_field", f"Choose a {self._role}'s credentials file.", FIELD)
        try:
            require_extra()
            from terminal.network.desk.joining import join

            path = Path(os.path.expanduser(typed))  # noqa: PTH111  (Path's raises for ~nobody)
            credentials = read_credentials(path)
            if credentials.role != self._role:
                message = f"That is a {credentials.role}'s file. Choose one from the {self._role}s folder."
                raise Refusal("bad_field", message, FIELD)
            if self._role == "host":
                return self._shell.client.desk.control(HostOnNetwork(path))
            return join(credentials, offline_will_do=True)
        except FloorFileError as error:
            raise Refusal("not_available", str(error), FIELD) from error

    def _opened(self, desk: Desk) -> None:
        self._shell.settings.setValue(self._setting, self._file.edit.text())
        self.accept()
        self._shell.desk_replaced.emit(desk)

    def _refused(self, refusal: Refusal) -> None:
        self._set_busy(False)
        self._form.refuse(refusal)
        self.fit()

    def _set_busy(self, busy: bool) -> None:
        self._progress.setVisible(busy)
        for widget in (self._form, *self._controls):
            widget.setEnabled(not busy)
        self.fit()
