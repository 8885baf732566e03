"""Signing on with a limit or at another post, and a specialist's signing off."""

from terminal.floor.refusal import Refusal
from terminal.ui.frame.command_forms import ask, form_for, reason
from terminal.ui.kit.fields import Check, Field, Number
from terminal.ui.kit.forms import CommandDialog, Values
from terminal.ui.shell import Shell
from terminal.views.queries import Board

USUAL_SECONDS = 15


def with_last_limit(board: Board, symbol: str, member: str | None) -> Values:
    """The member's sign-on, with the limit that they last used in the class."""
    command: Values = {"do": "sign_on", "class": symbol, "member": member}
    if (limit := board.last_limit(symbol, member)) and member != board.classes[symbol].specialist:
        command |= {"limit_contracts": limit.contracts, "limit_seconds": limit.seconds}
    return command


def _leaving_other_posts(board: Board, command: Values) -> list[Values]:
    member, here = command["member"], board.classes[command["class"]]
    if here.settings.post is None or member == here.specialist or here.is_on(member):
        return []
    return [
        {"do": "sign_off", "class": line.symbol, "member": member}
        for line in board.classes.values()
        if line.is_on(member) and member != line.specialist and line.settings.post not in (None, here.settings.post)
    ]


def sign_on(shell: Shell, command: Values) -> None:
    """Where the member is on at another post, this offers to move."""
    client = shell.client

    def refused(refusal: Refusal) -> None:
        leaving = _leaving_other_posts(client.board, command)
        if refusal.reason != "other_post" or not leaving:
            client.refused.emit(refusal.message)
            return
        title = f"Move to post {client.board.classes[command['class']].settings.post}?"
        about = (
            f"A market maker is signed on at one post at a time. Moving signs {command['member']} off in "
            f"{', '.join(each['class'] for each in leaving)}, and on in {command['class']}."
        )
        if not shell.has_dialog(title):
            CommandDialog(shell, client, title, about, [], lambda _: [*leaving, command], confirm="Move").open()

    client.submit(shell, command, refused=refused)


@form_for("sign_off")
def specialist_signs_off(shell: Shell, given: Values) -> None:
    about = "The specialist must take part. AUTO-X is off in the class, on record, until they sign on again."
    if not shell.has_dialog(title := f"Sign {given['member']} off in {given['class']}"):
        ask(shell, given, title, about, "Sign off", reason())


@form_for("sign_on")
def sign_on_with_limit(shell: Shell, given: Values) -> None:
    board, title = shell.client.board, f"Sign {given['member']} on in {given['class']}"
    line, last = board.classes[given["class"]], board.last_limit(given["class"], given["member"])
    fields: list[Field] = []
    about = []
    if line.method.takes_max_contracts and given["member"] not in (line.compelled or ()):
        about.append("In one turn you take at most the number you give, and the rest of an order goes to the next.")
        fields.append(Number("max_contracts", "Most in one turn", line.signed_on.get(given["member"]), "No limit"))
    if given["member"] != line.specialist:
        about.append("Your own limit signs you off once the wheel has given you that much in that time.")
        about.append("It is remembered, and F2 uses it from now on. Leave it empty for none.")
        fields.append(Number("limit_contracts", "Limit, contracts", last and last.contracts, "No limit"))
        fields.append(Number("limit_seconds", "Within seconds", last.seconds if last else USUAL_SECONDS))
    if leaving := _leaving_other_posts(board, given):
        others = ", ".join(each["class"] for each in leaving)
        fields.append(Check("move", f"Move from my post, signing off in {others}"))

    def build(values: Values) -> list[Values]:
        if "limit_contracts" not in values:
            values.pop("limit_seconds", None)
        is_moving = values.pop("move", False)
        return [*(leaving if is_moving else ()), given | values]

    if not shell.has_dialog(title):
        CommandDialog(shell, shell.client, title, " ".join(about), fields, build, confirm="Sign on").open()
