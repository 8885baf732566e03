"""The evidence of the finding that is selected."""

from collections.abc import Mapping
from datetime import date

from terminal.floor.refusal import Refusal
from terminal.ui.answers.document_view import DocumentView
from terminal.ui.answers.save_buttons import SaveButtons
from terminal.ui.kit.forms import in_plain_words
from terminal.ui.kit.progress import ProgressLine
from terminal.ui.kit.widgets import Card
from terminal.ui.shell import Shell
from terminal.views import queries as q
from terminal.views.document import Cell, Document


class Evidence(Card):
    def __init__(self, shell: Shell) -> None:
        super().__init__("Evidence")
        self._shell = shell
        self.view, self._save_buttons, self.progress = DocumentView(), SaveButtons(shell), ProgressLine()
        self.fill((self.view, 1), self.progress, beside_title=((self._save_buttons, 1),))
        self.view.row_opened.connect(self._explain)
        self.progress.cancelled.connect(lambda: self.say("Cancelled."))
        self.read(None)

    def say(self, text: str) -> None:
        self.progress.stop()
        self._save_buttons.offer(None)
        self.view.say(text)

    def read(self, query: q.ExplainFinding | None) -> None:
        self.say("Reading the record…" if query else "Select a finding to see its evidence.")
        if query is None:
            return
        progress = self.progress.start()

        def show(document: Document) -> None:
            if self.progress.is_current(progress):
                self.progress.stop()
                self.view.show_document(document)
                columns = {title for each in document.sections if each.table for title in each.table.columns}
                hint = "Enter on a row explains its order." if "Order" in columns else ""
                self._save_buttons.offer(
                    document, "Enter on a row explains its ticket." if "Ticket" in columns else hint
                )

        def refused(refusal: Refusal) -> None:
            if self.progress.is_current(progress):
                self.say(in_plain_words(refusal))

        self._shell.client.ask(self, query, show, refused, key="evidence", progress=progress)

    def _explain(self, cells: Mapping[str, Cell]) -> None:
        if isinstance(day := cells.get("Date"), date):
            if ticket := cells.get("Ticket"):
                self._shell.explain_ticket.emit(day, ticket)
            elif order := cells.get("Order"):
                self._shell.explain_order.emit(day, order)
