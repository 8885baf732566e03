"""Forms for the roster: joining, changing, leaving, passphrases and the chair's designee."""

from terminal.floor.fields import SHORTEST_PASSPHRASE, SUPERVISORS
from terminal.floor.refusal import Refusal
from terminal.ui.frame.command_forms import ask, form_for, reason
from terminal.ui.kit.fields import Choice, Field, Passphrase, Text
from terminal.ui.kit.forms import CommandDialog, Values
from terminal.ui.kit.words import ROLES, member_options
from terminal.ui.roster.member_grid import MemberGrid
from terminal.ui.shell import Shell

USUAL_HOURS = ("09:30", "16:15")


def _passphrase_fields() -> list[Field]:
    hint = f"At least {SHORTEST_PASSPHRASE} characters"
    return [Passphrase("passphrase", "Passphrase", hint), Passphrase("again", "Passphrase again")]


def _take_passphrase(values: Values) -> Values:
    passphrase, again = values.pop("passphrase", None), values.pop("again", None)
    if passphrase != again:
        raise Refusal("bad_field", "The two passphrases differ. Type them again.", "again")
    return {"passphrase": passphrase} if passphrase else {}


@form_for("add_member")
def add_members(shell: Shell, given: Values) -> None:
    if shell.client.board.members:
        MemberGrid(shell, given.get("role")).open()
    else:
        _create_first_supervisor(shell, given)


def _create_first_supervisor(shell: Shell, given: Values) -> None:
    fields: list[Field] = [
        Text("id", "Badge id", hint="Such as AB12"),
        *_passphrase_fields(),
        Text("name", "Name", hint="Optional"),
        Text("firm", "Firm", "Exchange"),
        Choice("role", "Role", {role: title for role, title in reversed(ROLES.items()) if role in SUPERVISORS}),
    ]

    def build(values: Values) -> list[Values]:
        passphrase = {"do": "set_passphrase", "member": values.get("id"), **_take_passphrase(values)}
        return [given | values, {"do": "set_floor", "hours": USUAL_HOURS}, passphrase]

    about = (
        "You will log in with this badge id and passphrase. Keep it safe: only a supervisor can reset one. "
        f"Orders are taken from {' to '.join(USUAL_HOURS)}, until you change that in the floor settings."
    )
    CommandDialog(shell, shell.client, "Create the first supervisor", about, fields, build, confirm="Create").open()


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
    ask(shell, given, "Name the chair's designee", about, "Appoint", designee, reason(needed=False))
