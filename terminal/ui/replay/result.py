"""What has become of a tape's orders so far, and the same orders under each method."""

from functools import partial

from terminal.floor.refusal import Refusal
from terminal.tapes.controls import GetTapeResult
from terminal.ui.answers.document_view import DocumentView
from terminal.ui.files.job_dialog import JobDialog
from terminal.ui.kit.widgets import Button
from terminal.ui.shell import Shell
from terminal.views.document import Document


class ResultDialog(JobDialog):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell, "The tape's result", 130)
        self._view = DocumentView()
        self._view.setMinimumHeight(30 * self.fontMetrics().height())
        self._compare = Button("Compare under each &method", lambda: self._work_out(compared=True), "primary")
        self._compare.setDefault(True)
        self.cancel.setText("Close")
        self.fill((self._view, 1), self.bar, buttons=((self.status, 1), self.cancel, self._compare))
        self._work_out(compared=False)

    def _work_out(self, *, compared: bool) -> None:
        work = partial(self.client.desk.control, GetTapeResult(compared))
        self._compare.setEnabled(False)
        self.start(work, self._show, self._refused, self.client.run)

    def _show(self, document: Document) -> None:
        self._view.show_document(document)
        self.status.clear()
        self._compare.setEnabled(True)

    def _refused(self, refusal: Refusal) -> None:
        self.status.say(refusal.message, "bad")
        self._compare.setEnabled(True)
