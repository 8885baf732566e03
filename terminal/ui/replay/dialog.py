"""Choose a tape, see how it will be read, and play it on a sample floor."""

from functools import partial
from itertools import islice
from operator import attrgetter, itemgetter
from pathlib import Path
from typing import Any, NamedTuple

from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QPlainTextEdit, QTabWidget

from terminal.desk.desk import Desk
from terminal.files.importing.choices import Choices
from terminal.files.importing.plan import columns_of
from terminal.files.importing.table import FileTable, open_table
from terminal.floor.refusal import Refusal
from terminal.floor.wording import counted
from terminal.places import resource
from terminal.tapes.controls import TIME_ZONE
from terminal.tapes.fitting import as_class
from terminal.tapes.layout import TAPE
from terminal.tapes.reading import read_tape
from terminal.tapes.tape import Print, Tape
from terminal.ui.files.import_dialog import KINDS
from terminal.ui.files.import_tables import ROWS_SHOWN
from terminal.ui.files.job_dialog import JobDialog
from terminal.ui.kit.background import CANCELLED
from terminal.ui.kit.fields import Check
from terminal.ui.kit.forms import in_plain_words
from terminal.ui.kit.table_view import Table
from terminal.ui.kit.tables import Column
from terminal.ui.kit.widgets import Button, Label, Line, Look, boxed, column, row
from terminal.ui.replay.choices import TapeChoices
from terminal.ui.shell import Shell
from terminal.views.queries import Progress

_ABOUT = (
    "A tape is a file of option prints, each with its time, series, size, price, bid and ask. "
    "It plays in a window of its own, on a throw-away sample floor. This floor is not touched."
)
_PRINTS: list[Column[Print]] = [
    Column("Row", attrgetter("row"), 6, numeric=True, text=lambda each: str(each.row)),
    Column("Time", attrgetter("at"), 18, text=lambda each: f"{each.at:%Y-%m-%d %H:%M:%S}"),
    Column("Series", lambda each: each.series.label, 22),
    Column("Size", attrgetter("contracts"), 6, numeric=True),
    *(Column(name.capitalize(), attrgetter(name), 8, numeric=True) for name in ("price", "bid", "ask")),
]
_BAD_ROWS: list[Column[Any]] = [
    Column("Row", itemgetter(0), 6, numeric=True, text=lambda bad: str(bad.row)),
    Column("Cause", attrgetter("message"), 40, stretch=True),
]


class _Read(NamedTuple):
    table: FileTable
    columns: dict[str, int]
    tape: Tape | Refusal


