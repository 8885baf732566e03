"""The ways to a practice floor: the first start's question, and a live floor's menu."""

from collections.abc import Callable
from functools import partial
from itertools import count
from pathlib import Path

from PySide6.QtWidgets import QDialog

from terminal.desk.controls import Learner
from terminal.desk.desk import Desk
from terminal.errors import FloorFileError
from terminal.floor.refusal import Refusal
from terminal.floor.wording import method_title
from terminal.places import data_folder, default_floor, default_practice
from terminal.tapes.controls import WHEEL_METHODS
from terminal.ui.kit.fields import Capitals, Choice, Text
from terminal.ui.kit.forms import Dialog, Form
from terminal.ui.kit.theme import apply_theme, theme_name
from terminal.ui.kit.widgets import Button, Card, Label, column, row
from terminal.ui.shell import Shell

_PRACTISE = (
    "You are a market maker among sample members, with simulated quotes and orders. The rules are the real ones, and "
    "nothing is a real trade. It is kept, and you can add members and classes of your own."
)
_LIVE = (
    "For real trading. You add the supervisors, the members and a class, and each person logs in with a passphrase. "
    "Every fill stays on its record for good."
)
_COPY = (
    "A copy has this floor's members, classes and recent trades, but none of its keys, passphrases, FIX logons or "
    "backups. Whoever sits at its window sees every firm's trades. This floor goes on running."
)


class LearnerForm(Form):
    """Its keys are the commands' own fields, so that a refusal appears beside the right one."""

    def __init__(self) -> None:
        methods = {name: method_title(name) for name in WHEEL_METHODS}
        super().__init__(
            [
                Capitals("id", "Your badge", "ME"),
                Text("firm", "Your firm", "Robin"),
                Capitals("class", "A class", "XYZ"),
                Choice("method", "Its method", methods, "model"),
            ]
        )

    def learner(self) -> Learner:
        values = self.values()
        return Learner(values.get("id", ""), values.get("firm", ""), values.get("class", ""), values["method"])


class FirstStart(QDialog):
    """Asks before any floor file is made. It is accepted once the practice floor is made, or a live one is chosen."""

    def __init__(self, make_practice: Callable[[Learner], None]) -> None:
        apply_theme(theme_name())
        super().__init__()
        self.setWindowTitle("Welcome to Wheel Terminal")
        self._make_practice, self._form, self._about = make_practice, LearnerForm(), Label(_PRACTISE, wrap=True)
        practise = Button("&Practise", self._practise, "primary")
        practise.setDefault(True)
        live = Button("Set up a &live floor", self.accept)
        cards = (
            Card("A practice floor").fill(column(self._about, self._form, None, row(None, practise))),
            Card("A live floor").fill(column(Label(_LIVE, wrap=True), None, row(None, live))),
        )
        later = Label("The File menu takes you from one to the other at any time.", "muted", wrap=True)
        question = Label("How would you like to begin?", scale=1.6, bold=True)
        self.setLayout(column(question, (row((cards[0], 3), (cards[1], 2), gap=16), 1), later, gap=14, margin=20))
        self.setMinimumWidth(min(84 * self.fontMetrics().horizontalAdvance("0"), self.screen().size().width() - 20))
        self._form.fields["id"].widget.setFocus()

    def _practise(self) -> None:
        try:
            self._make_practice(self._form.learner())
        except Refusal as refusal:
            self._refuse(refusal)
        except FloorFileError as error:
            self._refuse(Refusal("not_saved", str(error)))
        else:
            self.accept()

    def _refuse(self, refusal: Refusal) -> None:
        self._form.refuse(refusal)
        self._about.hide()  # On a small screen the message needs its room.


def _choose_practice(shell: Shell) -> None:
    """Copies hold every firm's trades, so only a supervisor is offered them."""
    client, sample, options = shell.client, default_practice(), dict[Path, str]()
    openers, stem = client.openers, "practice-copy-"
    assert openers and openers.floor and openers.make_practice
    open_floor, make_practice = openers.floor, openers.make_practice
    copy = next(path for number in count(1) if not (path := data_folder() / f"{stem}{number}.db").exists())
    if client.board.scope.surveillance and client.board.classes:
        options[copy] = "A new copy of this floor"
        options |= {path: f"The earlier copy {path.name}" for path in sorted(data_folder().glob(f"{stem}*.db"))}
    options[sample] = "Your practice floor, as you left it" if sample.exists() else "A new floor with sample members"
    choice, learner, dialog = Choice("floor", "Practise on", options), LearnerForm(), Dialog(shell, "A practice floor")
    form, about = Form([choice]), Label(wrap=True)

    def follow() -> None:
        about.setText(_PRACTISE if choice.value() == sample else _COPY)
        learner.setVisible(choice.value() == sample and not sample.exists())
        dialog.fit()

    def work(path: Path, source: Learner | Desk) -> Desk:
        if not path.exists():
            make_practice(path, source)
        return open_floor(path)

    def opened(desk: Desk) -> None:
        dialog.accept()
        shell.practice_ready.emit(desk)

    def refused(refusal: Refusal) -> None:
        confirm.setEnabled(True)
        (learner if learner.isVisible() else form).refuse(refusal)
        dialog.fit()

    def start() -> None:
        confirm.setEnabled(False)
        source = learner.learner() if choice.value() == sample else client.desk
        client.run(dialog, partial(work, choice.value(), source), opened, refused)

    confirm = Button("Practise", start, "primary")
    confirm.setDefault(True)
    dialog.fill(form, about, learner, None, buttons=(None, Button("Cancel", dialog.reject), confirm))
    choice.changed.connect(follow)
    follow()
    choice.widget.setFocus()
    dialog.open()


def install(shell: Shell) -> None:
    client = shell.client
    if client.openers is None or (open_floor := client.openers.floor) is None or shell.simulated:
        return
    if not client.board.is_practice:
        shell.add_action("File", "Practice &floor…", lambda: _choose_practice(shell))
        return

    def go_live() -> None:
        client.run(shell, partial(open_floor, default_floor()), shell.desk_replaced.emit)

    shell.add_action("File", "Open the live &floor" if default_floor().exists() else "Set up a live &floor", go_live)
