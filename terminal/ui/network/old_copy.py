"""Say that this desk still holds release 1.0's copy of the whole floor, and offer to delete it."""

from pathlib import Path

from PySide6.QtWidgets import QFrame

from terminal.network.desk import old_copies
from terminal.ui.kit.forms import Dialog
from terminal.ui.kit.widgets import Button, Label, row
from terminal.ui.shell import Shell

NOTICE = "This desk still holds release 1.0's copy of the whole floor, with every firm's fills and trades."
CAUTION = "The hosts hold all of it, unless the floor was once restored from an older backup. This cannot be undone."


class OldCopyNotice(QFrame):
    def __init__(self, shell: Shell, paths: list[Path]) -> None:
        super().__init__()
        self._shell, self._paths = shell, paths
        self.setAccessibleName("Old copy")
        buttons = (Button("Delete the old copy…", self._confirm, "primary"), Button("Not now", self.hide, "quiet"))
        self.setLayout(row((Label(NOTICE, wrap=True), 1), *buttons, margin=5))
        self.setContentsMargins(6, 0, 0, 0)

    def _confirm(self) -> None:
        dialog = Dialog(self._shell, "Delete the old copy")

        def delete() -> None:
            dialog.accept()
            self._shell.client.act(self, lambda: old_copies.delete(self._paths), lambda _: self._deleted())

        about = (Label(old_copies.describe(self._paths), wrap=True), Label(CAUTION, "muted", wrap=True))
        dialog.fill(*about, None, buttons=(None, Button("Keep it", dialog.reject), Button("Delete", delete, "primary")))
        dialog.open()

    def _deleted(self) -> None:
        self.hide()
        self._shell.say("The old copy is deleted.")


def offer_to_delete(shell: Shell) -> None:
    def found(paths: list[Path]) -> None:
        if paths:
            shell.top.addWidget(OldCopyNotice(shell, paths))

    shell.client.act(shell, old_copies.find, found)
