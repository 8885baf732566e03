"""Verify the record and back it up, while the floor runs."""

from pathlib import Path

from terminal.files.importing.choices import Progress
from terminal.floor.refusal import Refusal
from terminal.journal.backup import back_up
from terminal.journal.verify import Verdict, verify
from terminal.ui.files.job_dialog import JobDialog
from terminal.ui.kit.forms import in_plain_words
from terminal.ui.kit.widgets import Button, Label, Look
from terminal.ui.shell import Shell

ABOUT = (
    "Verify replays the whole record, and names the first entry that is wrong. A backup is a whole floor file, of one "
    "moment. To put one back, quit and run wheel-terminal restore."
)


class VerifyDialog(JobDialog):
    def __init__(self, shell: Shell, path: Path) -> None:
        super().__init__(shell, "Verify or back up", 76)
        self._path = path
        self._buttons = (Button("Back up…", self._choose_place), Button("Verify", self._verify, "primary"))
        self._buttons[1].setDefault(True)
        self.cancel.setText("Close")
        about = Label(ABOUT, "muted", wrap=True)
        self.fill(about, None, self.bar, self.status, buttons=(None, self.cancel, *self._buttons))

    def _verify(self) -> None:
        desk = self.client.desk

        def check(progress: Progress) -> Verdict:
            with desk.records() as records:
                total = records.head()[0]
                return verify(records, lambda done: progress("Replaying", done, total))

        self._say("Verifying…", "muted", busy=True)
        self.start(check, self._verified, self._refused, self.client.ask)

    def _verified(self, verdict: Verdict) -> None:
        self._say(verdict.sentence, "bad" if verdict.problem else "good")

    def _choose_place(self) -> None:
        name = f"{self._path.stem}-{self.client.now():%Y-%m-%d-%H%M}.db"
        self.choose_file("Back up", "Floor files (*.db)", self._back_up, name)

    def _back_up(self, target: Path) -> None:
        def copy(progress: Progress) -> None:
            progress("Copying", 0, 0)
            back_up(self._path, target)

        self._say("Copying…", "muted", busy=True)
        done = f"Backed up to {target}."
        self.start(copy, lambda _: self._say(done, "good"), self._refused, self.client.ask, writing=True)

    def _refused(self, refusal: Refusal) -> None:
        self._say(in_plain_words(refusal), "bad")

    def _say(self, text: str, look: Look, *, busy: bool = False) -> None:
        for button in self._buttons:
            button.setEnabled(not busy)
        self.status.say(text, look)
        self.fit()
