"""Why this fill? The dialog for a fill, an order, a ticket or a trade."""

from collections.abc import Mapping

from PySide6.QtCore import QSize

from terminal.floor.events import Fill, OrderReceived
from terminal.floor.refusal import Refusal
from terminal.ui.answers.document_view import DocumentView
from terminal.ui.answers.save_buttons import SaveButtons
from terminal.ui.challenges.forms import ChallengeButton
from terminal.ui.kit.forms import Dialog, in_plain_words
from terminal.ui.kit.progress import ProgressLine
from terminal.ui.kit.widgets import Button, column, row
from terminal.ui.shell import Shell
from terminal.views import queries as q
from terminal.views.document import Cell


class WhyDialog(Dialog):
    def __init__(self, shell: Shell, query: q.Query[q.Explanation]) -> None:
        super().__init__(shell, "Why?")
        self._shell, client = shell, shell.client
        self._view, self._save_buttons = DocumentView(), SaveButtons(shell)
        self._progress = ProgressLine()
        self._progress.cancelled.connect(self.reject)
        self.finished.connect(self._progress.stop)
        self._view.say("Reading the record…")
        self._view.row_opened.connect(self._open_fill)
        self._offer: q.GetChallengeOffer | None = None
        self._challenge = ChallengeButton(shell, lambda: self._offer)
        self.setLayout(
            column(
                (self._view, 1),
                self._progress,
                row((self._save_buttons, 1), self._challenge, Button("Close", self.reject)),
                gap=12,
                margin=16,
            )
        )
        self._challenge.hide()
        metrics = self.fontMetrics()
        wanted = QSize(110 * metrics.horizontalAdvance("0"), 44 * metrics.height())
        self.resize(wanted.boundedTo(self.screen().availableSize() - QSize(20, 70)))
        self._view.setFocus()
        client.user_changed.connect(self.reject)
        client.ask(self, query, self._show, self._refused, progress=self._progress.start())

    def _show(self, explanation: q.Explanation) -> None:
        document = explanation.document
        self._progress.stop()
        self.setWindowTitle(document.title)
        self._view.show_document(document)
        if isinstance(subject := explanation.subject, Fill | OrderReceived):
            self._offer = q.GetChallengeOffer(subject.id if isinstance(subject, Fill) else subject.order, subject.day)
            self._challenge.show()
        has_fills = any(section.table and "Fill" in section.table.columns for section in document.sections)
        self._save_buttons.offer(document, "Enter on a fill says why." if has_fills else "")

    def _refused(self, refusal: Refusal) -> None:
        self._progress.stop()
        self._view.say(in_plain_words(refusal), "bad")

    def _open_fill(self, cells: Mapping[str, Cell]) -> None:
        if "Fill" in cells:
            self._shell.explain_fill.emit(int(str(cells["Fill"])))
