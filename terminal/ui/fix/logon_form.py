"""The form that allows a FIX logon, and the words for what a logon was allowed."""

from typing import get_args

from PySide6.QtWidgets import QWidget

from terminal.floor.fields import SHORTEST_PASSPHRASE, TRADERS, FixRight
from terminal.floor.shared_state import FixClient
from terminal.floor.wording import FIX_RIGHTS
from terminal.ui.kit.client import DeskClient
from terminal.ui.kit.fields import Check, Choice, Passphrase, Text
from terminal.ui.kit.forms import CommandDialog, Values

RIGHTS: tuple[FixRight, ...] = get_args(FixRight)
_FOR_SENDERS = (*RIGHTS, "member", "cancel_on_disconnect")
_ABOUT = "Only a hash of the password is kept. Allowing a CompID again replaces its settings, and ends its connection."


def rights_text(logon: FixClient) -> str:
    if logon.drop_copy_for:
        return f"Drop copy of {logon.drop_copy_for}{', with crowd trades' if logon.drop_copy_trades else ''}"
    words = [FIX_RIGHTS[right] for right in RIGHTS if right in logon.rights]
    text = ", ".join([*words, f"acts for {logon.member}"] if logon.member else words) or "nothing"
    return text[0].upper() + text[1:]


def session_text(logon: FixClient) -> str:
    words = [f"Resets {logon.daily_reset} UTC"] if logon.daily_reset else []
    return " · ".join([*words, "Cancel on disconnect"] if logon.cancel_on_disconnect else words) or "—"


class LogonDialog(CommandDialog):
    """Allows a FIX logon. With a `comp_id`, it starts from what that logon has now."""

    def __init__(self, parent: QWidget, client: DeskClient, comp_id: str | None = None) -> None:
        board = client.board
        logon = board.fix_clients.get(comp_id or "", FixClient())
        rights, present = logon.rights, list(board.present())
        firms = {firm: f"Gets {firm}’s drop copy" for firm in sorted({each.firm for each in present})}
        members = {each.id: f"{each.id} ({each.firm})" for each in present if each.role in TRADERS}
        self._use = Choice("drop_copy_for", "Use", {None: "Sends orders or quotes"} | firms, logon.drop_copy_for)
        fields = [
            Text("comp_id", "CompID", comp_id, "Its SenderCompID (49)"),
            Passphrase("password", "Password", f"At least {SHORTEST_PASSPHRASE} characters, sent in tag 554"),
            self._use,
            Check("orders", "May send orders", "orders" in rights),
            Check("our_quotes", "May set our quotes, at which the wheel trades", "our_quotes" in rights),
            Check("away_quotes", "May send other markets’ quotes", "away_quotes" in rights),
            Choice(
                "member",
                "Acts for",
                {None: "No member"} | members,
                logon.member,
                tip="It signs this member on and off, sends their quotes to the book, and gets their fills.",
            ),
            Check("cancel_on_disconnect", "Cancel its day orders when it disconnects", logon.cancel_on_disconnect),
            Check("drop_copy_trades", "Include the firm’s crowd trades", logon.drop_copy_trades),
            Text(
                "daily_reset",
                "Daily reset",
                logon.daily_reset,
                "HH:MM in UTC. Empty for never",
                tip="Sequence numbers go back to 1 at this time each day. Use the client’s StartTime.",
            ),
        ]
        title = f"Change {comp_id}" if comp_id else "Allow a FIX logon"
        super().__init__(parent, client, title, _ABOUT, fields, _command, confirm="Allow")
        self._use.changed.connect(self._show_fields)
        self._show_fields()
        if comp_id:
            self.form.fields["password"].widget.setFocus()

    def _show_fields(self) -> None:
        is_drop_copy = self._use.value() is not None
        for key in _FOR_SENDERS:
            self.form.show_field(key, not is_drop_copy)
        self.form.show_field("drop_copy_trades", is_drop_copy)
        self.fit()


def _command(values: Values) -> Values:
    if values["drop_copy_for"] is None:
        values["may"] = [right for right in RIGHTS if values.pop(right)]
    return {"do": "allow_fix", **values}
