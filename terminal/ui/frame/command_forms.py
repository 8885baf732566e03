"""Open any command's form by the command's name, from a menu, a button or the inbox."""

from collections.abc import Callable, Sequence

from PySide6.QtWidgets import QWidget

from terminal.ui.kit.checks import Typed
from terminal.ui.kit.fields import Field, Text
from terminal.ui.kit.forms import CommandDialog, Values
from terminal.ui.kit.speech import set_tip
from terminal.ui.kit.widgets import Button, ButtonLook
from terminal.ui.shell import Shell

Opener = Callable[[Shell, Values], object]
"""Opens a form. The values are the fields that are settled already, `do` among them."""

FORMS: dict[str, Opener] = {}
DRASTIC = frozenset(
    {"approve_model", "permit_opt_out", "approve_enhanced", "withdraw_enhanced"}
    | {"unassign_member", "change_specialist", "name_designee", "restore_quotes"}
)
"""They change who gets orders or who has a say, and have no field that must be filled in. So a word must be typed."""


def form_for(*commands: str) -> Callable[[Opener], Opener]:
    def register(opener: Opener) -> Opener:
        FORMS.update(dict.fromkeys(commands, opener))
        return opener

    return register


def open_form(shell: Shell, command: str, given: Values | None = None) -> None:
    FORMS[command](shell, {"do": command, **(given or {})})


def ask(
    shell: Shell, given: Values, title: str, about: str, confirm: str, *fields: Field, evidence: QWidget | None = None
) -> CommandDialog:
    """The usual form, whose values complete one command. The evidence comes later, so it stands below the fields."""
    dialog = CommandDialog(
        shell,
        shell.client,
        title,
        about,
        [*fields, Typed(confirm.upper())] if given["do"] in DRASTIC else fields,
        lambda values: given | values,
        confirm=confirm,
        width_digits=96 if evidence else 62,
        below=[evidence] if evidence else [],
    )
    dialog.open()
    return dialog


def reason(*, needed: bool = True) -> Text:
    return Text("reason", "Reason", hint="" if needed else "Optional")


class CommandButton(Button):
    """Opens a command's form. It is off while `given` returns None, and hidden from a member who could never press it.

    Where the right depends on whose the thing is, `is_allowed` says whether the user has it for the chosen one.
    """

    def __init__(
        self,
        shell: Shell,
        command: str,
        text: str,
        given: Callable[[], Values | None] = dict,
        look: ButtonLook = "",
        is_allowed: Callable[[str], bool] = lambda command: True,
    ) -> None:
        super().__init__(text, lambda: open_form(shell, command, given()), look)
        self._client, self._command, self._given = shell.client, command, given
        self._is_allowed, self._applies = is_allowed, True
        self._client.link_changed.connect(self.refresh)

    def refresh(self) -> None:
        given, client = self._given(), self._client
        permitted = client.board.may(self._command, (given or {}).get("class", client.symbol))
        is_offered = permitted or (
            given is None and any(client.board.may(self._command, each) for each in client.board.own_classes)
        )
        if self.parentWidget() is not None:  # Or it would show as a window.
            self.setVisible(is_offered and self._applies)
        permitted = permitted and (given is None or self._is_allowed(self._command))
        self.setEnabled(permitted and given is not None and client.link.connected)
        set_tip(self, "" if permitted else f"This is for {client.board.who_may(self._command)}.")

    def offer(self, applies: bool) -> None:
        """Show it only while its command applies."""
        self._applies = applies
        self.refresh()


def refresh_all(buttons: Sequence[CommandButton]) -> None:
    for button in buttons:
        button.refresh()
