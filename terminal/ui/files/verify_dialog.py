"""Verify the record and back it up, while the floor runs."""

from functools import partial
from pathlib import Path

from terminal.desk.controls import BackUp
from terminal.floor.refusal import Refusal
from terminal.ui.files.job_dialog import JobDialog
from terminal.ui.kit.fields import Check
from terminal.ui.kit.forms import in_plain_words
from terminal.ui.kit.widgets import Button, Label, Look
from terminal.ui.shell import Shell
from terminal.views import queries as q

ABOUT = (
    "Verify replays the whole record, and names the first entry that is wrong. A backup is a whole floor file, of one "
    "moment, with its archives in a folder beside it. To put one back, quit and run "
    "wheel-terminal restore."
)


class VerifyDialog(JobDialog):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell, "Verify or back up", 76)
        self._buttons = (Button("Back up…", self._choose_place), Button("Verify", self._verify, "primary"))
        self._buttons[1].setDefault(True)
        self.cancel.setText("Close")
        about = Label(ABOUT, "muted", wrap=True)
        self._only_new = Check("only_new", "Check only what is new since the last run")
        self.fill(about, self._only_new.box, None, self.bar, self.status, buttons=(None, self.cancel, *self._buttons))

    def _verify(self) -> None:
        self._say("Verifying…", "muted", busy=True)
        check = partial(self.client.desk.ask, q.Verify(self._only_new.value()))
        self.start(check, self._verified, self._refused, self.client.run)

    def _verified(self, verdict: q.Verification) -> None:
        self._say(verdict.sentence, "good" if verdict.is_sound else "bad")

    def _choose_place(self) -> None:
        """A backup never leaves the host, so only someone who sits there chooses its place."""
        if file := self.client.desk.file:
            name = f"{file.stem}-{self.client.now():%Y-%m-%d-%H%M}.db"
            self.choose_file("Back up", "Floor files (*.db)", self._back_up, name)
        else:
            self._back_up(None)

    def _back_up(self, target: Path | None) -> None:
        def done(path: str) -> None:
            self._say(f"Backed up to {path}{'' if target else ', on the host'}.", "good")

        self._say("Copying…", "muted", busy=True)
        copy = partial(self.client.desk.control, BackUp(str(target) if target else None))
        self.start(copy, done, self._refused, self.client.run, writing=True)

    def _refused(self, refusal: Refusal) -> None:
        self._say(in_plain_words(refusal), "bad")

    def _say(self, text: str, look: Look, *, busy: bool = False) -> None:
        for button in self._buttons:
            button.setEnabled(not busy)
        self.status.say(text, look)
        self.fit()
