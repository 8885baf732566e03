"""Warn that a disk is filling, that the floor file has gone, or that a close was not archived or backed up soundly."""

from collections.abc import Sequence

from PySide6.QtCore import QTimer

from terminal.ui.kit.speech import set_tip
from terminal.ui.kit.widgets import Label
from terminal.ui.shell import Shell
from terminal.views import queries as q
from terminal.views.updates import Update

LOOK_EVERY_MS = 60_000


class StorageAlert(Label):
    """Warns of trouble with the disk or the backups.

    It stays in the status bar for as long as it holds. The banner gives it in full, once to each member.
    """

    def __init__(self, shell: Shell) -> None:
        super().__init__(look="bad")
        self._client = shell.client
        self._told: set[str] = set()
        self.setAccessibleName("Storage warning")
        timer = QTimer(self, interval=LOOK_EVERY_MS)
        timer.timeout.connect(self.look)
        timer.start()
        shell.closing.connect(timer.stop)
        self._client.user_changed.connect(self._member_changed)
        self._client.updated.connect(self._look_if_told)

    def look(self) -> None:
        if not self._client.board.locked and self._client.link.connected:
            self._client.ask(self, q.GetStorageWarnings(), self._show, lambda _: None, key="warnings")

    def _member_changed(self) -> None:
        self._show(())
        self.look()

    def _look_if_told(self, update: Update) -> None:
        if update.missed or q.topic("storage") in update.topics:
            self.look()

    def _show(self, warnings: Sequence[q.StorageWarning]) -> None:
        self.setText(" · ".join(dict.fromkeys(warning.title for warning in warnings)))
        set_tip(self, "\n".join(warning.sentence for warning in warnings))
        self.setVisible(bool(warnings))
        for warning in warnings:
            if warning.title not in self._told:
                self._client.troubled.emit(warning.sentence)
        self._told = {warning.title for warning in warnings}


def install(shell: Shell) -> None:
    warning = StorageAlert(shell)
    shell.add_status(warning)
    warning.hide()
    warning.look()
