"""The figures in a decision's form. The form can be used while they are being worked out."""

from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QWidget

from terminal.floor.refusal import Refusal
from terminal.ui.answers.document_view import SectionView
from terminal.ui.kit.client import DeskClient
from terminal.ui.kit.dialog import Dialog
from terminal.ui.kit.forms import in_plain_words
from terminal.ui.kit.progress import ProgressLine
from terminal.ui.kit.widgets import Label, column
from terminal.views.document import Section
from terminal.views.queries import GetEvidence


class Evidence(QWidget):
    def __init__(self, client: DeskClient, query: GetEvidence) -> None:
        super().__init__()
        self._status, self._progress = Label("Working out the figures…", "muted", wrap=True), ProgressLine()
        self._layout = column(self._status, self._progress, gap=10)
        self.setLayout(self._layout)
        self._progress.cancelled.connect(lambda: self._status.setText("The figures were cancelled."))
        client.ask(self, query, self._show, self._refused, progress=self._progress.start())

    def _show(self, sections: list[Section]) -> None:
        self._progress.stop()
        self._status.hide()
        for section in sections:
            self._layout.addWidget(view := SectionView(section))
            view.show()
        if isinstance(dialog := self.window(), Dialog):
            dialog.fit()

    def _refused(self, refusal: Refusal) -> None:
        if self._progress.is_working:
            self._progress.stop()
            self._status.say(f"There are no figures. {in_plain_words(refusal)}", "warn")

    def hideEvent(self, event: QHideEvent) -> None:
        if not event.spontaneous():  # The form has closed, and is not merely minimised.
            self._progress.stop()
