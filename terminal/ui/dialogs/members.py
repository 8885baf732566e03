"""Forms for the roster: joining, changing, leaving, passphrases and the chair's designee."""

from typing import get_args

from terminal.floor.fields import SHORTEST_PASSPHRASE, SUPERVISORS, Role, role_title
from terminal.floor.refusal import Refusal
from terminal.ui.dialogs.registry import ask, form_for, reason
from terminal.ui.kit.fields import Choice, Field, Passphrase, Text
from terminal.ui.kit.forms import CommandDialog, Values
from terminal.ui.kit.words import member_options
from terminal.ui.shell import Shell

ROLES = {role: role_title(role).capitalize() for role in get_args(Role)}


def _passphrase_fields(hint: str = f"At least {SHORTEST_PASSPHRASE} characters") -> list[Field]:
    return [Passphrase("passphrase", "Passphrase", hint), Passphrase("again", "Passphrase again")]


def _take_passphrase(values: Values) -> Values:
    passphrase, again = values.pop("passphrase", None), values.pop("again", None)
    if passphrase != again:
        raise Refusal("bad_field", "The two passphrases differ. Type them again.", "again")
    return {"passphrase": passphrase} if passphrase else {}


@form_for("add_member")
def add_member(shell: Shell, given: Values) -> None:
    board = shell.client.board
    first = not board.members
    roles = {role: title for role, title in reversed(ROLES.items()) if role in SUPERVISORS} if first else ROLES
    usual = "market_maker" if board.present("specialist") else "specialist"
    fields: list[Field] = [
        Text("id", "Badge id", hint="Such as AB12"),
        Text("name", "Name", hint="Optional"),
        Text("firm", "Firm", "Exchange" if first else None),
        Choice("role", "Role", roles, None if first else usual),
    ]
    if first or board.has_passphrases:
        fields += _passphrase_fields() if first else _passphrase_fields("Optional: they need one to log in")

    def build(values: Values) -> list[Values]:
        passphrase = _take_passphrase(values)
        commands = [given | values]
        if first:
            commands.append({"do": "set_floor", "archive": True})
        if first or passphrase:
            commands.append({"do": "set_passphrase", "member": values.get("id"), **passphrase})
        return commands

    title, about = "Add a member", "Under the Model, members of one firm pool their trades and share its turns."
    if first:
        title = "Create the first supervisor"
        about = "You will log in with this badge id and passphrase. Keep it safe: only a supervisor can reset one."
    CommandDialog(shell, shell.client, title, about, fields, build, confirm="Create" if first else "Add").open()


@form_for("set_passphrase")
def set_passphrase(shell: Shell, given: Values) -> None:
    about = "It takes the place of any earlier one, which stops working at once."
    if not shell.client.board.has_passphrases:
        about = "This is the floor's first passphrase. From now on everyone logs in, on the command line too."
    CommandDialog(
        shell,
        shell.client,
        f"Set the passphrase of {given['member']}",
        about,
        _passphrase_fields(),
        lambda values: given | _take_passphrase(values),
        confirm="Set",
    ).open()


@form_for("change_member")
def change_member(shell: Shell, given: Values) -> None:
    member = shell.client.board.members[given["member"]]
    ask(
        shell,
        given,
        f"Change {member.id}",
        "Past trades and fills keep the firm of their time.",
        "Change",
        Text("name", "Name", member.name, blank=""),
        Text("firm", "Firm", member.firm),
        Choice("role", "Role", ROLES, member.role),
        reason(needed=False),
    )


@form_for("remove_member")
def remove_member(shell: Shell, given: Values) -> None:
    about = "They are signed off and unassigned everywhere, and cannot log in again. Their record stays."
    ask(shell, given, f"{given['member']} leaves the floor", about, "Record leaving", reason())


@form_for("name_designee")
def name_designee(shell: Shell, given: Values) -> None:
    board = shell.client.board
    options = member_options(board.present("committee_member")) | {None: "Nobody"}
    about = "A committee member who may approve enhanced participation and quote exclusions in the chair's place."
    designee = Choice("member", "Designee", options, board.designee or next(iter(options)))
    ask(shell, given, "Name the chair's designee", about, "Name", designee, reason(needed=False))
