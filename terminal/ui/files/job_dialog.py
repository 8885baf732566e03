"""A dialog whose work with a file shows its progress, and can be called off."""

from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QFileDialog, QProgressBar

from terminal.floor.refusal import Refusal
from terminal.ui.kit.forms import Dialog
from terminal.ui.kit.progress import StoppableWork
from terminal.ui.kit.widgets import Button, Label
from terminal.ui.shell import Shell
from terminal.views.queries import Progress

T = TypeVar("T")
_FOLDER = "files/folder"


def _run(work: Callable[[Progress], T], job: StoppableWork) -> T:
    try:
        return work(job.proceed)
    except OSError as error:
        raise Refusal("not_available", f"{error.strerror or error}: {error.filename}.") from None


class JobDialog(Dialog):
    def __init__(self, shell: Shell, title: str, width_digits: int) -> None:
        super().__init__(shell, title, width_digits)
        self.shell, self.client = shell, shell.client
        self.status = Label(wrap=True)
        self.status.setAccessibleName("Outcome")
        self.status.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)  # A hash is to be kept.
        self.bar = QProgressBar(textVisible=False)
        self.bar.setAccessibleName("Progress")
        self.bar.setFixedHeight(8)
        keeping_room = self.bar.sizePolicy()
        keeping_room.setRetainSizeWhenHidden(True)  # Or it would appear below the dialog's edge.
        self.bar.setSizePolicy(keeping_room)
        self.bar.hide()
        self.cancel = Button("Cancel", self.reject)
        self.is_writing = self._is_leaving = False
        self._job: StoppableWork | None = None
        self._timer = QTimer(self, interval=100)
        self._timer.timeout.connect(self._show_progress)
        shell.closing.connect(self._stop)
        self.client.user_changed.connect(self._leave)

    def start(
        self,
        work: Callable[[Progress], T],
        then: Callable[[T], object],
        refused: Callable[[Refusal], object],
        run: Callable[..., None],
        *,
        writing: bool = False,
    ) -> None:
        """Takes the place of any work in hand. `run` is the client's `run` or `act`."""
        self._stop()
        job = self._job = StoppableWork()
        self.is_writing = writing
        self._timer.start()

        def finish(answer: Callable[[], object]) -> None:
            if job is self._job:
                self._job, self.is_writing = None, False
                self._timer.stop()
                self.bar.hide()
                answer()

        run(
            self,
            lambda: _run(work, job),
            lambda result: finish(lambda: then(result)),
            lambda refusal: finish(lambda: refused(refusal)),
        )

    def reject(self) -> None:
        """Work that writes may be past stopping, so the dialog stays to say how it ended."""
        self._stop()
        if self._is_leaving or not self.is_writing:
            super().reject()

    def choose_file(
        self, title: str, kinds: str, then: Callable[[Path], object], save_as: str = "", *, folders: bool = False
    ) -> None:
        folder = str(self.shell.settings.value(_FOLDER) or Path.home())
        chooser = QFileDialog(self, title, folder, kinds)
        chooser.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        if save_as:
            chooser.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
            chooser.setDefaultSuffix(Path(save_as).suffix)
            chooser.selectFile(save_as)
        else:
            chooser.setFileMode(QFileDialog.FileMode.Directory if folders else QFileDialog.FileMode.ExistingFile)

        def chosen(name: str) -> None:
            self.shell.settings.setValue(_FOLDER, str(Path(name).parent))
            then(Path(name))

        chooser.fileSelected.connect(chosen)
        self.finished.connect(chooser.reject)
        chooser.open()

    def _stop(self) -> None:
        if self._job:
            self._job.stop.set()

    def _leave(self) -> None:
        """What is on show was for the member before."""
        self._is_leaving = True
        self.reject()

    def _show_progress(self) -> None:
        if self._job:
            stage, done, total = self._job.position
            self.status.say(f"{stage}… {done:,}{f' of {total:,}' if total else ''} rows", "muted")
            self.bar.setRange(0, total)
            self.bar.setValue(done)
            self.bar.show()
