"""Forms for listing a class, and for changing its settings and its members."""

from collections.abc import Callable
from typing import Any

from terminal.floor.fields import TRADERS
from terminal.rules.model import Model
from terminal.rules.settings import Settings
from terminal.ui.dialogs.registry import ask, form_for, reason
from terminal.ui.dialogs.settings import USED_BY, settings_fields
from terminal.ui.kit.fields import Capitals, Choice, Field, Several
from terminal.ui.kit.forms import CommandDialog, Values
from terminal.ui.kit.words import member_options
from terminal.ui.shell import Shell


def _open_with_settings(
    shell: Shell, title: str, about: str, confirm: str, fields: list[Field], build: Callable[[Values], Values]
) -> None:
    dialog = CommandDialog(shell, shell.client, title, about, fields, build, confirm=confirm)
    method = dialog.form.fields["method"]

    def show_what_matters() -> None:
        for key, methods in USED_BY.items():
            dialog.form.show_field(key, method.value() in methods)
        dialog.fit()

    method.changed.connect(show_what_matters)
    show_what_matters()
    dialog.open()


@form_for("list_class")
def list_class(shell: Shell, given: Values) -> None:
    board = shell.client.board
    makers = member_options(board.present("market_maker"))
    fields = [
        Capitals("class", "Class", hint="Its symbol, such as XYZ"),
        Choice("specialist", "Specialist", member_options(board.present("specialist"))),
        Several("market_makers", "Market makers", makers, () if board.classes else makers),
        *settings_fields(Settings(method=Model.name, guarantee=50)),
    ]
    about = "Record the class as it stands. Later changes are the committee's decisions."
    _open_with_settings(shell, "List a class", about, "List the class", fields, lambda values: given | values)


@form_for("change_class")
def change_class(shell: Shell, given: Values) -> None:
    upcoming = shell.client.board.classes[given["class"]].next_settings
    fields = [*settings_fields(upcoming), reason(needed=False)]
    at_first: dict[str, Any] = {field.key: field.value() for field in fields}
    _open_with_settings(
        shell,
        f"Settings of {given['class']}",
        "What would move a turning wheel waits for the next open. Past records keep the settings of their time.",
        "Change",
        fields,
        lambda values: given | {key: value for key, value in values.items() if value != at_first[key]},
    )


@form_for("assign_member", "unassign_member", "change_specialist")
def change_seats(shell: Shell, given: Values) -> None:
    board, symbol = shell.client.board, given["class"]
    line = board.classes[symbol]
    title, about, candidates = {
        "assign_member": (
            f"Assign a market maker to {symbol}",
            "They take the last seat, may sign on, and their agency trades count from now on.",
            [member for member in board.present(*TRADERS) if member.id not in line.seats],
        ),
        "unassign_member": (
            f"Unassign a market maker from {symbol}",
            "They are signed off at once. Trades that they have already made still count.",
            [board.members[id] for id in line.market_makers],
        ),
        "change_specialist": (
            f"Change the specialist in {symbol}",
            "Enhanced participation, and any election or opt-out that awaits, ends with the change.",
            [member for member in board.present("specialist") if member.id != line.specialist],
        ),
    }[given["do"]]
    member = Choice("member", "Member", member_options(candidates))
    ask(shell, given, title, about, title.split()[0], member, reason(needed=False))
