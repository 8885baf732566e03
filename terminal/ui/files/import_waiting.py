"""Long imports that wait for the close, because orders would wait for them."""

from typing import NamedTuple

from PySide6.QtCore import QObject

from terminal.desk.sentences import counted
from terminal.files.importing.choices import Choices
from terminal.files.importing.layouts import Layout
from terminal.files.importing.plan import carry_out, make_plan
from terminal.files.importing.report import Report
from terminal.files.importing.table import FileTable
from terminal.floor.refusal import Refusal
from terminal.queries import GetBoard
from terminal.ui.kit.widgets import Button, Chip, boxed, row
from terminal.ui.shell import Shell

MOST_ROWS_WHILE_OPEN = 1000
"""An import is one commit, and one of this size holds orders for a tenth of a second or less."""


class WaitingImport(NamedTuple):
    name: str
    member: str | None  # Who asked for it, and whose name its rows will carry.
    table: FileTable  # The file as it was previewed.
    layout: Layout
    choices: Choices
    good_rows: bool


class WaitingImports(QObject):
    """Each runs once no day is open and the member who asked for it is logged in."""

    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self._shell, self._client = shell, shell.client
        self._waiting: list[WaitingImport] = []
        self._running: WaitingImport | None = None
        self._chip = Chip()
        self._chip.setAccessibleName("Waiting import")
        self._cancel = Button("Call off", self._call_off, "quiet", "Forget the imports that you left waiting")
        self._box = boxed(row(self._chip, self._cancel, gap=2))
        shell.add_status(self._box)
        shell.unfinished.append(self._lost_by_closing)
        for signal in (self._client.board_changed, self._client.link_changed):
            signal.connect(self._look)
        self._look()

    def add(self, waiting: WaitingImport) -> None:
        self._waiting.append(waiting)
        self._look()

    def _lost_by_closing(self) -> str | None:
        """No file is named, since whoever is closing the window may not be who asked."""
        if not (count := len(self._waiting) + bool(self._running)):
            return None
        return (
            f"{counted(count, 'import')} left for the close {'has' if count == 1 else 'have'} not run yet. "
            "If you quit, the rows are not recorded, and must be imported again."
        )

    def _own(self) -> list[WaitingImport]:
        return [each for each in self._waiting if each.member == self._client.user and not self._client.board.locked]

    def _call_off(self) -> None:
        for each in self._own():
            self._waiting.remove(each)
        self._shell.say("The import was called off. Nothing was changed.", "muted")
        self._look()

    def _look(self) -> None:
        client = self._client
        if not (self._running or client.board.is_open) and client.link.connected and (own := self._own()):
            self._running = own[0]
            self._waiting.remove(own[0])
            client.act(self, self._import, self._done, self._failed)
        if self._running:
            self._chip.say(f"Importing {self._running.name}…", "warn")
        elif self._waiting:
            cause = "the close" if client.board.is_open else f"{self._waiting[0].member or 'the operator'} to log in"
            count = len(self._waiting)
            self._chip.say(f"{'An import waits' if count == 1 else f'{count} imports wait'} for {cause}", "warn")
        self._box.setVisible(bool(self._running or self._waiting))
        self._cancel.setVisible(bool(self._own()))

    def _import(self) -> Report | None:
        """Off the GUI thread. The rows are checked again, since the floor has changed. None if it must wait on."""
        desk, job = self._client.desk, self._running
        assert job is not None
        plan = make_plan(desk, job.table, job.layout, job.choices)
        if desk.user != job.member or desk.ask(GetBoard()).is_open:
            return None
        return carry_out(desk, plan, good_rows=job.good_rows)

    def _done(self, report: Report | None) -> None:
        job, self._running = self._running, None
        assert job is not None
        if report is None:
            self._waiting.insert(0, job)
        elif report.bad_rows and not report.stored:
            first = report.bad_rows[0]
            self._client.troubled.emit(f"{job.name}: {report.summary} Row {first.row}: {first.message}")
        else:
            self._shell.say(f"{job.name}: {report.summary}", "warn" if report.bad_rows or report.pending else "good")
        self._look()

    def _failed(self, refusal: Refusal) -> None:
        job, self._running = self._running, None
        assert job is not None
        self._client.troubled.emit(f"{job.name} was not imported. {refusal.message}")
        self._look()
