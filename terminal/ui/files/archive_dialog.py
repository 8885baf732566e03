"""Archive closed days, see how long the disk will last, and choose where backups go."""

from datetime import timedelta
from pathlib import Path

from PySide6.QtCore import QTimer

from terminal.desk.controls import SendBackupsTo, StartArchiving, StopArchiving
from terminal.floor.refusal import Refusal
from terminal.ui.files.job_dialog import JobDialog
from terminal.ui.kit.fields import Check, Day
from terminal.ui.kit.forms import in_plain_words
from terminal.ui.kit.widgets import Button, Label, row
from terminal.ui.shell import Shell
from terminal.views import queries as q

ABOUT = (
    "Archiving moves closed days' journal, orders and fills into compressed files beside the floor file. "
    "They can still be searched, exported and explained, and trading goes on meanwhile."
)
REFRESH_MS = 300


class ArchiveDialog(JobDialog):
    """Archives closed days, and shows the disk's room.

    The host does the work, so the dialog only asks how it is going, and may be closed at any time.
    """

    def __init__(self, shell: Shell) -> None:
        super().__init__(shell, "Archive and disk space", 80)
        client, board = self.client, self.client.board
        self._shown: q.Storage | None = None
        self._is_watching = False  # Whether the archiving that last ended was seen to run from here.
        self._facts, self._warnings, self._backups = Label(wrap=True), Label(look="bad", wrap=True), Label(wrap=True)
        for label, name in ((self._facts, "Space"), (self._warnings, "Warnings"), (self._backups, "Backups")):
            label.setAccessibleName(name)
        self._each_close = Check("archive", "After each close, archive the days before it", bool(board.is_archiving))
        self._each_close.box.setEnabled(client.may("set_floor"))
        self._each_close.box.clicked.connect(self._set_each_close)
        self._before = Day("before", "Archive the closed days before", board.day or board.today + timedelta(1))
        self._archive = Button("Archive", self._start_or_stop, "primary")
        self._archive.setDefault(True)
        self._move = Button("Change…", self._choose_backup_folder)
        self._move.setVisible(client.desk.file is not None)  # Only someone at the host may name its folders.
        self.cancel.setText("Close")
        self.fill(
            Label(ABOUT, "muted", wrap=True),
            self._facts,
            self._warnings,
            row((self._backups, 1), self._move),
            self._each_close.box,
            row(Label(self._before.title), self._before.edit, None),
            None,
            self.bar,
            self.status,
            buttons=(None, self.cancel, self._archive),
        )
        self._refreshing = QTimer(self, interval=REFRESH_MS)
        self._refreshing.timeout.connect(lambda: self._ask(q.GetStorage()))
        self._ask(q.GetStorage())

    def _ask(self, query: q.Query[q.Storage]) -> None:
        self.client.ask(self, query, self._show, self._refused, key=type(query))

    def _show(self, storage: q.Storage) -> None:
        self._shown = storage
        self._facts.setText("\n".join(storage.facts))
        self._warnings.setText("\n".join(storage.warnings))
        self._warnings.setVisible(bool(storage.warnings))
        self._backups.setText(f"Each close is backed up to {storage.backup_folder}.")
        self._archive.setText("Stop" if storage.archiving else "Archive")
        self.bar.setVisible(storage.archiving is not None)
        if storage.archiving:
            done, total = storage.archiving
            self._is_watching = True
            self.bar.setRange(0, total)
            self.bar.setValue(done)
            self.status.say(f"Archiving… {done:,} of {total:,} days", "muted")
            self._refreshing.start()
        else:
            self._refreshing.stop()
            if self._is_watching:
                self.status.say(storage.outcome, "bad" if storage.has_failed else "good")
            self._is_watching = False
        self.fit()

    def _start_or_stop(self) -> None:
        self._is_watching = True
        control = StopArchiving() if self._shown and self._shown.archiving else StartArchiving(self._before.value())
        self.client.control(self, control, self._show, self._refused)

    def _set_each_close(self, is_on: bool) -> None:
        def refused(refusal: Refusal) -> None:
            self._each_close.box.setChecked(not is_on)
            self._refused(refusal)

        self.client.submit(self, {"do": "set_floor", "archive": is_on}, lambda _: self._ask(q.GetStorage()), refused)

    def _choose_backup_folder(self) -> None:
        def chosen(folder: Path) -> None:
            self.client.control(self, SendBackupsTo(str(folder)), self._show, self._refused)

        self.choose_file("A folder for each close's backup", "", chosen, folders=True)

    def _refused(self, refusal: Refusal) -> None:
        self._refreshing.stop()
        self.status.say(in_plain_words(refusal), "bad")
        self.fit()
