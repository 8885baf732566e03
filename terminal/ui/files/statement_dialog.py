"""Save a firm's signed statement, and check one."""

from datetime import date
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt

from terminal.files.saving import saving
from terminal.files.statements.checking import Checked, check_statement, open_statement, read_keys
from terminal.files.statements.own_fills import OwnFill, from_record, read_export, read_limited
from terminal.floor.calendar import trading_days_before
from terminal.floor.commands import MakeKey
from terminal.floor.refusal import Refusal
from terminal.signed_note import NoteError
from terminal.ui.files.job_dialog import JobDialog
from terminal.ui.files.known_key import CHANGED, KnownKey
from terminal.ui.kit.checks import insist
from terminal.ui.kit.fields import Choice, Day, Text
from terminal.ui.kit.forms import Form, in_plain_words
from terminal.ui.kit.widgets import Button, Label, Look
from terminal.ui.shell import Shell
from terminal.views import queries as q

ABOUT = (
    "A statement is one firm's closed day, signed by the floor. Keep it: the floor cannot later deny what it says. "
    "It does not prove that what was entered was true."
)


class StatementDialog(JobDialog):
    def __init__(self, shell: Shell, known: KnownKey) -> None:
        super().__init__(shell, "Signed statements", 104)
        self._known, board = known, self.client.board
        firms = sorted({each.firm for each in board.members.values() if board.scope.covers(None, each.firm)})
        self._form = Form(
            [
                Choice("firm", "Firm", {firm: firm for firm in firms}, board.user.firm if board.user else None),
                Day("day", "Closed day", _last_closed(board)),
                Text("key", "Check with the key"),
            ]
        )
        self._commitment = Label(look="muted", wrap=True)
        self._commitment.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self._warning, self._trust = Label(CHANGED, "bad", wrap=True), Button("Trust the new key…", self._ask_to_trust)
        self._statement: Path | None = None
        self._compare = Button("Compare with an export…", self._choose_export)
        self._buttons = (Button("Check…", self._choose_statement), Button("Save…", self._choose_place, "primary"))
        self._buttons[1].setDefault(True)
        self.cancel.setText("Close")
        parts = (Label(ABOUT, "muted", wrap=True), self._form, self._commitment, self._warning, None, self.bar)
        self.fill(*parts, self.status, buttons=(self._trust, None, self.cancel, self._compare, *self._buttons))
        known.changed.connect(self._show_key)
        self._show_key()
        self._say("", "")

    def _show_key(self) -> None:
        board, box = self.client.board, self._form.fields["key"]
        assert isinstance(box, Text)
        box.edit.setText(self._known.key or "")
        box.edit.setCursorPosition(0)
        self._commitment.setText(f"The commitment to the seed of {board.day}: {board.commitment}")
        self._commitment.setVisible(board.commitment is not None)
        for widget in (self._warning, self._trust):
            widget.setVisible(self._known.has_changed)
        self.fit()

    def _ask_to_trust(self) -> None:
        about = f"Statements will be checked with {self.client.board.public_key}, and with the keys that it replaced."
        insist(self, "Trust the new key", about, "TRUST", "Trust it", self._known.trust_the_new_key)

    def _choose_place(self) -> None:
        values = self._form.values()
        query = q.GetSignedStatement(values.get("firm") or "", values["day"])
        name = f"statement-{''.join(filter(str.isalnum, query.firm))}-{query.day}.txt"
        self.choose_file("Save the statement", "Statements (*.txt)", partial(self._save, query), name)

    def _save(self, query: q.GetSignedStatement, path: Path) -> None:
        desk, has_key = self.client.desk, self.client.board.public_key is not None

        def write(progress: q.Progress) -> None:
            if not has_key:  # If another desk has just made it, this is refused and all is well.
                desk.submit(MakeKey())
            note = desk.ask(query, progress)
            with saving(path) as stream:
                stream.write(note.encode())

        self._say("Signing…", "muted", busy=True)
        self.start(
            write, lambda _: self._say(f"Saved to {path}.", "good"), self._refused, self.client.run, writing=True
        )

    def _choose_statement(self) -> None:
        self.choose_file("Check a statement", "Statements (*.txt);;All files (*)", self._check)

    def _choose_export(self) -> None:
        if statement := self._statement:
            kinds = "Exported fills (*.csv *.xlsx *.jsonl);;All files (*)"
            self.choose_file("Compare with exported fills", kinds, partial(self._check, statement))

    def _check(self, path: Path, export: Path | None = None) -> None:
        self._statement, key = path, self._form.values().get("key") or ""
        desk, seen = self.client.desk, self._known.commitments()
        keys = key + self._known.former_keys * (key == self._known.key)

        def check(progress: q.Progress) -> Checked:
            try:
                signed = open_statement(read_limited(path, "file"), read_keys(keys))
            except NoteError as error:
                return Checked(False, [f"{path.name} does not check. {error}"])
            own: list[OwnFill] | None = None
            if export:
                own = read_export(export)
            elif (kept := desk.own_fills(signed.firm, signed.day)) is not None:
                own = list(map(from_record, kept))
            return check_statement(signed, seen.get(signed.day), own)

        def show(checked: Checked) -> None:
            self._say("\n".join(checked.sentences), "good" if checked.is_sound else "bad")

        self._say("Checking…", "muted", busy=True)
        self.start(check, show, self._refused, self.client.run)

    def _refused(self, refusal: Refusal) -> None:
        self._say(in_plain_words(refusal), "bad")

    def _say(self, text: str, look: Look, *, busy: bool = False) -> None:
        for button in self._buttons:
            button.setEnabled(not busy)
        self._compare.setEnabled(not busy and self._statement is not None)
        self.status.say(text, look)
        self.fit()


def _last_closed(board: q.Board) -> date:
    day = board.day or board.today
    return trading_days_before(day, 1) if board.is_open else day
