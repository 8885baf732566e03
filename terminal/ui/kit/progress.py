"""Show how far long work has got, and let the user cancel it."""

from threading import Event

from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import QProgressBar, QWidget

from terminal.ui.kit.widgets import Button, Line, row
from terminal.views.queries import Progress

SHOWN_AFTER_MS = 200


class StoppableWork:
    """Shared by the thread that works and the one that watches."""

    def __init__(self) -> None:
        self.stop = Event()
        self.position = ("Starting", 0, 0)

    def proceed(self, stage: str, done: int, total: int) -> bool:
        self.position = (stage, done, total)
        return not self.stop.is_set()


class ProgressLine(QWidget):
    """A bar with a Cancel button. It appears only for work that is not over in a moment."""

    cancelled = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._stage, self._bar = Line(look="muted"), QProgressBar(textVisible=False)
        self._bar.setAccessibleName("Progress")
        self._bar.setFixedHeight(8)
        self.setLayout(row((self._stage, 1), (self._bar, 2), Button("Cancel", self._cancel)))
        self._job: StoppableWork | None = None
        self._timer = QTimer(self, interval=SHOWN_AFTER_MS)
        self._timer.timeout.connect(self._show)
        self.hide()

    def start(self) -> Progress:
        """Stops the work in hand. Give what it returns to the new work."""
        self.stop()
        self._job = StoppableWork()
        self._timer.start()
        return self._job.proceed

    @property
    def is_working(self) -> bool:
        return self._job is not None

    def is_current(self, progress: Progress) -> bool:
        return self._job is not None and progress == self._job.proceed

    def stop(self) -> None:
        """The work is over, or no longer wanted."""
        if self._job:
            self._job.stop.set()
        self._job = None
        self._timer.stop()
        self.hide()

    def _cancel(self) -> None:
        self.stop()
        self.cancelled.emit()

    def _show(self) -> None:
        if self._job:
            stage, done, total = self._job.position
            self._stage.setText(f"{stage}…")
            self._bar.setRange(0, total)
            self._bar.setValue(done)
            self.show()
