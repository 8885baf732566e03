"""Checks before a step that is costly to get wrong. Enter alone never passes one: something must be typed."""

from collections.abc import Callable

from PySide6.QtWidgets import QWidget

from terminal.floor.fields import MAX_CONTRACTS
from terminal.floor.refusal import Refusal
from terminal.ui.kit.dialog import Dialog
from terminal.ui.kit.fields import Text
from terminal.ui.kit.speech import announce
from terminal.ui.kit.widgets import Button, Label

HUGE_CONTRACTS = 1000
"""From this size, it must be typed twice. Of real options trades, 99 in 100 are of 150 contracts or fewer."""


class Typed(Text):
    """A word that must be typed, in any case, before a form goes on. It adds nothing to the command."""

    def __init__(self, word: str, title: str = "") -> None:
        super().__init__("typed", title or f"Type {word}")
        self._word = word

    def entries(self) -> dict[str, str]:
        return {}

    def require(self) -> None:
        if self.edit.text().strip().replace(",", "").casefold() != self._word.replace(",", "").casefold():
            raise Refusal("unconfirmed", f"Type {self._word} to go on, or press Esc to go back.", self.key)


def insist(parent: QWidget, title: str, about: str, word: str, confirm: str, then: Callable[[], object]) -> Dialog:
    """Calls `then` only once the word has been typed."""
    dialog, typed, problem = Dialog(parent, title, 54), Typed(word), Label(look="bad", wrap=True)

    def go_on() -> None:
        try:
            typed.require()
        except Refusal as refusal:
            problem.setText(refusal.message)
            announce(dialog, refusal.message)
            typed.edit.selectAll()
            return
        dialog.accept()
        then()

    button = Button(confirm, go_on, "primary")
    button.setDefault(True)
    body = (Label(about, wrap=True), Label(typed.title, "muted"), typed.edit, problem, None)
    dialog.fill(*body, buttons=(None, Button("Cancel", dialog.reject), button))
    typed.edit.setFocus()
    dialog.open()
    return dialog


def check_size(parent: QWidget, contracts: object, what: str, then: Callable[[], object]) -> None:
    """Calls `then` at once, unless the size is huge. One over the limit is left for the floor to refuse."""
    if isinstance(contracts, int) and HUGE_CONTRACTS <= contracts <= MAX_CONTRACTS:
        about = f"{what} That is far more than usual, so type the size again."
        insist(parent, f"{contracts:,} contracts?", about, f"{contracts:,}", "Go on", then)
    else:
        then()
