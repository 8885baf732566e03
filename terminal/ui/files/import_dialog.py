"""Choose a file, see how it will be read, and import it."""

from functools import partial
from pathlib import Path

from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QPlainTextEdit

from terminal.files.importing.choices import Choices
from terminal.files.importing.layouts import FileLayout
from terminal.files.importing.plan import Plan, carry_out
from terminal.files.importing.report import Report
from terminal.floor.refusal import Refusal
from terminal.ui.files.import_choices import ImportChoices
from terminal.ui.files.import_tables import ImportTables
from terminal.ui.files.job_dialog import JobDialog
from terminal.ui.files.preview import ImportPreview, look_at
from terminal.ui.kit.background import CANCELLED
from terminal.ui.kit.fields import Check
from terminal.ui.kit.forms import in_plain_words
from terminal.ui.kit.widgets import Button, Label, Line, Look, boxed, column, row
from terminal.ui.shell import Shell

KINDS = "Spreadsheets (*.csv *.tsv *.txt *.xlsx *.xlsm);;All files (*)"
_LOOKS: dict[str, Look] = {CANCELLED: "muted", "unclear_date_order": "warn"}


class ImportDialog(JobDialog):
    def __init__(self, shell: Shell, path: Path | None) -> None:
        super().__init__(shell, "Import trades or members", 140)
        self.setAcceptDrops(True)
        self._path = Path()
        self._preview: ImportPreview | None = None
        self._report: Report | None = None
        self._controls: ImportChoices | None = None
        self._name = Line("Choose a CSV, TSV or xlsx file, or drop one here. Nothing is kept until you import it.")
        self._choose = Button("Choose a &file…", lambda: self.choose_file("Import", KINDS, self._open))
        self._controls_slot = column()
        self._tables = ImportTables()
        self._notes = QPlainTextEdit(readOnly=True, tabChangesFocus=True)
        self._notes.setAccessibleName("How it was read")
        self._good_rows = Check("good_rows", "Good rows only")
        self._good_rows.changed.connect(self._offer)
        self._import = Button("Import", self._carry_out, "primary")
        self._import.setDefault(True)
        notes = column(Label("HOW IT WAS READ", "caption"), self._notes, gap=6)
        self._results = boxed(row((self._tables, 5), (notes, 2)))
        self._results.setMinimumHeight(17 * self.fontMetrics().height())
        self._results.hide()
        self.fill(
            row(self._choose, (self._name, 1)),
            self._controls_slot,
            (self._results, 100),
            None,
            self.bar,
            buttons=((self.status, 1), self._good_rows.widget, self.cancel, self._import),
        )
        self._offer()
        self._choose.setFocus()
        if path:
            self._open(path)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if not self.is_writing:
            self.shell.dragEnterEvent(event)

    def dropEvent(self, event: QDropEvent) -> None:
        self._open(Path(event.mimeData().urls()[0].toLocalFile()))

    def _open(self, path: Path, layout: FileLayout | None = None, source: Choices | None = None) -> None:
        self._path, self._preview, source = path, None, source or Choices()
        self._name.setText(str(path))
        self._good_rows.box.setChecked(False)
        self._withdraw()
        if self._controls:
            self._controls.setEnabled(False)
        look = partial(look_at, self.client.desk, path, layout, None, source)
        self.start(look, partial(self._opened, source), partial(self._opened, source), self.client.run)

    def _opened(self, source: Choices, found: ImportPreview | Refusal) -> None:
        if self._controls:
            self._controls.hide()
            self._controls.deleteLater()
        preview = found if isinstance(found, ImportPreview) else None
        controls = self._controls = ImportChoices(self.client.board, preview, source)
        controls.changed.connect(self._look_again)
        controls.reopen.connect(lambda: self._open(self._path, controls.file_layout, controls.source()))
        self._controls_slot.addWidget(controls)
        controls.show()
        self._results.setVisible(preview is not None)
        if isinstance(found, ImportPreview):
            self._show(found)
        else:
            self._refused(found)
        self.fit()
        if self.isVisible():  # It has grown downwards, perhaps off the screen.
            self.move(self.pos() + self.screen().availableGeometry().center() - self.frameGeometry().center())

    def _look_again(self) -> None:
        if self._preview and self._controls:
            self._withdraw()
            layout, table = self._preview.layout, self._preview.table
            look = partial(look_at, self.client.desk, self._path, layout, table, self._controls.choices())
            self.start(look, self._show, self._refused, self.client.run)

    def _withdraw(self) -> None:
        """What is on show no longer says what would be imported."""
        self._report = None
        self.cancel.setText("Cancel")
        self._offer()

    def _show(self, preview: ImportPreview) -> None:
        assert self._controls is not None
        self._preview = preview
        self._controls.show_columns(preview.columns)
        self._controls.date_question.ask(preview.plan)
        self._tables.show_preview(preview)
        if isinstance(plan := preview.plan, Plan):
            self._notes.setPlainText("\n".join(f"• {note}" for note in plan.report.notes))
            self._tell(plan.report)
        else:
            self._notes.setPlainText(plan.message)
            self._refused(plan)

    def _tell(self, report: Report) -> None:
        self._report = None if report.stored else report
        self.status.say(report.summary, _look_of(report))
        self._offer()

    def _refused(self, refusal: Refusal) -> None:
        text = in_plain_words(refusal)
        if refusal.reason == "missing_column":
            text = f"{text.partition('. ')[0]}. Choose its column above, or give one for all rows."
        self.status.say(text, _LOOKS.get(refusal.reason, "bad"))
        self._offer()

    def _offer(self) -> None:
        report, is_idle = self._report, not self.is_writing
        has_good, has_bad = bool(report and report.good), bool(report and report.bad_rows)
        self._good_rows.widget.setVisible(has_good and has_bad)
        self._import.setEnabled(is_idle and has_good and (self._good_rows.value() or not has_bad))
        for widget in (self._choose, self._good_rows.widget, self._controls if self._preview else None):
            if widget:
                widget.setEnabled(is_idle)

    def _carry_out(self) -> None:
        plan = self._preview and self._preview.plan
        assert isinstance(plan, Plan) and self._report
        good_rows = bool(self._report.bad_rows) and self._good_rows.value()
        is_open = self.client.board.is_open
        work = partial(carry_out, self.client.desk, plan, good_rows=good_rows, between_orders=is_open)
        self.start(lambda progress: work(progress=progress), self._done, self._refused, self.client.act, writing=True)
        self._offer()

    def _done(self, report: Report) -> None:
        self._tell(report)
        self._tables.show_bad_rows(report.bad_rows)
        if report.stored:
            self.shell.say(report.summary, _look_of(report))
            self.cancel.setText("Close")
            self.cancel.setFocus()
            if not (report.bad_rows or report.unsaved):
                self.accept()


def _look_of(report: Report) -> Look:
    return "warn" if report.bad_rows or report.pending or report.unsaved else "good"
