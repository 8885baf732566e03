"""Stop AUTO-X in all of a member's classes with two keys, for when the market moves faster than they can quote."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtGui import QKeyEvent

from terminal.floor import commands as c
from terminal.floor.fields import SUPERVISORS
from terminal.floor.outcome import Outcome
from terminal.floor.refusal import Refusal
from terminal.ui.kit.dialog import Dialog
from terminal.ui.kit.fields import Several, Text
from terminal.ui.kit.forms import CommandDialog, Values, in_plain_words
from terminal.ui.kit.widgets import Button, Label, column, is_enter
from terminal.ui.shell import Shell
from terminal.views.queries import Board

TITLE = "Stop AUTO-X in all my classes"
REASONS = ("Fast market", "News is pending", "Our quotes are not current", "A system has failed")
MOST_NAMED = 12


def classes_to_stop(board: Board) -> list[str]:
    """Where the user may disengage, and has not. A supervisor's stop takes the place of a specialist's."""

    def rank(member: str | None) -> bool:
        return member in board.members and board.members[member or ""].role in SUPERVISORS

    own = rank(board.user.id if board.user else None)
    return [
        symbol
        for symbol, line in board.classes.items()
        if board.is_open and board.may("disengage", symbol)
        if not any(stop.cause == "decision" and rank(stop.by) >= own for stop in line.stops)
    ]


def _named(symbols: Sequence[str]) -> str:
    return ", ".join(symbols) if len(symbols) <= MOST_NAMED else f"{len(symbols)} classes"


class StopAllDialog(Dialog):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell, TITLE, 50)
        self._shell = shell
        symbols = _named(classes_to_stop(shell.client.board))
        about = f"Press a number. Every order in {symbols} then goes to the manual queue, until it is re-engaged."
        choices = [Button(f"{key}  {why}", partial(self._stop, why)) for key, why in enumerate(REASONS, 1)]
        self._other = Text("reason", "Another reason", hint="Or type another reason, and press Enter", blank="")
        body = (Label(about, wrap=True), column(*choices, self._other.edit, gap=6), None)
        self.fill(*body, buttons=(None, Button("Cancel", self.reject)))
        self.setFocus()  # On no button, so that a stray Enter or Space chooses no reason.

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if why := {str(key): why for key, why in enumerate(REASONS, 1)}.get(event.text()):
            self._stop(why)
        elif is_enter(event) and self._other.value():
            self._stop(self._other.value())
        elif event.text().isalpha():
            self._other.edit.setFocus()
            self._other.edit.insert(event.text())
        else:
            super().keyPressEvent(event)

    def _stop(self, why: str) -> None:
        """Each class stands by itself, so one that is refused keeps no other running."""
        shell, client = self._shell, self._shell.client
        symbols = classes_to_stop(client.board)
        commands = [c.Disengage(option_class=symbol, reason=why[:2000]) for symbol in symbols]

        def tell(outcomes: Sequence[Outcome]) -> None:
            refusals = {symbol: each.refusal for symbol, each in zip(symbols, outcomes, strict=True) if each.refusal}
            failed = {symbol: refusal for symbol, refusal in refusals.items() if refusal.reason != "no_change"}
            if failed:
                cause = in_plain_words(next(iter(failed.values())))
                client.refused.emit(f"AUTO-X was not stopped in {_named(list(failed))}. {cause}")
            elif symbols:
                shell.say(f"AUTO-X is off in {_named(symbols)}: {why}", "warn")

        client.act(shell, lambda: client.desk.submit_all(commands), tell)
        self.accept()


def _stopped(board: Board) -> dict[str, str]:
    """The classes that someone disengaged and the user may re-engage, with why each is off."""
    stops = (stop for line in board.classes.values() for stop in line.stops if stop.cause == "decision")
    mine = (stop for stop in stops if board.may("reengage", stop.option_class))
    return {stop.option_class: f"{stop.option_class} · {stop.by} · {stop.reason}" for stop in mine}


def _reengage(shell: Shell) -> None:
    stopped = _stopped(shell.client.board)

    def build(values: Values) -> list[Values]:
        if not (symbols := values.pop("classes")):
            raise Refusal("missing_field", "Tick at least one class.", "classes")
        return [{"do": "reengage", "class": symbol, **values} for symbol in symbols]

    about = "Check your quotes first: the orders that wait execute at them at once."
    fields = [Text("reason", "Reason"), Several("classes", "Classes", stopped, stopped)]
    CommandDialog(shell, shell.client, "Re-engage AUTO-X", about, fields, build, confirm="Re-engage").open()


def install(shell: Shell) -> None:
    client = shell.client

    def ask_why() -> None:
        if not shell.has_dialog(TITLE):
            StopAllDialog(shell).open()

    def why_not() -> str:
        if not any(client.board.may("disengage", symbol) for symbol in client.board.classes):
            return f"this is for {client.board.who_may('disengage')}."
        return "AUTO-X is off in all your classes already."

    shell.add_action(
        "Day",
        "Stop AUTO-&X in all my classes…",
        ask_why,
        "F12",
        lambda: client.link.connected and bool(classes_to_stop(client.board)),
        why_not=why_not,
        under_dialogs=True,
    )
    shell.add_action(
        None,
        "Re-engage AUTO-X in all my classes",
        lambda: _reengage(shell),
        "Shift+F12",
        lambda: client.link.connected and bool(_stopped(client.board)),
        why_not=lambda: "none of your classes is disengaged.",
    )
