"""The buttons that save the document on show as a PDF or a workbook, and the outcome."""

import re
from pathlib import Path

from PySide6.QtCore import QStandardPaths, Qt
from PySide6.QtWidgets import QFileDialog, QWidget

from terminal.files.document_workbook import save_workbook
from terminal.floor.refusal import Refusal
from terminal.ui.answers.pagination import rest
from terminal.ui.answers.paper import PAPERS, chosen_paper
from terminal.ui.answers.pdf import save_pdf
from terminal.ui.kit.widgets import Button, Line, row
from terminal.ui.shell import Shell
from terminal.views.document import Document


class SaveButtons(QWidget):
    def __init__(self, shell: Shell) -> None:
        super().__init__()
        self._client, self._settings = shell.client, shell.settings
        self._document: Document | None = None
        documents = Path(QStandardPaths.writableLocation(QStandardPaths.StandardLocation.DocumentsLocation))
        self._folder = documents if documents.is_dir() else Path.home()
        self.outcome = Line()
        self._buttons = (
            Button("Save &PDF…", lambda: self._choose("pdf")),
            Button("Save &xlsx…", lambda: self._choose("xlsx")),
        )
        self.setLayout(row((self.outcome, 1), *self._buttons))
        self.offer(None)

    def offer(self, document: Document | None, note: str = "") -> None:
        self._document = document
        self.outcome.say(note, "muted")
        for button in self._buttons:
            button.setEnabled(document is not None)
            button.setVisible(document is not None or bool(note))

    def _choose(self, kind: str) -> None:
        if (document := self._document) is None:
            return
        name = re.sub(r"[\W_]+", "-", document.title.replace("'", "")).strip("-").lower()[:60]
        chooser = QFileDialog(self, "Save", str(self._folder), f"{kind.upper()} files (*.{kind})")
        chooser.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        chooser.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        chooser.setDefaultSuffix(kind)
        chooser.selectFile(f"{name}.{kind}")
        chooser.fileSelected.connect(lambda path: self.save(document, kind, Path(path)))
        self._client.user_changed.connect(chooser.reject)  # The next member may not be one to see it.
        chooser.open()

    def save(self, document: Document, kind: str, path: Path) -> None:
        paper = PAPERS[chosen_paper(self._settings)]

        def write() -> None:
            try:
                if kind == "pdf":
                    save_pdf(document, paper, path, rest)
                else:
                    save_workbook(document, path)
            except OSError as error:
                raise Refusal("not_saved", f"Not saved: {error.strerror or error}. Choose another place.") from None

        self._folder = path.parent
        self.outcome.say("Saving…", "muted")
        self._client.run(
            self,
            write,
            lambda _: self.outcome.say(f"Saved {path}", "good"),
            lambda refusal: self.outcome.say(refusal.message, "bad"),
        )
