"""Forms for listing a class, and for changing its settings and its members."""

from collections.abc import Collection, Sequence
from typing import Any

from terminal.floor.fields import TRADERS
from terminal.rules.model import Model
from terminal.rules.settings import new_settings
from terminal.ui.frame.command_forms import ask, form_for, reason
from terminal.ui.kit.fields import Capitals, Check, Choice, Field, Several
from terminal.ui.kit.forms import CommandDialog, Values
from terminal.ui.kit.words import member_options
from terminal.ui.roster.class_settings import PROTECTIONS, matters_to, protections_set, settings_fields
from terminal.ui.shell import Shell

NEW_CLASS = new_settings(Model.name, guarantee=50)
"""What a class that is listed in the window starts with."""


def _open_with_settings(
    dialog: CommandDialog, settings: Sequence[Field], unfold: Check, folded: Collection[str]
) -> None:
    """Only the fields on show are sent, so a setting that is folded away stays as it was."""
    method = dialog.form.fields["method"]

    def show_what_matters() -> None:
        for key in (field.key for field in settings):
            dialog.form.show_field(key, matters_to(key, method.value()) and (unfold.value() or key not in folded))
        dialog.fit()

    for field in (method, unfold):
        field.changed.connect(show_what_matters)
    show_what_matters()
    dialog.open()


@form_for("list_class")
def list_class(shell: Shell, given: Values) -> None:
    board, unfold = shell.client.board, Check("unfold", "Choose the other settings now")
    makers = member_options(board.present("market_maker"))
    method, *others = settings_fields(NEW_CLASS)
    fields = [
        Capitals("class", "Class", hint="Its symbol, such as XYZ"),
        Choice("specialist", "Specialist", member_options(board.present("specialist"))),
        Several("market_makers", "Market makers", makers, () if board.classes else makers),
        method,
        unfold,
        *others,
    ]

    def build(values: Values) -> Values:
        usual = {} if values.pop(unfold.key) else {"guarantee": NEW_CLASS.guarantee}
        return given | usual | values

    about = (
        f"Unless you choose otherwise, customers' orders of up to {NEW_CLASS.guarantee} execute automatically, "
        "and orders match the book by themselves. Later changes are the committee's decisions."
    )
    dialog = CommandDialog(shell, shell.client, "List a class", about, fields, build, confirm="List the class")
    _open_with_settings(dialog, others, unfold, [field.key for field in others])


@form_for("change_class")
def change_class(shell: Shell, given: Values) -> None:
    board = shell.client.board
    line = board.classes[given["class"]]
    settings, upcoming = settings_fields(line.next_settings), line.next_settings
    unfold = Check("unfold", "Show the protections", bool(protections_set(upcoming)))
    requesters = Several("requested_by", "Asked for by", member_options(board.members[id] for id in line.seats))
    plain = [field for field in settings if field.key not in PROTECTIONS]
    fields = [
        *plain,
        unfold,
        *(field for field in settings if field.key in PROTECTIONS),
        requesters,
        reason(needed=False),
    ]
    at_first: dict[str, Any] = {field.key: field.value() for field in fields}

    def build(values: Values) -> Values:
        return given | {key: value for key, value in values.items() if value != at_first[key] and key != unfold.key}

    about = "What would move a turning wheel waits for the next open. Past records keep the settings of their time."
    dialog = CommandDialog(shell, shell.client, f"Settings of {line.symbol}", about, fields, build, confirm="Change")

    def ask_who_asked() -> None:
        """F-24(e)(i): a larger portion is set at the request of the specialist and the wheel's participants."""
        dialog.form.show_field(requesters.key, dialog.form.fields["portion"].value() not in (None, upcoming.portion))
        dialog.fit()

    dialog.form.fields["portion"].changed.connect(ask_who_asked)
    ask_who_asked()
    _open_with_settings(dialog, settings, unfold, PROTECTIONS)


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
