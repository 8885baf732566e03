"""Choose what to export, and where to."""

from collections.abc import Iterable
from pathlib import Path

from terminal.files.exporting import LOGS, Export, check_dates, write_export
from terminal.files.saving import saving
from terminal.floor.fields import EARLIEST_DATE
from terminal.floor.refusal import Refusal
from terminal.floor.wording import counted
from terminal.ui.files.job_dialog import JobDialog
from terminal.ui.kit.fields import Check, Choice, Day
from terminal.ui.kit.forms import Form
from terminal.ui.kit.widgets import Button, Label
from terminal.ui.shell import Shell
from terminal.views.queries import Filter, Progress

FORMATS = {"xlsx": "Excel workbook", "csv": "CSV", "jsonl": "JSON Lines"}


class ExportDialog(JobDialog):
    def __init__(self, shell: Shell, log: str, wanted: Filter) -> None:
        super().__init__(shell, "Export", 56)
        board = self.client.board
        today = board.day or self.client.now().date()
        members = [id for id, member in board.members.items() if board.scope.covers(None, member.firm)]
        if board.scope.classes:  # A specialist sees everyone's business in their own classes.
            members = list(board.members)
        firms = {board.members[id].firm for id in members}
        self._form = Form(
            [
                Choice("log", "What", {name: name.capitalize() for name in LOGS}, log),
                Choice("format", "Format", FORMATS),
                Check("all_dates", "All dates", not (wanted.first or wanted.last)),
                Day("first", "From", wanted.first or (EARLIEST_DATE if wanted.last else today)),
                Day("last", "To", wanted.last or max(today, wanted.first or today)),
                _any_or_one("option_class", "Class", board.classes, wanted.option_class),
                _any_or_one("member", "Member", members, wanted.member),
                _any_or_one("firm", "Firm", firms, wanted.firm),
                Check("include_void", "Include busted fills and void trades"),
            ]
        )
        self._export = Button("Export…", self._choose_place, "primary")
        self._export.setDefault(True)
        about = Label("The file holds all that you may see in the log, within these limits.", "muted", wrap=True)
        self.fill(about, self._form, None, self.bar, self.status, buttons=(None, self.cancel, self._export))
        self._form.changed.connect(self._show_fields)
        self._show_fields()
        self._form.fields["log"].widget.setFocus()

    def _show_fields(self) -> None:
        log, all_dates = (self._form.fields[key].value() for key in ("log", "all_dates"))
        for key in ("first", "last"):
            self._form.show_field(key, not all_dates)
        self._form.show_field("firm", log != "decisions")
        self._form.show_field("include_void", log != "decisions")
        self.fit()

    def _choose_place(self) -> None:
        values = self._form.values()
        wanted = Filter(*map(values.get, Filter._fields))
        export = Export(values["log"], values["format"], wanted, values.get("include_void", False))
        try:
            check_dates(wanted)
        except Refusal as refusal:
            self._refused(refusal)
            return
        parts = (export.log, wanted.option_class, wanted.first, wanted.last)
        name = "-".join(str(part) for part in dict.fromkeys(parts) if part)
        kinds = f"{FORMATS[export.format]} (*.{export.format})"
        self.choose_file("Export", kinds, lambda path: self._save(export, path), f"{name}.{export.format}")

    def _save(self, export: Export, path: Path) -> None:
        desk = self.client.desk

        def write(progress: Progress) -> int:
            with saving(path) as stream:
                return write_export(desk, export, stream, progress)

        def saved(count: int) -> None:
            self.shell.say(f"Exported {counted(count, export.log.removesuffix('s'))} to {path}.")
            self.accept()

        for widget in (self._form, self._export):
            widget.setEnabled(False)
        self.start(write, saved, self._refused, self.client.run, writing=True)

    def _refused(self, refusal: Refusal) -> None:
        for widget in (self._form, self._export):
            widget.setEnabled(True)
        self.status.clear()
        self._form.refuse(refusal)
        self.fit()


def _any_or_one(key: str, title: str, names: Iterable[str], chosen: str | None) -> Choice:
    offered = sorted({*names, *filter(None, [chosen])})
    return Choice(key, title, {None: "All", **{name: name for name in offered}}, chosen)
