"""Forms for replacing and cancelling open orders, and for halting a class."""

from decimal import Decimal

from terminal.floor.refusal import Refusal
from terminal.rules.nbbo import Side
from terminal.ui.frame.command_forms import ask, form_for, reason
from terminal.ui.kit.fields import Number, Text
from terminal.ui.kit.forms import CommandDialog, Values
from terminal.ui.orders.words import order_text
from terminal.ui.shell import Shell

_STOPPING = {
    "halt": ("Halt", "Nothing executes in it, by wheel, book or crowd. It ends our quotes and members' bookings."),
    "resume": ("Resume", "The orders that wait execute as soon as we quote their series again."),
}


def given_order(id: str, symbol: str, series: str, side: Side, open_size: int, limit: Decimal | None) -> Values:
    """What the forms for an open order start from: the order as the member saw it."""
    return {"id": id, "class": symbol, "about": order_text(side, open_size, series), "open": open_size, "limit": limit}


@form_for("replace_order")
def replace_order(shell: Shell, given: Values) -> None:
    was = {"contracts": given["open"], "limit": str(given["limit"] or "")}
    size, limit = (
        Number("contracts", "Open size", was["contracts"]),
        Text("limit", "Limit", was["limit"], "At the market"),
    )

    def build(values: Values) -> Values:
        if was["limit"] and "limit" not in values:
            raise Refusal("missing_field", "A limit order stays one. Cancel it to send a market order.", "limit")
        changed = {key: value for key, value in values.items() if value != was[key]}
        if not changed:
            raise Refusal("no_change", "Change the size or the limit.", "contracts")
        # A fill while the form stood open would otherwise leave more open than was meant.
        return {"do": "replace_order", "id": given["id"], "expect_open": given["open"]} | changed

    about = "It keeps its place in time only if nothing changes but a smaller size."
    CommandDialog(
        shell, shell.client, f"Replace {given['about']}", about, [size, limit], build, confirm="Replace"
    ).open()
    size.edit.selectAll()


@form_for("cancel_order")
def cancel_order(shell: Shell, given: Values) -> None:
    """Given `ids` in place of `id`, all of them are cancelled or none is."""
    ids = given.get("ids") or [given["id"]]
    CommandDialog(
        shell,
        shell.client,
        f"Cancel {given['about']}",
        "What is still open is cancelled, on record.",
        [reason()],
        lambda values: [{"do": "cancel_order", "id": id, **values} for id in ids],
        confirm="Cancel the orders" if len(ids) > 1 else "Cancel the order",
    ).open()


@form_for(*_STOPPING)
def halt_or_resume(shell: Shell, given: Values) -> None:
    verb, about = _STOPPING[given["do"]]
    ask(shell, given, f"{verb} trading in {given['class']}", about, verb, reason())