class ReplayDialog(JobDialog):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell, "Replay a tape", 140)
        self.setAcceptDrops(True)
        self._path = Path()
        self._read: _Read | None = None
        self._table: FileTable | None = None
        self._name = Line("Choose a CSV, TSV or xlsx file, or drop one here.")
        self._choose = Button("Choose a &file…", lambda: self.choose_file("Replay a tape", KINDS, self._open))
        sample = Button("Use the &sample tape", lambda: self._open(resource("samples/tape.csv")))
        self._choices = TapeChoices()
        self._choices.changed.connect(self._read_again)
        self._prints = Table("Prints", _PRINTS, attrgetter("row"), "There are no prints to play.")
        self._bad = Table("Bad rows", _BAD_ROWS, itemgetter(0), "Every row can be read.")
        self._tabs = QTabWidget()
        self._tabs.setAccessibleName("Preview")
        self._tabs.addTab(self._prints, "Prints")
        self._tabs.addTab(self._bad, "Bad rows")
        self._notes = QPlainTextEdit(readOnly=True, tabChangesFocus=True)
        self._notes.setAccessibleName("How it was read")
        notes = column(Label("HOW IT WAS READ", "caption"), self._notes, gap=6)
        self._results = boxed(column(self._choices, (row((self._tabs, 5), (notes, 2)), 1)))
        self._tabs.setMinimumHeight(12 * self.fontMetrics().height())
        self._results.hide()
        self._good_rows = Check("good_rows", "Good rows only")
        self._good_rows.changed.connect(self._offer)
        self._play = Button("Play", self._start_playing, "primary")
        self._play.setDefault(True)
        self.fill(
            Label(_ABOUT, "muted", wrap=True),
            row(self._choose, sample, (self._name, 1)),
            (self._results, 100),
            None,
            self.bar,
            buttons=((self.status, 1), self._good_rows.widget, self.cancel, self._play),
        )
        self._offer()
        self._choose.setFocus()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        self.shell.dragEnterEvent(event)

    def dropEvent(self, event: QDropEvent) -> None:
        self._open(Path(event.mimeData().urls()[0].toLocalFile()))

    def _open(self, path: Path) -> None:
        if not self.is_writing:
            self._path, self._table = path, None
            self._name.setText(str(path))
            self._good_rows.box.setChecked(False)
            self._choices.forget()
            self._read_again()

    def _read_again(self) -> None:
        self._read = None
        self._offer()
        work = partial(self._look, self._path, self._table, self._choices.reading())
        self.start(work, self._show, self._unreadable, self.client.run)

    def _look(self, path: Path, table: FileTable | None, choices: Choices, progress: Progress) -> _Read:
        """Off the GUI thread."""
        table = table or open_table(path, TAPE, choices, progress)
        columns, today = columns_of(table, TAPE, choices), self.client.desk.now().date()
        try:
            return _Read(table, columns, read_tape(path.name, table, choices, TIME_ZONE, today, progress))
        except Refusal as refusal:
            return _Read(table, columns, refusal)

    def _show(self, read: _Read) -> None:
        self._read, self._table, tape = read, read.table, self._tape_of(read)
        self._choices.show_file(read.table.headings, read.columns, tape.classes if tape else [])
        self._choices.date_question.ask(read.tape)
        self._prints.set_rows(list(islice(tape.prints, ROWS_SHOWN)) if tape else [])
        self._bad.set_rows(tape.bad_rows if tape else [])
        self._tabs.setTabText(
            0, f"Prints, first {ROWS_SHOWN:,}" if tape and len(tape.prints) > ROWS_SHOWN else "Prints"
        )
        self._tabs.setTabText(1, f"Bad rows · {len(tape.bad_rows):,}" if tape and tape.bad_rows else "Bad rows")
        self._tabs.setCurrentIndex(bool(tape and tape.bad_rows))
        if isinstance(read.tape, Refusal):
            self._notes.setPlainText(read.tape.message)
            if read.tape.reason == "missing_column":
                self.status.say(f"{read.tape.message.partition('. ')[0]}. Choose its column above.", "bad")
            else:
                self.status.say(read.tape.message, "warn")
        else:
            self._notes.setPlainText("\n".join(f"• {note}" for note in read.tape.notes))
            self._say_size(read.tape)
        if self._results.isHidden():
            self._results.show()
            self.fit()
            self.move(self.pos() + self.screen().availableGeometry().center() - self.frameGeometry().center())
        self._offer()

    def _say_size(self, tape: Tape) -> None:
        bad = f", and the tape has {counted(len(tape.bad_rows), 'bad row')}" if tape.bad_rows else ""
        look: Look = "warn" if tape.bad_rows or not tape.prints else "good"
        self.status.say(f"{counted(len(tape.prints), 'print')} can be played{bad}.", look)

    @staticmethod
    def _tape_of(read: _Read | None) -> Tape | None:
        return read.tape if read and isinstance(read.tape, Tape) else None

    def _unreadable(self, refusal: Refusal) -> None:
        self._results.hide()
        self._refused(refusal)

    def _refused(self, refusal: Refusal) -> None:
        self.status.say(in_plain_words(refusal), "muted" if refusal.reason == CANCELLED else "bad")
        self._offer()

    def _offer(self) -> None:
        tape = self._tape_of(self._read)
        has_good, has_bad = bool(tape and tape.prints), bool(tape and tape.bad_rows)
        self._good_rows.widget.setVisible(has_good and has_bad)
        self._play.setEnabled(not self.is_writing and has_good and (self._good_rows.value() or not has_bad))
        self._choices.setEnabled(not self.is_writing)

    def _start_playing(self) -> None:
        tape, openers = self._tape_of(self._read), self.client.openers
        assert tape is not None and openers is not None
        symbol, method, guarantee = self._choices.floor()

        def set_up(progress: Progress) -> Desk:
            return openers.tape(as_class(tape, symbol) if symbol else tape, method, guarantee)

        self.start(set_up, self._ready, self._refused, self.client.run, writing=True)
        self._offer()

    def _ready(self, desk: Desk) -> None:
        self.accept()
        self.shell.tape_ready.emit(desk)
